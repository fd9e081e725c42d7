"""The spaCy project that `init` writes, and its steps."""
