# The small matchers that shapes are made of. They read plain spelling, and none reads past a space.
# One that returns an index gives the end of its match, or 0 for none; given 0, it returns 0.

from libc.stdint cimport uint32_t

from hmmtag.tokenize.english.characters cimport DIGIT, IN_WORD, LETTER, MARK, Characters

cdef enum Ending:  # what may not follow a listed word
    ANYTHING_FOLLOWS
    NO_LETTER_OR_DIGIT
    NO_WORD_OR_APOSTROPHE


cdef inline bint among(Characters text, Py_ssize_t at, const char* marks) noexcept nogil:
    while marks[0]:
        if text.plain[at] == <uint32_t>marks[0]:
            return True
        marks += 1
    return False


cdef inline bint is_letter(Characters text, Py_ssize_t at) noexcept nogil:
    return text.kinds[at] & (LETTER | MARK)


cdef inline bint is_ascii_letter(Characters text, Py_ssize_t at) noexcept nogil:
    return c"a" <= text.plain[at] <= c"z"


cdef inline bint in_word(Characters text, Py_ssize_t at) noexcept nogil:
    """A letter, a digit or an underscore."""
    return text.kinds[at] & IN_WORD or text.plain[at] == c"_"


cdef inline Py_ssize_t ended(Characters text, Py_ssize_t end) noexcept nogil:
    """`end`, unless a letter or digit follows."""
    return 0 if text.kinds[end] & IN_WORD else end


cdef inline Py_ssize_t past_kind(Characters text, Py_ssize_t at, int kinds) noexcept nogil:
    while text.kinds[at] & kinds:
        at += 1
    return at


cdef inline Py_ssize_t past(
    Characters text, Py_ssize_t at, const char* marks, Py_ssize_t most
) noexcept nogil:
    while most and among(text, at, marks):
        at, most = at + 1, most - 1
    return at


cdef inline Py_ssize_t past_word_or(
    Characters text, Py_ssize_t at, const char* marks, Py_ssize_t most
) noexcept nogil:
    while most and (in_word(text, at) or among(text, at, marks)):
        at, most = at + 1, most - 1
    return at


cdef inline Py_ssize_t digits(
    Characters text, Py_ssize_t at, Py_ssize_t fewest, Py_ssize_t most
) noexcept nogil:
    """A whole run of digits."""
    cdef Py_ssize_t end = at
    while at and end - at <= most and text.kinds[end] & DIGIT:
        end += 1
    return end if fewest <= end - at <= most else 0


cdef inline Py_ssize_t fields(Characters text, Py_ssize_t at, const char* form) noexcept nogil:
    """Runs of digits with marks between. "12:22" is one or two digits, a colon and two digits.
    A bar stands for a hyphen or a slash."""
    at = digits(text, at, form[0] - c"0", form[1] - c"0")
    while at and form[2]:
        if not (among(text, at, b"-/") if form[2] == c"|" else text.plain[at] == <uint32_t>form[2]):
            return 0
        form += 3
        at = digits(text, at + 1, form[0] - c"0", form[1] - c"0")
    return at


cdef inline Py_ssize_t one_of(
    Characters text, Py_ssize_t at, const char* words, Ending ending
) noexcept nogil:
    """The first of some words, parted by single spaces, that stands here and ends as it should."""
    cdef Py_ssize_t end
    while at and words[0]:
        end = at
        while words[0] > c" " and text.plain[end] == <uint32_t>words[0]:
            end, words = end + 1, words + 1
        if words[0] <= c" " and (
            ending == ANYTHING_FOLLOWS
            or not text.kinds[end] & IN_WORD
            and not (ending == NO_WORD_OR_APOSTROPHE and among(text, end, b"_'"))
        ):
            return end
        while words[0] > c" ":
            words += 1
        words += words[0] != 0
    return 0


cdef inline Py_ssize_t any_of(Characters text, Py_ssize_t at, const char* words) noexcept nogil:
    return one_of(text, at, words, ANYTHING_FOLLOWS)
