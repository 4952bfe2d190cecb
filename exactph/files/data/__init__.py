"""The stages from the bytes of a data file to its numbers."""
