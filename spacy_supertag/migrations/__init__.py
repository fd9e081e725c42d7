"""All that is there only to open what earlier releases stored."""
