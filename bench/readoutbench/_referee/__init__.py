"""Driving a converter and counting its clocks. Start at `ramp` and `column`, its operations."""
