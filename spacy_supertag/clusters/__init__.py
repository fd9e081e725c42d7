"""Brown clusters: a binary tree over the words of a raw text."""
