"""The chip around a converter: its depth, overheads, sensor data sheet and timing."""
