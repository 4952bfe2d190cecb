"""From one transform to a verdict in a family: a representation, or why there is none."""
