"""A Markovian representation of a transform, of its own order and with cycles, by search."""
