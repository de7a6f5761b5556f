"""The small network of a hybrid HMM. It reads a whole sentence, and scores each word's tags."""
