"""Queues with phase-type service, or with arrivals from a MAP or a trace."""
