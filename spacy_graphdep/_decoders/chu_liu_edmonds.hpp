// The best spanning tree with one root: Chu-Liu-Edmonds, growing a path as Tarjan (1977) does.
//
// A group of words takes a root arc only when no other arc enters it. That equals an infinite
// penalty on root arcs, so the tree has as few roots as can be, and is the best of those.
#pragma once

#include <numeric>

#include "lattice.hpp"

namespace graphdep {

struct WeightedArc {
    int head;  // NONE for the root
    int dep;
    double weight;  // IMPOSSIBLE rules the arc out
};

class ChuLiuEdmonds {
public:
    // Writes each word's arc to `tree`. Returns false if there is no tree with one root.
    bool solve(int n, const std::vector<WeightedArc>& arcs, std::vector<int>& tree) {
        reset(n, arcs);
        for (int word = 0; word < n; word++)
            if (chosen[word].arc == NONE && !grow_path(word, arcs)) return false;
        expand(n, arcs, tree);
        return std::count_if(tree.begin(), tree.end(),
                             [&](int arc) { return arcs[arc].head == NONE; }) == 1;
    }

private:
    struct Entry {
        int arc;
        double weight;
    };
    // By group: the words, then the contracted cycles.
    std::vector<std::vector<Entry>> entries;
    std::vector<Entry> chosen;
    std::vector<int> parent, leader, place, path;
    std::vector<char> on_path;
    int n_groups;

    void reset(int n, const std::vector<WeightedArc>& arcs) {
        n_groups = n;
        if (int(entries.size()) < 2 * n) entries.resize(2 * n);
        for (int group = 0; group < 2 * n; group++) entries[group].clear();
        for (int arc = 0; arc < int(arcs.size()); arc++)
            if (arcs[arc].weight > IMPOSSIBLE)
                entries[arcs[arc].dep].push_back({arc, arcs[arc].weight});
        chosen.assign(2 * n, {NONE, 0});
        parent.assign(2 * n, NONE);
        place.assign(2 * n + 1, NONE);
        on_path.assign(2 * n, false);
        leader.resize(2 * n);
        std::iota(leader.begin(), leader.end(), 0);
    }

    int group_of(int word) {
        if (word == NONE) return NONE;
        while (leader[word] != word) word = leader[word] = leader[leader[word]];
        return word;
    }

    bool grow_path(int group, const std::vector<WeightedArc>& arcs) {
        path.clear();
        while (group != NONE && chosen[group].arc == NONE) {
            if (entries[group].empty()) return false;
            auto merit = [&](const Entry& entry) {
                return std::make_pair(arcs[entry.arc].head != NONE, entry.weight);
            };
            chosen[group] =
                *std::max_element(entries[group].begin(), entries[group].end(),
                                  [&](auto& a, auto& b) { return merit(a) < merit(b); });
            path.push_back(group);
            on_path[group] = true;
            group = group_of(arcs[chosen[group].arc].head);
            if (group != NONE && on_path[group]) group = contract(group, arcs);
        }
        for (int member : path) on_path[member] = false;
        return true;
    }

    // Merges the path from `first` on into one group, which keeps the best arc from each other one.
    int contract(int first, const std::vector<WeightedArc>& arcs) {
        const int cycle = n_groups++;
        const auto members = std::find(path.rbegin(), path.rend(), first).base() - 1;
        for (auto member = members; member != path.end(); ++member)
            parent[*member] = leader[*member] = cycle;
        std::vector<Entry>& merged = entries[cycle];
        for (auto member = members; member != path.end(); ++member)
            for (Entry entry : entries[*member]) {
                const int source = group_of(arcs[entry.arc].head);
                if (source == cycle) continue;
                entry.weight -= chosen[*member].weight;
                int& at = place[source + 1];
                if (at == NONE) {
                    at = int(merged.size());
                    merged.push_back(entry);
                } else if (entry.weight > merged[at].weight) {
                    merged[at] = entry;
                }
            }
        for (const Entry& entry : merged) place[group_of(arcs[entry.arc].head) + 1] = NONE;
        path.erase(members, path.end());
        return cycle;
    }

    // From the outermost group in: its arc replaces those of the groups that it passes through.
    void expand(int n, const std::vector<WeightedArc>& arcs, std::vector<int>& tree) {
        tree.resize(n);
        for (int group = n_groups - 1; group >= 0; group--) {
            const int arc = chosen[group].arc;
            if (arc == NONE) continue;
            tree[arcs[arc].dep] = arc;
            for (int inner = arcs[arc].dep; inner != group; inner = parent[inner])
                chosen[inner].arc = NONE;
        }
    }
};

}  // namespace graphdep
