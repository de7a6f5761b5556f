"""All that the algorithms know of a model: candidates for a word, and scores for edges."""

from libc.limits cimport INT_MAX
from libc.math cimport exp
from libc.string cimport memcpy

from hmmtag.core.memory cimport release, reserve
from hmmtag.core.search cimport entry_of, rows_of, size_of

import numpy as np

# The score of tags that the user insists on and the model holds impossible.
cdef double INSISTED_SCORE = 1e-9


cdef Pruning pruning_for(double beam) noexcept nogil:
    """Keep states within e^beam of the best. The caps bound the work on flat distributions."""
    if beam == 0:
        return Pruning(0, 0, INT_MAX, INT_MAX)
    beam = min(beam, 200)
    return Pruning(exp(-beam - 1), exp(-beam), <int>(4 * beam) + 4, <int>(12 * beam) + 4)


cdef int select(
    const double* scores, const double* tag_factors, int tag_count, Pruning pruning, Candidate* out
) noexcept nogil:
    """Copy the `scores` that survive pruning to `out`, and return how many there are."""
    cdef double best = 0, floor
    cdef int tag, index, count = 0, kept
    for tag in range(tag_count):
        best = max(best, scores[tag])
    floor = max(best * pruning.candidate_floor, 1e-300)
    for tag in range(tag_count):
        out[count] = Candidate(tag, -1, scores[tag])
        count += scores[tag] >= floor
    while count > pruning.max_candidates and floor < best:
        floor, kept = min(2 * floor, best), 0
        for index in range(count):
            out[kept] = out[index]
            kept += out[index].score >= floor
        count = kept
    count = min(count, pruning.max_candidates)
    if tag_factors:
        for index in range(count):
            out[index].score *= tag_factors[out[index].tag]
    return count


cdef class Scorer:
    """One model's view of one block of sentences, with scratch space: never shared by threads.

    A model overrides `look_up`, `weigh` and `score`, and `choose_freely` if it knows a quicker way.
    Position `length` of a sentence is its end, whose only candidate is the boundary tag.
    """

    def __dealloc__(self):
        release(&self.scratch)
        release(&self.label_buffer)

    cdef int attach(self, Block block, int order, int tag_count, double beam) except -1:
        if block.spelled_count != block.word_count:
            raise ValueError("the block has no tokens yet")
        self.block, self.order, self.boundary = block, order, tag_count
        self.sentence_count, self.sentence_starts = block.sentence_count, block.starts
        self.pruning = pruning_for(beam)
        self.labels = <int*>reserve(&self.label_buffer, block.word_count * sizeof(int))
        self.chosen = <Candidate*>reserve(
            &self.scratch, (tag_count + 1) * (sizeof(Candidate) + sizeof(double))
        )
        self.scores = <double*>(self.chosen + tag_count + 1)
        return 0

    def limited(self, limits, bint insists):
        """Itself, with each token held to its set of tags, which is not empty, if there are limits.

        With `insists`, each of those tags is a candidate, even one that the model holds
        impossible. Without it they are pruned as usual, which suits large sets.
        """
        if limits is None:
            return self
        tag_sets = limits[0]
        cdef const int[::1] token_rows = limits[1]
        if len(token_rows) != self.block.word_count:
            raise ValueError("one entry a token is needed")
        self.tag_sets, self.insists = rows_of(tag_sets), insists
        if len(token_rows):
            self.set_arrays, self.token_rows = (tag_sets, token_rows), &token_rows[0]
        return self

    def force(self, tags):
        """Keep only the paths with these tag ids, one a token; -1 leaves a token free.

        Unlike a limit, this is a question to the model, and makes nothing possible that was not.
        """
        cdef const int[::1] forced = np.array([*tags, -1], np.intc)
        if len(tags) != self.block.word_count:
            raise ValueError("one entry a token is needed")
        self.forced_array, self.forced_tags = forced, &forced[0]

    def label_ids(self):
        """After decoding: every token's tag id."""
        cdef int[::1] ids = (labels := np.empty(self.block.word_count, np.intc))
        if len(ids):
            memcpy(&ids[0], self.labels, len(ids) * sizeof(int))
        return labels

    cdef int open(self, Py_ssize_t sentence) except -1 nogil:
        self.first_token = self.sentence_starts[sentence]
        self.length = self.sentence_starts[sentence + 1] - self.first_token
        return self.look_up()

    cdef void choose(self, Py_ssize_t position) noexcept nogil:
        """Set `candidates` for a position of the open sentence. They last until the next call."""
        if position == self.length:
            self.chosen[0] = Candidate(self.boundary, -1, 1)
            self.candidates, self.candidate_count = self.chosen, 1
            return
        cdef int row = self.token_rows[self.first_token + position] if self.token_rows else -1
        if row >= 0 and not self.insists:
            self.choose_from_set(position, row)
        elif row >= 0 or self.forced_tags and self.forced_tags[self.first_token + position] >= 0:
            self.choose_unpruned(position, row)
        else:
            self.choose_freely(position)

    cdef void choose_from_set(self, Py_ssize_t position, int row) noexcept nogil:
        if size_of(self.tag_sets, row) == 1:  # its score cannot change which path is best
            self.chosen[0] = Candidate(self.tag_sets.labels[self.tag_sets.starts[row]], -1, 1)
            self.candidates, self.candidate_count = self.chosen, 1
            return
        self.choose_freely(position)
        if self.keep_within(row) == 0:
            self.choose_anew(position, row)

    cdef int keep_within(self, int row) noexcept nogil:
        """Drop the candidates that are not in a set, and return how many are left."""
        cdef int index, kept = 0
        for index in range(self.candidate_count):
            self.chosen[kept] = self.candidates[index]
            kept += entry_of(self.tag_sets, row, self.chosen[kept].tag) >= 0
        self.candidates, self.candidate_count = self.chosen, kept
        return kept

    cdef void choose_anew(self, Py_ssize_t position, int row) noexcept nogil:
        """Pruning dropped the whole set, so prune among its tags alone."""
        cdef int tag, entry = self.tag_sets.starts[row], end = self.tag_sets.starts[row + 1]
        self.weigh(position)
        for tag in range(self.boundary):
            if entry < end and self.tag_sets.labels[entry] == tag:
                self.scores[tag], entry = max(self.scores[tag], 1e-100), entry + 1
            else:
                self.scores[tag] = 0
        self.candidates = self.chosen
        self.candidate_count = select(
            self.scores, self.tag_factors, self.boundary, self.pruning, self.chosen
        )

    cdef void choose_unpruned(self, Py_ssize_t position, int row) noexcept nogil:
        """For a token with a row that is insisted on, a forced tag, or both."""
        cdef int entry, tag
        cdef int forced = self.forced_tags[self.first_token + position] if self.forced_tags else -1
        self.weigh(position)
        self.candidates, self.candidate_count = self.chosen, 0
        if row >= 0:
            for entry in range(self.tag_sets.starts[row], self.tag_sets.starts[row + 1]):
                tag = self.tag_sets.labels[entry]
                if forced < 0 or forced == tag:
                    self.chosen[self.candidate_count] = Candidate(
                        tag, -1, self.full_score(tag) or INSISTED_SCORE
                    )
                    self.candidate_count += 1
        elif forced < self.boundary and self.full_score(forced) > 0:
            self.chosen[0] = Candidate(forced, -1, self.full_score(forced))
            self.candidate_count = 1

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        self.weigh(position)
        self.candidates = self.chosen
        self.candidate_count = select(
            self.scores, self.tag_factors, self.boundary, self.pruning, self.chosen
        )

    cdef double full_score(self, int tag) noexcept nogil:
        return self.scores[tag] * (self.tag_factors[tag] if self.tag_factors else 1)

    cdef int look_up(self) except -1 nogil:
        """Get ready for the sentence that was just opened."""
        return 0

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        """Fill `scores`, so that the word's score for a tag is scores[tag] * tag_factors[tag].

        Pruning looks at `scores` alone. They should follow P(tag | word): by P(word | tag), rare
        tags would crowd out likely ones.
        """

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        """Fill `edges`, [state_count, candidate_count], from the states of the column before."""

    def candidate_scores(self, Py_ssize_t position):
        """{tag: score} for a word of the first sentence, after pruning and limits."""
        self.seek(0, position, False)
        self.choose(position)
        return {each.tag: each.score for each in self.candidates[: self.candidate_count]}

    def network_factor(self, Py_ssize_t position, int tag):
        """The part of a word's emission that a network gave, in the first sentence; or None."""

    def edge(self, Py_ssize_t position, int before, int previous, int tag):
        """Transition x emission in the first sentence, for one tag after two others.

        Nothing is pruned. Where the word has a limit, the tag is taken to be within it.
        """
        cdef Edge edge
        cdef double score = 1
        self.seek(0, position, tag == self.boundary)
        if position < self.length and 0 <= tag < self.boundary:
            self.weigh(position)
            score = self.full_score(tag)
            if score == 0 and self.insists and self.token_rows[position] >= 0:
                score = INSISTED_SCORE
        edge = self.lone_edge(position, before, previous, Candidate(tag, -1, score))
        return edge.transition * edge.emission

    def all_edges(self, Py_ssize_t position, histories):
        """From each pair of tags in `histories` to every tag, at a word of the first sentence or at
        its end: [histories][tags][transition, emission]. A tag that is no candidate emits 0."""
        cdef Edge edge
        cdef int row, column, before, previous
        self.seek(0, position, True)
        self.choose(position)
        scores = {each.tag: each.score for each in self.candidates[: self.candidate_count]}
        tags = [self.boundary] if position == self.length else range(self.boundary)
        cdef double[:, :, ::1] factors = np.empty((len(histories), len(tags), 2))
        cdef Candidate candidate
        for column, tag in enumerate(tags):
            candidate = Candidate(tag, -1, scores.get(tag, 0))
            for row, (before, previous) in enumerate(histories):
                edge = self.lone_edge(position, before, previous, candidate)
                factors[row, column, 0], factors[row, column, 1] = edge.transition, edge.emission
        return np.asarray(factors)

    cdef Edge lone_edge(
        self, Py_ssize_t position, int before, int previous, Candidate candidate
    ) except *:
        cdef State state
        cdef Edge edge
        if max(<size_t>before, <size_t>previous, <size_t>candidate.tag) > <size_t>self.boundary:
            raise ValueError("no such tag id")
        state.previous_tag, state.tag = before, previous
        self.chosen[0] = candidate
        self.candidates, self.candidate_count = self.chosen, 1
        self.score(position, &state, 1, &edge)
        return edge

    def seek(self, Py_ssize_t sentence, Py_ssize_t position, bint end_allowed):
        if not 0 <= sentence < self.sentence_count:
            raise IndexError(sentence)
        self.open(sentence)
        if not 0 <= position < self.length + end_allowed:
            raise IndexError(position)
