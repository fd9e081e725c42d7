"""Results as trees, CoNLL-U, JSONL, tables and pages."""
