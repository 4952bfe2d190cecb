"""Bounds on the second and third moments of phase-type distributions."""
