"""Applying rules to the tags of a sentence."""

cimport cython

from hmmtag.core.memory cimport Buffer, release, reserve


@cython.final
cdef class Condition:
    """Whether `accepts` any word or tag id from `first` to `last` places away.

    Beyond the sentence the answer is `outside`.
    """

    cdef object accepts
    cdef bint of_tags, outside, negated
    cdef int first, last

    def __init__(self, accepts, bint of_tags, int first, int last, bint outside, bint negated):
        self.accepts, self.of_tags, self.first, self.last = accepts, of_tags, first, last
        self.outside, self.negated = outside, negated

    cdef bint holds(self, tuple words, const int* tags, Py_ssize_t position) except -1:
        cdef Py_ssize_t place
        cdef bint found = False
        for place in range(position + self.first, position + self.last + 1):
            if not 0 <= place < len(words):
                found = self.outside
            elif self.of_tags:
                found = self.accepts(tags[place])
            else:
                found = self.accepts(words[place])
            if found:
                break
        return found != self.negated


@cython.final
cdef class Change:
    """From the tag id `old`, or from any if that is -1, to `new`."""

    cdef int old, new
    cdef tuple conditions

    def __init__(self, int old, int new, conditions):
        self.old, self.new, self.conditions = old, new, tuple(conditions)

    cdef inline bint applies(self, tuple words, const int* tags, Py_ssize_t position) except -1:
        cdef Condition condition
        for condition in self.conditions:
            if not condition.holds(words, tags, position):
                return False
        return True


def apply_changes(tuple changes not None, tuple words not None, list start not None, dict allowed):
    """The tag ids after each change in turn. A word in `allowed` gets no tag but those listed.

    A change finds all its places before it alters any, so it never sees its own work.
    """
    cdef Py_ssize_t position, index, count, length = len(words)
    cdef Buffer buffer = Buffer(NULL, 0)
    cdef Change change
    if len(start) != length:
        raise ValueError("one tag a word is needed")
    cdef int* tags = <int*>reserve(&buffer, 2 * length * sizeof(int))
    cdef int* places = tags + length
    try:
        for position in range(length):
            tags[position] = start[position]
        for change in changes:
            count = 0
            for position in range(length):
                if tags[position] == change.old or change.old < 0:
                    if change.applies(words, tags, position):
                        places[count] = position
                        count += 1
            for index in range(count):
                limit = allowed.get(words[places[index]])
                if limit is None or change.new in limit:
                    tags[places[index]] = change.new
        return [tags[position] for position in range(length)]
    finally:
        release(&buffer)
