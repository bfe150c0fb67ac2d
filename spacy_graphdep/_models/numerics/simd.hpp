// Vectors of floats, and kernels that are compiled for each instruction set and chosen at run time.
#pragma once
#include <cstdint>
#include <cstring>

enum Level { PORTABLE, AVX2, AVX512 };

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

// DISPATCH(name, (parameters), (arguments)) defines name(level, ...) from name##_body<lanes>.
#define UNPACK(...) __VA_ARGS__
#if defined(__GNUC__) && defined(__x86_64__)
#define AVX2_TARGET __attribute__((flatten, target("avx2,fma")))
#define AVX512_TARGET \
    __attribute__((flatten, target("avx512f,avx512bw,avx512dq,avx512vl,avx512vnni,fma")))
INLINE int best_level() {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return PORTABLE;
    // Every processor with VNNI has the other parts of AVX-512 that the kernels use.
    return __builtin_cpu_supports("avx512vnni") ? AVX512 : AVX2;
}
#define DISPATCH(name, parameters, arguments)                                         \
    AVX2_TARGET static void name##_avx2 parameters { name##_body<8> arguments; }      \
    AVX512_TARGET static void name##_avx512 parameters { name##_body<16> arguments; } \
    static void name(int level, UNPACK parameters) {                                  \
        if (level == AVX512) return name##_avx512 arguments;                          \
        if (level == AVX2) return name##_avx2 arguments;                              \
        name##_body<PORTABLE_LANES> arguments;                                        \
    }
#else
INLINE int best_level() { return PORTABLE; }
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
