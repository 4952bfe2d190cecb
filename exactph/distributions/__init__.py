"""Phase-type distributions: representation, moments and transforms."""
