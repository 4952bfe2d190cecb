"""Proofs that few phases cannot have the moments, where those leave the transform free."""
