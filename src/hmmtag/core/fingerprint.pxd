from libc.stdint cimport uint32_t, uint64_t

cdef extern from "Python.h":
    # Look-ups in constant tables, which need no GIL.
    uint32_t to_lower "Py_UNICODE_TOLOWER"(uint32_t character) noexcept nogil
    uint32_t to_upper "Py_UNICODE_TOUPPER"(uint32_t character) noexcept nogil
    bint is_title "Py_UNICODE_ISTITLE"(uint32_t character) noexcept nogil
    bint is_upper "Py_UNICODE_ISUPPER"(uint32_t character) noexcept nogil
    bint is_lower "Py_UNICODE_ISLOWER"(uint32_t character) noexcept nogil
    bint is_letter "Py_UNICODE_ISALPHA"(uint32_t character) noexcept nogil
    bint is_space "Py_UNICODE_ISSPACE"(uint32_t character) noexcept nogil
    bint is_decimal "Py_UNICODE_ISDECIMAL"(uint32_t character) noexcept nogil
    bint is_digit "Py_UNICODE_ISDIGIT"(uint32_t character) noexcept nogil


cdef inline bint is_no_break_space(uint32_t character) noexcept nogil:
    return character in (0xA0, 0x2007, 0x202F)


# Strings are known by 64-bit fingerprints. Model files store some, so these three never change.
cdef inline uint64_t empty_fingerprint() noexcept nogil:
    return 0x243F6A8885A308D3ULL


cdef inline uint64_t extended(uint64_t fingerprint, uint64_t value) noexcept nogil:
    fingerprint = (fingerprint ^ value) * 0x9E3779B97F4A7C15ULL
    return fingerprint ^ (fingerprint >> 32)


cdef inline uint32_t folded(uint32_t character) noexcept nogil:
    """Lower case, with the letters made one that upper case cannot tell apart."""
    if character < 128:
        return character + 32 * (65 <= character <= 90)
    if character == 0x3C2:  # final sigma
        return 0x3C3
    if character == 0x131:  # dotless i
        return 105
    return to_lower(character)


cdef inline uint64_t fingerprint_of(const uint32_t* characters, Py_ssize_t length) noexcept nogil:
    cdef uint64_t fingerprint = empty_fingerprint()
    cdef Py_ssize_t index
    for index in range(length):
        fingerprint = extended(fingerprint, characters[index])
    return fingerprint


cdef inline uint64_t folded_fingerprint(const uint32_t* characters, int length) noexcept nogil:
    cdef uint64_t fingerprint = empty_fingerprint()
    cdef int index
    for index in range(length):
        fingerprint = extended(fingerprint, folded(characters[index]))
    return fingerprint
