"""Bridges to NLTK, spaCy and Dask; each needs its optional extra."""
