"""How well a word fits each tag, before any context."""

cimport cython
from libc.stdint cimport int64_t

from hmmtag.estimation.logistic cimport MAX_CLASSES
from hmmtag.methods.contextual.cues cimport CASELESS, Rows

import numpy as np

cdef double GUESS_WEIGHT = 0.5  # the guesser counts as this many sightings of a form


@cython.final
cdef class Weigher:
    def __init__(
        self, Vocabulary vocabulary not None, Logistic cased not None, Logistic caseless not None,
        tag_totals,
    ):
        self.vocabulary, self.cased_guesser, self.caseless_guesser = vocabulary, cased, caseless
        self.per_token, self.tag_count = 1 / np.maximum(tag_totals, 1), len(tag_totals)

    cdef void weigh(self, Sighting seen, double* scores) noexcept nogil:
        """score(t) = P(t | form) * c(w) / c(t), of which 1 / c(t) is left to `per_token`.

        P(t | form) = (c(form, t) + GUESS_WEIGHT * g(t)) / (c(form) + GUESS_WEIGHT)
        Where case says nothing, the word stands in for the form.
        """
        cdef bint caseless = seen.place == CASELESS
        cdef Rows rows = self.vocabulary.word_rows if caseless else self.vocabulary.form_rows
        cdef int tag, row = seen.word if caseless else seen.form
        cdef double scale = 1 if seen.word < 0 else self.vocabulary.word_rows.total[seen.word]
        cdef int64_t entry
        cdef Cues cues
        self.guess(seen, &cues, scores)
        if row >= 0:
            scale *= GUESS_WEIGHT / (rows.total[row] + GUESS_WEIGHT)
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                scores[rows.tag[entry]] += rows.count[entry] / GUESS_WEIGHT
        for tag in range(self.tag_count):
            scores[tag] *= scale

    cdef void guess(self, Sighting seen, Cues* cues, double* scores) noexcept nogil:
        """Fill `scores` with g(t), and `cues` with its grounds."""
        cdef float probabilities[MAX_CLASSES]
        cdef int index
        cdef void* guesser = (  # a pointer, as an object would need the GIL
            <void*>self.caseless_guesser if seen.place == CASELESS else <void*>self.cased_guesser
        )
        self.vocabulary.find_cues(
            seen.characters, seen.token, seen.form, seen.word, seen.place, cues
        )
        (<Logistic>guesser).predict(cues, probabilities)
        for index in range(self.tag_count):
            scores[index] = 1e-15  # a tag that no rare word had is all but impossible
        for index in range((<Logistic>guesser).class_count):
            scores[(<Logistic>guesser).class_tags[index]] = probabilities[index]
