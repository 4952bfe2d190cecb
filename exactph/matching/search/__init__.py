"""Few phases by a search in floats, proved in rationals."""
