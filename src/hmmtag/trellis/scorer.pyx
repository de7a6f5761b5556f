"""All that the algorithms know of a model: candidates for a word, and scores for edges."""

from array import array

from libc.limits cimport INT_MAX
from libc.math cimport exp

from hmmtag.core.memory cimport release, reserve
from hmmtag.core.search cimport entry_of, rows_of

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
    """One model's view of one batch of sentences, with scratch space: never shared by threads.

    A model overrides `look_up`, `weigh` and `score`, and `choose_freely` if it knows a quicker way.
    Position `length` of a sentence is its end, whose only candidate is the boundary tag.
    """

    def __dealloc__(self):
        release(&self.scratch)
        release(&self.label_buffer)

    cdef int prepare(
        self, int order, int tag_count, double beam, Py_ssize_t sentences, const Py_ssize_t* starts
    ) except -1:
        self.order, self.boundary, self.pruning = order, tag_count, pruning_for(beam)
        self.sentence_count, self.sentence_starts = sentences, starts
        self.labels = <int*>reserve(&self.label_buffer, starts[sentences] * sizeof(int))
        self.chosen = <Candidate*>reserve(
            &self.scratch, (tag_count + 1) * (sizeof(Candidate) + sizeof(double))
        )
        self.scores = <double*>(self.chosen + tag_count + 1)
        return 0

    def restrict(self, allowed):
        """Limit each token of the batch to the given tag ids; an empty entry sets no limit.

        An allowed tag that the model holds impossible for the word becomes just possible.
        """
        if len(allowed) != self.sentence_starts[self.sentence_count]:
            raise ValueError("one entry a token is needed")
        starts, tags = array("q" if sizeof(Py_ssize_t) == 8 else "i", [0]), array("i")
        for entry in allowed:
            if entry:
                tags.extend(sorted(set(entry)))
            starts.append(len(tags))
        if tags and not 0 <= min(tags) <= max(tags) < self.boundary:
            raise ValueError("no such tag id")
        self.allowed_arrays = starts, tags
        self.allowed_starts = <const Py_ssize_t*><size_t>starts.buffer_info()[0]
        self.allowed_tags = <const int*><size_t>tags.buffer_info()[0]

    def force(self, tags):
        """Keep only the paths with these tag ids, one a token; -1 leaves a token free.

        Unlike `restrict`, this is a question to the model, and makes nothing possible that was not.
        """
        if len(tags) != self.sentence_starts[self.sentence_count]:
            raise ValueError("one entry a token is needed")
        self.forced_array = array("i", tags)
        self.forced_tags = <const int*><size_t>self.forced_array.buffer_info()[0]

    def keep_to_sets(self, tag_sets, const int[::1] token_rows):
        """Limit each token to the tags in its row of `tag_sets`, none of which is empty.

        Unlike `restrict`, this still prunes, and so suits large sets.
        """
        self.tag_sets = rows_of(tag_sets)
        if len(token_rows) != self.sentence_starts[self.sentence_count]:
            raise ValueError("one entry a token is needed")
        if len(token_rows):
            self.set_arrays, self.token_rows = (tag_sets, token_rows), &token_rows[0]

    def label_ids(self):
        """After decoding: every token's tag id."""
        size = self.sentence_starts[self.sentence_count] * sizeof(int)
        return array("i", (<char*>self.labels)[:size])

    cdef int open(self, Py_ssize_t sentence) except -1 nogil:
        self.first_token = self.sentence_starts[sentence]
        self.length = self.sentence_starts[sentence + 1] - self.first_token
        return self.look_up()

    cdef void choose(self, Py_ssize_t position) noexcept nogil:
        """Set `candidates` for a position of the open sentence. They last until the next call."""
        if position == self.length:
            self.chosen[0] = Candidate(self.boundary, -1, 1)
            self.candidates, self.candidate_count = self.chosen, 1
        elif self.allowed_starts or self.forced_tags:
            self.choose_within_limits(position)
        elif self.token_rows:
            self.choose_from_set(position)
        else:
            self.choose_freely(position)

    cdef void choose_from_set(self, Py_ssize_t position) noexcept nogil:
        cdef int index, kept = 0, row = self.token_rows[self.first_token + position]
        cdef int first = self.tag_sets.starts[row], end = self.tag_sets.starts[row + 1]
        if end - first == 1:  # its score cannot change which path is best
            self.chosen[0], kept = Candidate(self.tag_sets.labels[first], -1, 1), 1
        else:
            self.choose_freely(position)
            for index in range(self.candidate_count):
                self.chosen[kept] = self.candidates[index]
                kept += entry_of(self.tag_sets, row, self.chosen[kept].tag) >= 0
        if kept == 0:
            self.weigh(position)
            for index in range(self.boundary):
                if first < end and self.tag_sets.labels[first] == index:
                    self.scores[index], first = max(self.scores[index], 1e-100), first + 1
                else:
                    self.scores[index] = 0
            kept = select(self.scores, self.tag_factors, self.boundary, self.pruning, self.chosen)
        self.candidates, self.candidate_count = self.chosen, kept

    cdef void choose_within_limits(self, Py_ssize_t position) noexcept nogil:
        cdef Py_ssize_t token = self.first_token + position, entry
        cdef const Py_ssize_t* starts = self.allowed_starts
        cdef bint restricted = starts and starts[token] < starts[token + 1]
        cdef int tag, forced = self.forced_tags[token] if self.forced_tags else -1
        if not restricted and forced < 0:
            self.choose_freely(position)
            return
        self.weigh(position)
        self.candidates, self.candidate_count = self.chosen, 0
        if restricted:
            for entry in range(starts[token], starts[token + 1]):
                tag = self.allowed_tags[entry]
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

    def weights(self, Py_ssize_t sentence, Py_ssize_t position):
        """A word's unpruned score for every tag."""
        self.seek(sentence, position, False)
        self.weigh(position)
        return [self.full_score(tag) for tag in range(self.boundary)]

    def candidate_tags(self, Py_ssize_t sentence, Py_ssize_t position):
        """Those that a word may take, after pruning and limits."""
        self.seek(sentence, position, False)
        self.choose(position)
        return [self.candidates[index].tag for index in range(self.candidate_count)]

    def edge(self, Py_ssize_t sentence, Py_ssize_t position, int before, int previous, int tag):
        """Transition x emission for one tag after two others, without pruning or limits."""
        cdef Edge edge
        cdef double score = 1
        self.seek(sentence, position, tag == self.boundary)
        if position < self.length and 0 <= tag < self.boundary:
            self.weigh(position)
            score = self.full_score(tag)
        edge = self.lone_edge(position, before, previous, Candidate(tag, -1, score))
        return edge.transition * edge.emission

    def transitions(self, Py_ssize_t sentence, Py_ssize_t position, int before, int previous):
        """P(tag | the two before) at a position, for every tag and last for the end."""
        self.seek(sentence, position, True)
        return [
            self.lone_edge(position, before, previous, Candidate(tag, -1, 1)).transition
            for tag in range(self.boundary + 1)
        ]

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
