// Which spans a sentence's links can build: Eisner's algorithm on bit sets.
#pragma once

#include "parts.hpp"

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace graphdep {

inline int lowest_bit(uint64_t bits) {
#ifdef _MSC_VER
    unsigned long index;
    _BitScanForward64(&index, bits);
    return int(index);
#else
    return __builtin_ctzll(bits);
#endif
}

// Fence i stands before word i, so a span's two halves meet at one fence.
class Spans {
public:
    static constexpr int MAX_WORDS = 20000;

    void find(const Sentence& sentence) {
        const int n = sentence.length;
        if (n > MAX_WORDS) throw TooLarge();
        width = n / 64 + 1;
        rights.assign(size_t(n) * width, 0);
        lefts.assign(size_t(n) * width, 0);
        buildable.assign(sentence.links.size(), false);
        for (int word = n - 1; word >= 0; word--) {
            grow_right(sentence, word);
            grow_left(sentence, word);
        }
    }

    // Whether a head and its descendants on one side can fill the words up to a fence.
    bool reaches(int head, int fence) const {
        return row(fence > head ? rights : lefts, head)[fence / 64] >> fence % 64 & 1;
    }
    // Whether the words under a link can all descend from its two ends.
    bool can_build(int link) const { return buildable[link]; }

    // Visits each fence at which the right half of `left` can meet the left half of `right`.
    template <class Visit>
    void for_each_meeting(int left, int right, Visit visit) const {
        for (int i = left / 64; i <= right / 64; i++)
            for (uint64_t bits = row(rights, left)[i] & row(lefts, right)[i]; bits;
                 bits &= bits - 1)
                visit(i * 64 + lowest_bit(bits));
    }
    bool meet(int left, int right) const {
        for (int i = left / 64; i <= right / 64; i++)
            if (row(rights, left)[i] & row(lefts, right)[i]) return true;
        return false;
    }

private:
    using Bits = std::vector<uint64_t>;
    int width;
    Bits rights, lefts, pending;
    std::vector<char> buildable;

    const uint64_t* row(const Bits& bits, int word) const { return &bits[size_t(word) * width]; }
    void set(Bits& bits, int word, int fence) {
        bits[size_t(word) * width + fence / 64] |= uint64_t(1) << fence % 64;
    }

    void grow_right(const Sentence& sentence, int head) {
        set(rights, head, head + 1);
        for (int link : sentence.out_of[head]) {
            const int dep = sentence.links[link].dep;
            if (dep < head || !meet(head, dep)) continue;
            buildable[link] = true;
            for (int i = dep / 64; i < width; i++)
                rights[size_t(head) * width + i] |= row(rights, dep)[i];
        }
    }

    // Finds every left half that begins with the word `first`.
    void grow_left(const Sentence& sentence, int first) {
        for (int link : sentence.into[first]) {
            const int head = sentence.links[link].head;
            if (head > first) buildable[link] = meet(first, head);
        }
        pending.assign(width, 0);
        set(pending, 0, first);
        for (int i = first / 64; i < width; i++)
            while (pending[i]) {
                const int word = i * 64 + lowest_bit(pending[i]);
                pending[i] &= pending[i] - 1;
                set(lefts, word, first);
                for (int link : sentence.into[word]) {
                    const int head = sentence.links[link].head;
                    if (head > word && buildable[link]) set(pending, 0, head);
                }
            }
    }
};

}  // namespace graphdep
