"""Looking up a group of sentences at once, for Viterbi on the flat tables."""

cimport cython

from hmmtag.models.contextual.candidates cimport COUNT_BITS
from hmmtag.models.contextual.flat_tables cimport bucket_number
from hmmtag.core.index cimport Slots, home
from hmmtag.core.memory cimport prefetch, release, reserve
from hmmtag.core.block cimport Token

cdef enum:
    MOST_ASKED = 256  # of a group's words, the unknown ones whose features are asked for ahead
    FAR_AHEAD = 64  # as AHEAD, in a pass that does little else


@cython.final
@cython.no_gc
cdef class Chooser:
    def __cinit__(self, FlatTables tables not None, BatchScorer general not None):
        self.tables, self.general = tables, general

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.guess_buffer)

    cdef const Choice* choose(self, Py_ssize_t first, Py_ssize_t last) except NULL nogil:
        """One for each word of the sentences from `first` up to `last`, until the next call."""
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        self.look_up(first, last)
        self.find_candidates(starts[last] - starts[first])
        return self.choices

    cdef int look_up(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        """Here and in `find_candidates`, each pass asks ahead for what the next will read."""
        cdef const Py_ssize_t* starts = self.general.sentence_starts
        cdef const Token* tokens = self.general.batch.tokens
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
                self.general.batch.characters, tokens + starts[sentence],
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

    cdef int find_candidates(self, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t index, guessed = 0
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
            if choice.count == 0 and asked < MOST_ASKED:
                unknown[asked] = self.tables.known.emission_model.vocabulary.ask_ahead(self.words + index)
                asked += 1
        for index in range(asked):
            self.tables.known.emission_model.vocabulary.ask_for_listing(unknown[index])
        for index in range(count):
            choice = self.choices + index
            if choice.count == 0:
                spare = <Candidate*>reserve(
                    &self.guess_buffer, (guessed + self.tables.width) * sizeof(Candidate)
                ) + guessed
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
