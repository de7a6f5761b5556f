from libc.stdint cimport uint8_t, uint32_t

cdef enum:
    REPLACEMENT = 0xFFFD


cdef inline char* put_character(char* out, uint32_t character) noexcept nogil:
    """NULL for half of a surrogate pair."""
    cdef int index, more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000)
    if 0xD800 <= character <= 0xDFFF:
        return NULL
    out[0] = <char>(0xFF80 >> more | character >> 6 * more if more else character)
    for index in range(1, more + 1):
        out[index] = <char>(0x80 | character >> 6 * (more - index) & 0x3F)
    return out + more + 1


cdef inline Py_ssize_t decode_utf8(
    const uint8_t* data, Py_ssize_t size, uint32_t* out
) noexcept nogil:
    """Return the number of characters, which is at most `size`. Damage becomes U+FFFD."""
    cdef Py_ssize_t at = 0, count = 0
    cdef uint32_t character
    cdef int more
    while at < size:
        character, at = data[at], at + 1
        if character >= 0x80:
            more = (character >= 0xC0) + (character >= 0xE0) + (character >= 0xF0)
            character = character & (0x3F >> more) if more else REPLACEMENT
            while more and at < size and data[at] & 0xC0 == 0x80:
                character, at, more = character << 6 | data[at] & 0x3F, at + 1, more - 1
            if more or character > 0x10FFFF or 0xD800 <= character <= 0xDFFF:
                character = REPLACEMENT
        out[count] = character
        count += 1
    return count
