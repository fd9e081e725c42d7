"""The encoder of the teacher that the bundled models are distilled from."""
