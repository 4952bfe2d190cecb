"""Matching to within a tolerance."""
