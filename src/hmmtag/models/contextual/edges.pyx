"""The numbers of the default model's edges, worked out from its `Contexts`."""

cimport cython

from hmmtag.core.search cimport rows_of
from hmmtag.models.markov.trie cimport ROOT, Node, child, contexts_of, refined

import numpy as np

from hmmtag.core.arrays import Arena, SparseRows
from hmmtag.models.markov.transitions import witten_bell_transitions


@cython.final
cdef class EdgeTables:
    """`words` is the lexicon without case."""

    def __init__(self, contexts, words):
        cdef const double[::1] inverse = 1 / words.emissions, before_count = contexts.before_count
        cdef Py_ssize_t use, entry
        self.arena = Arena()
        self.tag_count = len(words.tags)
        chain = witten_bell_transitions(contexts.trigrams, self.tag_count)
        self.tag_chain, self.base = chain.compile(), chain.base
        self.tag_pairs, pairs, total = Trie(), contexts.tag_pairs, contexts.tag_pair_total
        first_tags = self.tag_pairs.add(ROOT, np.arange(self.tag_count + 1, dtype=np.int64))
        second_tags = pairs.labels.astype(np.int64)
        self.tag_pairs.add(
            first_tags[pairs.row_of_entry], second_tags, contexts.tag_pair_rest / total, 1 / total
        )
        self.tag_pairs.pack(self.tag_count + 1)

        uses = SparseRows(words.starts.astype(np.intc), words.tag.astype(np.intc))
        self.keep_alive, self.uses = [contexts, uses], rows_of(uses)
        self.after, self.before = rows_of(contexts.after), rows_of(contexts.before)
        self.histories, self.tag_pair_rows = rows_of(contexts.histories), rows_of(pairs)
        self.after_history, self.pairs = rows_of(contexts.after_history), rows_of(contexts.pairs)

        self.by_word = self.shares(self.after, contexts.after_count, contexts.after_rest)
        self.by_history = self.shares(
            self.after_history, contexts.after_history_count, contexts.history_rest
        )
        self.by_pair = self.shares(self.pairs, contexts.pair_count, contexts.pair_rest)
        for entry in range(len(contexts.pairs)):
            self.by_pair.add[entry] *= inverse[self.pairs.labels[entry]]
        self.own = self.numbers(before_count.shape[0], 0)
        for use in range(inverse.shape[0]):
            for entry in range(self.before.starts[use], self.before.starts[use + 1]):
                self.own[entry] = before_count[entry] * inverse[use]

    cdef float* numbers(self, Py_ssize_t count, float missing) except NULL:
        cdef float[::1] memory = self.arena.empty(count + 1, np.float32)
        self.keep_alive.append(memory)
        memory[0] = missing
        return &memory[0] + 1

    cdef Shares shares(self, Rows rows, const double[::1] count, const double[::1] rest) except *:
        cdef Shares shares = Shares(self.numbers(count.shape[0], 0), self.numbers(rest.shape[0], 1))
        cdef Py_ssize_t row, entry
        cdef double total
        for row in range(rest.shape[0]):
            total = rest[row]
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                total += count[entry]
            shares.keep[row] = rest[row] / total
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                shares.add[entry] = count[entry] / total
        return shares

    cdef float by_tags(self, int before, int previous, int tag) noexcept nogil:
        """P(t | t2, t1)"""
        return refined(
            contexts_of(self.tag_chain.nodes, before, previous, self.tag_count), tag, self.base[tag]
        )

    cdef Mix tag_pair(self, int previous, int tag) noexcept nogil:
        cdef const Node* nodes = self.tag_pairs.nodes
        cdef const Node* node = child(nodes, child(nodes, nodes + <int>ROOT, previous), tag)
        return Mix(node.add, node.keep)
