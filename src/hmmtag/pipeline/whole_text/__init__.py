"""The whole-text model: a tokeniser, a splitter of multiword tokens, taggers and a lemmatiser."""
