"""Rationals, algebraic numbers, balls and Hankel systems. Knows no probability."""
