"""A driver for each kind of controller. `convert.driver_of` finds a converter's."""
