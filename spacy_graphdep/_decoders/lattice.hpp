// A checked lattice, as plain arrays, and one of its sentences with words counted from 0.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace graphdep {

constexpr double IMPOSSIBLE = -std::numeric_limits<double>::infinity();
constexpr int NONE = -1;

struct Lattice {
    int n_sentences;
    const int32_t* starts;      // by sentence, then the number of words
    const int32_t* first_node;  // by word, then the number of nodes
    const int32_t* first_arc;   // by word, then the number of arcs
    const int32_t* arc_heads;
};

// Lists of numbers by key, stored end to end.
class Groups {
public:
    struct Range {
        const int *first, *last;
        const int* begin() const { return first; }
        const int* end() const { return last; }
    };

    // Groups 0..count-1 by key_of, in rising order. A key of NONE leaves a number out.
    template <class KeyOf>
    void assign(int n_keys, int count, KeyOf key_of) {
        starts.assign(n_keys + 2, 0);
        for (int i = 0; i < count; i++)
            if (key_of(i) != NONE) starts[key_of(i) + 2]++;
        for (int key = 2; key < n_keys + 2; key++) starts[key] += starts[key - 1];
        members.resize(starts.back());
        for (int i = 0; i < count; i++)
            if (key_of(i) != NONE) members[starts[key_of(i) + 1]++] = i;
    }
    Range operator[](int key) const {
        return {members.data() + starts[key], members.data() + starts[key + 1]};
    }
    const std::vector<int>& all() const { return members; }

private:
    std::vector<int> starts, members;
};

// The lattice's arcs from one head to one dependent: one for each label.
struct Link {
    int head;  // NONE for the root
    int dep;
    int first, count;  // in Sentence::arcs
};

struct Sentence {
    int start, length;
    std::vector<Link> links;  // by dependent, then head
    std::vector<int> arcs;
    Groups into, out_of;  // links by dependent and by head

    void read(const Lattice& lattice, int index) {
        start = lattice.starts[index];
        length = lattice.starts[index + 1] - start;
        links.clear();
        arcs.clear();
        for (int dep = 0; dep < length; dep++) read_links(lattice, dep);
        into.assign(length, int(links.size()), [&](int link) { return links[link].dep; });
        out_of.assign(length, int(links.size()), [&](int link) { return links[link].head; });
    }

private:
    void read_links(const Lattice& lattice, int dep) {
        const int32_t* heads = lattice.arc_heads;
        const int word = start + dep, first = int(arcs.size());
        for (int arc = lattice.first_arc[word]; arc < lattice.first_arc[word + 1]; arc++)
            arcs.push_back(arc);
        auto by_head = [&](int a, int b) { return heads[a] < heads[b]; };
        if (!std::is_sorted(arcs.begin() + first, arcs.end(), by_head))
            std::stable_sort(arcs.begin() + first, arcs.end(), by_head);
        for (int i = first; i < int(arcs.size()); i++) {
            const int head = heads[arcs[i]];
            if (i > first && head == heads[arcs[i - 1]])
                links.back().count++;
            else
                links.push_back({head == word ? NONE : head - start, dep, i, 1});
        }
    }
};

}  // namespace graphdep
