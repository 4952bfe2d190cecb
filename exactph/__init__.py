"""Phase-type distributions in exact arithmetic."""
