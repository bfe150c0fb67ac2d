// An open-addressing map from a kind and three numbers to a positive number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace graphdep {

class Index {
public:
    void clear(size_t expected) {
        for (bits = 6; (size_t(1) << bits) < 2 * expected;) bits++;
        slots.assign(size_t(1) << bits, Slot{});
        used = 0;
    }
    // The number under a key: 0 if the key is new, for the caller to set before the next call.
    int& operator()(int kind, int a, int b, int c) {
        if (2 * used > slots.size()) grow();
        const Slot key{a * MAX_KINDS + kind, b, c, 0};
        Slot& slot = slots[find(key)];
        if (!slot.number) {
            slot = key;
            used++;
        }
        return slot.number;
    }
    int get(int kind, int a, int b, int c) const {
        return slots[find({a * MAX_KINDS + kind, b, c, 0})].number;
    }

private:
    static constexpr int MAX_KINDS = 16;
    struct Slot {
        int a, b, c, number;
    };
    std::vector<Slot> slots;
    size_t used = 0;
    int bits = 0;

    size_t find(const Slot& key) const {
        const uint64_t hash =
            key.a * 0x9E3779B97F4A7C15u + key.b * 0xC2B2AE3D27D4EB4Fu + key.c * 0xD6E8FEB86659FD93u;
        for (size_t i = hash >> (64 - bits);; i = (i + 1) & (slots.size() - 1)) {
            const Slot& slot = slots[i];
            if (!slot.number || (slot.a == key.a && slot.b == key.b && slot.c == key.c)) return i;
        }
    }
    void grow() {
        std::vector<Slot> old(size_t(1) << ++bits);
        old.swap(slots);
        for (const Slot& slot : old)
            if (slot.number) slots[find(slot)] = slot;
    }
};

}  // namespace graphdep
