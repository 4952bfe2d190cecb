"""Certified and exact values of the distribution functions."""
