cimport cython
from libc.stdint cimport int64_t, uint64_t

from hmmtag.core.fingerprint cimport folded
from hmmtag.core.text cimport CodePoints, Text

cdef enum:
    MOST_LISTINGS = 4  # lemmas of one form
    LONGEST_PREFIX = 6  # that a form may have before its stem, as gesagt has ge
    FIELD_BITS = 24
    FIELD = (1 << 24) - 1


cdef struct Listing:
    int lemma, edit


cdef struct Stem:  # the start of a lemma, as it stands in a form
    Py_ssize_t start, size


@cython.final
cdef class LemmaIndex:
    # A slot is 0, or has 16 bits for an edit, 24 for a lemma plus 1, and 24 of a form's key.
    cdef uint64_t[::1] slots
    cdef CodePoints characters  # of the lemmas
    cdef const int64_t[::1] ends  # [lemmas]

    cdef inline uint64_t* home(self, uint64_t key) noexcept nogil:
        """Where the search for a form begins."""
        return &self.slots[(key >> 32) * <uint64_t>self.slots.shape[0] >> 32]

    cdef inline uint64_t* after(self, uint64_t* slot) noexcept nogil:
        return &self.slots[0] if slot == &self.slots[self.slots.shape[0] - 1] else slot + 1

    cdef inline int find(self, uint64_t key, Listing* found) noexcept nogil:
        """`key` is a form's fingerprint without case. Return how many listings it has."""
        cdef uint64_t* slot = self.home(key)
        cdef int count = 0
        while slot[0] and count < MOST_LISTINGS:
            if (slot[0] ^ key) & FIELD == 0:
                found[count].lemma = (slot[0] >> FIELD_BITS & FIELD) - 1
                found[count].edit = slot[0] >> 2 * FIELD_BITS
                count += 1
            slot = self.after(slot)
        return count

    cdef inline bint is_lemma(self, uint64_t key) noexcept nogil:
        """Every lemma is listed as a form of itself, by edit 0."""
        cdef Listing found[<int>MOST_LISTINGS]
        cdef int at
        for at in range(self.find(key, found)):
            if found[at].edit == 0:
                return True
        return False

    cdef inline Text lemma(self, int number) noexcept nogil:
        cdef int64_t start = self.ends[number - 1] if number else 0
        return Text(self.characters.data + start, self.ends[number] - start)


cdef inline Py_ssize_t shared_start(Text first, Py_ssize_t skipped, Text second) noexcept nogil:
    cdef Py_ssize_t size = 0, most = min(first.size - skipped, second.size)
    while size < most and folded(first.data[skipped + size]) == folded(second.data[size]):
        size += 1
    return size


cdef inline Stem stem_of(Text form, Text lemma) noexcept nogil:
    """A prefix is skipped only if the two begin differently, and share 3 letters after it."""
    cdef Stem stem = Stem(0, shared_start(form, 0, lemma))
    cdef Py_ssize_t start, size
    for start in range(1, min(form.size, LONGEST_PREFIX + 1) if stem.size < 3 else 0):
        size = shared_start(form, start, lemma)
        if size > max(stem.size, 2):
            stem = Stem(start, size)
    return stem
