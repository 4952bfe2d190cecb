"""Two and three moments: their bounds, and the published matchers."""
