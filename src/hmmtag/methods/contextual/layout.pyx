"""Candidates worked out ahead of need. They change no result."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from hmmtag.methods.contextual.cues cimport CASELESS, FIRST, INSIDE, Place, Vocabulary
from hmmtag.methods.contextual.weighing cimport Sighting
from hmmtag.structures.memory cimport reserve
from hmmtag.trellis.scorer cimport pruning_for, select
from hmmtag.words.batch cimport Batch

import numpy as np

cdef enum:
    MAX_IDLE_GUESSES = 16
    FIRST_LAYOUT_TOKENS = 1000
    OTHER_PLACES_RARER = 16  # than INSIDE, roughly


@cython.final
cdef class Layout:
    """Candidates worked out ahead: a row for each form inside a sentence, for each form at its
    start, and for each word without case. An empty row has not been worked out."""

    def __dealloc__(self):
        free(self.start_buffer.data)
        free(self.candidate_buffer.data)


@cython.final
cdef class RecentGuesses:
    def __cinit__(self):
        self.memory = <Recent*>calloc(1, sizeof(Recent))
        if self.memory == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.memory)


@cython.final
cdef class CandidateCache:
    """For one beam. Its layout grows to the forms that have become worth their rows, so that one
    sentence starts at once and a corpus runs at full speed."""

    def __init__(self, Weigher weigher not None, double beam, double training_tokens):
        self.weigher, self.beam, self.training_tokens = weigher, beam, training_tokens
        self.idle_guesses, self.next_layout = [], FIRST_LAYOUT_TOKENS

    cdef Layout layout_for(self, Py_ssize_t tokens):
        """None until enough tokens have come."""
        self.tokens_seen += tokens
        if self.tokens_seen > self.next_layout:
            least_count = self.training_tokens / self.tokens_seen
            self.next_layout = 3 * self.tokens_seen
            if least_count * OTHER_PLACES_RARER <= 1:
                self.next_layout = INFINITY
            self.layout = self.lay_out(least_count)
        return self.layout

    cdef RecentGuesses lend_guesses(self):
        return self.idle_guesses.pop() if self.idle_guesses else RecentGuesses()

    cdef void take_back(self, RecentGuesses guesses) noexcept:
        if len(self.idle_guesses) < MAX_IDLE_GUESSES:
            self.idle_guesses.append(guesses)

    cdef Layout lay_out(self, double least_count):
        """A new layout, for other threads may be reading the old one."""
        cdef Vocabulary vocabulary = self.weigher.vocabulary
        cdef Layout layout = Layout(), old = self.layout
        cdef Batch batch
        cdef Py_ssize_t item, items, row = 0, made = 0
        cdef Py_ssize_t rows = 2 * vocabulary.form_count + vocabulary.word_count
        cdef const double* totals
        cdef int count, word, tag_count = self.weigher.tag_count
        cdef double[::1] scores = np.empty(tag_count)
        cdef Place place
        layout.starts = <int*>reserve(&layout.start_buffer, (rows + 1) * sizeof(int))
        for place in (INSIDE, FIRST, CASELESS):
            batch = vocabulary.word_batch if place == CASELESS else vocabulary.form_batch
            totals = vocabulary.word_rows.total if place == CASELESS else vocabulary.form_rows.total
            items = vocabulary.word_count if place == CASELESS else vocabulary.form_count
            for item in range(items):
                layout.candidates = <Candidate*>reserve(
                    &layout.candidate_buffer, (made + tag_count + 1) * sizeof(Candidate)
                )
                layout.starts[row] = made
                count = 0 if old is None else old.starts[row + 1] - old.starts[row]
                if count:
                    memcpy(
                        layout.candidates + made, old.candidates + old.starts[row],
                        count * sizeof(Candidate),
                    )
                elif totals[item] >= least_count * (1 if place == INSIDE else OTHER_PLACES_RARER):
                    word = item if place == CASELESS else vocabulary.word_of_form[item]
                    characters = batch.characters + batch.tokens[item].start
                    self.weigher.weigh(
                        Sighting(characters, batch.tokens + item, item, word, place), &scores[0]
                    )
                    count = select(
                        &scores[0], &self.weigher.per_token[0], tag_count, pruning_for(self.beam),
                        layout.candidates + made,
                    )
                made, row = made + count, row + 1
        layout.starts[rows] = made
        return layout
