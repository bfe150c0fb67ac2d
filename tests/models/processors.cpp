// The dense kernels on fixed inputs, without Python, so that they can run on an emulated processor.
//
//     processors > FILE    writes the results of this processor's best instruction set
//     processors FILE      compares those of each instruction set with them
#include <cstdio>
#include <random>

// AVX-512 has the instruction of AVX-VNNI in another encoding, and so can run that kernel.
#if defined(VNNI_BY_AVX512)
#define AVX_VNNI_TARGET __attribute__((flatten, target("avx2,fma,avx512vl,avx512vnni")))
#endif
#include "integer_lstm.hpp"

using Floats = std::vector<float>;

const char* const NAMES[] = {"portable", "avx2", "avx-vnni", "avx512", "neon-dot"};
std::mt19937 chance;

bool runs(int level) {
#if defined(VNNI_BY_AVX512)
    if (level == AVX_VNNI) return has_level(AVX512);
#endif
    return has_level(level);
}

Floats multiples(size_t size, int most, float step) {
    Floats values(size);
    for (float& value : values) value = (int(chance() % (2 * most + 1)) - most) * step;
    return values;
}

// Whole numbers that rounding keeps, so that every sum is exact.
Floats products(int level) {
    Floats all;
    for (int rows : {1, 2, 3, 4, 5, 6, 7, 53})
        for (auto [inputs, outputs] : {std::pair{1, 1}, {13, 50}, {96, 160}, {322, 112}}) {
            Floats X = multiples(rows * inputs, 127, 1), b = multiples(outputs, 99, 1);
            Floats W = multiples(inputs * outputs, rows % 2 ? 63 : 35, 1), Y(rows * outputs);
            for (int r = 0; r < rows; r++) X[r * inputs] = r % 2 ? 127 : -127;
            std::fill_n(W.begin(), outputs, -63);
            const IntegerMatrix matrix(level, W.data(), b.data(), inputs, outputs);
            integer_affine(level, X.data(), rows, matrix, Y.data());
            all.insert(all.end(), Y.begin(), Y.end());
        }
    return all;
}

struct Batch {
    static constexpr int COUNT = BLOCK + 7, INPUTS = 50, H = 48;
    int firsts[COUNT], lengths[COUNT], words = 0;

    Batch() {
        for (int s = 0; s < COUNT; s++)
            firsts[s] = words, lengths[s] = s ? COUNT - s : 2 * COUNT, words += lengths[s];
    }
    operator Sequences() const { return {firsts, lengths, COUNT}; }
};

Floats integer_lstm(int level) {
    constexpr int H = Batch::H, INPUTS = Batch::INPUTS;
    const Batch batch;
    auto matrix = [=](int inputs, int bias) {
        const Floats W = multiples(inputs * 4 * H, 999, 2e-4f), b = multiples(4 * H, bias, 0.01f);
        return IntegerMatrix(level, W.data(), b.data(), inputs, 4 * H);
    };
    const IntegerMatrix all[]{matrix(INPUTS, 99), matrix(INPUTS, 99), matrix(H, 0), matrix(H, 0)};
    const IntegerMatrix *W[] = {all, all + 1}, *U[] = {all + 2, all + 3};
    Floats X = multiples(batch.words * INPUTS, 9973, 2e-4f), Y(batch.words * 2 * H);
    integer_bilstm(level, batch, X.data(), batch.words, nullptr, W, U, Y.data());
    return Y;
}

// The outputs, then the gates' gradient.
template <typename Steps>
Floats training_lstm(int level) {
    constexpr int H = Batch::H;
    const Batch batch;
    Floats U = multiples(4 * H * H, 999, 1e-4f), gates = multiples(batch.words * 8 * H, 999, 2e-3f);
    Floats Y(batch.words * 2 * H), cells(Y), dY = multiples(Y.size(), 999, 1e-3f);
    for (int direction : {0, 1}) {
        Floats d_cells(Batch::COUNT * H);
        Steps forth(level, U.data(), H, 4 * H), back(level, U.data(), 4 * H, H);
        run_forward(level, batch, direction, H, forth, gates.data(), cells.data(), Y.data());
        run_backward(level, batch, direction, H, back, gates.data(), cells.data(), dY.data(),
                     d_cells.data());
    }
    Y.insert(Y.end(), gates.begin(), gates.end());
    return Y;
}

// A float's last bit can send a value to the next of the 8-bit steps, which the LSTM passes on.
const struct {
    const char* name;
    Floats (*run)(int);
    float tolerance;
} CHECKS[] = {{"products", products, 0}, {"integer LSTM", integer_lstm, 5e-3f},
              {"float LSTM", training_lstm<FloatSteps>, 1e-5f},
              {"integer steps", training_lstm<IntegerSteps>, 5e-3f}};

int main(int count, char** arguments) {
    int best = NEON_DOT, failures = 0;
    while (!has_level(best)) best--;
    for (int level = count > 1 ? PORTABLE : best; level <= best; level++) {
        if (!runs(level)) continue;
        FILE* file = count > 1 ? std::fopen(arguments[1], "rb") : stdout;
        chance.seed(0);
        for (const auto& check : CHECKS) {
            Floats found = check.run(level), expected(found.size());
            if (file == stdout) {
                std::fwrite(found.data(), sizeof(float), found.size(), file);
                continue;
            }
            if (!file || !std::fread(expected.data(), sizeof(float) * found.size(), 1, file))
                return std::printf("%s lacks results\n", arguments[1]), 1;
            float largest = 0;
            for (size_t k = 0; k < found.size(); k++) {
                const float difference = std::fabs(found[k] - expected[k]);
                largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
            }
            failures += largest > check.tolerance;
            std::printf("%-9s %-13s differs by up to %.1e%s\n", NAMES[level], check.name, largest,
                        largest > check.tolerance ? ": FAILED" : "");
        }
    }
    return failures > 0;
}
