"""Questions put to trees: Tregex patterns and valency."""
