"""Charts described as data, and drawn by matplotlib."""
