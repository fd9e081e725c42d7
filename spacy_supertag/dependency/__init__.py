"""Dependency parsing after Koo, Carreras and Collins (2008).

Words are numbered through a whole run of sentences, and a root is its own head, as in spaCy.
"""
