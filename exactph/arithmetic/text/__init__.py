"""Numbers as users give them and read them: parsing, arrays, doubles and display."""
