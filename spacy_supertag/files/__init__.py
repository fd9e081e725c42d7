"""Opening files, writing them atomically, and the format of model files."""
