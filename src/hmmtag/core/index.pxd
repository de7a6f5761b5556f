cimport cython
from libc.stdint cimport uint64_t


cdef struct Slot:
    uint64_t key
    int first  # -1 in an empty slot
    int second


cdef struct Slots:  # open addressing, at most half full
    const Slot* slots
    uint64_t mask


cdef inline const Slot* home(Slots table, uint64_t key) noexcept nogil:
    """Where the search for a key begins. Keys are fingerprints, so their low bits will do."""
    return table.slots + (key & table.mask)


cdef inline const Slot* find(Slots table, uint64_t key) noexcept nogil:
    """The key's slot, or an empty one."""
    cdef uint64_t place = key & table.mask
    # One branch, which goes the same way whether the key is at home or absent.
    while (table.slots[place].key != key) & (table.slots[place].first >= 0):
        place = (place + 1) & table.mask
    return table.slots + place


@cython.final
cdef class Index:
    cdef Slots table
    cdef Py_ssize_t count
    cdef object memory

    cdef int make_room(self, Py_ssize_t more) except -1
    cdef Slot* claim(self, uint64_t key) except NULL
