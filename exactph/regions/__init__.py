"""Moment bounds, and maps of feasible moments."""
