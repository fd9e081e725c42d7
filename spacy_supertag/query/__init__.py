"""Questions put to trees: Tregex patterns, predicates and their arguments, and valency."""
