cimport cython
from libc.stdint cimport uint32_t

from hmmtag.core.logistic cimport Features, Logistic
from hmmtag.core.tokens cimport Token
from hmmtag.models.contextual.features cimport FeatureFinder, Observation, case_of


@cython.final
cdef class EmissionModel:
    cdef FeatureFinder finder
    cdef Logistic cased_guesser, caseless_guesser
    cdef int tag_count, case_count
    cdef const double[::1] tag_factors  # [tags]
    cdef double guess_weight, guess_growth
    cdef bint doubts_capitals  # false for a model from format 1
    cdef bint stresses_casing
    cdef int opening_quote, closing_quote  # tags; -1 unless the tagset has both
    cdef int possessive  # a tag, or -1
    cdef const unsigned char[:, ::1] suits_nonword  # [Nonword, tags]
    cdef const double[::1] opening_count  # as in Capitals
    cdef const double[::1] lower_case_factors  # [tags] on a guess in a sentence without capitals

    cdef void read_capitals(
        self, const uint32_t* characters, const Token* tokens, Py_ssize_t length, Observation* out
    ) noexcept nogil

    cdef inline void look_up(self, Observation* seen) noexcept nogil:
        """Complete what `read_capitals` began."""
        self.finder.look_up(seen)
        if not (seen.is_alone | (seen.token.direction != 0) & (self.opening_quote >= 0)):
            seen.case = case_of(seen, self.finder.form_count, self.finder.word_count)

    cdef void weigh(self, const Observation* seen, double* scores) noexcept nogil
    cdef inline bint suits_quote(self, int tag, const Observation* seen) noexcept nogil
    cdef void add_counts(self, const Observation* seen, double* scores) noexcept nogil
    cdef inline double form_count(self, const Observation* seen, int entry) noexcept nogil
    cdef void guess(self, const Observation* seen, Features* found, double* scores) noexcept nogil
    cdef void narrow(self, const unsigned char* suits, double* scores) noexcept nogil
