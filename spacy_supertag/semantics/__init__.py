"""Who did what: predicates, their arguments and their roles."""
