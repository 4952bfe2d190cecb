"""Checks of the published results, one file for each. README.md beside this file is the index."""
