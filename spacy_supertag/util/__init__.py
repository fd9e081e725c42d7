"""Arrays, caches and threads."""
