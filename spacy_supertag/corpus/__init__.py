"""Whole corpora: reading them, parsing them in parallel, and writing the results."""
