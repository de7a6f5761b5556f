"""The default model's scorer: any tagset, any beam, and every algorithm of the trellis."""

cimport cython

from hmmtag.core.block cimport Block
from hmmtag.core.index cimport home
from hmmtag.core.logistic cimport Features
from hmmtag.core.memory cimport prefetch, release, reserve
from hmmtag.core.search cimport entry_of
from hmmtag.models.contextual.candidates cimport COUNT_BITS, CandidateTable
from hmmtag.models.contextual.edges cimport EdgeTables, Mix, emission_ratio, transition
from hmmtag.models.contextual.features cimport Observation
from hmmtag.models.markov.trie cimport Contexts, contexts_of, refined
from hmmtag.trellis.scorer cimport Edge, Scorer, State


@cython.no_gc
cdef class ContextScorer(Scorer):
    def __init__(
        self, EdgeTables tables not None, CandidateTable known not None, Block block not None,
        double beam,
    ):
        self.tables, self.emission_model = tables, known.emission_model
        self.known = known if beam == known.beam else None
        self.positive, self.tag_factors = True, &self.emission_model.tag_factors[0]
        self.attach(block, 2, tables.tag_count, beam)
        self.shared = <Shared*>reserve(&self.shared_buffer, (self.boundary + 1) * sizeof(Shared))

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.shared_buffer)

    cdef int sight_words(self) except -1 nogil:
        """Fill `words` for the open sentence."""
        cdef Py_ssize_t index, end = self.first_token + self.length
        for index in range(end, min(end + self.length, self.block.word_count)):  # for next time
            fingerprint = self.block.tokens[index].fingerprint
            prefetch(home(self.emission_model.vocabulary.forms.table, fingerprint))
        cdef Py_ssize_t size = (self.length + 2) * sizeof(Observation)
        self.words = <Observation*>reserve(&self.word_buffer, size) + 1
        (self.words - 1).word = self.words[self.length].word = -1
        self.emission_model.sight(
            self.block.characters.data, self.block.tokens + self.first_token,
            self.length, self.words
        )
        return 0

    cdef int look_up(self) except -1 nogil:
        cdef Py_ssize_t index
        self.sight_words()
        for index in range(self.length if self.known is not None else 0):
            prefetch(self.tables.uses.starts + max(self.words[index].word, 0))
            prefetch(self.known.spans + max(self.words[index].case, 0))
        for index in range(self.length if self.known is not None else 0):
            word = max(self.words[index].word, 0)
            prefetch(self.tables.uses.labels + self.tables.uses.starts[word])
            prefetch(self.known.candidates + (self.known.span_of(self.words + index) >> COUNT_BITS))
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
        grounds = [
            (each.key, each.value, each.kind, each.size, each.tag)
            for each in features.items[: features.count]
        ]
        shares = [self.scores[tag] for tag in range(self.boundary)]
        return shares, self.words[position].place, grounds

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        cdef int state, index, tag, step, history, previous = -1, source_use = -1
        cdef const Observation* word = self.words + position
        cdef Shared* shared = self.shared
        cdef Contexts by_tags
        # With one candidate, and one tag before it, every edge has the same emission.
        cdef bint emits = not self.ranks_only or (
            self.candidate_count > 1 or states[0].tag != states[state_count - 1].tag
        )
        for index in range(self.candidate_count if emits else 0):
            shared[index].use = entry_of(self.tables.uses, word.word, self.candidates[index].tag)
            prefetch(self.tables.before.starts + max(shared[index].use, 0))
        for state in range(state_count):
            if states[state].tag != previous:  # states come by tag
                previous = states[state].tag
                source_use = entry_of(self.tables.uses, (word - 1).word, previous)
                prefetch(self.tables.histories.starts + max(source_use, 0))
                for index in range(self.candidate_count):
                    tag = self.candidates[index].tag
                    step = entry_of(self.tables.after, source_use, tag)
                    shared[index].add = self.tables.by_word.add[step]
                    shared[index].emission = self.candidates[index].score
                    if emits:
                        shared[index].emission *= ratio(
                            self.tables, previous, step, tag, shared[index].use
                        )
            history = entry_of(self.tables.histories, source_use, states[state].previous_tag)
            by_tags = contexts_of(
                self.tables.tag_chain.nodes, states[state].previous_tag, previous, self.boundary
            )
            for index in range(self.candidate_count):
                tag = self.candidates[index].tag
                step = entry_of(self.tables.after_history, history, tag)
                edges.transition = transition(
                    refined(by_tags, tag, self.tables.base[tag]),
                    Mix(shared[index].add, self.tables.by_word.keep[source_use]),
                    Mix(self.tables.by_history.add[step], self.tables.by_history.keep[history]),
                )
                edges.emission = shared[index].emission
                edges += 1


cdef inline double ratio(
    EdgeTables tables, int previous, int step, int tag, int use
) noexcept nogil:
    cdef int pair = entry_of(tables.pairs, step, use)
    return emission_ratio(
        tables.tag_pair(previous, tag),
        tables.own[entry_of(tables.before, use, previous)],
        Mix(tables.by_pair.add[pair], tables.by_pair.keep[step]),
    )
