// Matrix products in 8-bit integers.
//
// An input row is scaled to ZERO ± 127. Weights keep to 7 bits, so that AVX2's 16-bit sums of two
// products cannot overflow, and every instruction set gives the exact sum.
#pragma once
#include <algorithm>
#include <cmath>
#include <memory>
#include <type_traits>
#include <vector>

#include "runs.hpp"

// A strip of columns stays in the fastest cache while a block of rows is multiplied by it.
constexpr int STRIP = 64, BLOCK = 24;
constexpr int FEW_ROWS = 3;  // a tile of fewer mostly waits for its weights

// Start to fetch values[index] into the first or the second cache. It may lie past the array.
enum Cache { FAR_CACHE = 2, NEAR_CACHE = 3 };
template <Cache CACHE>
INLINE void prefetch(const float* values, ptrdiff_t index) {
#if defined(__GNUC__)
    __builtin_prefetch((const void*)(uintptr_t(values) + index * sizeof(float)), 0, CACHE);
#endif
}

// An array, not zeroed, that starts a cache line: a load that straddles two costs double.
template <typename T>
class Aligned {
    struct alignas(64) Line {
        T values[64 / sizeof(T)];
    };
    std::unique_ptr<Line[]> lines;

public:
    explicit Aligned(size_t size) : lines(new Line[size * sizeof(T) / 64 + 1]) {}
    operator T*() const { return reinterpret_cast<T*>(lines.get()); }
};

struct Rounding {
    bool dithered = false;  // rows go up and down in turn, so that small values keep their sum
    bool wide = false;      // 8 bits, on every instruction set but AVX2
};

// The W and b of X @ W + b, with W's columns rounded, and padded to whole groups and panels.
struct IntegerMatrix {
    const int inputs, outputs, groups, columns;
    Aligned<int8_t> panels;  // (columns / PANEL, groups, PANEL, GROUP)
    Aligned<int32_t> bases;  // for each column, what undoes ZERO
    Aligned<float> steps;    // for each column, the weight that 1 stands for
    Aligned<float> bias;
    Runs runs;

    IntegerMatrix(int level, const float* W, const float* b, int inputs, int outputs,
                  Rounding rounding = {});

    int depth() const { return groups * GROUP; }
    int8_t* at(int group, int column) const {
        const ptrdiff_t panel = column / PANEL;
        return &panels[((panel * groups + group) * PANEL + column % PANEL) * GROUP];
    }
};

template <int L>
INLINE void round_columns_body(const float* W, bool dithered, int most, IntegerMatrix& matrix) {
    const ptrdiff_t inputs = matrix.inputs, outputs = matrix.outputs, columns = matrix.columns;
    float* __restrict steps = matrix.steps;
    std::fill_n(steps, columns, 1e-20f);
    for (ptrdiff_t k = 0; k < inputs; k++)
        for (ptrdiff_t j = 0; j < outputs; j++)
            steps[j] = std::max(steps[j], std::fabs(W[k * outputs + j]));
    for (ptrdiff_t j = 0; j < columns; j++) steps[j] /= most;
    Aligned<uint32_t> group_bytes(columns);
    uint32_t* __restrict bytes = group_bytes;
    int32_t* __restrict bases = matrix.bases;
    std::fill_n(bases, columns, 0);
    for (ptrdiff_t first = 0; first < inputs; first += GROUP) {
        std::fill_n(bytes, columns, 0);
        for (ptrdiff_t k = first; k < std::min(first + GROUP, inputs); k++) {
            // Multiples of the golden ratio spread evenly, here from -0.49 to 0.49.
            const float offset = dithered * int32_t(uint32_t(k) * 0x9E3779B9u) * 0.49f / 0x1p31f;
            const int shift = 8 * int(k - first);  // every processor with a kernel is little-endian
            for (ptrdiff_t j = 0; j < outputs; j++) {
                const float exact = W[k * outputs + j] / steps[j];
                const int32_t count = int32_t(exact + offset + 128.5f) - 128;
                bytes[j] |= uint32_t(count & 255) << shift;
                bases[j] -= ZERO * count;
            }
        }
        for (int j = 0; j < columns; j += PANEL)
            std::memcpy(matrix.at(int(first / GROUP), j), bytes + j, PANEL * GROUP);
    }
}
DISPATCH(round_columns, (const float* W, bool dithered, int most, IntegerMatrix& matrix),
         (W, dithered, most, matrix))

inline IntegerMatrix::IntegerMatrix(int level, const float* W, const float* b, int inputs,
                                    int outputs, Rounding rounding)
    : inputs(inputs), outputs(outputs), groups((inputs + GROUP - 1) / GROUP),
      columns((outputs + PANEL - 1) / PANEL * PANEL), panels(size_t(depth()) * columns),
      bases(columns), steps(columns), bias(columns) {
    for (int j = 0; j < columns; j++) bias[j] = b && j < outputs ? b[j] : 0;
    round_columns(level, W, rounding.dithered, rounding.wide && level != AVX2 ? 127 : 63, *this);
    ON_AVX2(if (level == AVX2) runs.prepare(panels, columns / PANEL, groups);)
}

// Rounded rows of input.
struct Inputs {
    const ptrdiff_t depth;
    Aligned<Input> values;  // (rows, depth). Padding meets only weights of zero.
    Aligned<float> steps;   // for each row, the value that 1 stands for

    Inputs(ptrdiff_t rows, const IntegerMatrix& matrix)
        : depth(matrix.depth()), values(rows * depth), steps(rows) {}
};

INLINE void round_row(const float* __restrict X, int size, Inputs& inputs, ptrdiff_t row) {
    int32_t highest = 0;  // floats of one sign order as their bits do, and those vectorise
    for (int k = 0; k < size; k++) {
        int32_t bits;
        std::memcpy(&bits, X + k, sizeof bits);
        highest = std::max(highest, bits & 0x7FFFFFFF);
    }
    float most;
    std::memcpy(&most, &highest, sizeof most);
    const float step = std::max(most, 1e-20f) / 127, scale = 1 / step;
    Input* __restrict values = &inputs.values[row * inputs.depth];
    for (int k = 0; k < size; k++) values[k] = Input(int32_t(X[k] * scale + 128.5f) - 128 + ZERO);
    std::fill(values + size, values + inputs.depth, ZERO);
    inputs.steps[row] = step;
}

// out = terms + inputs @ matrix. Both are as wide as the matrix's columns.
struct Product {
    const Inputs& inputs;
    const IntegerMatrix& matrix;
    const float* terms;
    ptrdiff_t terms_stride;  // 0 for a bias
    float* out;
    const int32_t* squares = nullptr;  // what `Runs::measure` says of each tile's rows
};

// Where the tiles from one row on go. These copies stay in registers, as no store can change them.
struct TileOutput {
    const float *const row_steps, *const column_steps, *const terms;
    const ptrdiff_t terms_stride, width;
    float* const out;

    TileOutput(const Product& product, ptrdiff_t row)
        : row_steps(product.inputs.steps + row), column_steps(product.matrix.steps),
          terms(product.terms + row * product.terms_stride), terms_stride(product.terms_stride),
          width(product.matrix.columns), out(product.out + row * width) {}
};

template <int L, int ROWS, int VECS>
INLINE void prefetch_tile(TileOutput to, ptrdiff_t column) {
    UNROLL for (int r = 0; r < ROWS; r++)
        UNROLL for (int v = 0; v < VECS * L; v += PANEL)
            prefetch<NEAR_CACHE>(to.out, r * to.width + column + v);
}

template <int L, int ROWS, int VECS>
INLINE void store_tile(TileOutput to, ptrdiff_t column, const IntVec<L> (&sums)[ROWS][VECS]) {
    const float* terms = to.terms + column;
    float* out = to.out + column;
    UNROLL for (int r = 0; r < ROWS; r++, terms += to.terms_stride, out += to.width) {
        const float row_step = to.row_steps[r];
        UNROLL for (int v = 0; v < VECS; v++) {
            const Vec<L> step = load<L>(to.column_steps + column + v * L) * row_step;
            store(out + v * L, to_floats<L>(sums[r][v]) * step + load<L>(terms + v * L));
        }
    }
}

#if defined(AVX2_TARGET)
// `multiply_tiles` by the matrix's runs, which are of this LENGTH.
template <int LENGTH, int ROWS>
__attribute__((noinline)) AVX2_TARGET static void multiply_runs(const Product& product, int row,
                                                                int column, int end) {
    const IntegerMatrix& matrix = product.matrix;
    const ptrdiff_t groups = matrix.groups, depth = groups * GROUP;
    const Input* inputs = &product.inputs.values[row * depth];
    const int32_t* squares = product.squares + row / Avx2Dots::ROWS * matrix.runs.count;
    const TileOutput to(product, row);
    for (; column < end; column += PANEL) {
        IntVec<Runs::L> sums[ROWS][2];
        prefetch_tile<Runs::L, ROWS, 2>(to, column);
        matrix.runs.multiply<LENGTH>(sums, inputs, squares, &matrix.panels[column * depth],
                                     column / PANEL, groups);
        store_tile<Runs::L>(to, column, sums);
    }
}
#endif

// ROWS rows from `row`, by the columns from `column` up to `end`, VECS vectors at a time.
template <typename Dots, int ROWS, int VECS>
INLINE void multiply_tiles(const Product& product, int row, int column, int end) {
    constexpr int L = Dots::L;
    const IntegerMatrix& matrix = product.matrix;
    ON_AVX2(if constexpr (Dots::RUNS && ROWS >= FEW_ROWS) {
        if (matrix.runs.length == Runs::LONG)
            return multiply_runs<Runs::LONG, ROWS>(product, row, column, end);
        if (matrix.runs.length == Runs::SHORT)
            return multiply_runs<Runs::SHORT, ROWS>(product, row, column, end);
    })
    const ptrdiff_t groups = matrix.groups, depth = groups * GROUP;
    const Input* inputs = &product.inputs.values[row * depth];
    const TileOutput to(product, row);
    for (; column + VECS * L <= end; column += VECS * L) {
        IntVec<L> sums[ROWS][VECS];
        UNROLL for (int r = 0; r < ROWS; r++)
            UNROLL for (int v = 0; v < VECS; v++)
                std::memcpy(&sums[r][v], &matrix.bases[column + v * L], sizeof sums[r][v]);
        prefetch_tile<L, ROWS, VECS>(to, column);
        const int8_t* weights = &matrix.panels[column * depth];
        for (ptrdiff_t group = 0; group < groups; group++) {
            auto at = [&](int v) {
                return weights + (group * GROUP + v * L / PANEL * depth) * PANEL +
                       v * L % PANEL * GROUP;
            };
            UNROLL for (int r = 0; r < ROWS; r++)
                UNROLL for (int v = 0; v < VECS; v++)
                    Dots::add(sums[r][v], inputs + r * depth + group * GROUP, at(v));
        }
        store_tile<L>(to, column, sums);
    }
    if constexpr (VECS * L > PANEL) multiply_tiles<Dots, ROWS, VECS / 2>(product, row, column, end);
}

template <typename Dots, int ROWS = Dots::ROWS>
INLINE void multiply_strip(const Product& product, int row, int rows, int column, int end) {
    // So few rows leave registers for more columns, and need those to hide the sums' latency.
    constexpr int VECS = ROWS < FEW_ROWS ? std::max(Dots::VECS, 4) : Dots::VECS;
    for (; row + ROWS <= rows; row += ROWS)
        multiply_tiles<Dots, ROWS, VECS>(product, row, column, end);
    if constexpr (ROWS > 1)
        if (row < rows) multiply_strip<Dots, ROWS - 1>(product, row, rows, column, end);
}

template <typename Dots>
INLINE void multiply_block_body(Product product, int rows) {
#if defined(AVX2_TARGET)
    std::vector<int32_t> squares;
    if constexpr (Dots::RUNS) {
        const Runs& runs = product.matrix.runs;
        squares.resize((rows + Dots::ROWS - 1) / Dots::ROWS * runs.count);
        product.squares = squares.data();
        for (int row = 0; row + FEW_ROWS <= rows; row += Dots::ROWS)
            runs.measure(&product.inputs.values[row * product.inputs.depth],
                         std::min(Dots::ROWS, rows - row), product.matrix.groups,
                         squares.data() + row / Dots::ROWS * runs.count);
    }
#endif
    for (int column = 0, end = product.matrix.columns; column < end; column += STRIP)
        multiply_strip<Dots>(product, 0, rows, column, std::min(column + STRIP, end));
}
DISPATCH_DOTS(multiply_block, (Product product, int rows), (product, rows))

// X is (rows, size), and goes to the first rows of `inputs`.
template <int L>
INLINE void round_rows_body(const float* X, ptrdiff_t rows, int size, Inputs& inputs) {
    for (ptrdiff_t row = 0; row < rows; row++) {
        for (int k = 0; k < size; k += 16) prefetch<FAR_CACHE>(X, (row + 6) * size + k);
        round_row(X + row * size, size, inputs, row);
    }
}
DISPATCH(round_rows, (const float* X, ptrdiff_t rows, int size, Inputs& inputs),
         (X, rows, size, inputs))

// The same from a pointer to each row.
template <int L>
INLINE void round_scattered_body(const float* const* X, int rows, int size, Inputs& inputs) {
    for (int row = 0; row < rows; row++) {
        for (int k = 0; row + 2 < rows && k < size; k += 16) prefetch<FAR_CACHE>(X[row + 2], k);
        round_row(X[row], size, inputs, row);
    }
}
DISPATCH(round_scattered, (const float* const* X, int rows, int size, Inputs& inputs),
         (X, rows, size, inputs))

// X is (count, inputs), or has a pointer to each of those rows. `out` is (count, outputs).
template <typename Row>
static void integer_affine(int level, const Row* X, ptrdiff_t count, const IntegerMatrix& W,
                           float* out) {
    const bool is_padded = W.columns > W.outputs;
    // A matrix that outgrows the second cache is fetched again for each block.
    const ptrdiff_t block = ptrdiff_t(W.depth()) * W.columns > 500000 ? 6 * BLOCK : BLOCK;
    Inputs inputs(std::min(block, count), W);
    Aligned<float> padded(is_padded * std::min(block, count) * W.columns);
    for (ptrdiff_t first = 0; first < count; first += block) {
        const int rows = int(std::min(block, count - first));
        float* target = out + first * W.outputs;
        if constexpr (std::is_pointer_v<Row>)
            round_scattered(level, X + first, rows, W.inputs, inputs);
        else
            round_rows(level, X + first * W.inputs, rows, W.inputs, inputs);
        multiply_block(level, {inputs, W, W.bias, 0, is_padded ? padded : target}, rows);
        for (ptrdiff_t r = 0; is_padded && r < rows; r++)
            std::copy_n(&padded[r * W.columns], W.outputs, target + r * W.outputs);
    }
}

// The recurrence of training, whose matrix is (depth, columns) with no padding.
class IntegerSteps final : public StepProduct {
    const int level;
    const IntegerMatrix matrix;
    Inputs inputs;
    Aligned<float> products;

public:
    IntegerSteps(int level, const float* weights, int depth, int columns)
        : level(level), matrix(level, weights, nullptr, depth, columns), inputs(STEP_ROWS, matrix),
          products(STEP_ROWS * columns) {}

    void add(int rows, const float* const* in, float* const* out) override;
};

template <int L>
INLINE void add_scattered_body(const float* X, int rows, int size, float* const* out) {
    for (int row = 0; row < rows; row++, X += size)
        for (int j = 0; j < size; j += L)
            store(out[row] + j, load<L>(out[row] + j) + load<L>(X + j));
}
DISPATCH(add_scattered, (const float* X, int rows, int size, float* const* out),
         (X, rows, size, out))

inline void IntegerSteps::add(int rows, const float* const* in, float* const* out) {
    round_scattered(level, in, rows, matrix.inputs, inputs);
    multiply_block(level, {inputs, matrix, matrix.bias, 0, products}, rows);
    add_scattered(level, products, rows, matrix.columns, out);
}
