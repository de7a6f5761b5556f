"""The scorer of a hybrid HMM. A network proposes each word's candidates, and gives their emissions
one more factor:

    emission = the counted emission * P(tag | sentence) ** the head's power
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport INT16_MIN, int16_t

from hmmtag.core.block cimport Block
from hmmtag.core.search cimport entry_of, size_of
from hmmtag.models.contextual.candidates cimport CandidateTable
from hmmtag.models.contextual.features cimport Observation
from hmmtag.models.contextual.scorer cimport ContextScorer
from hmmtag.models.network.kernel cimport VALUE_BITS
from hmmtag.trellis.scorer cimport Candidate, Scorer

# A word's counted scores are those of its candidates under this beam. Models rely on it.
COUNTED_BEAM = 5.0

# Of the beam, for the network's probabilities. More would add few right tags, and many edges.
cdef double PROPOSING_SHARE = 0.6

cdef double SCORE_UNIT = 1.0 / (1 << VALUE_BITS)
cdef int NEGLIGIBLE = 14 << VALUE_BITS  # a tag so far behind the best adds nothing to a sum


@cython.final
@cython.no_gc
cdef class HybridScorer(ContextScorer):
    cdef int16_t[:, ::1] network_scores  # [tokens, tags and padding]
    cdef const int[::1] certain_tags  # [tokens] the only tag that the network proposes, or -1
    cdef double power
    cdef int most_candidates
    cdef int margin  # how far a candidate's score may lie behind the best

    def __init__(self, CandidateTable counted not None, head, Block block not None, double beam):
        ContextScorer.__init__(self, counted, block, beam)
        self.takes_known, self.network_scores, self.power = False, head.scores(block), head.power
        if self.network_scores.shape[1] < self.boundary:
            raise ValueError("the head is another model's")
        if self.emission_model.opening_quote >= 0:
            with nogil:
                self.hold_quotes_to_their_direction()
        self.margin = <int>(min(beam * PROPOSING_SHARE, 200) / SCORE_UNIT)
        self.certain_tags = head.certain_tags(self.network_scores, self.margin)
        self.most_candidates = <int>min(beam, 1e4) + 1

    cdef void hold_quotes_to_their_direction(self) noexcept nogil:
        """The counts do so too, but their least score would let the network overrule them."""
        cdef Observation seen
        cdef Py_ssize_t index
        cdef int tag
        for index in range(self.block.word_count):
            seen.token = self.block.tokens + index
            if seen.token.direction:
                seen.characters = self.block.characters.data + seen.token.start
                for tag in range(self.boundary):
                    if not self.emission_model.suits_quote(tag, &seen):
                        self.network_scores[index, tag] = INT16_MIN

    cdef bint mark_lone_tags(self) noexcept nogil:
        cdef Py_ssize_t word
        cdef int row
        for word in range(self.block.word_count):
            row = self.token_rows[word] if self.token_rows else -1
            self.labels[word] = self.certain_tags[word] if row < 0 else self.lone_tag(word, row)
        return True

    cdef inline int lone_tag(self, Py_ssize_t word, int row) noexcept nogil:
        """For a word with limits."""
        cdef int tag = self.certain_tags[word]
        if size_of(self.tag_sets, row) == 1:
            return self.tag_sets.labels[self.tag_sets.starts[row]]
        if self.insists:
            return -1
        if tag >= 0:
            return tag if entry_of(self.tag_sets, row, tag) >= 0 else -1
        self.propose(word)
        return self.chosen.tag if self.keep_within(row) == 1 else -1

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        cdef Py_ssize_t word = self.first_token + position
        cdef int index, tag
        if self.pruning.state_floor == 0:
            Scorer.choose_freely(self, position)
            return
        self.weigh_by_counts(position)  # first, as it uses `chosen` for scratch
        self.propose(word)
        cdef double log_total = self.log_total(word)
        for index in range(self.candidate_count):
            tag = self.chosen[index].tag
            self.chosen[index].score = (
                self.scores[tag] * self.factor(word, tag, log_total) * self.tag_factors[tag]
            )

    cdef void propose(self, Py_ssize_t word) noexcept nogil:
        """Make the likeliest tags the candidates, with the network's own scores for now."""
        cdef const int16_t* own = &self.network_scores[word, 0]
        cdef int tag, index, worst, count = 0, least = highest(own, self.boundary) - self.margin
        cdef Candidate* chosen = self.chosen
        for tag in range(self.boundary):
            chosen[count].tag = tag
            count += own[tag] >= least
        for index in range(count):
            chosen[index].entry, chosen[index].score = -1, own[chosen[index].tag]
        while count > self.most_candidates:
            worst = 0
            for index in range(count):
                worst = index if chosen[index].score <= chosen[worst].score else worst
            count -= 1
            for index in range(worst, count):
                chosen[index] = chosen[index + 1]
        self.candidates, self.candidate_count = chosen, count

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        cdef Py_ssize_t word = self.first_token + position
        cdef double log_total = self.log_total(word)
        cdef int tag
        self.weigh_by_counts(position)
        for tag in range(self.boundary):
            self.scores[tag] *= self.factor(word, tag, log_total)

    cdef void weigh_by_counts(self, Py_ssize_t position) noexcept nogil:
        """A tag that the counts alone would prune gets the least score that they would keep. So
        they cannot forbid what the network is sure of."""
        cdef int index, count
        cdef double best = 0
        cdef const Candidate* counted = self.known.candidates_of(
            self.words + position, self.scores, self.chosen, &count
        )
        for index in range(count):
            best = max(best, counted[index].score / self.tag_factors[counted[index].tag])
        best *= self.known.pruning.candidate_floor
        for index in range(self.boundary):
            self.scores[index] = best
        for index in range(count):
            self.scores[counted[index].tag] = (
                counted[index].score / self.tag_factors[counted[index].tag]
            )

    cdef inline double factor(self, Py_ssize_t word, int tag, double log_total) noexcept nogil:
        """P(tag | sentence) ** power"""
        return exp(self.power * (self.network_scores[word, tag] * SCORE_UNIT - log_total))

    cdef double log_total(self, Py_ssize_t word) noexcept nogil:
        """The logarithm of the softmax's denominator. To rank paths, its largest term will do."""
        cdef const int16_t* own = &self.network_scores[word, 0]
        cdef int tag, best = highest(own, self.boundary)
        cdef double total = 0
        if self.ranks_only:
            return best * SCORE_UNIT
        for tag in range(self.boundary):
            if best - own[tag] < NEGLIGIBLE:
                total += exp((own[tag] - best) * SCORE_UNIT)
        return best * SCORE_UNIT + log(total)

    def network_factor(self, Py_ssize_t position, int tag):
        self.seek(0, position, False)
        if not 0 <= tag < self.boundary:
            raise ValueError("no such tag id")
        return self.factor(position, tag, self.log_total(position))


cdef inline int highest(const int16_t* scores, int count) noexcept nogil:
    cdef int16_t best = scores[0]
    cdef int tag
    for tag in range(count):
        best = max(best, scores[tag])
    return best
