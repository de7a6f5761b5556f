"""Finding patterns of words in blocks."""
