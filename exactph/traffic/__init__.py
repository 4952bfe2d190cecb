"""Markovian arrival processes, and the analysis of traces."""
