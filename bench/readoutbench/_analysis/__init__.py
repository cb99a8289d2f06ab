"""Closer looks at one or two converters."""
