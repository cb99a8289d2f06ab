"""A row of a conversion, as sources for a circuit simulator."""
