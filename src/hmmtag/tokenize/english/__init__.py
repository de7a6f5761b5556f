"""Rules that cut text as the English Web Treebank does."""
