"""Moments that leave the next ones free, decided cell by cell."""
