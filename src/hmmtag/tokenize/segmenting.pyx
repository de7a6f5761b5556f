"""Viterbi's search over the ways to cut a token. segmenter.py has the model."""

cimport cython

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Slot, find
from hmmtag.core.text cimport CodePoints, append_str, discard

from itertools import pairwise

cpdef enum:  # states
    EDGE = 0
    UNKNOWN = 1

cdef enum:
    LONGEST_TOKEN = 40
    HISTORY = 4  # letters, by which the next letter of a new word is predicted
    WORD_EDGE = 32

cdef double NOVELTY = 2, ANY_LETTER = 0.01


cdef struct Path:  # the best whose last word has some start and end
    double probability
    uint64_t cuts  # a bit for each start of a word
    int state
    bint is_clitic


@cython.final
cdef class Segmenting:
    def __init__(self, list words, states, counts, emissions, transitions):
        cdef CodePoints text = CodePoints(NULL, 0, 0)
        cdef Py_ssize_t number, at, size
        cdef uint64_t key
        cdef Slot* follower
        cdef Slot* history
        self.states, self.counts = states, counts
        self.emissions, self.transitions = emissions, transitions
        self.words, self.letters, self.followers = [Index.__new__(Index) for _ in range(3)]
        for number in range(len(words)):
            text.size, key = 0, empty_fingerprint()
            append_str(&text, words[number])
            for at in range(text.size):
                key = extended(key, plain(text.data[at]))
            self.words.claim(key).first = number
            for at in range(text.size + 1 if self.counts[number] else 0):
                key = empty_fingerprint()
                for size in range(min(at + 1, <Py_ssize_t>HISTORY) + 1):
                    follower = self.followers.claim(
                        extended(key, letter_of(Text(text.data, text.size), at))
                    )
                    history = self.letters.claim(key)
                    history.first += 1
                    history.second += follower.first == 0
                    follower.first += 1
                    key = extended(key, letter_of(Text(text.data, text.size), at - size - 1))
        discard(&text)

    def split(self, str token not None):
        cdef CodePoints text = CodePoints(NULL, 0, 0)
        append_str(&text, token)
        cuts = self.cuts_of(Text(text.data, text.size))
        discard(&text)
        starts = [at for at in range(1, min(len(token), LONGEST_TOKEN)) if cuts >> at & 1]
        return tuple([token[start:end] for start, end in pairwise([0, *starts, len(token)])])

    cdef uint64_t cuts_of(self, Text token) noexcept nogil:
        """A bit for the start of each word but the first. Of two neighbours, one is a clitic."""
        if not 0 < token.size <= LONGEST_TOKEN:
            return 0
        cdef Path paths[LONGEST_TOKEN + 1][LONGEST_TOKEN]  # by the end and the start of the word
        cdef int numbers[LONGEST_TOKEN + 1][LONGEST_TOKEN]
        cdef uint64_t key, cuts = 0, clitic_starts = 0, clitic_ends = 0
        cdef int start, end, before, number
        cdef double emission, probability, best = 0
        cdef Path* path
        cdef Path* last
        for start in range(token.size):
            key = empty_fingerprint()
            for end in range(start + 1, token.size + 1):
                key = extended(key, plain(token.data[end - 1]))
                numbers[end][start] = number = find(self.words.table, key).first
                if number >= 0 and self.counts[number] == 0:
                    clitic_starts |= <uint64_t>1 << start
                    clitic_ends |= <uint64_t>1 << end
        if not (clitic_starts & 1 or clitic_ends >> token.size):
            return 0
        for end in range(1, token.size + 1):
            for start in range(end):
                path, number = &paths[end][start], numbers[end][start]
                path[0] = Path(0, 0, UNKNOWN, False)
                if number >= 0:
                    path.state, path.is_clitic = self.states[number], self.counts[number] == 0
                if not (path.is_clitic or end == token.size or clitic_starts >> end & 1):
                    continue
                if start == 0:
                    path.probability = self.transitions[<int>EDGE, path.state]
                for before in range(start):
                    last = &paths[start][before]
                    probability = last.probability * self.transitions[last.state, path.state]
                    if probability > path.probability and (path.is_clitic or last.is_clitic):
                        path.probability, path.cuts = probability, last.cuts | <uint64_t>1 << start
                if path.probability > 0:
                    emission = self.emissions[number] if number >= 0 else self.as_new_word(
                        Text(token.data + start, end - start)
                    )
                    path.probability *= emission
        for start in range(token.size):
            last = &paths[token.size][start]
            probability = last.probability * self.transitions[last.state, <int>EDGE]
            if probability > best:
                best, cuts = probability, last.cuts
        return cuts

    cdef double as_new_word(self, Text word) noexcept nogil:
        """The product of P(letter | those before it), with Witten-Bell smoothing."""
        cdef double probability, total = 1, rest, count
        cdef Py_ssize_t at, size
        cdef const Slot* history
        cdef uint64_t key
        for at in range(word.size + 1):
            key, probability = empty_fingerprint(), ANY_LETTER
            for size in range(min(at + 1, <Py_ssize_t>HISTORY) + 1):
                history = find(self.letters.table, key)
                if history.first < 0:
                    break
                count = max(find(self.followers.table, extended(key, letter_of(word, at))).first, 0)
                rest = NOVELTY * history.second
                probability = (count + rest * probability) / (history.first + rest)
                key = extended(key, letter_of(word, at - size - 1))
            total *= probability
        return total


cdef inline uint32_t letter_of(Text word, Py_ssize_t at) noexcept nogil:
    return plain(word.data[at]) if 0 <= at < word.size else WORD_EDGE
