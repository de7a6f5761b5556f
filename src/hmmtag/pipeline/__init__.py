"""From a reader to a writer, a block at a time, and the tagger whose stages lie between."""
