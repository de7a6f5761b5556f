"""Finding the tokens that may be several words. multiwords.py learns how they split."""

cimport cython
from libc.stdint cimport uint64_t

from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index, find

cpdef enum:
    LONGEST_AFFIX = 8


cpdef str plain(str text):
    return (text if text.isascii() else text.replace("’", "'").replace("İ", "i")).lower()


@cython.final
cdef class Readings:
    cdef dict splits, forms
    cdef Index affixes  # a mark and an affix, read from the token's edge -> its place in `rules`
    cdef list rules

    def __init__(self, dict splits not None, dict rules not None, dict forms not None):
        """`splits` and `rules` are an Expander's, and `forms` are the training text's words."""
        cdef uint64_t key
        cdef Py_UCS4 letter
        self.splits, self.forms = splits, forms
        self.affixes, self.rules = Index.__new__(Index), list(rules.values())
        for place, affix in enumerate(rules):
            key = empty_fingerprint()
            for letter in <str>(affix[:1] + affix[:0:-1]):
                key = extended(key, letter)
            self.affixes.claim(key).first = place

    def find(self, list tokens not None):
        """[(a token's position, its readings)], each reading being a list of words."""
        cdef Py_ssize_t position
        cdef list found = []
        cdef str token, spelled
        for position in range(len(tokens)):
            token = tokens[position]
            spelled = plain(token)
            splits = self.splits.get(spelled)
            if splits is None and token not in self.forms and token.lower() not in self.forms:
                split = self.by_rule(spelled, False) or self.by_rule(spelled, True)
                splits = [split] if split and len(token.split()) == 1 else None
            if splits:
                found.append((position, [cased_like(token, spelled, split) for split in splits]))
        return found

    cdef tuple by_rule(self, str token, bint from_start):
        """The words that the longest known ending, or start, gives."""
        cdef uint64_t key = extended(empty_fingerprint(), c"^" if from_start else c"$")
        cdef Py_ssize_t size, length = len(token)
        cdef int place = -1, found
        for size in range(1, min(length - 2, <Py_ssize_t>LONGEST_AFFIX) + 1):
            key = extended(key, <Py_UCS4>token[size - 1 if from_start else length - size])
            found = find(self.affixes.table, key).first
            place = found if found >= 0 else place
        if place < 0 or not self.rules[place][1]:
            return None
        dropped, added = self.rules[place]
        if from_start:
            return backwards((token[dropped:][::-1] + added[0], *added[1:]))
        return (token[: length - dropped] + added[0], *added[1:])


cpdef tuple backwards(tuple words):
    return tuple([word[::-1] for word in words[::-1]])


cdef list cased_like(str token, str spelled, tuple words):
    """A word that stands in the token as it is keeps the token's own letters."""
    cdef Py_ssize_t start, at = 0
    cdef list cased = []
    cdef str word
    if len(words) == 1:
        return [token]
    for word in words:
        start = spelled.find(word, at) if len(spelled) == len(token) else -1
        if start >= 0:
            at = start + len(word)
            cased.append(token[start:at])
        else:
            cased.append(word.upper() if len(token) > 1 and token.isupper() else word)
    if token[0].isupper():
        cased[0] = cased[0][:1].upper() + cased[0][1:]
    return cased
