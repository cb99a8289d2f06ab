"""The comparison section of a paper, from stored results."""
