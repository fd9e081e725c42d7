"""Semantic role labelling in the manner of PropBank, over the constituents of a tree."""
