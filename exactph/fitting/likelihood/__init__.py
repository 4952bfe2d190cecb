"""Fits to samples, by maximum likelihood."""
