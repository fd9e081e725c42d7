"""Training the PP resolver (Coppola et al. 2011)."""
