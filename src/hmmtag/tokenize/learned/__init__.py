"""A tokeniser and sentence splitter learned from a treebank's own text."""
