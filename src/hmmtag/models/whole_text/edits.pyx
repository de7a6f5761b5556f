"""The edit that turns a form into its lemma."""

cimport cython


@cython.final
@cython.no_gc
cdef class Edit:
    """Change the case, drop a start, and change the end. German gesagt to sagen is
    (KEEP, "ge", "t", "en")."""

    def __init__(self, Case case, str old_start, str old_end, str new_end):
        self.case, self.old_start, self.old_end, self.new_end = case, old_start, old_end, new_end

    cdef str apply(self, str recased):
        """To a form that is already in this edit's case. None where it does not fit."""
        cdef Py_ssize_t start = len(self.old_start), end = len(recased) - len(self.old_end)
        if end >= start and recased.startswith(self.old_start) and recased.endswith(self.old_end):
            return recased[start:end] + self.new_end
        return None


cdef inline str lower(str text, bint dotless):
    """`dotless`: the language pairs I with ı, as Turkish does."""
    if dotless:
        text = text.replace("I", "ı")
    return (text.replace("İ", "i") if "İ" in text else text).lower()


cdef str recased(str form, Case case, bint dotless):
    if case == KEEP:
        return form
    return lower(form, dotless) if case == LOWER else form[:1].upper() + lower(form[1:], dotless)


cdef tuple edit_between(str form, str lemma, bint dotless):
    """The arguments of an Edit.

    A lemma in lower case gets LOWER even from a form that was so, which then serves for both.
    """
    cdef Case case = KEEP
    cdef Py_ssize_t start, found, size, skipped = 0
    if lemma == lower(lemma, dotless):
        case = LOWER
    elif lemma == recased(lemma, CAPITALISE, dotless):
        case = CAPITALISE
    form = recased(form, case, dotless)
    # The longest stretch that they share, of those that start within a prefix's length.
    size = shared_start(form, lemma)
    if size < 3:
        for start in range(1, min(len(form), 7)):
            found = shared_start(form[start:], lemma)
            if found > max(size, 2):
                skipped, size = start, found
    return case, form[:skipped], form[skipped + size :], lemma[size:]


cpdef Py_ssize_t shared_start(str first, str second):
    cdef Py_ssize_t size = 0, most = min(len(first), len(second))
    while size < most and first[size] == second[size]:
        size += 1
    return size
