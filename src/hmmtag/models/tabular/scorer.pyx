"""Scores from plain tables: the textbook HMMs, hand-written ones, and those of Baum-Welch."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index, Slot, find
from hmmtag.core.tokens cimport STARTS_UPPER, Token
from hmmtag.models.markov.trie cimport Contexts, Node, Trie, contexts_of, refined
from hmmtag.trellis.scorer cimport Candidate, Edge, Scorer, State

import numpy as np

cdef enum:
    LONGEST_SUFFIX = 10


cdef inline int endings_of(Block block, const Token* token, uint64_t* out) noexcept nogil:
    """Fingerprints of a word's endings, from the empty one up, each with its capitalisation."""
    cdef const uint32_t* end = block.characters.data + token.start + token.length
    cdef int length, longest = min(token.length, <int>LONGEST_SUFFIX)
    out[0] = extended(empty_fingerprint(), token.casing & STARTS_UPPER)
    for length in range(1, longest + 1):
        out[length] = extended(out[length - 1], (end - length)[0])
    return longest + 1


def suffix_fingerprints(Block block not None):
    """All endings of all tokens: (their fingerprints, the token of each)."""
    cdef Py_ssize_t token, made = 0, total = block.starts[block.sentence_count]
    cdef uint64_t[::1] fingerprints = np.empty(total * (LONGEST_SUFFIX + 1), dtype=np.uint64)
    cdef int64_t[::1] counts = np.empty(total, dtype=np.int64)
    for token in range(total):
        counts[token] = endings_of(block, block.tokens + token, &fingerprints[made])
        made += counts[token]
    return np.asarray(fingerprints)[:made], np.repeat(np.arange(total, dtype=np.int64), counts)


@cython.final
cdef class TableModel:
    """The read-only tables. `suffixes` is None where unknown words are not guessed, and `unseen` is
    None where emissions are not smoothed."""

    cdef int order, tag_count
    cdef bint has_end
    cdef Trie transitions
    cdef const double[::1] base  # [tags + 1]
    cdef Index forms  # fingerprint -> its id
    cdef const int[::1] starts  # [forms + 1] into the entries
    cdef Candidate* entries  # P(form | tag), by form and then by tag
    cdef bytearray entry_memory
    cdef const double* unseen  # [tags] P(form | tag) for a pair that has no entry; or NULL for 0
    cdef const double[::1] unseen_memory
    cdef Index endings  # and the rest as in SuffixModel
    cdef const double[::1] prior, ending_share, per_token
    cdef const int64_t[::1] ending_tag
    cdef double theta

    def __init__(self, lexicon, transitions, const double[::1] emission, suffixes, unseen=None):
        cdef const int[::1] tag = lexicon.entries.labels
        cdef Py_ssize_t entry
        self.order, self.tag_count = transitions.order, len(lexicon.tags)
        self.forms, self.starts = lexicon.vocabulary.index_of_forms, lexicon.entries.starts
        self.transitions, self.base = transitions.compile(), transitions.base
        self.has_end = transitions.has_end
        self.entry_memory = bytearray(tag.shape[0] * sizeof(Candidate))
        self.entries = <Candidate*><char*>self.entry_memory
        for entry in range(tag.shape[0]):
            self.entries[entry] = Candidate(tag[entry], -1, emission[entry])
        if unseen is not None:
            self.unseen_memory = unseen
            self.unseen = &self.unseen_memory[0]
        if suffixes is not None:
            self.endings, self.prior, self.theta = suffixes.endings, suffixes.prior, suffixes.theta
            self.ending_tag, self.ending_share = suffixes.tag, suffixes.share
            self.per_token = (lexicon.tag_totals > 0) / np.maximum(lexicon.tag_totals, 1)

    def scorer(self, Block block not None, double beam):
        cdef TableScorer scorer = TableScorer.__new__(TableScorer)
        scorer.model = self
        scorer.attach(block, self.order, self.tag_count, beam)
        return scorer


@cython.final
@cython.no_gc
cdef class TableScorer(Scorer):
    cdef TableModel model

    cdef inline int form_at(self, Py_ssize_t position) noexcept nogil:
        return find(self.model.forms.table, self.token_at(position).fingerprint).first

    cdef inline const Token* token_at(self, Py_ssize_t position) noexcept nogil:
        return self.block.tokens + self.first_token + position

    cdef void choose_freely(self, Py_ssize_t position) noexcept nogil:
        cdef int form = self.form_at(position)
        if form < 0 or self.model.unseen:
            Scorer.choose_freely(self, position)
        else:
            self.candidates = self.model.entries + self.model.starts[form]
            self.candidate_count = self.model.starts[form + 1] - self.model.starts[form]

    cdef void weigh(self, Py_ssize_t position) noexcept nogil:
        cdef int tag, entry, form = self.form_at(position)
        cdef bint is_guessed = form < 0 and self.model.endings is not None
        for tag in range(self.boundary):
            self.scores[tag] = self.model.unseen[tag] if self.model.unseen and not is_guessed else 0
        if form >= 0:
            for entry in range(self.model.starts[form], self.model.starts[form + 1]):
                self.scores[self.model.entries[entry].tag] = self.model.entries[entry].score
        self.tag_factors = NULL
        if is_guessed:
            # By Bayes's rule, as for a word seen once: P(word | tag) = g(tag) / count(tag).
            self.guess(position, LONGEST_SUFFIX)
            self.tag_factors = &self.model.per_token[0]

    cdef int guess(self, Py_ssize_t position, int longest) noexcept nogil:
        """Add g(tag) to `scores`, from endings up to a length. Return how many were used."""
        cdef uint64_t endings[LONGEST_SUFFIX + 1]
        cdef const Slot* known[LONGEST_SUFFIX + 1]
        cdef int count = min(endings_of(self.block, self.token_at(position), endings), longest + 1)
        cdef int tag, entry, length, used = 0
        cdef double theta = self.model.theta, weight = 1
        while used < count:
            known[used] = find(self.model.endings.table, endings[used])
            if known[used].first < 0:
                break
            used += 1
        for length in range(used - 1, -1, -1):  # the recursion, unrolled from the longest ending
            for entry in range(known[length].first, known[length].first + known[length].second):
                tag = self.model.ending_tag[entry]
                self.scores[tag] += weight / (1 + theta) * self.model.ending_share[entry]
            weight *= theta / (1 + theta)
        for tag in range(self.boundary):
            self.scores[tag] += weight * self.model.prior[tag]
        return used

    def explain_guess(self, Py_ssize_t position, int longest=LONGEST_SUFFIX):
        """For a word of the first sentence: (g for every tag, the number of endings used)."""
        cdef int tag
        self.seek(0, position, False)
        for tag in range(self.boundary):
            self.scores[tag] = 0
        used = 0 if self.model.endings is None else self.guess(position, longest)
        return [self.scores[tag] for tag in range(self.boundary)], used

    cdef void score(
        self, Py_ssize_t position, const State* states, int state_count, Edge* edges
    ) noexcept nogil:
        cdef const Node* nodes = self.model.transitions.nodes
        cdef const double* base = &self.model.base[0]
        cdef const Candidate* candidates = self.candidates
        cdef int state, index, tag, count = self.candidate_count
        cdef int free_tag = -1 if self.model.has_end else self.boundary  # stopping costs nothing
        cdef Contexts contexts
        for state in range(state_count):
            contexts = contexts_of(
                nodes, states[state].previous_tag, states[state].tag, self.boundary
            )
            for index in range(count):
                tag = candidates[index].tag
                edges.transition = 1 if tag == free_tag else refined(contexts, tag, base[tag])
                edges.emission = candidates[index].score
                edges += 1
