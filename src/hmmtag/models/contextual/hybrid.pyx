"""The scorer of a hybrid HMM. A network proposes each word's candidates, and gives their emissions
one more factor:

    emission = the counted emission * P(tag | sentence) ** the head's power
"""

cimport cython
from libc.math cimport exp, pow
from libc.stdint cimport INT16_MIN, int16_t

from hmmtag.core.block cimport Block
from hmmtag.core.memory cimport prefetch
from hmmtag.core.search cimport Rows
from hmmtag.models.contextual.candidates cimport CandidateTable
from hmmtag.models.contextual.edges cimport EdgeTables
from hmmtag.models.contextual.features cimport Observation
from hmmtag.models.contextual.scorer cimport ContextScorer
from hmmtag.models.network.kernel cimport VALUE_BITS
from hmmtag.trellis.scorer cimport Candidate, Scorer

# A word's counted scores are those of its candidates under this beam. Models rely on it.
COUNTED_BEAM = 5.0

# Of the beam, for the network's probabilities. More would add few right tags, and many edges.
cdef double PROPOSING_SHARE = 0.6

cdef enum:
    MOST_ASKED = 64  # of a sentence's words, and of their uses

cdef double SCORE_UNIT = 1.0 / (1 << VALUE_BITS)
cdef int NEGLIGIBLE = 14 << VALUE_BITS  # a tag so far behind the best adds nothing to a sum


@cython.final
@cython.no_gc
cdef class HybridScorer(ContextScorer):
    cdef int16_t[:, ::1] network_scores  # [tokens, tags and padding]
    cdef const int[::1] certain_tags  # [tokens] a word's only candidate, or -1
    cdef double power
    cdef int most_candidates
    cdef int margin  # how far a candidate's score may lie behind the best

    def __init__(
        self, EdgeTables tables not None, CandidateTable counted not None, head,
        Block block not None, double beam,
    ):
        ContextScorer.__init__(self, tables, counted, block, beam)
        self.known, self.network_scores = counted, head.scores(block)
        self.power = head.power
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

    cdef int look_up(self) except -1 nogil:
        """The best path needs the counts only at a doubtful word and beside it. They lie far apart
        in memory, so each pass asks for what the next will read."""
        cdef Rows uses = self.tables.uses
        cdef Py_ssize_t places[MOST_ASKED]
        cdef int likely_uses[MOST_ASKED]
        cdef int index, word, use, tag, place_count, use_count = 0
        if not self.ranks_only or self.pruning.state_floor == 0:
            return ContextScorer.look_up(self)
        place_count = self.find_places_near_doubt(places)
        if place_count or self.token_rows:
            self.sight_words()
        for index in range(place_count):
            prefetch(self.known.spans + max(self.words[places[index]].case, 0))
            prefetch(uses.starts + max(self.words[places[index]].word, 0))
        for index in range(place_count):
            prefetch(uses.labels + uses.starts[max(self.words[places[index]].word, 0)])
        for index in range(place_count):
            word = max(self.words[places[index]].word, 0)
            tag = self.certain_tags[self.first_token + places[index]]
            for use in range(uses.starts[word], uses.starts[word + 1]):
                if use_count < MOST_ASKED and (tag < 0 or tag == uses.labels[use]):
                    likely_uses[use_count], use_count = use, use_count + 1
                    ask_for_starts(self.tables, use)
        for index in range(use_count):
            ask_for_rows(self.tables, likely_uses[index])
        return 0

    cdef int find_places_near_doubt(self, Py_ssize_t* places) noexcept nogil:
        """Return how many there are, up to MOST_ASKED."""
        cdef Py_ssize_t position, near, end = 0
        cdef int count = 0
        for position in range(self.length):
            if self.certain_tags[self.first_token + position] < 0:
                for near in range(max(position - 1, end), min(position + 2, self.length)):
                    if count < MOST_ASKED:
                        places[count], count = near, count + 1
                end = position + 2
        return count

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        cdef int index, tag = self.certain_tags[self.first_token + position]
        cdef double factor
        if self.pruning.state_floor == 0:
            Scorer.choose_freely(self, position)
            return
        self.candidates, self.candidate_count = self.chosen, 1
        if tag >= 0 and self.ranks_only:
            self.chosen[0] = Candidate(tag, -1, 1)
            return
        self.weigh_by_counts(position)  # first, as it uses `chosen` for scratch
        self.candidate_count = self.propose(position)
        for index in range(self.candidate_count):
            tag, factor = self.chosen[index].tag, pow(self.chosen[index].score, self.power)
            self.chosen[index].score = self.scores[tag] * factor * self.tag_factors[tag]

    cdef int propose(self, Py_ssize_t position) noexcept nogil:
        """Leave the likeliest tags in `chosen`, with their probabilities. Return how many."""
        cdef const int16_t* own = &self.network_scores[self.first_token + position, 0]
        cdef int tag, index, worst, count = 0, best = highest(own, self.boundary)
        cdef double total = softmax_total(own, self.boundary, best)
        for tag in range(self.boundary):
            if best - own[tag] <= self.margin:
                self.chosen[count] = Candidate(tag, -1, share(own[tag], best) / total)
                count += 1
        while count > self.most_candidates:
            worst = 0
            for index in range(count):
                worst = index if self.chosen[index].score <= self.chosen[worst].score else worst
            count -= 1
            for index in range(worst, count):
                self.chosen[index] = self.chosen[index + 1]
        return count

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        cdef const int16_t* own = &self.network_scores[self.first_token + position, 0]
        cdef int tag, best = highest(own, self.boundary)
        cdef double total = softmax_total(own, self.boundary, best)
        self.weigh_by_counts(position)
        for tag in range(self.boundary):
            self.scores[tag] *= pow(share(own[tag], best) / total, self.power)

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

    def network_factor(self, Py_ssize_t position, int tag):
        self.seek(0, position, False)
        if not 0 <= tag < self.boundary:
            raise ValueError("no such tag id")
        cdef const int16_t* own = &self.network_scores[position, 0]
        cdef int best = highest(own, self.boundary)
        return pow(share(own[tag], best) / softmax_total(own, self.boundary, best), self.power)


cdef inline void ask_for_starts(EdgeTables tables, int use) noexcept nogil:
    prefetch(tables.after.starts + use)
    prefetch(tables.before.starts + use)
    prefetch(tables.histories.starts + use)
    prefetch(tables.by_word.keep + use)


cdef inline void ask_for_rows(EdgeTables tables, int use) noexcept nogil:
    cdef int step = tables.after.starts[use], history = tables.histories.starts[use]
    prefetch(tables.after.labels + step)
    prefetch(tables.by_word.add + step)
    prefetch(tables.pairs.starts + step)
    prefetch(tables.by_pair.keep + step)
    prefetch(tables.before.labels + tables.before.starts[use])
    prefetch(tables.own + tables.before.starts[use])
    prefetch(tables.histories.labels + history)
    prefetch(tables.after_history.starts + history)
    prefetch(tables.by_history.keep + history)


cdef inline int highest(const int16_t* scores, int count) noexcept nogil:
    cdef int16_t best = scores[0]
    cdef int tag
    for tag in range(count):
        best = max(best, scores[tag])
    return best


cdef inline double share(int score, int best) noexcept nogil:
    return 1 if score == best else exp((score - best) * SCORE_UNIT)


cdef inline double softmax_total(const int16_t* scores, int count, int best) noexcept nogil:
    cdef double total = 0
    cdef int tag
    for tag in range(count):
        if best - scores[tag] < NEGLIGIBLE:
            total += share(scores[tag], best)
    return total
