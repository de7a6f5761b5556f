"""The read-only tables of the default model's edges, made from `ContextTables`."""

cimport cython
from libc.stdint cimport uint64_t

from hmmtag.markov.chain cimport contexts_of
from hmmtag.methods.contextual.word_pairs cimport pair_key
from hmmtag.structures.trie cimport ROOT, Node

import numpy as np

from hmmtag.structures.aligned import table_memory

cdef enum:
    MAX_TABULATED_TAGS = 63


@cython.final
cdef class EdgeTables:
    def __init__(self, tables):
        cdef const int64_t[::1] previous_word = tables.pair_words[0], word = tables.pair_words[1]
        cdef const int64_t[::1] pair_tags = tables.pair_tags
        cdef const double[::1] pair_add = tables.pair_add
        cdef uint64_t[::1] keys = np.empty(word.shape[0], dtype=np.uint64)
        cdef Py_ssize_t entry
        self.memory, self.likely_tags = [], tables.likely_tags
        self.tags, self.words, self.base = tables.tags, tables.words, tables.base
        self.tag_count = len(tables.base) - 1
        for entry in range(word.shape[0]):
            keys[entry] = pair_key(previous_word[entry], word[entry])
        self.pairs = Index(keys, tables.pair_starts[: word.shape[0]], np.diff(tables.pair_starts))
        self.pair_entries = <PairEntry*>self.allocate(pair_tags.shape[0] * sizeof(PairEntry))
        for entry in range(pair_tags.shape[0]):
            self.pair_entries[entry] = PairEntry(pair_tags[entry], pair_add[entry])
        if self.tag_count <= MAX_TABULATED_TAGS:
            self.tabulate_tags()

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        cdef unsigned char[::1] memory = table_memory(size + 1)
        self.memory.append(memory)
        return &memory[0]

    cdef int tabulate_tags(self) except -1:
        cdef int before, previous, tag, width = self.tag_count + 1
        cdef const Node* nodes = self.tags.nodes
        cdef Contexts contexts
        cdef TagStep* step = <TagStep*>self.allocate(width * width * width * sizeof(TagStep))
        self.tag_table = step
        for previous in range(width):
            for before in range(width):
                contexts = contexts_of(
                    nodes, NULL, nodes + <int>ROOT, before, previous, self.tag_count
                )
                for tag in range(width):
                    step[tag] = tag_step(contexts, tag, self.base[tag])
                step += width
        return 0
