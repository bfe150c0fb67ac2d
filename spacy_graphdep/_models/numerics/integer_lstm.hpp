// A BiLSTM layer for prediction, made of 8-bit products.
#pragma once
#include "integers.hpp"

// 1 + e^(-slope * x) for |x| up to millions, within about 1e-4, which rounding to 8 bits drowns.
// The power is 2^k 2^r with |r| <= 1/2, and k is held to ±30.
template <int L>
INLINE Vec<L> inverse_sigmoid(Vec<L> x, float slope = 1) {
    // Adding this leaves the exponent field of 2^k in the low bits.
    constexpr float rounder = 1.5f * (1 << 23) + 127;
    constexpr int32_t rounder_bits = 0x4B400000 + 127;
    const float factor = -1.44269504f * slope;
    const Vec<L> shifted = x * factor + rounder, r = x * factor + (rounder - shifted);
    IntVec<L> bits;
    std::memcpy(&bits, &shifted, sizeof bits);
    const IntVec<L> most = IntVec<L>{} + (rounder_bits + 30), least = most - 60;
    bits = bits < most ? bits : most;
    bits = bits > least ? bits : least;
    typename Lanes<uint32_t, L>::type field;
    std::memcpy(&field, &bits, sizeof field);
    field <<= 23;
    Vec<L> power;
    std::memcpy(&power, &field, sizeof power);
    return (((r * 0.0550090f + 0.2422114f) * r + 0.6932830f) * r + 1.0f) * power + 1.0f;
}

// `step_cell` for `rows` sequences, over common denominators, which leaves two divisions of five.
// Gates are (rows, 4 * H) and cells (rows, H). The outputs are also rounded into `states`.
template <int L>
INLINE void step_cells_body(int rows, ptrdiff_t H, const float* gates, float* cells,
                            float* const* outputs, Inputs& states) {
    for (int r = 0; r < rows; r++, gates += 4 * H, cells += H) {
        for (ptrdiff_t j = 0; j < H; j += L) {
            const Vec<L> i = inverse_sigmoid<L>(load<L>(gates + j));
            const Vec<L> f = inverse_sigmoid<L>(load<L>(gates + H + j));
            const Vec<L> g = inverse_sigmoid<L>(load<L>(gates + 3 * H + j), 2);
            store(cells + j, (load<L>(cells + j) * (i * g) + (2.0f - g) * f) / (f * (i * g)));
        }
        // In one loop, a turn's chain of dependent steps would be too long to overlap the next.
        float* output = outputs[r];
        for (ptrdiff_t j = 0; j < H; j += L) {
            const Vec<L> o = inverse_sigmoid<L>(load<L>(gates + 2 * H + j));
            const Vec<L> c = inverse_sigmoid<L>(load<L>(cells + j), 2);
            store(output + j, (2.0f - c) / (c * o));
        }
    }
    for (int r = 0; r < rows; r++) round_row(outputs[r], int(H), states, r);
}
DISPATCH(step_cells,
         (int rows, ptrdiff_t H, const float* gates, float* cells, float* const* outputs,
          Inputs& states),
         (rows, H, gates, cells, outputs, states))

// The inputs' share of the gates waits for no step, so it is made for so many words at once.
constexpr int GATE_ROWS = 2 * BLOCK;

// Makes that share. Where words have `types`, it is made once for each type.
class InputGates {
    const int level;
    const Inputs& rounded;  // a row for each word, or for each type
    const int* const types;
    const IntegerMatrix& W;
    Inputs gathered;
    Aligned<float> by_type;

    void gather(ptrdiff_t source, ptrdiff_t row) {
        const ptrdiff_t depth = rounded.depth;
        std::copy_n(&rounded.values[source * depth], depth, &gathered.values[row * depth]);
        gathered.steps[row] = rounded.steps[source];
    }

public:
    InputGates(int level, const Inputs& rounded, ptrdiff_t count, const int* types,
               const IntegerMatrix& W)
        : level(level), rounded(rounded), types(types), W(W), gathered(GATE_ROWS, W),
          by_type(types ? count * W.columns : 0) {
        for (ptrdiff_t first = 0; types && first < count; first += BLOCK) {
            const int rows = int(std::min<ptrdiff_t>(BLOCK, count - first));
            for (int r = 0; r < rows; r++) gather(first + r, r);
            multiply_block(level, {gathered, W, W.bias, 0, &by_type[first * W.columns]}, rows);
        }
    }

    // For at most GATE_ROWS words.
    void fill(const ptrdiff_t* words, int count, float* gates) {
        const ptrdiff_t width = W.columns;
        for (int r = 0; r < count; r++) {
            if (types) std::copy_n(&by_type[types[words[r]] * width], width, gates + r * width);
            else gather(words[r], r);
        }
        if (!types) multiply_block(level, {gathered, W, W.bias, 0, gates}, count);
    }
};

// One direction of a layer, over at most BLOCK sequences.
static void run_sequences(int level, Sequences batch, int direction, InputGates& input_gates,
                          const IntegerMatrix& U, float* outputs) {
    const ptrdiff_t H = U.inputs;
    Inputs states(batch.count, U);
    Aligned<float> gates(GATE_ROWS * 4 * H), cells(batch.count * H);
    std::fill_n(&cells[0], batch.count * H, 0.0f);
    for (int step = 0; step < batch.lengths[0];) {
        ptrdiff_t words[GATE_ROWS];
        int end = step, rows = 0;
        for (int size; (size = batch.longer_than(end)) && rows + size <= GATE_ROWS; end++)
            for (int s = 0; s < size; s++) words[rows++] = batch.word(s, end, direction);
        input_gates.fill(words, rows, gates);
        for (float* own = gates; step < end; step++) {
            const int size = batch.longer_than(step);
            float* targets[BLOCK];
            for (int s = 0; s < size; s++)
                targets[s] = outputs + (2 * batch.word(s, step, direction) + direction) * H;
            if (step) multiply_block(level, {states, U, own, 4 * H, own}, size);
            step_cells(level, size, H, own, cells, targets, states);
            own += size * 4 * H;
        }
    }
}

// X is (count, inputs): a row for each word, or else each word's row is given by `types`. `outputs`
// is (words, 2, hidden). W and U have a matrix for each direction.
static void integer_bilstm(int level, Sequences batch, const float* X, ptrdiff_t count,
                           const int* types, const IntegerMatrix* const* W,
                           const IntegerMatrix* const* U, float* outputs) {
    Inputs rounded(count, *W[0]);
    round_rows(level, X, count, W[0]->inputs, rounded);
    for (int direction = 0; direction < 2; direction++) {
        InputGates input_gates(level, rounded, count, types, *W[direction]);
        for (int s = 0; s < batch.count; s += BLOCK) {
            Sequences some{batch.firsts + s, batch.lengths + s, std::min(BLOCK, batch.count - s)};
            run_sequences(level, some, direction, input_gates, *U[direction], outputs);
        }
    }
}
