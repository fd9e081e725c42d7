"""`spacy-supertag em`: learning a lexicon from raw text (Deoskar et al. 2011)."""
