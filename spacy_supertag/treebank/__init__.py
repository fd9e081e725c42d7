"""Penn-style trees: reading, writing, and the annotation that a grammar is counted from."""
