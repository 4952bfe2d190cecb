"""The theorems behind a least order."""
