"""Rationals, balls, lazy real numbers and their signs."""
