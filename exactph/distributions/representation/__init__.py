"""Vector-matrix pairs: reading and checking them, their constructions, moments and transforms."""
