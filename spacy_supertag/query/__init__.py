"""Questions put to trees: Tregex patterns, valency and syntactic complexity."""
