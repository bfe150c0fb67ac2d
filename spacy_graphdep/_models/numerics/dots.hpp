// Each instruction set's product of bytes, and the ROWS by VECS sums that its registers hold.
//
// `add` gives each lane of `sums` the product of the same four inputs and that lane's four weights.
#pragma once
#include "recurrence.hpp"

constexpr int GROUP = 4;  // products that one instruction sums

// ARM multiplies signed bytes by signed ones, and x86 unsigned by signed.
#if defined(NEON_DOT_TARGET)
#include <arm_neon.h>
using Input = int8_t;
constexpr int ZERO = 0;
#else
using Input = uint8_t;
constexpr int ZERO = 128;
#endif

INLINE int32_t four_bytes(const Input* bytes) {
    int32_t value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

struct PortableDots {
    static constexpr int L = PORTABLE_LANES, ROWS = 1, VECS = PANEL / L;
    static constexpr bool RUNS = false;  // whether it sums runs in 16 bits: see `runs.hpp`

    static void add(IntVec<L>& sums, const Input* inputs, const int8_t* weights) {
        int32_t lanes[L];
        std::memcpy(lanes, &sums, sizeof sums);
        for (int32_t& sum : lanes)
            for (int k = 0; k < GROUP; k++) sum += inputs[k] * *weights++;
        std::memcpy(&sums, lanes, sizeof sums);
    }
};

#if defined(AVX2_TARGET)
#include <immintrin.h>

struct Avx2Dots {
    static constexpr int L = 8, ROWS = 6, VECS = 2;
    static constexpr bool RUNS = true;

    // Two sums of 16 bits for each column: of a group's first two products, and of its last two.
    AVX2_TARGET static __m256i half_sums(const Input* inputs, const int8_t* weights) {
        return _mm256_maddubs_epi16(_mm256_set1_epi32(four_bytes(inputs)),
                                    _mm256_loadu_si256((const __m256i*)weights));
    }
    AVX2_TARGET static void add_halves(IntVec<L>& sums, __m256i halves) {
        sums += (IntVec<L>)_mm256_madd_epi16(halves, _mm256_set1_epi16(1));
    }
    AVX2_TARGET static void add(IntVec<L>& sums, const Input* inputs, const int8_t* weights) {
        add_halves(sums, half_sums(inputs, weights));
    }
};

struct Avx512Dots {
    static constexpr int L = 16, ROWS = 6, VECS = 4;
    static constexpr bool RUNS = false;

    AVX512_TARGET static void add(IntVec<L>& sums, const Input* inputs, const int8_t* weights) {
        sums = (IntVec<L>)_mm512_dpbusd_epi32((__m512i)sums, _mm512_set1_epi32(four_bytes(inputs)),
                                              _mm512_loadu_si512(weights));
    }
};
#define ON_AVX2(...) __VA_ARGS__
#else
#define ON_AVX2(...)
#endif

#if defined(AVX_VNNI_TARGET)
struct AvxVnniDots {
    static constexpr int L = 8, ROWS = 6, VECS = 2;
    static constexpr bool RUNS = false;

    AVX_VNNI_TARGET static void add(IntVec<L>& sums, const Input* inputs, const int8_t* weights) {
        sums = (IntVec<L>)_mm256_dpbusd_epi32((__m256i)sums, _mm256_set1_epi32(four_bytes(inputs)),
                                              _mm256_loadu_si256((const __m256i*)weights));
    }
};
#define ON_AVX_VNNI(...) __VA_ARGS__
#else
#define ON_AVX_VNNI(...)
#endif

#if defined(NEON_DOT_TARGET)
struct NeonDots {
    static constexpr int L = 4, ROWS = 4, VECS = 4;
    static constexpr bool RUNS = false;

    NEON_DOT_TARGET static void add(IntVec<L>& sums, const Input* inputs, const int8_t* weights) {
        const int8x8_t four = vreinterpret_s8_s32(int32x2_t{four_bytes(inputs), 0});
        sums = (IntVec<L>)vdotq_lane_s32((int32x4_t)sums, vld1q_s8(weights), four, 0);
    }
};
#define ON_NEON_DOT(...) __VA_ARGS__
#else
#define ON_NEON_DOT(...)
#endif

// As DISPATCH, from name##_body<Dots>.
#define DISPATCH_DOTS(name, parameters, arguments)                                          \
    ON_AVX2(DOTS_KERNEL(name, AVX2, Avx2Dots, parameters, arguments)                        \
            DOTS_KERNEL(name, AVX512, Avx512Dots, parameters, arguments))                   \
    ON_AVX_VNNI(DOTS_KERNEL(name, AVX_VNNI, AvxVnniDots, parameters, arguments))            \
    ON_NEON_DOT(DOTS_KERNEL(name, NEON_DOT, NeonDots, parameters, arguments))               \
    static void name(int level, UNPACK parameters) {                                        \
        ON_AVX2(if (level == AVX2) return name##_AVX2 arguments;                            \
                if (level == AVX512) return name##_AVX512 arguments;)                       \
        ON_AVX_VNNI(if (level == AVX_VNNI) return name##_AVX_VNNI arguments;)               \
        ON_NEON_DOT(if (level == NEON_DOT) return name##_NEON_DOT arguments;)               \
        name##_body<PortableDots> arguments;                                                \
    }
#define DOTS_KERNEL(name, level, Dots, parameters, arguments) \
    level##_TARGET static void name##_##level parameters { name##_body<Dots> arguments; }
