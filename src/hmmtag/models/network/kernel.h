/* The network's arithmetic: stateless functions over arrays of small integers.
 *
 * Nothing here is a float, so every processor gives the same numbers. Only the two products of a
 * matrix and a vector are written for each set of instructions. The rest is plain loops of fixed
 * lengths, which are compiled once for each set, and which the compiler turns into vector code.
 * docs/models.md has the formulas.
 */

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    WIDTH = 64,  /* of a word's vector */
    WINDOW = 5,  /* words that the first layer sees */
    STATE = 64,  /* units of the first layer, and of the last */
    MEMORY = 32, /* units of the LSTM, each way */
    GATES = 4 * MEMORY,                  /* input, forget, cell and output, in that order */
    SHARES = WINDOW * STATE + 2 * GATES, /* what a word adds to each place and to each gate */
    JOINED = STATE + 2 * MEMORY,         /* the last layer's input */
    PANEL = 32,                          /* outputs that are worked out together */
    SHORT_PANEL = 24,                    /* enough for the last of many heads, such as 17 tags */

    /* A wide layer has weights and inputs of 16 bits. A narrow one, which is quicker, has 7 bits
     * of each: weights from -64 to 63, and inputs from 0 to 127. Its sums are shifted by: */
    WIDE_BITS = 10,
    NARROW_BITS = 1,

    /* Bits after the point. */
    VALUE_BITS = 9,  /* of a share in the window, a state and a score */
    NEAR_BITS = 3,   /* of the first layer's output, in a byte */
    MEMORY_BITS = 6, /* of the LSTM's output, in a byte that has MEMORY_ZERO added */
    MEMORY_ZERO = 64,
    TANH_ONE = 1517,     /* what stands for 1 in the argument of `squash`, so that 2.7 is 4096 */
    LARGEST_CELL = 31000 /* which leaves room to add TANH_ONE */
};

typedef struct {
    const void* weights; /* laid out as the version asks, from the start of a cache line */
    const int16_t* bias; /* [outputs] */
} Layer;

typedef struct {
    Layer projection;        /* wide: WIDTH to SHARES */
    Layer forward, backward; /* narrow: MEMORY to GATES. Their biases are among the shares */
    Layer mixing;            /* narrow: JOINED to STATE */
} Layers;

#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define INLINE static __forceinline
#define PREFETCH(address) ((void)0)
#endif

INLINE int16_t larger(int16_t a, int16_t b) { return a > b ? a : b; }
INLINE int16_t smaller(int16_t a, int16_t b) { return a < b ? a : b; }

/* out = bias + weights * in, for the panel of outputs from `first` on. Past the first `used` of
 * them the weights are all 0, so a version may skip those products. */
typedef void Wide(Layer layer, int first, int used, const int16_t* in, int inputs, int16_t* out);
typedef void Narrow(Layer layer, int first, const uint8_t* in, int inputs, int16_t* out);

/* A panel at a time, so that its weights stay in the nearest cache. */
INLINE void apply_wide(
    Wide wide, Layer layer, int inputs, int outputs, const int16_t* in, ptrdiff_t count,
    int16_t* out)
{
    int padded = (outputs + PANEL - 1) / PANEL * PANEL;
    for (int first = 0; first < outputs; first += PANEL)
        for (ptrdiff_t word = 0; word < count; word++)
            if (outputs - first > SHORT_PANEL)
                wide(layer, first, PANEL, in + word * inputs, inputs, out + word * padded + first);
            else
                wide(layer, first, SHORT_PANEL, in + word * inputs, inputs,
                     out + word * padded + first);
}

INLINE void apply_narrow(
    Narrow narrow, Layer layer, int inputs, int outputs, const uint8_t* in, int16_t* out)
{
    for (int first = 0; first < outputs; first += PANEL)
        narrow(layer, first, in, inputs, out + first);
}

/* a * b / 65536, for which every kind of vector has an instruction. GCC misses that instruction if
 * one such product feeds another in the same loop, so the loops below keep them apart. */
INLINE int16_t high_half(int16_t a, int16_t b) { return a * b >> 16; }

/* 8192 tanh(x) for each unit. From 0 to 2.7, tanh(x) is within 0.02 of 1 - (1 - x / 2.7)^3. */
INLINE void squash(const int16_t* __restrict x, int16_t* __restrict out)
{
    int16_t sign[MEMORY], rest[MEMORY], square[MEMORY];
    for (int unit = 0; unit < MEMORY; unit++) {
        sign[unit] = x[unit] >> 15; /* -1 or 0; (n ^ -1) + 1 is -n */
        rest[unit] = (int16_t)(4095 - smaller(x[unit] ^ sign[unit], 4095)) << 3;
    }
    for (int unit = 0; unit < MEMORY; unit++) square[unit] = high_half(rest[unit], rest[unit]);
    for (int unit = 0; unit < MEMORY; unit++) {
        int16_t size = 8191 - high_half(square[unit], rest[unit]);
        out[unit] = (size ^ sign[unit]) - sign[unit];
    }
}

/* 32768 sigmoid(2x), as sigmoid(2x) = (1 + tanh(x)) / 2. The weights hold the halving. */
INLINE void gate(const int16_t* __restrict x, int16_t* __restrict out)
{
    squash(x, out);
    for (int unit = 0; unit < MEMORY; unit++) out[unit] = (int16_t)(out[unit] + 8192) << 1;
}

/* A gate times a tanh has 12 bits after the point. */
INLINE void lstm_step(
    const int16_t* __restrict gates, int16_t* __restrict cell, uint8_t* __restrict out)
{
    int16_t input[MEMORY], forget[MEMORY], output[MEMORY], values[MEMORY];
    gate(gates, input);
    gate(gates + MEMORY, forget);
    squash(gates + 2 * MEMORY, values);
    gate(gates + 3 * MEMORY, output);
    for (int unit = 0; unit < MEMORY; unit++) values[unit] = high_half(input[unit], values[unit]);
    for (int unit = 0; unit < MEMORY; unit++) {
        int16_t kept = 2 * high_half(forget[unit], cell[unit]);
        int16_t sum = kept + high_half(values[unit], 16 * TANH_ONE);
        cell[unit] = larger(smaller(sum, LARGEST_CELL), -LARGEST_CELL);
    }
    squash(cell, values);
    for (int unit = 0; unit < MEMORY; unit++) values[unit] = high_half(output[unit], values[unit]);
    for (int unit = 0; unit < MEMORY; unit++)
        out[unit] = (values[unit] >> (12 - MEMORY_BITS)) + MEMORY_ZERO;
}

/* The first layer of each word of a sentence, into the start of its row of `joined`. */
INLINE void sum_windows(const int16_t* const* shares, ptrdiff_t length, uint8_t* __restrict joined)
{
    static const int16_t nothing[SHARES] = {0}; /* the shares of what lies beyond the sentence */
    for (ptrdiff_t word = 0; word < length; word++) {
        const int16_t* around[WINDOW];
        for (int place = 0; place < WINDOW; place++) {
            ptrdiff_t at = word + place - WINDOW / 2;
            around[place] = (0 <= at && at < length ? shares[at] : nothing) + place * STATE;
        }
        for (int unit = 0; unit < STATE; unit++) {
            int16_t sum = 0;
            for (int place = 0; place < WINDOW; place++) sum += around[place][unit];
            joined[word * JOINED + unit] = smaller(larger(sum, 0) >> (VALUE_BITS - NEAR_BITS), 127);
        }
    }
}

/* Both directions in turn, so that each works while the other waits for its last result.
 * Meanwhile it asks for the shares of the `following` words. */
INLINE void run_lstm(
    Narrow narrow, const Layers* layers, const int16_t* const* shares, ptrdiff_t length,
    ptrdiff_t following, uint8_t* joined)
{
    uint8_t blank[MEMORY];
    memset(blank, MEMORY_ZERO, MEMORY);
    const void* weights[2] = {layers->forward.weights, layers->backward.weights};
    const uint8_t* last[2] = {blank, blank};
    int16_t cells[2][MEMORY] = {{0}}, gates[2][GATES];
    for (ptrdiff_t step = 0; step < length; step++) {
        ptrdiff_t words[2] = {step, length - 1 - step};
        if (step < following)
            for (int at = 0; at < SHARES; at += 32) PREFETCH(shares[length + step] + at);
        for (int way = 0; way < 2; way++) {
            Layer layer = {weights[way], shares[words[way]] + WINDOW * STATE + way * GATES};
            apply_narrow(narrow, layer, MEMORY, GATES, last[way], gates[way]);
        }
        for (int way = 0; way < 2; way++) {
            uint8_t* out = joined + words[way] * JOINED + STATE + way * MEMORY;
            lstm_step(gates[way], cells[way], out);
            last[way] = out;
        }
    }
}

/* From each word's shares to its state. `starts` is [sentences + 1], and `joined` is scratch. */
INLINE void encode(
    Narrow narrow, const Layers* layers, const int16_t* const* shares, const ptrdiff_t* starts,
    ptrdiff_t sentences, uint8_t* __restrict joined, int16_t* __restrict states)
{
    ptrdiff_t count = starts[sentences];
    for (ptrdiff_t sentence = 0; sentence < sentences; sentence++) {
        ptrdiff_t first = starts[sentence], end = starts[sentence + 1];
        sum_windows(shares + first, end - first, joined + first * JOINED);
        run_lstm(narrow, layers, shares + first, end - first, count - end, joined + first * JOINED);
    }
    for (ptrdiff_t word = 0; word < count; word++, joined += JOINED, states += STATE) {
        apply_narrow(narrow, layers->mixing, JOINED, STATE, joined, states);
        for (int unit = 0; unit < STATE; unit++) {
            int16_t first_layer = joined[unit] << (VALUE_BITS - NEAR_BITS);
            states[unit] = first_layer + smaller(larger(states[unit], 0), INT16_MAX / 2);
        }
    }
}

/* For each word, the tag whose score leads all others by more than `margin`, or -1. */
INLINE void find_certain(const int16_t* scores, int tags, ptrdiff_t count, int margin, int* out)
{
    for (ptrdiff_t word = 0; word < count; word++, scores += tags) {
        int16_t best = INT16_MIN, lowest, rivals = 0, sum = 0;
        for (int tag = 0; tag < tags; tag++) best = larger(best, scores[tag]);
        lowest = best - margin < INT16_MIN ? INT16_MIN : best - margin;
        for (int16_t tag = 0; tag < (int16_t)tags; tag++) {
            rivals += scores[tag] >= lowest;
            sum += scores[tag] >= lowest ? tag : 0;
        }
        out[word] = rivals == 1 ? sum : -1;
    }
}

/* Of a few of a head's tags, the one with the highest score. `head` has plain weights, and `extra`
 * is more to add for each tag, or NULL. */
INLINE int best_of(Layer head, const int16_t* extra, const int* tags, int count, const int16_t* state)
{
    int32_t best_score = INT32_MIN;
    int best = tags[0];
    for (int at = 0; at < count; at++) {
        const int16_t* weights = (const int16_t*)head.weights + tags[at] * STATE;
        uint32_t sum = 0; /* unsigned, so that a damaged model's overflow is defined */
        for (int unit = 0; unit < STATE; unit++) sum += (uint32_t)(weights[unit] * state[unit]);
        int32_t score = ((int32_t)sum >> WIDE_BITS) + head.bias[tags[at]];
        if (extra) score += extra[tags[at]];
        best ^= (best ^ tags[at]) & -(score > best_score);
        best_score = score > best_score ? score : best_score;
    }
    return best;
}

typedef struct {
    const char* name;
    /* If not, the weights are int16 [outputs, inputs]. If so, those that fill four bytes lie
     * together: a wide panel is int16 [inputs / 2, PANEL, 2], and a narrow one is int8
     * [inputs / 4, PANEL, 4]. */
    int interleaves;
    void (*project)(const Layers*, const int16_t* vectors, ptrdiff_t count, int16_t* shares);
    void (*encode)(
        const Layers*, const int16_t* const* shares, const ptrdiff_t* starts, ptrdiff_t sentences,
        uint8_t* joined, int16_t* states);
    void (*score)(Layer head, int tags, const int16_t* states, ptrdiff_t count, int16_t* scores);
    void (*find_certain)(const int16_t* scores, int tags, ptrdiff_t count, int margin, int* out);
    int (*best_of)(Layer head, const int16_t* extra, const int* tags, int count, const int16_t*);
} Kernel;

#define DEFINE_KERNEL(name, interleaves, TARGET)                                                   \
    TARGET static void project_##name(                                                             \
        const Layers* layers, const int16_t* vectors, ptrdiff_t count, int16_t* shares)            \
    { apply_wide(wide_##name, layers->projection, WIDTH, SHARES, vectors, count, shares); }        \
    TARGET static void encode_##name(                                                              \
        const Layers* layers, const int16_t* const* shares, const ptrdiff_t* starts,               \
        ptrdiff_t sentences, uint8_t* joined, int16_t* states)                                     \
    { encode(narrow_##name, layers, shares, starts, sentences, joined, states); }                  \
    TARGET static void score_##name(                                                               \
        Layer head, int tags, const int16_t* states, ptrdiff_t count, int16_t* scores)             \
    { apply_wide(wide_##name, head, STATE, tags, states, count, scores); }                         \
    TARGET static void find_certain_##name(                                                        \
        const int16_t* scores, int tags, ptrdiff_t count, int margin, int* out)                    \
    { find_certain(scores, tags, count, margin, out); }                                            \
    TARGET static int best_of_##name(                                                              \
        Layer head, const int16_t* extra, const int* tags, int count, const int16_t* state)        \
    { return best_of(head, extra, tags, count, state); }                                           \
    static const Kernel kernel_##name = {                                                          \
        #name, interleaves, project_##name, encode_##name, score_##name, find_certain_##name,      \
        best_of_##name};

/* The portable version uses what every processor of its kind has: SSE2 on x86-64, NEON on ARM. */

INLINE void multiply_portable(
    Layer layer, int first, const int16_t* in, int inputs, int shift, int16_t* out)
{
    const int16_t* weights = (const int16_t*)layer.weights + (ptrdiff_t)first * inputs;
    int32_t sums[PANEL];
    for (int output = 0; output < PANEL; output++) {
        uint32_t sum = 0; /* unsigned, so that a damaged model's overflow is defined */
        for (int input = 0; input < inputs; input++)
            sum += (uint32_t)(weights[output * inputs + input] * in[input]);
        sums[output] = (int32_t)sum;
    }
    for (int output = 0; output < PANEL; output++) {
        int32_t value = (sums[output] >> shift) + layer.bias[first + output];
        out[output] = value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value;
    }
}

INLINE void wide_portable(
    Layer layer, int first, int used, const int16_t* in, int inputs, int16_t* out)
{
    (void)used;
    multiply_portable(layer, first, in, inputs, WIDE_BITS, out);
}

INLINE void narrow_portable(Layer layer, int first, const uint8_t* in, int inputs, int16_t* out)
{
    int16_t widened[JOINED];
    for (int input = 0; input < inputs; input++) widened[input] = in[input];
    multiply_portable(layer, first, widened, inputs, NARROW_BITS, out);
}

DEFINE_KERNEL(portable, 0, )

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2")))

/* Those of eight outputs. As a __m256i, GCC would copy them in every round of a loop. */
typedef uint32_t Sums __attribute__((vector_size(32)));
enum { PARTS = PANEL / 8 };

AVX2 INLINE __m256i repeated(const void* four_bytes)
{
    int32_t bits;
    memcpy(&bits, four_bytes, sizeof bits);
    return _mm256_set1_epi32(bits);
}

AVX2 INLINE void finish_avx2(const Sums* sums, int shift, const int16_t* bias, int16_t* out)
{
    __m256i values[PARTS];
    for (int part = 0; part < PARTS; part++)
        values[part] = _mm256_add_epi32(
            _mm256_srai_epi32((__m256i)sums[part], shift),
            _mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i*)bias + part)));
    for (int half = 0; half < 2; half++) {
        __m256i packed = _mm256_packs_epi32(values[2 * half], values[2 * half + 1]);
        /* Packing shuffles the quarters, so they are put back in order. */
        _mm256_storeu_si256((__m256i*)out + half, _mm256_permute4x64_epi64(packed, 0xD8));
    }
}

AVX2 INLINE void wide_avx2(
    Layer layer, int first, int used, const int16_t* in, int inputs, int16_t* out)
{
    const __m256i* weights = (const __m256i*)layer.weights + (ptrdiff_t)first * inputs / 16;
    Sums sums[PARTS] = {{0}};
#pragma GCC unroll 2
    for (int input = 0; input < inputs; input += 2, weights += PARTS)
        for (int part = 0; part < used / 8; part++)
            sums[part] += (Sums)_mm256_madd_epi16(repeated(in + input), weights[part]);
    finish_avx2(sums, WIDE_BITS, layer.bias + first, out);
}

/* Four products of 7 bits by 7 fit in 16 bits, so they are added up before they are widened. */
AVX2 INLINE void narrow_avx2(Layer layer, int first, const uint8_t* in, int inputs, int16_t* out)
{
    const __m256i* weights = (const __m256i*)layer.weights + first * inputs / 32;
    Sums sums[PARTS] = {{0}};
#pragma GCC unroll 1
    for (int input = 0; input < inputs; input += 8, weights += 2 * PARTS)
        for (int part = 0; part < PARTS; part++) {
            __m256i fours = _mm256_add_epi16(
                _mm256_maddubs_epi16(repeated(in + input), weights[part]),
                _mm256_maddubs_epi16(repeated(in + input + 4), weights[PARTS + part]));
            sums[part] += (Sums)_mm256_madd_epi16(fours, _mm256_set1_epi16(1));
        }
    finish_avx2(sums, NARROW_BITS, layer.bias + first, out);
}

DEFINE_KERNEL(avx2, 1, AVX2)

/* AVX-512 with VNNI multiplies and adds in one instruction. The weights lie as they do for AVX2. */
#define VNNI __attribute__((target("avx2,avx512f,avx512bw,avx512vl,avx512vnni")))

VNNI INLINE __m512i repeated_vnni(const void* four_bytes)
{
    int32_t bits;
    memcpy(&bits, four_bytes, sizeof bits);
    return _mm512_set1_epi32(bits);
}

/* Each half of the panel has two sums, which take the inputs in turns, so that neither has to wait
 * for its last result. */
typedef uint32_t HalfSums __attribute__((vector_size(64)));

VNNI INLINE void finish_vnni(const HalfSums* sums, int shift, const int16_t* bias, int16_t* out)
{
    for (int half = 0; half < 2; half++) {
        __m512i values = _mm512_add_epi32(
            _mm512_srai_epi32((__m512i)(sums[half] + sums[2 + half]), shift),
            _mm512_cvtepi16_epi32(_mm256_loadu_si256((const __m256i*)bias + half)));
        _mm256_storeu_si256((__m256i*)out + half, _mm512_cvtsepi32_epi16(values));
    }
}

VNNI INLINE void wide_vnni(
    Layer layer, int first, int used, const int16_t* in, int inputs, int16_t* out)
{
    (void)used;
    const __m512i* weights = (const __m512i*)layer.weights + (ptrdiff_t)first * inputs / 32;
    HalfSums sums[4] = {{0}};
#pragma GCC unroll 16
    for (int input = 0; input < inputs; input += 4, weights += 4)
        for (int part = 0; part < 4; part++)
            sums[part] = (HalfSums)_mm512_dpwssd_epi32(
                (__m512i)sums[part], repeated_vnni(in + input + part / 2 * 2), weights[part]);
    finish_vnni(sums, WIDE_BITS, layer.bias + first, out);
}

VNNI INLINE void narrow_vnni(Layer layer, int first, const uint8_t* in, int inputs, int16_t* out)
{
    const __m512i* weights = (const __m512i*)layer.weights + first * inputs / 64;
    HalfSums sums[4] = {{0}};
#pragma GCC unroll 16
    for (int input = 0; input < inputs; input += 8, weights += 4)
        for (int part = 0; part < 4; part++)
            sums[part] = (HalfSums)_mm512_dpbusd_epi32(
                (__m512i)sums[part], repeated_vnni(in + input + part / 2 * 4), weights[part]);
    finish_vnni(sums, NARROW_BITS, layer.bias + first, out);
}

DEFINE_KERNEL(vnni, 1, VNNI)
#endif

/* The versions that this processor can run, the quickest last; NULL past the last. */
static inline const Kernel* kernel_at(int index)
{
#ifdef AVX2
    if (index == 1 && __builtin_cpu_supports("avx2")) return &kernel_avx2;
    if (index == 2 && __builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw")
        && __builtin_cpu_supports("avx512vl"))
        return &kernel_vnni;
#endif
    return index == 0 ? &kernel_portable : NULL;
}
