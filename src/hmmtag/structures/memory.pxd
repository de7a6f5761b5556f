# Scratch memory that grows without the GIL.

from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc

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
