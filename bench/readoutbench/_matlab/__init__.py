"""Converters written as `.m` files: MATLAB or Octave runs them, and the host replays their log."""
