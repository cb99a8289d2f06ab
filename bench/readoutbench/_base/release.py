"""The version of readoutbench: the one to cite."""

RELEASE = "0.7.0"
