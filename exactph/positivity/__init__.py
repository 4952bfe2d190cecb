"""The sign of the density behind a rational transform."""
