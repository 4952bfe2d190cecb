"""Fits of arrival processes to traces, and exact matches of moments and a correlation."""
