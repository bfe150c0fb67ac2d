// The highest of some scores, in lanes, since one chain of comparisons cannot be vectorised.
#pragma once

#include <algorithm>
#include <cmath>

inline float highest(const float* scores, int size) {
    constexpr int LANES = 8;
    float tops[LANES];
    std::fill(tops, tops + LANES, -INFINITY);
    int k = 0;
    for (; k + LANES <= size; k += LANES)
        for (int lane = 0; lane < LANES; lane++)
            tops[lane] = tops[lane] > scores[k + lane] ? tops[lane] : scores[k + lane];
    float top = -INFINITY;
    for (; k < size; k++) top = std::max(top, scores[k]);
    for (float each : tops) top = std::max(top, each);
    return top;
}
