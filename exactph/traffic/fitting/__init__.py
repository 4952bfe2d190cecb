"""Fits of arrival processes to traces."""
