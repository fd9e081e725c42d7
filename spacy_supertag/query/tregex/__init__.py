"""Tregex patterns (Levy and Andrew 2006), written from the language's documentation.

`syntax` reads a pattern, `program` compiles it, and `_machine` runs that over a tree.
"""
