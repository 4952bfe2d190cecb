"""The stages from the text of a moment file to its labelled numbers."""
