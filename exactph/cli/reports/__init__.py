"""The results of the commands, as text and as JSON."""
