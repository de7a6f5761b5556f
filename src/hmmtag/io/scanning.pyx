"""Passes over all that is read or written, which Python's own searches would make too slow."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.unicode cimport PyUnicode_FindChar
from libc.string cimport memchr, memcpy


def replaced_in_turn(bytes written not None, char mark, replacement):
    """With `replacement()`, which gives bytes, in place of each mark."""
    cdef const char* rest = written
    cdef const char* end = rest + len(written)
    cdef const char* found = next_mark(rest, end, mark)
    cdef list pieces = []
    cdef bytes piece
    while found:
        pieces.append(replacement())
        found = next_mark(found + 1, end, mark)
    if not pieces:
        return written
    result = PyBytes_FromStringAndSize(NULL, len(written) - len(pieces) + sum(map(len, pieces)))
    cdef char* out = result
    for piece in pieces:
        found = next_mark(rest, end, mark)
        memcpy(out, rest, found - rest)
        memcpy(out + (found - rest), <const char*>piece, len(piece))
        out, rest = out + (found - rest) + len(piece), found + 1
    memcpy(out, rest, end - rest)
    return result


def places_before(bytes written not None, char mark, bytes followers not None):
    """Where the mark stands before one of the followers."""
    cdef const char* start = written
    cdef const char* end = start + len(written)
    cdef const char* found = next_mark(start, end, mark)
    cdef bint follows[256]
    cdef list places = []
    follows = [code in followers for code in range(256)]
    while found:
        if follows[<unsigned char>found[1]]:  # bytes end in a NUL
            places.append(found - start)
        found = next_mark(found + 1, end, mark)
    return places


cdef inline const char* next_mark(const char* start, const char* end, char mark) noexcept:
    return <const char*>memchr(start, mark, end - start)


def strict_cells(str row not None, Py_UCS4 delimiter):
    """The cells of one line of CSV, without its end. None unless it keeps to RFC 4180: quote marks
    stand only around a cell, or doubled inside it."""
    cdef Py_ssize_t at = 0, stop, size = len(row)
    cdef bint has_doubled
    cells = []
    while at <= size:
        if at < size and row[at] == '"':
            stop, has_doubled = place_of(row, '"', at + 1, size), False
            while stop + 1 < size and row[stop + 1] == '"':
                stop, has_doubled = place_of(row, '"', stop + 2, size), True
            if stop == size or (stop + 1 < size and row[stop + 1] != delimiter):
                return None
            cell = row[at + 1 : stop]
            cells.append(cell.replace('""', '"') if has_doubled else cell)
            at = stop + 2
        else:
            stop = place_of(row, delimiter, at, size)
            if place_of(row, '"', at, stop) < stop:
                return None
            cells.append(row[at:stop])
            at = stop + 1
    return cells


cdef inline Py_ssize_t place_of(str text, Py_UCS4 character, Py_ssize_t start, Py_ssize_t end):
    """`end` if it is not there."""
    cdef Py_ssize_t found = PyUnicode_FindChar(text, character, start, end, 1)
    return end if found < 0 else found
