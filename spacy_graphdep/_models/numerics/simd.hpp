// Vectors of floats, and kernels that are compiled for each instruction set and chosen at run time.
#pragma once
#include <cstdint>
#include <cstring>

// AVX_VNNI and NEON_DOT add only products of bytes: for floats they are AVX2 and PORTABLE.
enum Level { PORTABLE, AVX2, AVX_VNNI, AVX512, NEON_DOT };

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wpsabi"
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")
template <typename T, int L>
struct Lanes {
    typedef T type __attribute__((vector_size(sizeof(T) * L)));
};
constexpr int PORTABLE_LANES = 4;
#else
#define INLINE static inline
#define UNROLL
template <typename T, int L>
struct Lanes {
    typedef T type;
};
constexpr int PORTABLE_LANES = 1;
#endif
template <int L>
using Vec = typename Lanes<float, L>::type;
template <int L>
using IntVec = typename Lanes<int32_t, L>::type;

// A level's TARGET is defined where this compiler can build its kernels.
#if defined(__GNUC__) && defined(__x86_64__)
#include <cpuid.h>
#define AVX2_TARGET __attribute__((flatten, target("avx2,fma")))
#define AVX512_TARGET \
    __attribute__((flatten, target("avx512f,avx512bw,avx512dq,avx512vl,avx512vnni,fma")))
#if __has_include(<avxvnniintrin.h>) && !defined(AVX_VNNI_TARGET)
#define AVX_VNNI_TARGET __attribute__((flatten, target("avx2,fma,avxvnni")))
#endif
#elif defined(__GNUC__) && defined(__AARCH64EL__)
#if defined(__ARM_FEATURE_DOTPROD)  // every processor of this build has it, as Apple's do
#define NEON_DOT_TARGET __attribute__((flatten))
#elif defined(__linux__) && !defined(__clang__)
#include <sys/auxv.h>
// The target must include the build's own, which often has `crypto`. None of that is emitted.
#define NEON_DOT_TARGET __attribute__((flatten, target("arch=armv8.2-a+crypto+dotprod")))
#endif
#endif

// Whether the kernels of a level are built, and run on this processor.
static inline bool has_level(int level) {
#if defined(AVX2_TARGET)
    if (level == AVX2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    // Every processor with this has the other parts of AVX-512 that the kernels use.
    if (level == AVX512) return __builtin_cpu_supports("avx512vnni");
#endif
#if defined(AVX_VNNI_TARGET)
    unsigned a, b, c, d;  // few compilers' __builtin_cpu_supports knows of this one
    if (level == AVX_VNNI)
        return has_level(AVX2) && __get_cpuid_count(7, 1, &a, &b, &c, &d) && a >> 4 & 1;
#endif
#if defined(NEON_DOT_TARGET) && defined(__ARM_FEATURE_DOTPROD)
    if (level == NEON_DOT) return true;
#elif defined(NEON_DOT_TARGET)
    if (level == NEON_DOT) return getauxval(AT_HWCAP) & HWCAP_ASIMDDP;
#endif
    return level == PORTABLE;
}

// DISPATCH(name, (parameters), (arguments)) defines name(level, ...) from name##_body<lanes>.
#define UNPACK(...) __VA_ARGS__
#if defined(AVX2_TARGET)
#define DISPATCH(name, parameters, arguments)                                         \
    AVX2_TARGET static void name##_avx2 parameters { name##_body<8> arguments; }      \
    AVX512_TARGET static void name##_avx512 parameters { name##_body<16> arguments; } \
    static void name(int level, UNPACK parameters) {                                  \
        if (level == AVX512) return name##_avx512 arguments;                          \
        if (level != PORTABLE) return name##_avx2 arguments;                          \
        name##_body<PORTABLE_LANES> arguments;                                        \
    }
#else
#define DISPATCH(name, parameters, arguments) \
    static void name(int, UNPACK parameters) { name##_body<PORTABLE_LANES> arguments; }
#endif

template <int L>
INLINE Vec<L> load(const float* source) {
    Vec<L> value;
    std::memcpy(&value, source, sizeof value);
    return value;
}

template <typename V>
INLINE void store(float* target, V value) {
    std::memcpy(target, &value, sizeof value);
}

template <int L>
INLINE Vec<L> to_floats(IntVec<L> value) {
#if defined(__GNUC__)
    return __builtin_convertvector(value, Vec<L>);
#else
    return float(value);
#endif
}

template <int L>
INLINE float total(Vec<L> value) {
    float lanes[L];
    store(lanes, value);
    if constexpr (L > 4) {
        return total<L / 2>(load<L / 2>(lanes) + load<L / 2>(lanes + L / 2));
    } else {
        float sum = 0;
        for (float lane : lanes) sum += lane;
        return sum;
    }
}

// e^x = 2^k e^r with |r| <= ln(2)/2, and Taylor's series for e^r: relative error under 3e-7.
template <typename V>
INLINE V fast_exp(V x) {
    const V limit = V{} + 40.0f;
    x = x > limit ? limit : x;
    x = x < -limit ? -limit : x;
    const float rounder = 12582912.0f;  // 1.5 * 2^23: adding it leaves k in the low bits
    V shifted = x * 1.44269504f + rounder;
    V r = x - (shifted - rounder) * 0.69314718f;
    V series = r * (1.0f / 720) + 1.0f / 120;
    series = series * r + 1.0f / 24;
    series = series * r + 1.0f / 6;
    series = ((series * r + 0.5f) * r + 1.0f) * r + 1.0f;
    IntVec<sizeof(V) / sizeof(float)> bits;
    std::memcpy(&bits, &shifted, sizeof bits);
    bits = ((bits + 127) & 255) << 23;
    V power;
    std::memcpy(&power, &bits, sizeof power);
    return series * power;
}

template <typename V>
INLINE V fast_sigmoid(V x) {
    return 1.0f / (1.0f + fast_exp(-x));
}

template <typename V>
INLINE V fast_tanh(V x) {
    return 2.0f * fast_sigmoid(x + x) - 1.0f;
}
