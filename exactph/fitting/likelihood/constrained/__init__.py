"""The likeliest law among those that have the first moments of the sample, exactly."""
