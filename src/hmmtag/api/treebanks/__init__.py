"""Whole-text models from treebanks: those of a user, and those that `hmmtag get` fetches."""
