"""The default model's scorer: any tagset, any beam, and every algorithm of the trellis."""

cimport cython

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport extended
from hmmtag.core.index cimport home
from hmmtag.core.logistic cimport Features
from hmmtag.core.memory cimport prefetch, release, reserve
from hmmtag.core.search cimport size_of
from hmmtag.core.tokens cimport Token
from hmmtag.models.contextual.candidates cimport COUNT_BITS, key_of
from hmmtag.models.contextual.edges cimport (
    Pair, Source, emission, make_ready, pair_of, row_of, step_of, transition,
)
from hmmtag.trellis.scorer cimport Candidate, Edge, State


@cython.no_gc
cdef class ContextScorer(Scorer):
    def __init__(self, CandidateTable known not None, Block block not None, double beam):
        self.tables, self.emission_model = &known.edges.tables, known.emission_model
        self.known, self.takes_known = known, beam == known.beam
        self.positive, self.tag_factors = True, &self.emission_model.tag_factors[0]
        self.attach(block, 2, self.tables.width - 1, beam)
        self.shared = <Shared*>reserve(&self.shared_buffer, (self.boundary + 1) * sizeof(Shared))

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.shared_buffer)

    cdef int look_up(self) except -1 nogil:
        """The model's tables lie far apart in memory, so each pass asks for what the next reads."""
        cdef const Token* tokens = self.block.tokens + self.first_token
        cdef Py_ssize_t index
        self.words = <Observation*>reserve(&self.word_buffer, self.length * sizeof(Observation))
        for index in range(self.length):
            prefetch(home(self.emission_model.finder.forms, tokens[index].fingerprint))
        self.emission_model.read_capitals(
            self.block.characters.data, tokens, self.length, self.words
        )
        for index in range(self.length):
            self.emission_model.look_up(self.words + index)
            prefetch(self.tables.uses.starts + max(self.words[index].word, 0))
            prefetch(self.known.spans + max(self.words[index].case, 0))
        for index in range(self.length):
            prefetch(self.known.candidates + (self.known.span_of(self.words + index) >> COUNT_BITS))
        return 0

    cdef bint mark_lone_tags(self) noexcept nogil:
        """In `labels`: the tag of each word that is known to have just one candidate, and -1 for
        the others. False, and nothing is marked, if only the counts can tell."""
        cdef Py_ssize_t word
        cdef int row
        for word in range(self.block.word_count if self.token_rows else 0):
            row, self.labels[word] = self.token_rows[word], -1
            if row >= 0 and size_of(self.tag_sets, row) == 1:
                self.labels[word] = self.tag_sets.labels[self.tag_sets.starts[row]]
        return self.token_rows != NULL

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        if self.takes_known:
            self.candidates = self.known.candidates_of(
                self.words + position, self.scores, self.chosen, &self.candidate_count
            )
        else:
            Scorer.choose_freely(self, position)

    # A word whose limits need a tag that pruning dropped is weighed again, once for those limits.

    cdef void choose_anew(self, Py_ssize_t position, int row) noexcept nogil:
        cdef uint64_t key = self.key_within(position, row)
        if not self.recall(key):
            Scorer.choose_anew(self, position, row)
            self.remember(position, key)

    cdef void choose_unpruned(self, Py_ssize_t position, int row) noexcept nogil:
        cdef uint64_t key
        if self.forced_tags:
            Scorer.choose_unpruned(self, position, row)
            return
        self.choose_freely(position)
        if self.keep_within(row) < size_of(self.tag_sets, row):
            key = self.key_within(position, row)
            if not self.recall(key):
                Scorer.choose_unpruned(self, position, row)
                self.remember(position, key)

    cdef uint64_t key_within(self, Py_ssize_t position, int row) noexcept nogil:
        cdef uint64_t key = extended(key_of(self.words + position), self.insists)
        cdef int entry
        for entry in range(self.tag_sets.starts[row], self.tag_sets.starts[row + 1]):
            key = extended(key, self.tag_sets.labels[entry])
        return key

    cdef bint recall(self, uint64_t key) noexcept nogil:
        cdef int span = self.known.span_of_key(key) if self.takes_known else 0
        self.candidates = self.known.candidates + (span >> COUNT_BITS)
        self.candidate_count = span & ((1 << COUNT_BITS) - 1)
        return span != 0

    cdef void remember(self, Py_ssize_t position, uint64_t key) noexcept nogil:
        cdef int index, word = self.words[position].word
        if self.takes_known:
            for index in range(self.candidate_count):
                self.chosen[index].entry = row_of(self.tables, word, self.chosen[index].tag)
            self.known.keep(-1, key, self.chosen, self.candidate_count)

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        self.emission_model.weigh(self.words + position, self.scores)

    def explain_guess(self, Py_ssize_t position):
        """For a word of the first sentence: g for every tag, how its capitals were read, and
        [(key, value, kind, size, tag)] for its features."""
        cdef Features features
        self.seek(0, position, False)
        self.emission_model.guess(self.words + position, &features, self.scores)
        grounds = [
            (each.key, each.value, each.kind, each.size, each.tag)
            for each in features.items[: features.count]
        ]
        shares = [self.scores[tag] for tag in range(self.boundary)]
        return shares, self.words[position].place, grounds

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        cdef const Tables* tables = self.tables
        cdef int previous_word = self.words[position - 1].word if position else -1
        cdef int word = self.words[position].word if position < self.length else -1
        cdef Pair pair = pair_of(tables, previous_word, word)
        cdef bint is_small = tables.is_small
        cdef Shared* shared = self.shared
        cdef Candidate candidate
        cdef Source source
        cdef int state, index
        for state in range(state_count):
            if state == 0 or states[state].tag != source.tag:  # states come by tag
                source.tag = states[state].tag
                source.row = row_of(tables, previous_word, source.tag)
                for index in range(self.candidate_count):
                    candidate = self.candidates[index]
                    if candidate.entry < 0:
                        candidate.entry = row_of(tables, word, candidate.tag)
                    shared[index].step = step_of(tables, is_small, &source, candidate.tag)
                    shared[index].emission = emission(
                        tables, is_small, pair, source.tag, shared[index].step, &candidate
                    )
            source.previous_tag = states[state].previous_tag
            make_ready(tables, is_small, &source)
            for index in range(self.candidate_count):
                edges.transition = transition(
                    tables, is_small, &source, shared[index].step, self.candidates[index].tag
                )
                edges.emission = shared[index].emission
                edges += 1
