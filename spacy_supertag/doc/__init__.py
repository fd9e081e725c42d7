"""Results on a `Doc`: how they are stored, and the extensions that read them."""
