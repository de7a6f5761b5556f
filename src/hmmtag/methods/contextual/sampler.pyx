"""Drawing sentences from the default model.

Each distribution is a chain: a level gives one of its own outcomes, or passes to the level below.
"""

cimport cython

from hmmtag.methods.contextual.edges cimport EdgeTables
from hmmtag.structures.search cimport entry_of

import numpy as np

from hmmtag.structures.arrays import row_starts

cdef enum:
    KEPT_NUMBERS = 1 << 21


cdef struct Ball:
    float below  # the chance of this outcome or an earlier one of its urn
    int outcome
    # For the i-th of n balls, where to start looking for a point from i / n up. A binary search
    # would wait for memory at each step.
    int guide


@cython.final
cdef class Urns:
    """One level. Entries may come in any order; `rest` is what each urn leaves to the next."""

    cdef const int[::1] starts
    cdef Ball[::1] balls

    def __init__(self, urn, outcome, count, const double[::1] rest):
        order = np.argsort(urn, kind="stable")
        cdef const double[::1] counts = count[order]
        cdef const int[::1] outcomes = outcome[order].astype(np.intc)
        cdef Py_ssize_t row, entry, first, size, guide
        cdef double total, so_far
        self.starts = row_starts(urn, len(rest)).astype(np.intc)
        self.balls = np.empty(len(order), dtype="f4,i4,i4")
        for row in range(rest.shape[0]):
            total = so_far = 0
            for entry in range(self.starts[row], self.starts[row + 1]):
                total += counts[entry]
            for entry in range(self.starts[row], self.starts[row + 1]):
                so_far += counts[entry]
                self.balls[entry] = Ball(so_far / (total + rest[row]), outcomes[entry], 0)
            first = guide = self.starts[row]
            size = self.starts[row + 1] - first
            for entry in range(size):
                while guide < first + size and self.balls[guide].below * <double>size < entry:
                    guide += 1
                self.balls[first + entry].guide = guide

    cdef int draw(self, int urn, random) except -2:
        """An outcome, or -1 to pass."""
        if urn < 0 or self.starts[urn] == self.starts[urn + 1]:
            return -1
        cdef Py_ssize_t first = self.starts[urn], end = self.starts[urn + 1]
        cdef double point = random()
        cdef Py_ssize_t entry = self.balls[first + <Py_ssize_t>(point * (end - first))].guide
        while entry < end and self.balls[entry].below <= point:
            entry += 1
        return self.balls[entry].outcome if entry < end else -1


cdef Urns urns_of(rows, count, rest):
    return Urns(rows.row_of_entry, rows.labels, count, rest)


@cython.final
cdef class ContextSampler:
    cdef EdgeTables tables
    cdef Urns tags_by_history, tags_by_word, uses_by_word, uses_by_tags, uses_by_tag, forms_by_use
    cdef list forms
    cdef tuple tags
    cdef double[:, ::1] rows
    cdef int[::1] row_contexts

    def __init__(self, EdgeTables tables not None, contexts, lexicon, words):
        uses, before, width = words.lexicon, contexts.before, len(lexicon.tags) + 1
        every_use = np.arange(len(uses.tag), dtype=np.int64)
        self.tables, self.forms, self.tags = tables, lexicon.forms, lexicon.tags
        self.row_contexts = np.full(min(width * width, KEPT_NUMBERS // width), -1, dtype=np.intc)
        self.rows = np.empty((len(self.row_contexts), width))
        self.tags_by_history = urns_of(
            contexts.after_history, contexts.after_history_count, contexts.history_rest
        )
        self.tags_by_word = urns_of(contexts.after, contexts.after_count, contexts.after_rest)
        self.uses_by_word = urns_of(contexts.pairs, contexts.pair_count, contexts.pair_rest)
        tag_pairs = np.searchsorted(
            contexts.tag_pairs.row_of_entry * width + contexts.tag_pairs.labels,
            before.labels.astype(np.int64) * width + uses.tag[before.row_of_entry],
        )
        self.uses_by_tags = Urns(
            tag_pairs, before.row_of_entry, contexts.before_count,
            np.append(contexts.tag_pair_rest, 0),
        )
        self.uses_by_tag = Urns(uses.tag, every_use, uses.count, np.zeros(width))
        self.forms_by_use = Urns(
            uses.entries_of(words.of_form[lexicon.form], lexicon.tag), lexicon.form,
            lexicon.count, np.zeros(len(every_use)),
        )

    def __call__(self, random, Py_ssize_t max_length):
        cdef int tag, use = -1, before = self.tables.tag_count, previous = before
        cdef list sentence = []
        while len(sentence) < max_length:
            tag = self.draw_tag(random, before, previous, use)
            if tag == self.tables.tag_count:
                break
            use = self.draw_use(random, previous, tag, use)
            if use < 0:  # a tag without words, which no training leaves
                break
            sentence.append((self.forms[self.forms_by_use.draw(use, random)], self.tags[tag]))
            before, previous = previous, tag
        return sentence

    cdef int draw_tag(self, random, int before, int previous, int use) except -1:
        cdef int history = entry_of(self.tables.histories, use, before)
        cdef int tag = self.tags_by_history.draw(history, random)
        if tag < 0:
            tag = self.tags_by_word.draw(use, random)
        if tag >= 0:
            return tag
        cdef const double* totals = self.tag_totals(before, previous)
        cdef double point = random()
        for tag in range(self.tables.tag_count):
            if point < totals[tag]:
                return tag
        return self.tables.tag_count - (use < 0)  # rounding must not leave a sentence empty

    cdef const double* tag_totals(self, int before, int previous) noexcept:
        """The running total of P(t | t2, t1). Where rows are few, contexts share them."""
        cdef int tag, context = previous * (self.tables.tag_count + 1) + before
        cdef Py_ssize_t row = context % self.row_contexts.shape[0]
        cdef double total = 0
        if self.row_contexts[row] != context:
            self.row_contexts[row] = context
            for tag in range(self.tables.tag_count):
                total += self.tables.by_tags(before, previous, tag)
                self.rows[row, tag] = total
        return &self.rows[row, 0]

    cdef int draw_use(self, random, int previous, int tag, int previous_use) except -2:
        cdef int step = entry_of(self.tables.after, previous_use, tag)
        cdef int use = self.uses_by_word.draw(step, random)
        if use < 0:
            use = self.uses_by_tags.draw(entry_of(self.tables.tag_pair_rows, previous, tag), random)
        return use if use >= 0 else self.uses_by_tag.draw(tag, random)
