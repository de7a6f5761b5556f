"""The `unigram` and `ngram` methods, which look each word up."""
