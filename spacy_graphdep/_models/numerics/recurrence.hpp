// The recurrent half of a BiLSTM layer, over sequences laid end to end.
//
// Gates are (words, 2 directions, 4 * hidden): input, forget, output, candidate. Outputs and cells
// are (words, 2, hidden). A step's product has too few rows for BLAS, which would repack the
// weights at every step, so the weights are kept in panels of 16 columns and multiplied here.
#pragma once
#include <algorithm>
#include <cstddef>

#include "simd.hpp"

constexpr int PANEL = 16;
constexpr int TILE = 6;        // rows whose sums fit in the registers together
constexpr int STEP_ROWS = 24;  // rows of a step that are taken together

struct Sequences {
    const int* firsts;   // longest sequence first
    const int* lengths;
    int count;

    // The word that sequence s reads at a step.
    ptrdiff_t word(int s, int step, int direction) const {
        return firsts[s] + (direction ? lengths[s] - 1 - step : step);
    }
    int longer_than(int step) const {
        return std::partition_point(lengths, lengths + count, [=](int n) { return n > step; })
            - lengths;
    }
};

// A tile is ROWS rows by VECS vectors, which may come from several panels.
template <int L, int ROWS, int VECS>
INLINE void add_tiles(const float* const* in, float* const* out, const float* panels, int depth,
                      int column, int columns) {
    for (; column + VECS * L <= columns; column += VECS * L) {
        Vec<L> sums[ROWS][VECS];
        const float* weights = panels + ptrdiff_t(column) * depth;
        for (int r = 0; r < ROWS; r++)
            for (int v = 0; v < VECS; v++) sums[r][v] = load<L>(out[r] + column + v * L);
        for (int k = 0; k < depth; k++, weights += PANEL)
            UNROLL for (int r = 0; r < ROWS; r++)
                UNROLL for (int v = 0; v < VECS; v++)
                    sums[r][v] +=
                        in[r][k] * load<L>(weights + v * L / PANEL * PANEL * depth + v * L % PANEL);
        for (int r = 0; r < ROWS; r++)
            for (int v = 0; v < VECS; v++) store(out[r] + column + v * L, sums[r][v]);
    }
    if constexpr (VECS * L > PANEL)
        add_tiles<L, ROWS, VECS / 2>(in, out, panels, depth, column, columns);
}

// out[r] += in[r] @ weights, for at most TILE rows.
template <int L, int ROWS = TILE>
INLINE void add_product(int rows, const float* const* in, float* const* out, const float* panels,
                        int depth, int columns) {
    if constexpr (ROWS > 1)
        if (rows < ROWS) return add_product<L, ROWS - 1>(rows, in, out, panels, depth, columns);
    // AVX-512 has registers for four panels, and so few rows leave AVX2 room for two.
    constexpr int VECS = L == 16 || (L == 8 && ROWS < 3) ? 4 : PANEL / L;
    add_tiles<L, ROWS, VECS>(in, out, panels, depth, 0, columns);
}

template <int L>
INLINE void add_products_body(int rows, const float* const* in, float* const* out,
                              const float* panels, int depth, int columns) {
    for (int r = 0; r < rows; r += TILE)
        add_product<L>(std::min(TILE, rows - r), in + r, out + r, panels, depth, columns);
}
DISPATCH(add_products,
         (int rows, const float* const* in, float* const* out, const float* panels, int depth,
          int columns),
         (rows, in, out, panels, depth, columns))

// out[r] += in[r] @ weights, for at most STEP_ROWS rows.
struct StepProduct {
    virtual void add(int rows, const float* const* in, float* const* out) = 0;
    virtual ~StepProduct() = default;
};

class FloatSteps final : public StepProduct {
    const int level, depth, columns;
    const float* const panels;

public:
    FloatSteps(int level, const float* panels, int depth, int columns)
        : level(level), depth(depth), columns(columns), panels(panels) {}

    void add(int rows, const float* const* in, float* const* out) override {
        add_products(level, rows, in, out, panels, depth, columns);
    }
};

// c = f c' + i g;  h = o tanh(c). The gates are left activated, for the backward pass.
template <int L>
INLINE void step_cell(float* gates, const float* last_cell, float* cell, float* output, int H) {
    for (int j = 0; j < H; j += L) {
        Vec<L> i = fast_sigmoid(load<L>(gates + j)), f = fast_sigmoid(load<L>(gates + H + j));
        Vec<L> o = fast_sigmoid(load<L>(gates + 2 * H + j));
        Vec<L> g = fast_tanh(load<L>(gates + 3 * H + j));
        Vec<L> c = last_cell ? f * load<L>(last_cell + j) + i * g : i * g;
        store(gates + j, i), store(gates + H + j, f);
        store(gates + 2 * H + j, o), store(gates + 3 * H + j, g);
        store(cell + j, c), store(output + j, o * fast_tanh(c));
    }
}

// Replaces the gates with their gradient, and d_cell with that of the step before.
template <int L>
INLINE void unstep_cell(float* gates, const float* last_cell, const float* cell,
                        const float* d_output, float* d_cell, int H) {
    for (int j = 0; j < H; j += L) {
        Vec<L> i = load<L>(gates + j), f = load<L>(gates + H + j);
        Vec<L> o = load<L>(gates + 2 * H + j), g = load<L>(gates + 3 * H + j);
        Vec<L> squashed = fast_tanh(load<L>(cell + j)), dh = load<L>(d_output + j);
        Vec<L> dc = load<L>(d_cell + j) + dh * o * (1.0f - squashed * squashed);
        store(gates + j, dc * g * i * (1.0f - i));
        Vec<L> last = last_cell ? load<L>(last_cell + j) : Vec<L>{};
        store(gates + H + j, dc * last * f * (1.0f - f));
        store(gates + 2 * H + j, dh * squashed * o * (1.0f - o));
        store(gates + 3 * H + j, dc * i * (1.0f - g * g));
        store(d_cell + j, dc * f);
    }
}

template <int L>
INLINE void run_forward_body(Sequences batch, int direction, int H, StepProduct& product,
                             float* gates, float* cells, float* outputs) {
    const ptrdiff_t back = direction ? 2 * H : -2 * H;
    for (int step = 0, active; (active = batch.longer_than(step)); step++)
        for (int first = 0; first < active; first += STEP_ROWS) {
            int rows = std::min(STEP_ROWS, active - first);
            ptrdiff_t at[STEP_ROWS];
            const float* in[STEP_ROWS];
            float* out[STEP_ROWS];
            for (int r = 0; r < rows; r++) {
                at[r] = (2 * batch.word(first + r, step, direction) + direction) * H;
                in[r] = step ? outputs + at[r] + back : nullptr;
                out[r] = gates + 4 * at[r];
            }
            if (step) product.add(rows, in, out);
            for (int r = 0; r < rows; r++)
                step_cell<L>(out[r], step ? cells + at[r] + back : nullptr, cells + at[r],
                          outputs + at[r], H);
        }
}
DISPATCH(run_forward,
         (Sequences batch, int direction, int H, StepProduct& product, float* gates, float* cells,
          float* outputs),
         (batch, direction, H, product, gates, cells, outputs))

// The product is by the transposed weights. d_cells is (sequences, hidden) of zeros.
template <int L>
INLINE void run_backward_body(Sequences batch, int direction, int H, StepProduct& product,
                              float* gates, const float* cells, float* d_outputs, float* d_cells) {
    const ptrdiff_t back = direction ? 2 * H : -2 * H;
    for (int step = batch.lengths[0] - 1; step >= 0; step--)
        for (int first = 0, active = batch.longer_than(step); first < active; first += STEP_ROWS) {
            int rows = std::min(STEP_ROWS, active - first);
            const float* in[STEP_ROWS];
            float* out[STEP_ROWS];
            for (int r = 0; r < rows; r++) {
                ptrdiff_t at = (2 * batch.word(first + r, step, direction) + direction) * H;
                unstep_cell<L>(gates + 4 * at, step ? cells + at + back : nullptr, cells + at,
                            d_outputs + at, d_cells + ptrdiff_t(first + r) * H, H);
                in[r] = gates + 4 * at;
                out[r] = step ? d_outputs + at + back : nullptr;
            }
            if (step) product.add(rows, in, out);
        }
}
DISPATCH(run_backward,
         (Sequences batch, int direction, int H, StepProduct& product, float* gates,
          const float* cells, float* d_outputs, float* d_cells),
         (batch, direction, H, product, gates, cells, d_outputs, d_cells))
