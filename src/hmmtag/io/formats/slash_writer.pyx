"""The inner loop of writing word/TAG, which in Python costs nearly as much as tagging."""

from cpython.unicode cimport (
    Py_UNICODE_ISSPACE, PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND, PyUnicode_READ,
    PyUnicode_WRITE,
)

cdef extern from "Python.h":
    Py_UCS4 PyUnicode_MAX_CHAR_VALUE(object text)
    object PyUnicode_New(Py_ssize_t length, Py_UCS4 widest)

cdef Py_UCS4 BYTE_ORDER_MARK = 0xFEFF


def join_slashed(list words not None, list tags not None):
    cdef Py_ssize_t index, end = 0, count = len(words)
    cdef Py_UCS4 widest = 127
    cdef bint plain = True
    cdef str word, tag, line
    if len(tags) != count:
        raise ValueError("every word needs one tag")
    for index in range(count):
        word, tag = <str?>words[index], <str?>tags[index]
        end += len(word) + len(tag) + 2
        widest = max(widest, PyUnicode_MAX_CHAR_VALUE(word), PyUnicode_MAX_CHAR_VALUE(tag))
    line, end = PyUnicode_New(end, widest), 0
    for index in range(count):
        plain &= append(line, &end, <str>words[index], "/", False)
        plain &= append(line, &end, <str>tags[index], " " if index + 1 < count else "\n", True)
    return line, plain


cdef inline bint append(str line, Py_ssize_t* end, str text, Py_UCS4 after, bint is_tag) noexcept:
    """Copy `text` and then `after` to line[end:]. False if `text` needs a closer look."""
    cdef unsigned int kind = PyUnicode_KIND(text), line_kind = PyUnicode_KIND(line)
    cdef void* source = PyUnicode_DATA(text)
    cdef void* target = PyUnicode_DATA(line)
    cdef Py_ssize_t index, start = end[0], length = PyUnicode_GET_LENGTH(text)
    cdef Py_UCS4 character
    cdef bint plain = length > 0
    if kind == line_kind == 1 and copy_plain(<char*>target + start, <char*>source, length, is_tag):
        length, start = 0, start + length
    for index in range(length):
        character = PyUnicode_READ(kind, source, index)
        PyUnicode_WRITE(line_kind, target, start + index, character)
        if character <= 32 or is_tag and character in "/|":
            plain = False
        elif character > 127 and (Py_UNICODE_ISSPACE(character) or character == BYTE_ORDER_MARK):
            plain = False
    PyUnicode_WRITE(line_kind, target, start + length, after)
    end[0] = start + length + 1
    return plain


cdef inline bint copy_plain(char* target, char* source, Py_ssize_t length, bint is_tag) noexcept:
    """The usual case, printable ASCII, in a loop without branches. False if it was not that."""
    cdef Py_ssize_t index
    cdef signed char character
    cdef bint odd = False
    for index in range(length):
        target[index] = character = source[index]
        odd |= (character <= 32) | is_tag & ((character == 47) | (character == 124))  # / and |
    return not odd
