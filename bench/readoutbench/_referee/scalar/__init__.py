"""The `drive_ramp` and `drive_column` controllers: their operations, and the loops round them."""
