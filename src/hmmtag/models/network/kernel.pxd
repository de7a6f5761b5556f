from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, uint8_t

cdef extern from "hmmtag/models/network/kernel.h" nogil:
    enum:
        WIDTH
        WINDOW
        STATE
        MEMORY
        GATES
        SHARES
        JOINED
        PANEL
        WIDE_BITS
        NARROW_BITS
        VALUE_BITS
        NEAR_BITS
        MEMORY_BITS
        MEMORY_ZERO
        TANH_ONE

    ctypedef struct Layer:
        const void* weights
        const int16_t* bias

    ctypedef struct Layers:
        Layer projection, forward, backward, mixing

    ctypedef struct Kernel:
        const char* name
        bint interleaves
        void project(const Layers*, const int16_t*, ptrdiff_t, int16_t*) noexcept nogil
        void encode(
            const Layers*, const int16_t* const*, const ptrdiff_t*, ptrdiff_t, uint8_t*, int16_t*
        ) noexcept nogil
        void score(Layer, int, const int16_t*, ptrdiff_t, int16_t*) noexcept nogil
        void find_certain(const int16_t*, int, ptrdiff_t, int, int*) noexcept nogil
        int best_of(Layer, const int16_t*, const int*, int, const int16_t*) noexcept nogil

    const Kernel* kernel_at(int index)
