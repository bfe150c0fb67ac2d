// AdaGrad steps and weight averaging, shared by the weight tables.
#pragma once
#include <cmath>
#include <cstdint>
#include <cstring>

#if defined(__GNUC__)
#define GRAPHDEP_PREFETCH(address) __builtin_prefetch(address)
#else
#define GRAPHDEP_PREFETCH(address)
#endif

struct History {
    float gradient;  // summed since the last step
    float squares;   // of the gradients of all steps
    float lag;       // the sum of each change times the mass of the steps before it
};

// Step t has mass t in the average, so that the poor early weights fade quickly.
inline double mass(int64_t steps) { return 0.5 * steps * (steps + 1); }

// Weights are saved in 16 bits: the upper half of a float.
inline uint16_t shorten(float value) {
    uint32_t bits;
    std::memcpy(&bits, &value, 4);
    return (bits + 0x8000u) >> 16;
}

inline float widen(uint16_t half) {
    uint32_t bits = uint32_t(half) << 16;
    float value;
    std::memcpy(&value, &bits, 4);
    return value;
}

// Exactly what is saved, so that a model predicts alike before and after.
inline float average(float weight, float lag, float inverse_mass, float floor) {
    float value = widen(shorten(weight - lag * inverse_mass));
    return std::fabs(value) < floor ? 0.0f : value;
}

inline void step(float &weight, History &history, float rate, float damping, float mass_before) {
    if (history.gradient == 0) return;
    if (history.squares == 0) {
        // A loaded weight has no history. Its size tells how much evidence it must have seen.
        history.squares = weight * weight / (rate * rate);
    }
    history.squares += history.gradient * history.gradient;
    float change = -rate * history.gradient / std::sqrt(history.squares + damping);
    weight += change;
    history.lag += change * mass_before;
    history.gradient = 0;
}
