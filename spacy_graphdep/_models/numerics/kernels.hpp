// The loops of kernels.pyx. Tables are row-major, and `rows` has `picks` indices for each item.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "simd.hpp"

struct Picks {
    const int* rows;
    ptrdiff_t items, picks, width;

    int at(ptrdiff_t item, ptrdiff_t pick) const { return rows[item * picks + pick]; }
};

INLINE void add_row(float* __restrict target, const float* __restrict source, ptrdiff_t width) {
    for (ptrdiff_t k = 0; k < width; k++) target[k] += source[k];
}

// The sums stay in VECS registers while the rows are added. Without `adds` they start from zero.
template <int L, int VECS>
INLINE void sum_columns(Picks p, ptrdiff_t item, ptrdiff_t k, const float* table, bool adds,
                        float* out) {
    for (; k + VECS * L <= p.width; k += VECS * L) {
        Vec<L> sums[VECS];
        UNROLL for (int v = 0; v < VECS; v++) sums[v] = adds ? load<L>(out + k + v * L) : Vec<L>{};
        for (ptrdiff_t j = 0; j < p.picks; j++) {
            if (p.at(item, j) < 0) continue;
            const float* row = table + p.at(item, j) * p.width + k;
            UNROLL for (int v = 0; v < VECS; v++) sums[v] += load<L>(row + v * L);
        }
        UNROLL for (int v = 0; v < VECS; v++) store(out + k + v * L, sums[v]);
    }
    if constexpr (VECS > 1) sum_columns<L, VECS / 2>(p, item, k, table, adds, out);
    else if constexpr (L > 1) sum_columns<1, 1>(p, item, k, table, adds, out);
}

template <int L>
INLINE void gather_sums_body(Picks p, const float* table, bool adds, float* out) {
    for (ptrdiff_t i = 0; i < p.items; i++)
        sum_columns<L, 8>(p, i, 0, table, adds, out + i * p.width);
}
DISPATCH(gather_sums, (Picks p, const float* table, bool adds, float* out), (p, table, adds, out))

template <int L>
INLINE void scatter_sums_body(Picks p, float* table, const float* values) {
    for (ptrdiff_t i = 0; i < p.items; i++)
        for (ptrdiff_t j = 0; j < p.picks; j++)
            if (p.at(i, j) >= 0)
                add_row(table + p.at(i, j) * p.width, values + i * p.width, p.width);
}
DISPATCH(scatter_sums, (Picks p, float* table, const float* values), (p, table, values))

// Each row of `left` and `right` has a half that is added, and a half that is multiplied.
// An item's first pick is of `left`, and meets each of the others.
INLINE void add_terms(Picks p, ptrdiff_t item, const float* left, const float* right,
                      float* __restrict sum) {
    const float* a = left + p.at(item, 0) * 2 * p.width;
    for (ptrdiff_t j = 1; j < p.picks; j++) {
        const float* b = right + p.at(item, j) * 2 * p.width;
        for (ptrdiff_t k = 0; k < p.width; k++)
            sum[k] += a[k] + b[k] + a[p.width + k] * b[p.width + k];
    }
}

template <int L>
INLINE void add_pairs_body(Picks p, const float* left, const float* right, float* sums) {
    for (ptrdiff_t i = 0; i < p.items; i++) add_terms(p, i, left, right, sums + i * p.width);
}
DISPATCH(add_pairs, (Picks p, const float* left, const float* right, float* sums),
         (p, left, right, sums))

template <int L>
INLINE void leak_body(ptrdiff_t size, float slope, const float* signs, float* values) {
    for (ptrdiff_t k = 0; k < size; k++) values[k] *= signs[k] > 0 ? 1 : slope;
}
DISPATCH(leak, (ptrdiff_t size, float slope, const float* signs, float* values),
         (size, slope, signs, values))

template <int L>
INLINE void pair_layer_body(Picks embedded, const float* table, Picks p, const float* left,
                            const float* right, float slope, float* out) {
    for (ptrdiff_t i = 0; i < p.items; i++, out += p.width) {
        sum_columns<L, 8>(embedded, i, 0, table, false, out);
        add_terms(p, i, left, right, out);
        leak_body<L>(p.width, slope, out, out);
    }
}
DISPATCH(pair_layer,
         (Picks embedded, const float* table, Picks p, const float* left, const float* right,
          float slope, float* out),
         (embedded, table, p, left, right, slope, out))

template <int L>
INLINE float dot(const float* a, const float* b, ptrdiff_t width) {
    Vec<L> sums{};
    ptrdiff_t k = 0;
    for (; k + L <= width; k += L) sums += load<L>(a + k) * load<L>(b + k);
    float sum = total<L>(sums);
    for (; k < width; k++) sum += a[k] * b[k];
    return sum;
}

template <int L>
INLINE void dot_rows_body(Picks p, const float* vector, const float* table, float* out) {
    for (ptrdiff_t i = 0; i < p.items; i++, vector += p.width)
        for (ptrdiff_t j = 0; j < p.picks; j++)
            *out++ = p.at(i, j) < 0 ? 0 : dot<L>(vector, table + p.at(i, j) * p.width, p.width);
}
DISPATCH(dot_rows, (Picks p, const float* vector, const float* table, float* out),
         (p, vector, table, out))

// Minus infinity if there is no score.
template <int L>
INLINE float highest_of(const float* scores, ptrdiff_t size) {
    Vec<L> tops = Vec<L>{} - INFINITY;
    ptrdiff_t k = 0;
    for (; k + L <= size; k += L) tops = load<L>(scores + k) > tops ? load<L>(scores + k) : tops;
    float lanes[L], top = -INFINITY;
    store(lanes, tops);
    for (float lane : lanes) top = std::max(top, lane);
    for (; k < size; k++) top = std::max(top, scores[k]);
    return top;
}

// Far from the best, exp() would give gradients so small that later products turn denormal.
template <typename V>
INLINE V exp_or_zero(V gaps) {
    return gaps > -25.0f ? fast_exp(gaps) : V{};
}

// One run of `choice_loss`. Its gradient starts as zeros.
template <int L>
INLINE void add_choice_loss_body(ptrdiff_t size, const float* scores, const unsigned char* allowed,
                                 float* gradient, double* loss) {
    const auto for_each_allowed = [&](auto visit) {
        for (ptrdiff_t k = 0; k < size; k++) {
            const void* next = allowed[k] ? allowed + k : std::memchr(allowed + k, 1, size - k);
            if (!next) break;
            visit(k = static_cast<const unsigned char*>(next) - allowed);
        }
    };
    float best_allowed = -INFINITY, total_allowed = 0;
    ptrdiff_t count = 0, k = 0;
    for_each_allowed([&](ptrdiff_t i) {
        best_allowed = std::max(best_allowed, scores[i]);
        count++;
    });
    if (best_allowed == -INFINITY || count == size) return;
    const float best = highest_of<L>(scores, size);
    Vec<L> totals{};
    for (; k + L <= size; k += L) {
        const Vec<L> shares = exp_or_zero(load<L>(scores + k) - best);
        store(gradient + k, shares);
        totals += shares;
    }
    float rest[L];
    std::fill(std::copy(scores + k, scores + size, rest), rest + L, -INFINITY);
    const Vec<L> shares = exp_or_zero(load<L>(rest) - best);
    store(rest, shares);
    std::copy(rest, rest + size - k, gradient + k);
    const float sum = total<L>(totals + shares);
    for (k = 0; k < size; k++) gradient[k] /= sum;
    for_each_allowed([&](ptrdiff_t i) { total_allowed += std::exp(scores[i] - best_allowed); });
    for_each_allowed(
        [&](ptrdiff_t i) { gradient[i] -= std::exp(scores[i] - best_allowed) / total_allowed; });
    *loss += best - best_allowed + std::log(double(sum)) - std::log(double(total_allowed));
}
DISPATCH(add_choice_loss,
         (ptrdiff_t size, const float* scores, const unsigned char* allowed, float* gradient,
          double* loss),
         (size, scores, allowed, gradient, loss))

// In place. A score that is far below its row's best gets a tiny probability, but never zero.
template <int L>
INLINE void softmax_rows_body(ptrdiff_t rows, ptrdiff_t width, float* values) {
    for (float* row = values; row < values + rows * width; row += width) {
        const float best = highest_of<L>(row, width);
        for (ptrdiff_t k = 0; k < width; k++) row[k] -= best;
    }
    ptrdiff_t k = 0, size = rows * width;
    for (; k + L <= size; k += L) store(values + k, fast_exp(load<L>(values + k)));
    float rest[L] = {};
    std::copy(values + k, values + size, rest);
    store(rest, fast_exp(load<L>(rest)));
    std::copy(rest, rest + size - k, values + k);
    for (float* row = values; row < values + size; row += width) {
        float total = 0;
        for (k = 0; k < width; k++) total += row[k];
        for (k = 0; k < width; k++) row[k] /= total;
    }
}
DISPATCH(softmax_rows, (ptrdiff_t rows, ptrdiff_t width, float* values), (rows, width, values))

// In place, to mean 0 and variance 1. Each row's factor goes to `scales`.
template <int L>
INLINE void standardise_body(ptrdiff_t rows, ptrdiff_t width, float epsilon, float* row,
                             float* scales) {
    const std::vector<float> ones(width, 1);
    for (ptrdiff_t i = 0; i < rows; i++, row += width) {
        const float mean = dot<L>(row, ones.data(), width) / width;
        for (ptrdiff_t k = 0; k < width; k++) row[k] -= mean;
        const float scale = scales[i] = 1 / std::sqrt(dot<L>(row, row, width) / width + epsilon);
        for (ptrdiff_t k = 0; k < width; k++) row[k] *= scale;
    }
}
DISPATCH(standardise, (ptrdiff_t rows, ptrdiff_t width, float epsilon, float* row, float* scales),
         (rows, width, epsilon, row, scales))

// The width is a multiple of 8.
template <int L>
INLINE void sum_products_body(Picks p, const float* table, float* out) {
    if constexpr (L > 8)
        if (p.width % L) return sum_products_body<8>(p, table, out);
    for (ptrdiff_t i = 0; i < p.items; i++) {
        Vec<L> sums{};
        for (ptrdiff_t k = 0; k < p.width; k += L) {
            Vec<L> product = Vec<L>{} + 1.0f;
            for (ptrdiff_t j = 0; j < p.picks; j++)
                product *= load<L>(table + p.at(i, j) * p.width + k);
            sums += product;
        }
        out[i] = total<L>(sums);
    }
}
DISPATCH(sum_products, (Picks p, const float* table, float* out), (p, table, out))

// Each sentence's n by n block [dependent, head]. Rows of `queries` and `heads` are `width` long, a
// multiple of 8, and those of `heads` lie `stride` apart.
struct Blocks {
    const int* starts;
    ptrdiff_t sentences, width, stride, reach;
    const float *queries, *heads, *root;

    template <class Visit>
    void for_each_cell(Visit visit) const {
        for (ptrdiff_t s = 0; s < sentences; s++)
            for (ptrdiff_t dep = starts[s]; dep < starts[s + 1]; dep++)
                for (ptrdiff_t head = starts[s]; head < starts[s + 1]; head++)
                    visit(dep, head, std::clamp(head - dep, -reach, reach) + reach);
    }
    const float* key(ptrdiff_t dep, ptrdiff_t head) const {
        return dep == head ? root : heads + head * stride;
    }
};

template <int L>
INLINE void score_blocks_body(Blocks b, const float* biases, float* out) {
    if constexpr (L > 8)
        if (b.width % L) return score_blocks_body<8>(b, biases, out);
    b.for_each_cell([&](ptrdiff_t dep, ptrdiff_t head, ptrdiff_t distance) {
        const float *query = b.queries + dep * b.width, *key = b.key(dep, head);
        Vec<L> sums{};
        for (ptrdiff_t k = 0; k < b.width; k += L) sums += load<L>(query + k) * load<L>(key + k);
        *out++ = total<L>(sums) + biases[distance];
    });
}
DISPATCH(score_blocks, (Blocks b, const float* biases, float* out), (b, biases, out))

// `d_keys` has a row for each word, and then the root's.
template <int L>
INLINE void unscore_blocks_body(Blocks b, const float* d_out, float* d_queries, float* d_keys,
                                float* d_biases) {
    b.for_each_cell([&](ptrdiff_t dep, ptrdiff_t head, ptrdiff_t distance) {
        const float d = *d_out++;
        if (std::fabs(d) < 1e-7f) return;  // as most arcs are all but impossible
        const float *query = b.queries + dep * b.width, *key = b.key(dep, head);
        float* __restrict d_query = d_queries + dep * b.width;
        float* __restrict d_key = d_keys + (dep == head ? b.starts[b.sentences] : head) * b.width;
        for (ptrdiff_t k = 0; k < b.width; k++) d_query[k] += d * key[k], d_key[k] += d * query[k];
        d_biases[distance] += d;
    });
}
DISPATCH(unscore_blocks,
         (Blocks b, const float* d_out, float* d_queries, float* d_keys, float* d_biases),
         (b, d_out, d_queries, d_keys, d_biases))

constexpr int MAX_FACTORS = 16;

// A factor's gradient is the product of the factors before it and of those after it.
template <int L>
INLINE void unsum_products_body(Picks p, const float* table, const float* d_out, float* d_table) {
    if constexpr (L > 8)
        if (p.width % L) return unsum_products_body<8>(p, table, d_out, d_table);
    for (ptrdiff_t i = 0; i < p.items; i++) {
        // Most parts are all but impossible, and their gradient is lost in rounding.
        if (std::fabs(d_out[i]) < 1e-7f) continue;
        for (ptrdiff_t k = 0; k < p.width; k += L) {
            Vec<L> before[MAX_FACTORS], product = Vec<L>{} + d_out[i];
            for (ptrdiff_t j = 0; j < p.picks; j++) {
                before[j] = product;
                product *= load<L>(table + p.at(i, j) * p.width + k);
            }
            product = Vec<L>{} + 1.0f;
            for (ptrdiff_t j = p.picks - 1; j >= 0; j--) {
                ptrdiff_t cell = p.at(i, j) * p.width + k;
                store(d_table + cell, load<L>(d_table + cell) + before[j] * product);
                product *= load<L>(table + cell);
            }
        }
    }
}
DISPATCH(unsum_products, (Picks p, const float* table, const float* d_out, float* d_table),
         (p, table, d_out, d_table))

struct AdamStep {
    float gradient_scale, beta1, beta2, eps, rate, decay;
};

template <int L>
INLINE void run_adam_body(AdamStep step, ptrdiff_t size, float* __restrict weights,
                          float* __restrict gradient, float* __restrict means,
                          float* __restrict squares) {
    for (ptrdiff_t k = 0; k < size; k++) {
        float g = gradient[k] * step.gradient_scale;
        float mean = step.beta1 * means[k] + (1 - step.beta1) * g;
        float square = step.beta2 * squares[k] + (1 - step.beta2) * g * g;
        // The moments of a rare word's row would decay into denormals, which are slow.
        means[k] = mean = std::fabs(mean) < 1e-30f ? 0 : mean;
        squares[k] = square = square < 1e-30f ? 0 : square;
        weights[k] = (weights[k] - step.rate * mean / (std::sqrt(square) + step.eps)) * step.decay;
        gradient[k] = 0;
    }
}
DISPATCH(run_adam,
         (AdamStep step, ptrdiff_t size, float* weights, float* gradient, float* means,
          float* squares),
         (step, size, weights, gradient, means, squares))

// Each entry's chance comes from a hash of its place, so the loop has no state to carry.
template <int L>
INLINE void fill_mask_body(uint32_t seed, float rate, ptrdiff_t size, float* mask) {
    const int32_t threshold = int32_t(rate * (1 << 24));
    const float kept = 1 / (1 - rate);
    for (ptrdiff_t k = 0; k < size; k++) {
        uint32_t x = seed + uint32_t(k) * 0x9E3779B9u;
        x = (x ^ (x >> 16)) * 0x85EBCA6Bu;
        x = (x ^ (x >> 13)) * 0xC2B2AE35u;
        mask[k] = int32_t((x ^ (x >> 16)) >> 8) < threshold ? 0 : kept;
    }
}
DISPATCH(fill_mask, (uint32_t seed, float rate, ptrdiff_t size, float* mask),
         (seed, rate, size, mask))
