"""The default method, `hmm`: a trigram HMM that also sees the previous word."""
