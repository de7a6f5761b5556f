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
