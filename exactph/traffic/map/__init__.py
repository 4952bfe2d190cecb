"""The Markovian arrival process."""
