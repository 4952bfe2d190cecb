"""From moments to a verdict."""
