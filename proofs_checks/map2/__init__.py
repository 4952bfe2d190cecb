"""Checks of the correlations of a MAP of two phases."""
