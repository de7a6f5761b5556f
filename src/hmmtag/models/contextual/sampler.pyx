"""Drawing sentences from the default model.

Each distribution is a chain: a level gives one of its own outcomes, or passes to the level below.
"""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from libc.stdint cimport uint64_t

from hmmtag.core.lists cimport new_pair
from hmmtag.core.memory cimport prefetch
from hmmtag.core.search cimport Rows, entry_of, rows_of
from hmmtag.models.contextual.edges cimport EdgeTables, Tables, by_tags, context_of

import numpy as np

from hmmtag.core.arrays import row_starts

cdef enum:
    KEPT_NUMBERS = 1 << 21
    LANES = 64


cdef struct Outcome:
    float below  # the cumulative probability, up to and including this outcome
    int label
    # A guide table: the i-th of a context's n outcomes says where to start looking for a point from
    # i / n up. A binary search would wait for memory at each step.
    int guide


@cython.final
cdef class Multinomials:
    """One level: a distribution for each context, less the `rest` left to the level below."""

    cdef const int[::1] starts
    cdef Outcome[::1] outcomes

    def __init__(self, context, outcome, count, const double[::1] rest):
        """Entries may come in any order."""
        order = np.argsort(context, kind="stable")
        cdef const double[::1] counts = count[order]
        cdef const int[::1] labels = outcome[order].astype(np.intc)
        cdef Py_ssize_t row, entry, first, size, guide
        cdef double total, so_far
        self.starts = row_starts(context, len(rest)).astype(np.intc)
        self.outcomes = np.empty(len(order), dtype="f4,i4,i4")
        for row in range(rest.shape[0]):
            total = so_far = 0
            for entry in range(self.starts[row], self.starts[row + 1]):
                total += counts[entry]
            for entry in range(self.starts[row], self.starts[row + 1]):
                so_far += counts[entry]
                self.outcomes[entry] = Outcome(so_far / (total + rest[row]), labels[entry], 0)
            first = guide = self.starts[row]
            size = self.starts[row + 1] - first
            for entry in range(size):
                while guide < first + size and self.outcomes[guide].below * <double>size < entry:
                    guide += 1
                self.outcomes[first + entry].guide = guide

    cdef void draw(self, const int* rows, int count, uint64_t* state, int* drawn) noexcept nogil:
        """For each lane that has drawn nothing yet (-1): an outcome of its row, or -1 to pass."""
        cdef int lanes[LANES]
        cdef int places[LANES]
        cdef double points[LANES]
        cdef int lane, index, first, size, entry, end, asked = 0
        for lane in range(count):
            if drawn[lane] < 0 and rows[lane] >= 0:
                prefetch(&self.starts[rows[lane]])
        for lane in range(count):
            if drawn[lane] < 0 and rows[lane] >= 0:
                first = self.starts[rows[lane]]
                if size := self.starts[rows[lane] + 1] - first:
                    lanes[asked], points[asked] = lane, uniform(state)
                    places[asked] = first + <int>(points[asked] * size)
                    prefetch(&self.outcomes[places[asked]])
                    asked += 1
        for index in range(asked):
            places[index] = self.outcomes[places[index]].guide
            prefetch(&self.outcomes[0] + places[index])
        for index in range(asked):
            entry, end = places[index], self.starts[rows[lanes[index]] + 1]
            while entry < end and self.outcomes[entry].below <= points[index]:
                entry += 1
            if entry < end:
                drawn[lanes[index]] = self.outcomes[entry].label


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """Steele, Lea and Flood's SplitMix64, from 0 up to 1."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t mixed = (state[0] ^ state[0] >> 30) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBULL
    return ((mixed ^ mixed >> 31) >> 12) / 4503599627370496.0


cdef struct Lanes:  # the sentences that have not ended
    int count
    int sentence[LANES]
    int before[LANES]
    int previous[LANES]
    int use[LANES]  # of the last word
    int tag[LANES]  # of the next


cdef Multinomials multinomials(rows, count, rest):
    return Multinomials(rows.row_of_entry, rows.labels, count, rest)


@cython.final
cdef class ContextSampler:
    cdef EdgeTables edges
    cdef int boundary
    cdef Rows histories, after, tag_pairs  # as in Contexts
    cdef object keep_alive
    cdef Multinomials tags_by_history, tags_by_word, forms_by_use
    cdef Multinomials uses_by_word, uses_by_tags, uses_by_tag
    cdef list forms
    cdef tuple tags
    cdef double[:, ::1] rows
    cdef int[::1] row_contexts

    def __init__(self, EdgeTables edges not None, contexts, words):
        lexicon = words.cased
        uses, before, width = words.lexicon, contexts.before, len(lexicon.tags) + 1
        every_use = np.arange(len(uses.tag), dtype=np.int64)
        self.edges, self.forms, self.tags = edges, list(lexicon.forms), lexicon.tags
        self.boundary = len(lexicon.tags)
        self.keep_alive = contexts.histories, contexts.after, contexts.tag_pairs
        self.histories, self.after = rows_of(contexts.histories), rows_of(contexts.after)
        self.tag_pairs = rows_of(contexts.tag_pairs)
        self.row_contexts = np.full(min(width * width, KEPT_NUMBERS // width), -1, dtype=np.intc)
        self.rows = np.empty((len(self.row_contexts), width))
        self.tags_by_history = multinomials(
            contexts.after_history, contexts.after_history_count, contexts.history_rest
        )
        self.tags_by_word = multinomials(contexts.after, contexts.after_count, contexts.after_rest)
        self.uses_by_word = multinomials(contexts.pairs, contexts.pair_count, contexts.pair_rest)
        tag_pairs = np.searchsorted(
            contexts.tag_pairs.row_of_entry * width + contexts.tag_pairs.labels,
            before.labels.astype(np.int64) * width + uses.tag[before.row_of_entry],
        )
        self.uses_by_tags = Multinomials(
            tag_pairs, before.row_of_entry, contexts.before_count,
            np.append(contexts.tag_pair_rest, 0),
        )
        self.uses_by_tag = Multinomials(uses.tag, every_use, uses.count, np.zeros(width))
        self.forms_by_use = Multinomials(
            uses.entries_of(words.of_form[lexicon.form], lexicon.tag), lexicon.form,
            lexicon.count, np.zeros(len(every_use)),
        )

    def __call__(self, random, Py_ssize_t max_length):
        """Several sentences. They grow side by side, so that their waits for memory overlap."""
        cdef uint64_t state = int(random() * 2**53)
        cdef Lanes lanes
        cdef int lane, end = self.boundary
        cdef int forms[LANES]
        cdef list sentences = [[] for _ in range(LANES)]
        lanes.count = LANES
        for lane in range(LANES):
            lanes.sentence[lane], lanes.use[lane] = lane, -1
            lanes.before[lane] = lanes.previous[lane] = end
        while max_length and lanes.count:
            self.draw_tags(&lanes, &state)
            keep_going(&lanes, end)
            self.draw_uses(&lanes, &state)
            for lane in range(lanes.count):
                forms[lane] = -1
            self.forms_by_use.draw(lanes.use, lanes.count, &state, forms)
            for lane in range(lanes.count):
                prefetch(PyList_GET_ITEM(self.forms, max(forms[lane], 0)))
            for lane in range(lanes.count):
                if forms[lane] >= 0:  # else it is a tag without words, which no training leaves
                    (<list>sentences[lanes.sentence[lane]]).append(
                        new_pair(self.forms[forms[lane]], self.tags[lanes.tag[lane]])
                    )
                lanes.before[lane], lanes.previous[lane] = lanes.previous[lane], lanes.tag[lane]
            max_length -= 1
        return sentences

    cdef void draw_tags(self, Lanes* lanes, uint64_t* state) noexcept:
        cdef int histories[LANES]
        cdef int lane
        entries_of(self.histories, lanes.use, lanes.before, lanes.count, histories)
        for lane in range(lanes.count):
            lanes.tag[lane] = -1
        self.tags_by_history.draw(histories, lanes.count, state, lanes.tag)
        self.tags_by_word.draw(lanes.use, lanes.count, state, lanes.tag)
        for lane in range(lanes.count):
            if lanes.tag[lane] < 0:
                lanes.tag[lane] = self.tag_at(
                    uniform(state), lanes.before[lane], lanes.previous[lane], lanes.use[lane]
                )

    cdef int tag_at(self, double point, int before, int previous, int use) noexcept:
        cdef const double* totals = self.tag_totals(before, previous)
        cdef int tag
        for tag in range(self.boundary):
            if point < totals[tag]:
                return tag
        return self.boundary - (use < 0)  # rounding must not leave a sentence empty

    cdef const double* tag_totals(self, int before, int previous) noexcept:
        """The running total of P(t | t2, t1). Where rows are few, contexts share them."""
        cdef int tag, context = previous * (self.boundary + 1) + before
        cdef Py_ssize_t row = context % self.row_contexts.shape[0]
        cdef double total = 0
        cdef const Tables* tables = &self.edges.tables
        if self.row_contexts[row] != context:
            self.row_contexts[row] = context
            context = context_of(tables, tables.is_small, before, previous)
            for tag in range(self.boundary):
                total += by_tags(tables, tables.is_small, context, previous, tag)
                self.rows[row, tag] = total
        return &self.rows[row, 0]

    cdef void draw_uses(self, Lanes* lanes, uint64_t* state) noexcept:
        cdef int steps[LANES]
        cdef int pairs[LANES]
        cdef int lane
        entries_of(self.after, lanes.use, lanes.tag, lanes.count, steps)
        entries_of(self.tag_pairs, lanes.previous, lanes.tag, lanes.count, pairs)
        for lane in range(lanes.count):
            lanes.use[lane] = -1
        self.uses_by_word.draw(steps, lanes.count, state, lanes.use)
        self.uses_by_tags.draw(pairs, lanes.count, state, lanes.use)
        self.uses_by_tag.draw(lanes.tag, lanes.count, state, lanes.use)


cdef void entries_of(Rows rows, const int* row, const int* label, int count, int* found) noexcept:
    cdef int lane
    for lane in range(count):
        prefetch(rows.labels + rows.starts[max(row[lane], 0)])
    for lane in range(count):
        found[lane] = entry_of(rows, row[lane], label[lane])


cdef void keep_going(Lanes* lanes, int end) noexcept:
    """Drop the lanes whose sentence has just ended."""
    cdef int lane, kept = 0
    for lane in range(lanes.count):
        lanes.sentence[kept], lanes.tag[kept] = lanes.sentence[lane], lanes.tag[lane]
        lanes.before[kept], lanes.previous[kept] = lanes.before[lane], lanes.previous[lane]
        lanes.use[kept] = lanes.use[lane]
        kept += lanes.tag[lane] != end
    lanes.count = kept
