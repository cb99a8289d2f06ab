"""The referee carries out a controller's orders, and counts what they cost.

Read `ramp.py` and `column.py` first, which take the orders, and then `meter.py`, which prices them.
"""
