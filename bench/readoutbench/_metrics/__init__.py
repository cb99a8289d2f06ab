"""What a metric is, and the one that the host itself needs."""
