cimport cython

cdef enum Case:
    KEEP
    LOWER
    CAPITALISE


@cython.final
@cython.no_gc
cdef class Edit:
    cdef Case case
    cdef str old_start, old_end, new_end

    cdef str apply(self, str recased)


cdef str recased(str form, Case case, bint dotless)
cdef tuple edit_between(str form, str lemma, bint dotless)
