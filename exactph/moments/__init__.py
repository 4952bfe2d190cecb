"""Moment sequences, their conversions and the relations between them."""
