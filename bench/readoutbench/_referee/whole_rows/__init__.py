"""The older interface, `control` and `fast`: it sees whole rows, so it is checked afterwards."""
