from libc.stdint cimport uint32_t, uint64_t

cdef extern from *:
    """
    #if defined(_MSC_VER) && defined(_M_X64)
    #include <intrin.h>
    #define hmmtag_count_bits(mask) ((int)__popcnt64(mask))
    #elif defined(_MSC_VER)
    #include <intrin.h>
    #define hmmtag_count_bits(mask) ((int)_CountOneBits64(mask))
    #else
    #define hmmtag_count_bits(mask) __builtin_popcountll(mask)
    #endif

    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    static inline uint32_t hmmtag_among8(const uint32_t* keys, const uint32_t* values, int key) {
        const __m128i *k = (const __m128i*)keys, *v = (const __m128i*)values;
        __m128i wanted = _mm_set1_epi32(key), found = _mm_or_si128(
            _mm_and_si128(_mm_cmpeq_epi32(k[0], wanted), v[0]),
            _mm_and_si128(_mm_cmpeq_epi32(k[1], wanted), v[1]));
        found = _mm_or_si128(found, _mm_srli_si128(found, 8));
        return _mm_cvtsi128_si32(_mm_or_si128(found, _mm_srli_si128(found, 4)));
    }
    #else
    static inline uint32_t hmmtag_among8(const uint32_t* keys, const uint32_t* values, int key) {
        uint32_t found = 0;
        for (int at = 0; at < 8; at++) found |= values[at] & -(uint32_t)(keys[at] == (uint32_t)key);
        return found;
    }
    #endif
    """
    int count_bits "hmmtag_count_bits"(uint64_t mask) noexcept nogil
    # The value beside a key, or 0, without a branch. Both arrays are aligned to 16 bytes.
    uint32_t among_eight "hmmtag_among8"(
        const uint32_t* keys, const uint32_t* values, int key
    ) noexcept nogil
