"""The hash table of a lemma list: from a form, without its case, to its lemmas.

It keeps no form's letters, so that a million forms take 10 MB. An unlisted word passes for a listed
one about once in a million times.
"""

cimport cython

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.memory cimport prefetch
from hmmtag.core.text cimport append_str, discard

import numpy as np

cpdef enum:
    MOST_LEMMAS = FIELD - 1
    RAREST_EDIT = 4095  # an edit with a higher number is reported as this one

cdef enum:
    BATCH = 32  # forms between asking for a slot's memory and filling it


@cython.final
cdef class LemmaIndex:
    def __init__(self, paradigms):
        """From `Paradigms`, whose numbers have been checked."""
        cdef const int[::1] starts = paradigms.edits_of.starts, edits = paradigms.edits_of.labels
        cdef const int[::1] paradigm_of = paradigms.paradigm_of, dropped = paradigms.dropped
        cdef Texts prefixes = Texts(paradigms.prefixes), suffixes = Texts(paradigms.suffixes)
        cdef uint64_t keys[BATCH]
        cdef uint64_t values[BATCH]
        cdef Py_ssize_t lemma, entry, edit, count = 0
        cdef Text stem
        cdef uint64_t key
        append_str(&self.characters, paradigms.lemmas.text)
        self.ends = paradigms.lemmas.ends
        self.slots = np.zeros(paradigms.form_count * 5 // 4 + 2, np.uint64)
        for lemma in range(len(paradigm_of)):
            for entry in range(starts[paradigm_of[lemma]], starts[paradigm_of[lemma] + 1]):
                edit, stem = edits[entry], self.lemma(lemma)
                stem.size -= dropped[edit]
                key = followed_by(empty_fingerprint(), prefixes.at(edit))
                keys[count] = followed_by(followed_by(key, stem), suffixes.at(edit))
                values[count] = min(edit, <int>RAREST_EDIT) << FIELD_BITS | lemma + 1
                prefetch(self.home(keys[count]))
                if (count := count + 1) == BATCH:
                    count = put(self, keys, values, count)
        put(self, keys, values, count)

    def __dealloc__(self):
        discard(&self.characters)

    def lemmas_of(self, uint64_t key):
        """Their numbers, given a form's fingerprint without case."""
        cdef Listing found[<int>MOST_LISTINGS]
        return [found[at].lemma for at in range(self.find(key, found))]


cdef int put(LemmaIndex index, const uint64_t* keys, const uint64_t* values, int count) noexcept:
    """Leave out a form's lemmas beyond those that `find` gives. Return 0, for the next batch."""
    cdef uint64_t* slot
    cdef int at, listings
    for at in range(count):
        slot, listings = index.home(keys[at]), 0
        while slot[0] and listings < MOST_LISTINGS:
            listings += (slot[0] ^ keys[at]) & FIELD == 0
            slot = index.after(slot)
        if listings < MOST_LISTINGS:
            slot[0] = values[at] << FIELD_BITS | keys[at] & FIELD
    return 0


cdef inline uint64_t followed_by(uint64_t key, Text text) noexcept:
    cdef Py_ssize_t at
    for at in range(text.size):
        key = extended(key, folded(text.data[at]))
    return key


@cython.final
cdef class Texts:
    """Some `Strings`, as code points."""

    cdef CodePoints characters
    cdef const int64_t[:] starts, ends

    def __init__(self, strings):
        append_str(&self.characters, strings.text)
        self.starts, self.ends = strings.starts, strings.ends

    def __dealloc__(self):
        discard(&self.characters)

    cdef inline Text at(self, Py_ssize_t at) noexcept:
        return Text(self.characters.data + self.starts[at], self.ends[at] - self.starts[at])


def stems(forms, lemmas):
    """For each form and its lemma: where in the form their common stem starts, and its size."""
    cdef Texts own = Texts(forms), other = Texts(lemmas)
    cdef int64_t[:, ::1] found = np.empty((2, min(len(forms), len(lemmas))), np.int64)
    cdef Py_ssize_t at
    for at in range(found.shape[1]):
        stem = stem_of(own.at(at), other.at(at))
        found[0, at], found[1, at] = stem.start, stem.size
    return np.asarray(found)
