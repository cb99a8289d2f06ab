"""The version of readoutbench: the one to cite."""

RELEASE = "0.6.0"
