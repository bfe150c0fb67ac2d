// The kinds of part and the tables that list them. parts.py gives the columns.
#pragma once

#include <array>
#include <stdexcept>

#include "lattice.hpp"

namespace graphdep {

enum Order { FIRST_ORDER, SIBLING_ORDER, GRANDCHILD_ORDER, THIRD_ORDER };
enum Kind { TAG, BIGRAM, TRIGRAM, ARC, ARC_CONTEXT, SIBLING, GRANDCHILD, GRAND_SIBLING, N_KINDS };
constexpr int COLUMNS[N_KINDS] = {1, 2, 3, 3, 6, 3, 4, 4};

struct PartTables {
    std::array<std::vector<int32_t>, N_KINDS> cells;

    int rows(int kind) const { return int(cells[kind].size() / COLUMNS[kind]); }
    // Where a kind begins in the batch's score vector.
    int offset(int kind) const {
        int total = 0;
        for (int earlier = 0; earlier < kind; earlier++) total += rows(earlier);
        return total;
    }
};

struct Analysis {
    double score;
    std::vector<int32_t> parts;
};

// Thrown before a search would exhaust memory.
struct TooLarge : std::overflow_error {
    TooLarge() : std::overflow_error("too large") {}
};

// What both charts offer. `faults`, unless null, marks the parts that leave the forest: only the
// trees with the fewest faults are then searched.
class Decoder {
public:
    PartTables tables;

    virtual ~Decoder() = default;
    // Lists the parts. Returns the first sentence that holds no tree, or NONE.
    virtual int build(const Lattice& lattice) = 0;
    virtual Analysis best(int sentence, const float* scores, const uint8_t* faults) const = 0;
    // Writes the marginals of the sentence's parts and returns log Z.
    virtual double marginals(int sentence, const float* scores, const uint8_t* faults,
                             float* marginals) const = 0;
    virtual std::vector<Analysis> kbest(int sentence, const float* scores, size_t k) const = 0;
};

}  // namespace graphdep
