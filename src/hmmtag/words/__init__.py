"""Words as numbers: their spelling, batches of them, their counts, and the lexicon."""
