cimport cython

from hmmtag.core.text cimport CodePoints, Text


cdef enum Case:
    LOWER  # as the language does it: İ is i, and in Turkish I is ı
    CAPITALISED  # the first letter in upper case, and the rest as in LOWER
    CASE_COUNT


cdef enum Capitals:
    LOWER_FIRST  # and no capital after it
    ALL_CAPITALS
    CAPITAL_FIRST
    MIXED  # eBay, McCoy, DVDs
    UNCASED  # at its start, at least


cdef Capitals capitalisation(Text form) noexcept nogil


@cython.final
cdef class Casings:
    cdef bint dotless  # the language pairs I with ı
    cdef Text form
    cdef CodePoints made[<int>CASE_COUNT]
    cdef int ready  # a bit for each case

    cdef int letter_by_letter(self, Case case, CodePoints* made) except -1 nogil
    cdef int in_python(self, Case case, CodePoints* made) except -1 with gil

    cdef inline void take(self, Text form) noexcept nogil:
        self.form, self.ready = form, 0

    cdef inline int get(self, Case case, Text* result) except -1 nogil:
        cdef CodePoints* made = self.made + <int>case
        if self.form.size == 0:
            result[0] = self.form
            return 0
        if not self.ready >> case & 1:
            made.size, self.ready = 0, self.ready | 1 << case
            if not self.letter_by_letter(case, made):
                self.in_python(case, made)
        result[0] = Text(made.data, made.size)
        return 0
