"""The treebanks of Universal Dependencies that `hmmtag get` can fetch."""
