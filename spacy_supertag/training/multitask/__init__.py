"""Training an encoder together with all its heads, on gold and model-labelled sentences."""
