"""Horváth and Telek, "On the canonical representation of phase type distributions"."""
