"""Text that is already tokenised: a sentence a line, with white space between its tokens."""

from libc.stdint cimport int64_t, uint32_t

from hmmtag.core.fingerprint cimport is_decimal, is_no_break_space, is_space
from hmmtag.core.memory cimport Buffer, release, reserve
from hmmtag.core.passage cimport Passage, add_word, append_text


def cut_at_spaces(str lines not None, int64_t line):
    """`line` is the number of the first. Each sentence's text is its tokens, one space apart."""
    cdef Passage passage = Passage()
    cdef Buffer source = Buffer(NULL, 0), ends = Buffer(NULL, 0)
    cdef Py_ssize_t start = 0, size
    try:
        size = append_text(&source, append_text(&source, 0, lines), "\n")
        reserve(&ends, size * sizeof(int))
        with nogil:
            while start < size:
                start += add_line(passage, <uint32_t*>source.data + start, <int*>ends.data, line)
                line += 1
        return passage
    finally:
        release(&source)
        release(&ends)


def cut_in_place(str lines not None, int64_t line, int64_t offset):
    """The same words, as slices of a text in which `lines` begins at `offset`."""
    cdef Passage passage = Passage()
    cdef Buffer source = Buffer(NULL, 0)
    cdef Py_ssize_t at = 0, start, end, size
    cdef const uint32_t* text
    try:
        size = append_text(&source, append_text(&source, 0, lines), "\n")
        text = <uint32_t*>source.data
        while at < size:
            if is_space(text[at]):
                line, at = line + (text[at] == c"\n"), at + 1
                continue
            end = at
            while text[end] != c"\n":
                end += 1
            passage.open_sentence(text + at, end - at, end - at, offset + at, line, False, False)
            while at < end:
                start = at
                while not is_space(text[at]) or (
                    at > start and groups_digits(text + at, text[at - 1])
                ):
                    at += 1
                if at > start:
                    add_word(passage, offset + start, offset + at)
                at += at < end
        return passage
    finally:
        release(&source)


cdef Py_ssize_t add_line(Passage passage, uint32_t* text, int* ends, int64_t line) except -1 nogil:
    """Close up the line's tokens in place, and return the line's length."""
    cdef Py_ssize_t at = 0, kept = 0, count = 0, index
    while text[at] != c"\n":
        if not is_space(text[at]):
            while not is_space(text[at]) or groups_digits(text + at, text[kept - 1]):
                text[kept] = text[at]
                kept, at = kept + 1, at + 1
            ends[count] = kept
            count += 1
            if text[at] == c"\n":
                break
            text[kept] = c" "
            kept += 1
        at += 1
    if count:
        passage.open_sentence(text, ends[count - 1], count, 0, line, False, False)
        for index in range(count):
            add_word(passage, ends[index - 1] + 1 if index else 0, ends[index])
    return at + 1


cdef inline bint groups_digits(const uint32_t* space, uint32_t before) noexcept nogil:
    """A no-break space between digits groups thousands."""
    return is_no_break_space(space[0]) and is_decimal(before) and is_decimal(space[1])
