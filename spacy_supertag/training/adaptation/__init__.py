"""`spacy-supertag adapt`: one module for each step, and `run` to string them together."""
