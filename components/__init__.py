"""The spaCy pipes. Add them by their factory names: these modules are not public."""
