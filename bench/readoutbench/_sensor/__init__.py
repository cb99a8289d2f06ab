"""From light to the analog levels that a converter is given."""
