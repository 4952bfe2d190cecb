"""Fits to laws that are known by their density."""
