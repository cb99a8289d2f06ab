"""The referee against ngspice. `python -m spice_check` stores the figures for the site."""
