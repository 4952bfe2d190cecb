"""Statistical fits. They iterate in floats, and return distributions with rational entries."""
