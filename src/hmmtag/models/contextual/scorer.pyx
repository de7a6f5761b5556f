"""The default model's scorer: any tagset, any beam, and every algorithm of the trellis."""

cimport cython

from hmmtag.core.block cimport Block
from hmmtag.core.logistic cimport Features
from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.core.search cimport entry_of
from hmmtag.models.contextual.candidates cimport CandidateTable
from hmmtag.models.contextual.edges cimport EdgeTables, Mix, emission_ratio, transition
from hmmtag.models.contextual.emissions cimport EmissionModel
from hmmtag.models.contextual.features cimport Observation
from hmmtag.trellis.scorer cimport Edge, Scorer, State


@cython.final
@cython.no_gc
cdef class ContextScorer(Scorer):
    cdef EdgeTables tables
    cdef EmissionModel emission_model
    cdef CandidateTable known  # None if it is for another beam
    cdef Observation* words  # [-1 .. length] with an unknown word at either end
    cdef Buffer word_buffer

    def __init__(
        self, EdgeTables tables not None, CandidateTable known not None, Block block not None,
        double beam,
    ):
        self.tables, self.emission_model = tables, known.emission_model
        self.known = known if beam == known.beam else None
        self.positive, self.tag_factors = True, &self.emission_model.tag_factors[0]
        self.attach(block, 2, tables.tag_count, beam)

    def __dealloc__(self):
        release(&self.word_buffer)

    cdef int look_up(self) except -1 nogil:
        self.words = <Observation*>reserve(&self.word_buffer, (self.length + 2) * sizeof(Observation)) + 1
        (self.words - 1).word = self.words[self.length].word = -1
        self.emission_model.sight(
            self.block.characters.data, self.block.tokens + self.first_token, self.length, self.words
        )
        return 0

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        if self.known is None:
            Scorer.choose_freely(self, position)
        else:
            self.candidates = self.known.candidates_of(
                self.words + position, self.scores, self.chosen, &self.candidate_count
            )

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        self.emission_model.weigh(self.words + position, self.scores)

    def explain_guess(self, Py_ssize_t position):
        """For a word of the first sentence: g for every tag, how its capitals were read, and
        [(key, value, kind, size, tag)] for its features."""
        cdef Features features
        self.seek(0, position, False)
        self.emission_model.guess(self.words + position, &features, self.scores)
        grounds = [(c.key, c.value, c.kind, c.size, c.tag) for c in features.items[: features.count]]
        shares = [self.scores[tag] for tag in range(self.boundary)]
        return shares, self.words[position].place, grounds

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        cdef int state, index, tag, previous, count = self.candidate_count
        cdef int use, source_use = -1, step = -1, history
        cdef const Observation* word = self.words + position
        cdef double emission = 0
        for index in range(count):
            tag, previous = self.candidates[index].tag, -1
            use = entry_of(self.tables.uses, word.word, tag)
            for state in range(state_count):
                if states[state].tag != previous:  # states come by tag, and share all this
                    previous = states[state].tag
                    source_use = entry_of(self.tables.uses, (word - 1).word, previous)
                    step = entry_of(self.tables.after, source_use, tag)
                    emission = self.candidates[index].score * self.ratio(previous, step, tag, use)
                history = entry_of(self.tables.histories, source_use, states[state].previous_tag)
                edges[<Py_ssize_t>state * count + index] = Edge(
                    transition(
                        self.tables.by_tags(states[state].previous_tag, previous, tag),
                        Mix(self.tables.by_word.add[step], self.tables.by_word.keep[source_use]),
                        Mix(
                            self.tables.by_history.add[
                                entry_of(self.tables.after_history, history, tag)
                            ],
                            self.tables.by_history.keep[history],
                        ),
                    ),
                    emission,
                )

    cdef inline double ratio(self, int previous, int step, int tag, int use) noexcept nogil:
        cdef int pair = entry_of(self.tables.pairs, step, use)
        return emission_ratio(
            self.tables.tag_pair(previous, tag),
            self.tables.own[entry_of(self.tables.before, use, previous)],
            Mix(self.tables.by_pair.add[pair], self.tables.by_pair.keep[step]),
        )
