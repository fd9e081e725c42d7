"""Metrics for trees, and tests of the difference between two parsers."""
