# Scratch memory that grows without the GIL.

from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from cpython.exc cimport PyErr_CheckSignals

cdef extern from *:
    """
    #if defined(__GNUC__)
    /* Without the asm, GCC deletes a function or loop that only prefetches. */
    #define hmmtag_prefetch(address) ({ __builtin_prefetch(address); __asm__ volatile(""); })
    #else
    #define hmmtag_prefetch(address) ((void)0)
    #endif
    """
    void prefetch "hmmtag_prefetch"(const void* address) noexcept nogil


cdef struct Buffer:
    void* data  # its owner must `release` it
    size_t size


cdef inline int out_of_memory() except -1 with gil:
    raise MemoryError


cdef inline void* reserve(Buffer* buffer, size_t size) except NULL nogil:
    """The buffer's memory, at least `size` bytes. Its contents are kept, but may move."""
    cdef void* grown
    if size >= buffer.size:
        size = max(size + size // 2, <size_t>960)  # the allocator keeps blocks this small at hand
        grown = PyMem_RawRealloc(buffer.data, size)
        if grown == NULL:
            out_of_memory()
        buffer.data, buffer.size = grown, size
    return buffer.data


cdef inline void release(Buffer* buffer) noexcept nogil:
    PyMem_RawFree(buffer.data)
    buffer[0] = Buffer(NULL, 0)


# The little that threads share while they hold no GIL.

cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    #define hmmtag_load(place) _InterlockedOr((volatile long*)(place), 0)
    #define hmmtag_store(place, value) ((void)_InterlockedExchange((volatile long*)(place), value))
    #define hmmtag_fetch_add(place, value) _InterlockedExchangeAdd((volatile long*)(place), value)
    #else
    #define hmmtag_load(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
    #define hmmtag_store(place, value) __atomic_store_n(place, value, __ATOMIC_RELEASE)
    #define hmmtag_fetch_add(place, value) __atomic_fetch_add(place, value, __ATOMIC_RELAXED)
    #endif
    """
    # Whoever loads a stored value also sees all that was written before the store.
    int load "hmmtag_load"(const int* place) noexcept nogil
    void store "hmmtag_store"(int* place, int value) noexcept nogil
    int fetch_add "hmmtag_fetch_add"(int* place, int value) noexcept nogil


# Python handles Ctrl-C only when it is asked, so a long loop without the GIL must ask.


cdef enum:
    STEPS_BETWEEN_CHECKS = 1 << 22


cdef inline int count_steps(Py_ssize_t* steps, Py_ssize_t more) except -1 nogil:
    steps[0] += more
    if steps[0] > STEPS_BETWEEN_CHECKS:
        steps[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0
