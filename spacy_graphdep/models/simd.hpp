// Eight floats at a time, and a choice between AVX2 and portable code at run time.
#pragma once
#include <cstdint>
#include <cstring>

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wpsabi"
#define INLINE static inline __attribute__((always_inline))
typedef float Vec __attribute__((vector_size(32)));
typedef int32_t IntVec __attribute__((vector_size(32)));
#else
#define INLINE static inline
typedef float Vec;
typedef int32_t IntVec;
#endif

constexpr int LANES = sizeof(Vec) / sizeof(float);

// DISPATCH(name, (parameters), (arguments)) compiles name##_body twice and defines name.
#if defined(__GNUC__) && defined(__x86_64__)
static bool has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
#define AVX2_TARGET __attribute__((target("avx2,fma")))
#else
static bool has_avx2() { return false; }
#define AVX2_TARGET
#endif
static bool use_avx2 = has_avx2();
#define DISPATCH(name, parameters, arguments)                                  \
    AVX2_TARGET static void name##_avx2 parameters { name##_body arguments; } \
    static void name parameters {                                              \
        if (use_avx2) name##_avx2 arguments; else name##_body arguments;       \
    }

INLINE Vec load(const float* source) {
    Vec value;
    std::memcpy(&value, source, sizeof value);
    return value;
}

INLINE void store(float* target, Vec value) { std::memcpy(target, &value, sizeof value); }

INLINE float total(Vec value) {
    float lanes[LANES], sum = 0;
    store(lanes, value);
    for (int lane = 0; lane < LANES; lane++) sum += lanes[lane];
    return sum;
}

// e^x = 2^k e^r with |r| <= ln(2)/2, and Taylor's series for e^r: relative error under 3e-7.
INLINE Vec fast_exp(Vec x) {
    const Vec limit = Vec{} + 40.0f;
    x = x > limit ? limit : x;
    x = x < -limit ? -limit : x;
    const float rounder = 12582912.0f;  // 1.5 * 2^23: adding it leaves k in the low bits
    Vec shifted = x * 1.44269504f + rounder;
    Vec r = x - (shifted - rounder) * 0.69314718f;
    Vec series = r * (1.0f / 720) + 1.0f / 120;
    series = series * r + 1.0f / 24;
    series = series * r + 1.0f / 6;
    series = ((series * r + 0.5f) * r + 1.0f) * r + 1.0f;
    IntVec bits;
    std::memcpy(&bits, &shifted, sizeof bits);
    bits = ((bits + 127) & 255) << 23;
    Vec power;
    std::memcpy(&power, &bits, sizeof power);
    return series * power;
}

INLINE Vec fast_sigmoid(Vec x) { return 1.0f / (1.0f + fast_exp(-x)); }

INLINE Vec fast_tanh(Vec x) { return 2.0f * fast_sigmoid(x + x) - 1.0f; }
