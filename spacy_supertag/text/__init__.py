"""Raw text in, formatted parses out."""
