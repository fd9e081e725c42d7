"""thinc layers, and the architectures that configs can name."""
