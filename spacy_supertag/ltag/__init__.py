"""Lexicalised tree adjoining grammar and co-training, after Sarkar (2001)."""
