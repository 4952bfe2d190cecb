"""Horváth and Telek's reduction, one phase at a time."""
