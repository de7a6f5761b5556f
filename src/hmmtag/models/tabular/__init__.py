"""HMMs with plain tables: `bigram`, `trigram`, `tnt`, and those written by hand."""
