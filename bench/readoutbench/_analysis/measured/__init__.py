"""Figures from a real chip: its sensor from frames, and its converter from records."""
