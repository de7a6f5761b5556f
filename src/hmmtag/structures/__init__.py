"""Arrays, buffers, the hash table and the trie, which know nothing of language."""
