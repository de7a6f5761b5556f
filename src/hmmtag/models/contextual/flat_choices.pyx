"""Looking up a group of sentences at once, for Viterbi on the flat tables."""

cimport cython
from libc.string cimport memcpy

from hmmtag.core.fingerprint cimport extended
from hmmtag.core.index cimport Slots, home
from hmmtag.core.memory cimport prefetch, release, reserve
from hmmtag.core.search cimport Rows
from hmmtag.core.tokens cimport Token
from hmmtag.models.contextual.candidates cimport COUNT_BITS, key_of
from hmmtag.models.contextual.flat_tables cimport bucket_number

cdef enum:
    MOST_ASKED = 256  # of a group's words, the unknown ones whose features are asked for ahead
    FAR_AHEAD = 64  # as AHEAD, in a pass that does little else


@cython.final
@cython.no_gc
cdef class Chooser:
    def __cinit__(self, FlatTables tables not None, Scorer general not None):
        self.tables, self.general = tables, general

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.guess_buffer)

    cdef const Choice* choose(self, Py_ssize_t first, Py_ssize_t last) except NULL nogil:
        """One for each word of the sentences from `first` up to `last`, until the next call."""
        self.look_up(first, last)
        self.find_candidates(first, last)
        return self.choices

    cdef int look_up(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        """Here and in `find_candidates`, each pass asks ahead for what the next will read."""
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef const Token* tokens = self.general.block.tokens
        cdef Slots forms = self.tables.known.emission_model.vocabulary.forms.table
        cdef Py_ssize_t sentence, index, count = starts[last] - starts[first]
        cdef Py_ssize_t asked = starts[first]
        cdef int previous_word
        self.words = <Observation*>reserve(
            &self.word_buffer, (count + PADDING) * (sizeof(Observation) + sizeof(Choice))
        )
        self.choices = <Choice*>(self.words + count)
        for sentence in range(first, last):
            while asked < min(starts[sentence + 1] + FAR_AHEAD, starts[last]):
                prefetch(home(forms, tokens[asked].fingerprint))
                asked += 1
            self.tables.known.emission_model.sight(
                self.general.block.characters.data, tokens + starts[sentence],
                starts[sentence + 1] - starts[sentence],
                self.words + (starts[sentence] - starts[first]),
            )
        previous_word = -1
        for index in range(count):
            self.choices[index].pair_mask = ~((previous_word | self.words[index].word) >> 31)
            self.choices[index].bucket = bucket_number(
                previous_word, self.words[index].word, self.tables.bucket_mask
            )
            previous_word = self.words[index].word
        return 0

    cdef int find_candidates(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef const int* rows = self.general.token_rows
        cdef Py_ssize_t index, token, sentence = first, guessed = 0
        cdef Py_ssize_t count = starts[last] - starts[first]
        cdef Choice* choice
        cdef Candidate* spare
        cdef int span, asked = 0
        cdef uint64_t unknown[MOST_ASKED]
        for index in range(count):
            choice = self.choices + index
            span = self.words[min(index + FAR_AHEAD, count - 1)].case
            prefetch(self.tables.known.spans + max(span, 0))
            span = self.tables.known.span_of(self.words + index)
            choice.candidates = self.tables.known.candidates + (span >> COUNT_BITS)
            choice.count = span & ((1 << COUNT_BITS) - 1)
            if rows:
                prefetch(choice.candidates)
            if choice.count == 0 and asked < MOST_ASKED:
                unknown[asked] = self.tables.known.emission_model.vocabulary.ask_ahead(
                    self.words + index
                )
                asked += 1
        for index in range(asked):
            self.tables.known.emission_model.vocabulary.ask_for_listing(unknown[index])
        for index in range(count):
            choice, token = self.choices + index, starts[first] + index
            if choice.count and not (rows and rows[token] >= 0):
                continue
            spare = <Candidate*>reserve(
                &self.guess_buffer, (guessed + self.tables.width) * sizeof(Candidate)
            ) + guessed
            if rows and rows[token] >= 0:
                while starts[sentence + 1] <= token:
                    sentence += 1
                choice.count = self.within_limits(sentence, token - starts[sentence], index, spare)
                choice.candidates = spare
            else:
                choice.candidates = self.tables.known.candidates_of(
                    self.words + index, self.general.scores, spare, &choice.count
                )
            if choice.candidates == spare:  # which may yet move
                choice.candidates, choice.guessed = NULL, guessed
                guessed += choice.count
        for index in range(count):
            choice = self.choices + index
            if choice.candidates == NULL:
                choice.candidates = <Candidate*>self.guess_buffer.data + choice.guessed
        for index in range(count, count + PADDING if count else 0):
            self.choices[index] = self.choices[count - 1]
        return 0

    cdef int within_limits(
        self, Py_ssize_t sentence, Py_ssize_t position, Py_ssize_t index, Candidate* out
    ) except -1 nogil:
        """What `Scorer.choose` gives a word with limits on its tags. Return how many."""
        cdef Rows sets = self.general.tag_sets
        cdef int row = self.general.token_rows[self.general.sentence_starts[sentence] + position]
        cdef const Observation* seen = self.words + index
        cdef const Candidate* free = self.choices[index].candidates
        cdef int at, span, count = self.choices[index].count, kept = 0
        cdef uint64_t key, allowed = 0
        if sets.starts[row + 1] - sets.starts[row] == 1:  # its score cannot change the best path
            out[0] = Candidate(sets.labels[sets.starts[row]], -1, 1)
            for at in range(count):
                if free[at].tag == out.tag:
                    out.entry = free[at].entry
            if out.entry < 0:
                out.entry = self.tables.known.entry_for(seen.word, out.tag)
            return 1
        for at in range(sets.starts[row], sets.starts[row + 1]):
            allowed |= <uint64_t>1 << sets.labels[at]
        if count == 0:
            free = self.tables.known.candidates_of(seen, self.general.scores, out, &count)
        for at in range(count):
            out[kept] = free[at]
            kept += allowed >> out[kept].tag & 1
        if kept >= (sets.starts[row + 1] - sets.starts[row] if self.general.insists else 1):
            return kept

        # Pruning dropped a tag that is needed, so the word is weighed again, once for these limits.
        key = extended(extended(key_of(seen), allowed), self.general.insists)
        if span := self.tables.known.span_of_key(key):
            kept = span & ((1 << COUNT_BITS) - 1)
            free = self.tables.known.candidates + (span >> COUNT_BITS)
            memcpy(out, free, kept * sizeof(Candidate))
            return kept
        self.general.open(sentence)
        self.general.choose(position)
        for at in range(self.general.candidate_count):
            out[at] = self.general.candidates[at]
            out[at].entry = self.tables.known.entry_for(seen.word, out[at].tag)
        self.tables.known.keep(-1, key, out, self.general.candidate_count)
        return self.general.candidate_count
