"""English words and sentences: where they begin and end, and their lemmas."""
