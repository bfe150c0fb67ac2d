// The tables that list a batch's parts (parts.py gives their columns), and what a decoder offers.
#pragma once

#include <array>
#include <initializer_list>
#include <numeric>
#include <stdexcept>

#include "lattice.hpp"

namespace graphdep {

enum Order { FIRST_ORDER, SIBLING_ORDER, GRANDCHILD_ORDER, THIRD_ORDER };
enum Kind { TAG, BIGRAM, TRIGRAM, ARC, ARC_CONTEXT, SIBLING, GRANDCHILD, GRAND_SIBLING, N_KINDS };
constexpr int COLUMNS[N_KINDS] = {1, 2, 3, 3, 6, 3, 4, 4};

// Thrown before a search would exhaust memory.
struct TooLarge : std::overflow_error {
    TooLarge() : std::overflow_error("too large") {}
};

// A part's place in the scores is not known before the last sentence, so it first gets a ticket.
struct PartTables {
    std::array<std::vector<int32_t>, N_KINDS> cells;

    static int32_t ticket(int kind, int row) { return row * N_KINDS + kind; }
    int rows(int kind) const { return int(cells[kind].size() / COLUMNS[kind]); }

    void list_nodes(const Lattice& lattice) {
        cells[TAG].resize(lattice.first_node[lattice.starts[lattice.n_sentences]]);
        std::iota(cells[TAG].begin(), cells[TAG].end(), 0);
    }
    // Where each kind begins in the scores, then the number of parts.
    std::array<int, N_KINDS + 1> offsets() const {
        std::array<int, N_KINDS + 1> offsets{};
        for (int kind = 0; kind < N_KINDS; kind++) offsets[kind + 1] = offsets[kind] + rows(kind);
        return offsets;
    }
    int size() const { return offsets().back(); }
    void redeem(std::vector<int32_t>& tickets) const {
        const auto starts = offsets();
        for (int32_t& ticket : tickets) ticket = starts[ticket % N_KINDS] + ticket / N_KINDS;
    }
};

struct Analysis {
    double score;
    std::vector<int32_t> parts;
};

// A share of the perceptron's loss and gradient.
inline double add_difference(const Analysis& found, const Analysis& wanted, float share,
                             float* gradient) {
    // An approximate search may miss the forest's better tree; the scores are not to blame.
    if (wanted.score > found.score) return 0;
    for (int part : found.parts) gradient[part] += share;
    for (int part : wanted.parts) gradient[part] -= share;
    return share * (found.score - wanted.score);
}

// `faults` marks the parts outside the forest; a search that is given them takes only the trees
// with the fewest. Marginals and gradients are added to arrays that cover the batch.
class Decoder {
public:
    PartTables tables;

    virtual ~Decoder() = default;
    // Lists the parts. Returns the first sentence that holds no tree, or NONE.
    virtual int build(const Lattice& lattice) = 0;
    virtual Analysis best(int sentence, const float* scores, const uint8_t* faults) const = 0;
    virtual std::vector<Analysis> kbest(int sentence, const float* scores, size_t k) const = 0;
    // Returns log Z.
    virtual double marginals(int sentence, const float* scores, float* marginals) const = 0;
    virtual double crf_loss(int sentence, const float* scores, const uint8_t* faults,
                            float* gradient) const = 0;
    virtual double perceptron_loss(int sentence, const float* scores, const uint8_t* faults,
                                   float* gradient) const = 0;
};

}  // namespace graphdep
