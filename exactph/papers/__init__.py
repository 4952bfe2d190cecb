"""The published examples and tables, recomputed."""
