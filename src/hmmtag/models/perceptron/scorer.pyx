"""The perceptron's scores for the trellis, and its learning rule (Collins 2002).

A tagging's score is the sum, over its words, of
    weight(previous tag, tag) + the weights (feature, tag) + TRUST * log(1 + posterior / DOUBT)
The trellis multiplies, so it is given their exponentials.
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport empty_fingerprint, extended, folded_fingerprint
from hmmtag.core.index cimport Index, Slot, find, home
from hmmtag.core.memory cimport Buffer, prefetch, release, reserve
from hmmtag.core.tokens cimport Token
from hmmtag.models.perceptron.features cimport (
    HINTED_TAGS, MAX_FEATURES, REACH, Features, Hint, Word, case_varies, describe, find_features,
    transition_key,
)
from hmmtag.trellis.scorer cimport Candidate, Edge, Scorer, State
from hmmtag.trellis.sums cimport SummedTrellis
from hmmtag.trellis.viterbi cimport Trellis

import numpy as np

cdef double TRUST = 0.3, DOUBT = 0.01
cdef double CERTAIN = 0.99  # a posterior from which the HMM's tag is taken as it is
cdef double HOPELESS = -20  # behind a word's best tag: not worth an exponential
cdef double EXTREME = 60  # keeps every edge a positive, finite number
cdef double RAREST_SHARE = 0.05  # of a word's count, for a tag to be in its ambiguity class

# Only for learning.
cdef double NOTHING_TO_LEARN = 0.999  # above CERTAIN, so that easy words are trained on too
cdef double STEP = 0.05
cdef double MARGIN = 2  # by which each right tag must win
# Hiding some features, and some sentences' case, makes the others learn to do without them.
cdef double HIDDEN_FEATURES = 0.1, HIDDEN_CASE = 0.15


@cython.final
cdef class HmmFeatures:
    """An HMM's posteriors and its lexicon's ambiguity classes, as input to the perceptron.

    `words` is the HMM's lexicon without case. `tag_ids` maps its tags to the perceptron's.
    """

    cdef Index ambiguities
    cdef const int64_t[::1] tag_ids

    def __init__(self, words, tag_ids):
        self.tag_ids = tag_ids
        # A set of tags is known by the sum of their codes, which are as good as random.
        codes = np.random.RandomState(0).randint(1 << 31, size=tag_ids.max() + 1, dtype=np.int64)
        common = words.count >= RAREST_SHARE * words.form_totals[words.form]
        sums = np.add.reduceat(codes[tag_ids[words.tag]] * common, words.starts[: len(words.forms)])
        classes = sums % (1 << 31)
        self.ambiguities = Index(Block.of_words(words.forms).fingerprints(), classes, classes)

    def hints(self, Scorer scorer not None):
        """A `Hint` for each token of the HMM's scorer, as bytes, which can be joined end to end."""
        cdef Py_ssize_t sentence, index, total = scorer.sentence_starts[scorer.sentence_count]
        if scorer.boundary != self.tag_ids.shape[0]:
            raise ValueError("the scorer is another model's")
        cdef SummedTrellis trellis = SummedTrellis(scorer)
        cdef Block block = scorer.block
        cdef bytearray memory = bytearray(total * sizeof(Hint))
        cdef Hint* hint = <Hint*><char*>memory
        cdef const Token* token = block.tokens
        cdef int entry
        with nogil:
            for sentence in range(scorer.sentence_count):
                trellis.sum_both_ways(sentence)
                for index in range(1, trellis.end):
                    for entry in range(HINTED_TAGS):
                        hint.tags[entry] = -1
                    for entry in range(trellis.marginals(index)):
                        self.rank(hint, scorer.chosen[entry])
                    hint.ambiguity = find(
                        self.ambiguities.table,
                        folded_fingerprint(block.characters.data + token.start, token.length),
                    ).first
                    hint, token = hint + 1, token + 1
        return bytes(memory)

    cdef inline void rank(self, Hint* hint, Candidate candidate) noexcept nogil:
        """Insert a tag by its posterior; the least probable falls off the end."""
        cdef int place, tag = self.tag_ids[candidate.tag]
        cdef float share = candidate.score
        for place in range(HINTED_TAGS):
            if share > hint.shares[place]:
                tag, hint.tags[place] = hint.tags[place], tag
                share, hint.shares[place] = hint.shares[place], share


cdef struct Weight:
    int tag
    float value


@cython.final
cdef class Weights:
    """A sparse row of weights for each feature, so that memory follows the mistakes in training.

    It starts with the given rows, whose weights are listed end to end. Only one that started empty
    may be changed, and only until it is shared.
    """

    cdef Index rows  # a feature's key -> (its first weight, its number of weights)
    cdef Weight* weights  # a row's weights are adjacent, in the order of their first change
    cdef double* delays  # beside `weights`: the sum of change * the time when it was made
    cdef Py_ssize_t end
    cdef double time  # sentences learned from so far
    cdef Buffer weight_buffer, delay_buffer

    def __init__(
        self, const uint64_t[::1] keys, const int64_t[::1] sizes, const int64_t[::1] tags,
        const double[::1] values,
    ):
        cdef Py_ssize_t entry
        if keys.shape[0] != sizes.shape[0] or not np.sum(sizes) == tags.shape[0] == values.shape[0]:
            raise ValueError("the columns differ in length")
        self.rows, self.end = Index(keys, np.cumsum(sizes) - sizes, sizes), tags.shape[0]
        self.weights = <Weight*>reserve(&self.weight_buffer, tags.shape[0] * sizeof(Weight))
        for entry in range(tags.shape[0]):
            self.weights[entry] = Weight(tags[entry], values[entry])

    @staticmethod
    def empty():
        nothing = np.zeros(0, dtype=np.int64)
        return Weights(nothing.astype(np.uint64), nothing, nothing, np.zeros(0))

    def __dealloc__(self):
        release(&self.weight_buffer)
        release(&self.delay_buffer)

    cdef int change(self, uint64_t key, int tag, float amount) except -1:
        cdef Slot* row = self.rows.claim(key)
        cdef Py_ssize_t entry, room, size = row.second
        for entry in range(row.first, row.first + size):
            if self.weights[entry].tag == tag:
                self.weights[entry].value += amount
                self.delays[entry] += amount * self.time
                return 0
        if size == 0 or (size > 1 and size & (size - 1) == 0):
            # A row's room is a power of two. This one is full, and moves to the end.
            room = max(2 * size, 2)
            if self.end + room >= 1 << 31:
                raise MemoryError
            self.weights = <Weight*>reserve(&self.weight_buffer, (self.end + room) * sizeof(Weight))
            self.delays = <double*>reserve(&self.delay_buffer, (self.end + room) * sizeof(double))
            if size:
                memcpy(self.weights + self.end, self.weights + row.first, size * sizeof(Weight))
                memcpy(self.delays + self.end, self.delays + row.first, size * sizeof(double))
            row.first = self.end
            self.end += room
        self.weights[row.first + size] = Weight(tag, amount)
        self.delays[row.first + size] = amount * self.time
        row.second += 1
        return 0

    def averaged(self):
        """(key, tag, mean value over all of training) for every weight, as three arrays.

        mean = sum of change * (time - when it was made) / time = value - delay / time
        """
        cdef uint64_t[::1] keys = np.empty(self.end, dtype=np.uint64)
        cdef int64_t[::1] tags = np.empty(self.end, dtype=np.int64)
        cdef double[::1] means = np.empty(self.end)
        cdef Py_ssize_t place, entry, made = 0
        cdef const Slot* row
        for place in range(<Py_ssize_t>self.rows.table.mask + 1 if self.time else 0):
            row = self.rows.table.slots + place
            for entry in range(row.first, row.first + row.second):
                keys[made], tags[made] = row.key, self.weights[entry].tag
                means[made] = self.weights[entry].value - self.delays[entry] / self.time
                made += 1
        return np.asarray(keys)[:made], np.asarray(tags)[:made], np.asarray(means)[:made]


cdef inline bint by_chance(uint64_t seed, uint64_t event, double probability) noexcept nogil:
    return extended(seed, event) & 0xFFFF < probability * 0x10000


@cython.final
@cython.no_gc
cdef class PerceptronScorer(Scorer):
    """Every tag id in `weights` and `hints` must be below `tag_count`."""

    cdef Weights weights
    cdef bytes hint_memory
    cdef const Hint* hints  # [tokens]
    cdef Word* words  # [-REACH .. length + REACH) of the open sentence
    cdef Buffer word_buffer
    cdef Features features
    cdef const int64_t* gold  # [tokens] while learning, else NULL
    cdef uint64_t seed  # decides what is hidden in the open sentence

    def __init__(
        self, Weights weights not None, Block block not None, bytes hints not None, int tag_count,
        double beam,
    ):
        if <size_t>len(hints) != block.starts[block.sentence_count] * sizeof(Hint):
            raise ValueError("one hint a token is needed")
        self.weights, self.hint_memory, self.hints = weights, hints, <const Hint*><char*>hints
        self.positive = True
        self.attach(block, 1, tag_count, beam)

    def __dealloc__(self):
        release(&self.word_buffer)

    cdef int look_up(self) except -1 nogil:
        cdef const Token* tokens = self.block.tokens + self.first_token
        cdef Py_ssize_t position, length = self.length
        cdef bint cased = case_varies(tokens, length)
        if self.gold and by_chance(self.seed, 0, HIDDEN_CASE):
            cased = False
        self.words = <Word*>reserve(&self.word_buffer, (length + 2 * REACH) * sizeof(Word)) + REACH
        for position in range(REACH):
            self.words[-1 - position] = self.words[length + position] = Word(0, 0, 0, 0, -1, -1, -2)
        for position in range(length):
            self.words[position] = describe(
                self.block.characters.data + tokens[position].start, tokens + position,
                self.hints + self.first_token + position, cased,
            )
        return 0

    cdef void gather(self, Py_ssize_t position) noexcept nogil:
        """Fill `features` for a word of the open sentence."""
        cdef const Token* token = self.block.tokens + self.first_token + position
        cdef uint64_t* keys = self.features.keys
        cdef int index, kept = 0
        find_features(
            self.block.characters.data + token.start, token.length, self.words + position,
            self.hints + self.first_token + position, position == 0, &self.features,
        )
        if self.gold:
            for index in range(self.features.count):
                keys[kept] = keys[index]
                kept += not by_chance(self.seed, keys[index], HIDDEN_FEATURES)
            self.features.count = kept

    cdef inline void add_row(self, const Slot* row) noexcept nogil:
        cdef const Weight* weights = self.weights.weights + row.first
        cdef double* scores = self.scores
        cdef int entry
        for entry in range(row.second):
            scores[weights[entry].tag] += weights[entry].value

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        """Most words are certain, and skipping their features halves the time."""
        cdef Py_ssize_t token = self.first_token + position
        cdef const Hint* hint = self.hints + token
        cdef bint is_certain = hint.shares[0] >= CERTAIN
        if self.gold:
            is_certain = hint.shares[0] >= NOTHING_TO_LEARN and hint.tags[0] == self.gold[token]
        if not is_certain:
            Scorer.choose_freely(self, position)
        else:
            self.chosen[0] = Candidate(hint.tags[0], -1, 1)
            self.candidates, self.candidate_count = self.chosen, 1

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        cdef const Hint* hint = self.hints + self.first_token + position
        cdef const Slot* rows[MAX_FEATURES]
        cdef double* scores = self.scores
        cdef double top
        cdef int index, tag
        self.gather(position)
        for index in range(self.features.count):
            prefetch(home(self.weights.rows.table, self.features.keys[index]))
        for tag in range(self.boundary):
            scores[tag] = 0
        for index in range(HINTED_TAGS):
            if hint.tags[index] >= 0:
                scores[hint.tags[index]] = TRUST * log(1 + hint.shares[index] / DOUBT)
        for index in range(self.features.count):
            rows[index] = find(self.weights.rows.table, self.features.keys[index])
            prefetch(self.weights.weights + rows[index].first)
        for index in range(self.features.count):
            self.add_row(rows[index])
        if self.gold:
            scores[self.gold[self.first_token + position]] -= MARGIN
        top = scores[0]
        for tag in range(self.boundary):
            top = max(top, scores[tag])
        for tag in range(self.boundary):
            # A user's lexicon may leave only hopeless tags, and the best of them should still win.
            if scores[tag] - top > HOPELESS or self.token_rows:
                scores[tag] = exp(max(scores[tag] - top, -EXTREME))
            else:
                scores[tag] = 0

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        """`scores` is free by now. The end is not scored: the last word's features see it."""
        cdef int state, index, count = self.candidate_count
        cdef double weight
        for state in range(state_count):
            if position == self.length:
                edges[state] = Edge(1, 1)
                continue
            for index in range(count):
                self.scores[self.candidates[index].tag] = 0
            self.add_row(find(self.weights.rows.table, transition_key(states[state].tag)))
            for index in range(count):
                weight = max(-EXTREME, min(self.scores[self.candidates[index].tag], EXTREME))
                edges[state * count + index] = Edge(exp(weight), self.candidates[index].score)

    def learn(self, const int64_t[::1] gold, const int64_t[::1] sentences):
        """Decode each of these sentences, and move the weights from its mistakes towards `gold`."""
        cdef Trellis trellis = Trellis(self)
        cdef Py_ssize_t index
        if gold.shape[0] != self.sentence_starts[self.sentence_count]:
            raise ValueError("one tag a token is needed")
        trellis.tags_only, self.gold = True, &gold[0]
        try:
            for index in range(sentences.shape[0]):
                self.seed = extended(empty_fingerprint(), <uint64_t>self.weights.time)
                trellis.require_path(sentences[index])
                trellis.backtrace(trellis.end, 0, self.labels + self.first_token)
                self.correct()
                self.weights.time += 1
        finally:
            self.gold = NULL

    cdef int correct(self) except -1:
        cdef int index, right, given, right_before = self.boundary, given_before = self.boundary
        cdef Py_ssize_t position
        for position in range(self.length):
            right = self.gold[self.first_token + position]
            given = self.labels[self.first_token + position]
            if right != given:
                self.gather(position)
                for index in range(self.features.count):
                    self.weights.change(self.features.keys[index], right, STEP)
                    self.weights.change(self.features.keys[index], given, -STEP)
            if right != given or right_before != given_before:
                self.weights.change(transition_key(right_before), right, STEP)
                self.weights.change(transition_key(given_before), given, -STEP)
            right_before, given_before = right, given
        return 0
