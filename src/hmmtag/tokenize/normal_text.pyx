"""A stream of text in normal form, with the way back from its offsets to the input's.

Splitters read only this, so how a text was typed cannot change how it is cut. Accents are composed,
ligatures spelled out, soft hyphens dropped, and words that a line end broke are mended.
"""

from libc.string cimport memmove

from hmmtag.core.fingerprint cimport is_letter, is_space
from hmmtag.core.memory cimport release, reserve
from hmmtag.core.text cimport append, discard

import unicodedata

from hmmtag.core.spelling import INVISIBLE, composed

cdef enum Kind:
    ORDINARY = 1
    ATTACHES = 2  # to the character before it, with which it may compose
    CHANGES = 4  # even alone
    DROPPED = 8
    HYPHEN = 16

cdef enum:
    SOFT_HYPHEN = 0xAD  # below it, only the plain hyphen is not ORDINARY
    REACH = 40  # characters: of a cluster, of each half of a broken word, and of the gap between
    UNDECIDED = -1

cdef unsigned char kinds[0x110000]  # filled as characters are met


cdef inline int kind_of(uint32_t code) except -1 nogil:
    return kinds[code] or classify(code)


cdef int classify(uint32_t code) except -1 with gil:
    character, kind = chr(code), ORDINARY
    if character in INVISIBLE and character not in "\u200b\ufeff":  # those may part words
        kind = DROPPED
    elif unicodedata.category(character)[0] == "M" or 0x1160 <= code < 0x1200:  # or ends a Hangul
        kind = ATTACHES
    elif composed(character) != character and not character.isspace():
        kind = CHANGES
    kinds[code] = kind | HYPHEN * (character in "-\u00ad\u2010\u2011")
    return kinds[code]


cdef class NormalText:
    def __dealloc__(self):
        discard(&self.text)
        discard(&self.source)
        release(&self.change_buffer)

    cdef int clear(self) except -1 nogil:
        cdef uint32_t space = c" "
        self.text.size = self.source.size = self.change_count = self.taken = 0
        self.origin = self.source_origin = -1
        append(&self.text, Text(&space, 1))
        return append(&self.source, Text(&space, 1))

    cdef int normalise(self, bint final) except -1 nogil:
        """Take what was added to `source`, as far as nothing to come can change it."""
        cdef int64_t start, mended, at = self.taken, end = self.source_origin + self.source.size
        cdef const uint32_t* source = self.source.data
        cdef int64_t origin = self.source_origin
        cdef uint32_t character
        cdef Text normal
        cdef int kind
        if self.clusters is None:
            return self.replace(end, end, Text(source, 0), False)
        while at < end:
            character = source[at - origin]
            if character < SOFT_HYPHEN and character != c"-" or kind_of(character) == ORDINARY:
                at += 1
                continue
            kind, start, at = kind_of(character), at, at + 1
            if kind & HYPHEN and self.hyphens is not None:
                mended = self.mend_word(start, final)
                if mended == UNDECIDED:
                    return 0
                if mended:
                    at = mended
                    continue
            if kind & DROPPED and not is_space(source[start - 1 - origin]):
                self.replace(start, at, Text(source, 0), False)
            elif kind & (ATTACHES | CHANGES):
                if kind & ATTACHES and start > self.taken:
                    start -= not is_space(source[start - 1 - origin])
                while at < min(end, start + REACH) and kind_of(source[at - origin]) & ATTACHES:
                    at += 1
                if at == end and not final:
                    return self.replace(start, start, Text(source, 0), False)
                self.clusters.get(self.slice(start, at), &normal)
                self.replace(start, at, normal, False)
        end -= not final and end > self.taken and not is_space(source[end - 1 - origin])
        return self.replace(end, end, Text(source, 0), False)

    cdef int64_t mend_word(self, int64_t hyphen, bint final) except -2 nogil:
        """If a word goes on after this hyphen on the next line, the offset where it does."""
        cdef Text rest = self.slice(hyphen, self.source_origin + self.source.size), verdict
        cdef Py_ssize_t first = 1, last, size, left = 0, breaks = 0
        while first < min(rest.size, <Py_ssize_t>REACH) and rest.data[first] in b" \t\r\n":
            breaks += rest.data[first] == c"\n"
            first += 1
        if first < rest.size and (breaks != 1 or not is_letter(rest.data[first])) or breaks > 1:
            return 0
        last = first
        while last < min(rest.size, first + REACH) and (
            is_letter(rest.data[last]) or kind_of(rest.data[last]) & (ATTACHES | DROPPED)
        ):
            last += 1
        self.replace(hyphen, hyphen, Text(rest.data, 0), False)
        if last == rest.size and not final:
            return UNDECIDED
        size = self.text.size
        while left < min(size, <Py_ssize_t>REACH) and not is_space(self.text.data[size - 1 - left]):
            left += 1
        if left == 0 or last == first:
            return 0
        append(&self.text, Text(rest.data, last))  # only to ask
        self.text.size = size
        if not self.hyphens.get(Text(self.text.data + size - left, left + last), &verdict):
            return 0
        self.replace(hyphen + verdict.size, hyphen + first, Text(rest.data, 0), True)
        return hyphen + first

    cdef int replace(self, int64_t start, int64_t end, Text normal, bint is_break) except -1 nogil:
        """Take the input as it is up to `start`, and then `normal` for it up to `end`."""
        append(&self.text, self.slice(self.taken, start))
        append(&self.text, normal)
        self.taken = end
        if normal.size != end - start:
            self.change_count += 1
            self.changes = <Change*>reserve(&self.change_buffer, self.change_count * sizeof(Change))
            self.changes[self.change_count - 1] = Change(self.end(), start, end, is_break)
        return 0

    cdef Py_ssize_t changes_up_to(self, int64_t offset) noexcept nogil:
        """How many end at or before an offset in the normal text."""
        cdef Py_ssize_t middle, low = 0, high = self.change_count
        while low < high:
            middle = (low + high) // 2
            if self.changes[middle].normal_end <= offset:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int64_t source_of(self, int64_t offset) noexcept nogil:
        """What was taken out belongs to the character before it."""
        cdef Py_ssize_t count = self.changes_up_to(offset)
        cdef int64_t found = offset - self.origin + self.source_origin
        if count:
            found = offset - self.changes[count - 1].normal_end + self.changes[count - 1].end
        return min(found, self.changes[count].end) if count < self.change_count else found

    cdef void forget_before(self, int64_t offset) noexcept nogil:
        cdef Py_ssize_t count = self.changes_up_to(offset)
        cdef Text kept = self.slice(self.source_of(offset), self.source_origin + self.source.size)
        self.source_origin += self.source.size - kept.size
        self.source.size, self.text.size = kept.size, self.end() - offset
        memmove(self.source.data, kept.data, kept.size * sizeof(uint32_t))
        memmove(self.text.data, self.at(offset), self.text.size * sizeof(uint32_t))
        self.origin, self.change_count = offset, self.change_count - count
        if count:
            memmove(self.changes, self.changes + count, self.change_count * sizeof(Change))
