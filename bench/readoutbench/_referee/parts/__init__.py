"""What a `Ramp` and a `Column` are made of, apart from the meter and the comparator."""
