"""Queues with phase-type service."""
