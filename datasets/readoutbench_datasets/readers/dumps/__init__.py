"""A camera's buffer, as a file without a header or as the bytes of an array."""
