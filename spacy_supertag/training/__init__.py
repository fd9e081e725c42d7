"""Training data, and what the configs call."""
