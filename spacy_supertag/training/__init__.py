"""Training: the one loop, and each way of learning from treebanks and raw text."""
