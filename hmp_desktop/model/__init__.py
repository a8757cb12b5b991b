"""The planning rules: odometers, windows, limits, and the one judge of a plan."""
