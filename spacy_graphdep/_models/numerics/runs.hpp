// On AVX2, sums of byte products are widened to 32 bits once a run of groups, not once a group.
//
// Within a run a column has two lanes of 16 bits, each with half of every group's products. They
// start from minus what ZERO adds, so however they wrap around, they end at the true sum if that
// fits in 16 bits. By Cauchy and Schwarz it does where |inputs| |weights| < 2^15 in each lane.
// A run that fails this test is summed two groups at a time, which always fit.
#pragma once
#include <algorithm>
#include <vector>

#include "dots.hpp"

// A matrix's runs. It has none until `prepare` is called.
struct Runs {
    int length = 0, count = 0;    // the groups of a run, and the runs of a column
    std::vector<int16_t> starts;  // (panels, count, PANEL, 2)
    std::vector<int32_t> limits;  // (panels, count): the most that a lane's inputs may square to

#if defined(AVX2_TARGET)
    static constexpr int L = Avx2Dots::L, STRIDE = PANEL * GROUP, SHORT = 8, LONG = 12;

    // `weights` is (panels, groups, PANEL, GROUP), of 7 bits.
    AVX2_TARGET void prepare(const int8_t* weights, ptrdiff_t panels, int groups) {
        // A long row has more small values beside its largest, so longer runs pass the test.
        length = groups < 64 ? SHORT : LONG, count = (groups + length - 1) / length;
        starts.resize(panels * count * PANEL * 2), limits.resize(panels * count);
        for (ptrdiff_t run = 0; run < panels * count; run++) {
            const int size = std::min(length, groups - int(run % count) * length);
            __m256i most = _mm256_set1_epi32(1);
            for (int half = 0; half < 2; half++) {
                const int8_t* own = weights + half * L * GROUP;
                _mm256_storeu_si256((__m256i*)starts.data() + 2 * run + half, start_of(own, size));
                __m256i low{}, high{};
                for (int group = 0; group < size; group++)
                    add_squares(low, high, bytes_at(own + group * STRIDE));
                most = _mm256_max_epi32(most, _mm256_max_epi32(low, high));
            }
            int32_t lanes[L];
            std::memcpy(lanes, &most, sizeof lanes);
            limits[run] = 32767 * 32767 / *std::max_element(lanes, lanes + L);
            weights += size * STRIDE;
        }
    }

    // For each run, the largest sum of squares in a lane of any of some rows.
    AVX2_TARGET void measure(const Input* inputs, int rows, int groups, int32_t* squares) const {
        const __m256i places = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
        for (int run = 0; run < count; run++) {
            const int end = std::min(groups, (run + 1) * length);
            __m128i most{};
            for (ptrdiff_t row = 0; row < rows; row++) {
                __m256i low{}, high{};
                for (int group = run * length; group < end; group += L) {
                    const __m256i mask = _mm256_cmpgt_epi32(_mm256_set1_epi32(end - group), places);
                    const int* four = (const int*)inputs + row * groups + group;
                    add_squares(low, high, (_mm256_maskload_epi32(four, mask) ^ zeros()) & mask);
                }
                const __m256i pairs = _mm256_hadd_epi32(low, high);
                const __m128i both = _mm_add_epi32(_mm256_castsi256_si128(pairs),
                                                   _mm256_extracti128_si256(pairs, 1));
                most = _mm_max_epi32(most, _mm_hadd_epi32(both, both));
            }
            squares[run] = std::max(_mm_extract_epi32(most, 0), _mm_extract_epi32(most, 1));
        }
    }

    // The product of ROWS measured rows and one panel, which has that `number`.
    template <int LENGTH, int ROWS>
    AVX2_TARGET void multiply(IntVec<L> (&sums)[ROWS][2], const Input* inputs,
                              const int32_t* squares, const int8_t* weights, ptrdiff_t number,
                              ptrdiff_t groups) const {
        const int16_t* start = &starts[number * count * PANEL * 2];
        const int32_t* limit = &limits[number * count];
        __m256i zero{};
        asm("" : "+x"(zero));  // or the stores become a slow `rep stos`
        UNROLL for (int r = 0; r < ROWS; r++) sums[r][0] = sums[r][1] = (IntVec<L>)zero;
        asm("" : "+m"(sums));
        for (ptrdiff_t left = groups; left > 0; left -= LENGTH, start += PANEL * 2) {
            if (__builtin_expect(*squares++ <= *limit++ && left >= LENGTH, 1)) {
                add_run<LENGTH>(sums, inputs, groups, weights, bytes_at(start),
                                bytes_at(start + PANEL));
                continue;
            }
            ptrdiff_t rest = std::min<ptrdiff_t>(left, LENGTH);
            for (; rest >= 2; rest -= 2) add_few<2>(sums, inputs, groups, weights);
            if (rest) add_few<1>(sums, inputs, groups, weights);
        }
    }

private:
    AVX2_TARGET static __m256i zeros() { return _mm256_set1_epi8(char(ZERO)); }
    AVX2_TARGET static __m256i bytes_at(const void* place) {
        return _mm256_loadu_si256((const __m256i*)place);
    }

    // Minus what inputs of ZERO give in some groups, modulo 2^16.
    AVX2_TARGET static __m256i start_of(const int8_t* weights, int groups) {
        __m256i start{};
        for (int group = 0; group < groups; group++, weights += STRIDE)
            start = _mm256_sub_epi16(start, _mm256_maddubs_epi16(zeros(), bytes_at(weights)));
        return start;
    }

    // Of signed bytes: each group's first two go to `low`, and its last two to `high`.
    AVX2_TARGET static void add_squares(__m256i& low, __m256i& high, __m256i bytes) {
        const __m256i sizes = _mm256_abs_epi8(bytes), squares = _mm256_maddubs_epi16(sizes, sizes);
        low = _mm256_add_epi32(low, squares & _mm256_set1_epi32(0xFFFF));
        high = _mm256_add_epi32(high, _mm256_srli_epi32(squares, 16));
    }

    template <int LENGTH, int ROWS>
    AVX2_TARGET static void add_few(IntVec<L> (&sums)[ROWS][2], const Input*& inputs,
                                    ptrdiff_t groups, const int8_t*& weights) {
        add_run<LENGTH>(sums, inputs, groups, weights, start_of(weights, LENGTH),
                        start_of(weights + L * GROUP, LENGTH));
    }

    // It moves `inputs` and `weights` on. Each vector of columns has its start.
    template <int LENGTH, int ROWS>
    AVX2_TARGET static void add_run(IntVec<L> (&sums)[ROWS][2], const Input*& inputs,
                                    ptrdiff_t groups, const int8_t*& weights, __m256i first,
                                    __m256i second) {
        __m256i halves[ROWS][2];
        UNROLL for (int r = 0; r < ROWS; r++) halves[r][0] = first, halves[r][1] = second;
        UNROLL for (int group = 0; group < LENGTH; group++, inputs += GROUP, weights += STRIDE)
            UNROLL for (int r = 0; r < ROWS; r++)
                UNROLL for (int v = 0; v < 2; v++) {
                    const __m256i more =
                        Avx2Dots::half_sums(inputs + r * groups * GROUP, weights + v * L * GROUP);
                    __m256i sum = halves[r][v];
                    // Given an intrinsic, the compiler reorders the additions, and spills.
                    asm("vpaddw %1, %0, %0" : "+x"(sum) : "x"(more));
                    halves[r][v] = sum;
                }
        UNROLL for (int r = 0; r < ROWS; r++)
            UNROLL for (int v = 0; v < 2; v++) Avx2Dots::add_halves(sums[r][v], halves[r][v]);
        asm("" : "+m"(sums));  // keeps them out of the registers, which the lanes need
    }
#endif
};
