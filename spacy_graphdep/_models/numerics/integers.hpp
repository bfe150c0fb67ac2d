// Matrix products in 8-bit integers, for prediction on AVX2 and AVX-512.
//
// An input row is scaled to 1..255, with 128 for zero. Weights keep to 7 bits, so that AVX2's
// 16-bit sums of two products cannot overflow, and every instruction set gives the exact sum.
#pragma once
#include <algorithm>
#include <vector>

#include "recurrence.hpp"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#endif

constexpr int GROUP = 4;  // products that one instruction sums
constexpr int ZERO = 128;

struct IntegerMatrix {
    const int8_t* panels;  // (columns / PANEL, groups, PANEL, GROUP)
    const int32_t* bases;  // for each column, what undoes ZERO
    const float* steps;    // for each column, the weight that 1 stands for
    const uint8_t* small;  // (panels, groups): whether 16 bits hold its and the next's sums
    int groups, columns;
};

// To each lane's sum, add the product of four inputs and that lane's four weights.
template <typename Sums>
INLINE void add_dots(Sums& sums, const uint8_t* inputs, const int8_t* weights) {
    int32_t lanes[sizeof(Sums) / 4];
    std::memcpy(lanes, &sums, sizeof sums);
    for (int32_t& sum : lanes)
        for (int k = 0; k < GROUP; k++) sum += inputs[k] * *weights++;
    std::memcpy(&sums, lanes, sizeof sums);
}

// The same for two groups whose weights are `small`.
template <typename Sums>
INLINE void add_small_dots(Sums& sums, const uint8_t* inputs, const int8_t* weights) {
    add_dots(sums, inputs, weights);
    add_dots(sums, inputs + GROUP, weights + PANEL * GROUP);
}

#if defined(__GNUC__) && defined(__x86_64__)
INLINE int32_t four_bytes(const uint8_t* bytes) {
    int32_t value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}
AVX2_TARGET static inline __m256i pair_sums(const uint8_t* inputs, const int8_t* weights) {
    return _mm256_maddubs_epi16(_mm256_set1_epi32(four_bytes(inputs)),
                                _mm256_loadu_si256((const __m256i*)weights));
}
AVX2_TARGET static inline void add_dots(IntVec<8>& sums, const uint8_t* inputs,
                                        const int8_t* weights) {
    sums += (IntVec<8>)_mm256_madd_epi16(pair_sums(inputs, weights), _mm256_set1_epi16(1));
}
// Widening once for two groups saves a quarter of the multiplications.
AVX2_TARGET static inline void add_small_dots(IntVec<8>& sums, const uint8_t* inputs,
                                              const int8_t* weights) {
    const __m256i both = _mm256_add_epi16(pair_sums(inputs, weights),
                                          pair_sums(inputs + GROUP, weights + PANEL * GROUP));
    sums += (IntVec<8>)_mm256_madd_epi16(both, _mm256_set1_epi16(1));
}
AVX512_TARGET static inline void add_dots(IntVec<16>& sums, const uint8_t* inputs,
                                          const int8_t* weights) {
    sums = (IntVec<16>)_mm512_dpbusd_epi32((__m512i)sums, _mm512_set1_epi32(four_bytes(inputs)),
                                           _mm512_loadu_si512(weights));
}
#endif

// Returns the value that 1 stands for.
INLINE float round_row(const float* __restrict values, int size, uint8_t* __restrict counts) {
    int32_t highest = 0;  // floats of one sign order as their bits do, and those vectorise
    for (int k = 0; k < size; k++) {
        int32_t bits;
        std::memcpy(&bits, values + k, sizeof bits);
        highest = std::max(highest, bits & 0x7FFFFFFF);
    }
    float most;
    std::memcpy(&most, &highest, sizeof most);
    const float step = std::max(most, 1e-20f) / 127, scale = 1 / step;
    for (int k = 0; k < size; k++) counts[k] = uint8_t(int32_t(values[k] * scale + (ZERO + 0.5f)));
    return step;
}

// Up to TILE rows, each with its own input, what it is added to, and its output.
struct Rows {
    const uint8_t* counts[TILE];
    float steps[TILE];
    const float* terms[TILE];
    float* out[TILE];
};

template <int L, int ROWS, int VECS>
INLINE void multiply_tiles(const Rows& rows, int first, IntegerMatrix matrix, int column) {
    const ptrdiff_t panel = ptrdiff_t(matrix.groups) * PANEL * GROUP;
    for (; column + VECS * L <= matrix.columns; column += VECS * L) {
        IntVec<L> sums[ROWS][VECS];
        UNROLL for (int r = 0; r < ROWS; r++)
            UNROLL for (int v = 0; v < VECS; v++)
                std::memcpy(&sums[r][v], matrix.bases + column + v * L, sizeof sums[r][v]);
        const int8_t* weights = matrix.panels + column / PANEL * panel;
        const uint8_t* small = matrix.small + column / PANEL * matrix.groups;
        const int last = (VECS * L - 1) / PANEL * matrix.groups;
        for (int group = 0; group < matrix.groups; group++) {
            auto at = [&](int v) {
                return weights + group * PANEL * GROUP + v * L / PANEL * panel +
                       v * L % PANEL * GROUP;
            };
            if constexpr (L == 8) {
                for (; group < matrix.groups && small[group] & small[last + group]; group += 2)
                    UNROLL for (int r = 0; r < ROWS; r++)
                        UNROLL for (int v = 0; v < VECS; v++)
                            add_small_dots(sums[r][v], rows.counts[first + r] + group * GROUP,
                                           at(v));
                if (group == matrix.groups) break;
            }
            UNROLL for (int r = 0; r < ROWS; r++)
                UNROLL for (int v = 0; v < VECS; v++)
                    add_dots(sums[r][v], rows.counts[first + r] + group * GROUP, at(v));
        }
        UNROLL for (int r = 0; r < ROWS; r++)
            UNROLL for (int v = 0; v < VECS; v++) {
                const int at = column + v * L;
                const Vec<L> step = load<L>(matrix.steps + at) * rows.steps[first + r];
                store(rows.out[first + r] + at,
                      to_floats<L>(sums[r][v]) * step + load<L>(rows.terms[first + r] + at));
            }
    }
    if constexpr (VECS * L > PANEL) multiply_tiles<L, ROWS, VECS / 2>(rows, first, matrix, column);
}

// out = terms + input @ matrix. AVX2's sixteen registers hold the sums of one panel.
template <int L, int ROWS = TILE>
INLINE void multiply_rows(const Rows& rows, int first, int count, IntegerMatrix matrix) {
    constexpr int VECS = L == 16 || (L == 8 && ROWS < 3) ? 4 : PANEL / L;
    if (count >= ROWS) {
        multiply_tiles<L, ROWS, VECS>(rows, first, matrix, 0);
        first += ROWS, count -= ROWS;
    }
    if constexpr (ROWS > 1)
        if (count) multiply_rows<L, ROWS - 1>(rows, first, count, matrix);
}

// `out` is as wide as the matrix, whose columns are padded to whole panels.
template <int L>
INLINE void integer_affine_body(const float* X, ptrdiff_t count, int depth, IntegerMatrix matrix,
                                const float* bias, float* out, uint8_t* scratch) {
    for (ptrdiff_t first = 0; first < count; first += TILE) {
        const int size = int(std::min<ptrdiff_t>(TILE, count - first));
        Rows rows;
        for (int r = 0; r < size; r++) {
            uint8_t* counts = scratch + r * matrix.groups * GROUP;
            rows.steps[r] = round_row(X + (first + r) * depth, depth, counts);
            rows.counts[r] = counts, rows.terms[r] = bias;
            rows.out[r] = out + (first + r) * matrix.columns;
        }
        multiply_rows<L>(rows, 0, size, matrix);
    }
}
DISPATCH(integer_affine,
         (const float* X, ptrdiff_t count, int depth, IntegerMatrix matrix, const float* bias,
          float* out, uint8_t* scratch),
         (X, count, depth, matrix, bias, out, scratch))

// One direction of an LSTM layer. A tile of sequences runs to its end, so its gates and cells
// never leave the fastest cache.
template <int L>
INLINE void integer_lstm_body(Sequences batch, int direction, const float* X, int depth,
                              IntegerMatrix W, IntegerMatrix U, const float* bias, float* outputs) {
    const int H = U.columns / 4, padded = std::max(W.groups, U.groups) * GROUP;
    std::vector<float> gates(TILE * 4 * H), cells(TILE * H);
    std::vector<uint8_t> counts(TILE * padded);
    for (int first = 0; first < batch.count; first += TILE) {
        int began = 0, ready = 0;  // the steps whose input's share is in `gates`
        for (int step = 0, size = std::min(TILE, batch.count - first);; step++) {
            while (size && batch.lengths[first + size - 1] <= step) size--;
            if (!size) break;
            Rows rows;
            for (int r = 0; r < TILE; r++) rows.counts[r] = &counts[r * padded];
            if (step >= ready) {
                // A sequence that is alone fills the tile with the inputs of its next steps.
                const int ahead = size > 1 ? 1 : std::min(TILE, batch.lengths[first] - step);
                for (int r = 0; r < size * ahead; r++) {
                    const ptrdiff_t word = batch.word(first + r % size, step + r / size, direction);
                    rows.steps[r] = round_row(X + word * depth, depth, &counts[r * padded]);
                    rows.terms[r] = bias, rows.out[r] = &gates[r * 4 * H];
                }
                multiply_rows<L>(rows, 0, size * ahead, W);
                began = step, ready = step + ahead;
            }
            float* output[TILE];
            for (int r = 0; r < size; r++) {
                const ptrdiff_t word = batch.word(first + r, step, direction);
                output[r] = outputs + (2 * word + direction) * H;
                rows.terms[r] = rows.out[r] = &gates[(r + step - began) * 4 * H];
                if (!step) continue;
                const float* before = output[r] + (direction ? 2 * H : -2 * H);
                rows.steps[r] = round_row(before, H, &counts[r * padded]);
            }
            if (step) multiply_rows<L>(rows, 0, size, U);
            for (int r = 0; r < size; r++)
                step_cell<L>(rows.out[r], step ? &cells[r * H] : nullptr, &cells[r * H], output[r],
                             H);
        }
    }
}
DISPATCH(integer_lstm,
         (Sequences batch, int direction, const float* X, int depth, IntegerMatrix W,
          IntegerMatrix U, const float* bias, float* outputs),
         (batch, direction, X, depth, W, U, bias, outputs))
