"""The readers, schedules and callbacks that configs for `spacy train` name."""
