// Pruning by first-pass scores, and the first-order trees that keep a pruned sentence parsable.
#pragma once

#include <cfloat>
#include <cmath>

#include "chu_liu_edmonds.hpp"
#include "highest.hpp"

namespace graphdep {

// The columns within `margin` of the row's best, likeliest first, at most `limit` of them.
inline void select_likely(const float* row, int size, double margin, int limit,
                          std::vector<int>& kept) {
    // Minus infinity never survives, whatever the margin.
    const double floor = std::max(highest(row, size) + margin, -double(FLT_MAX));
    kept.clear();
    for (int column = 0; column < size; column++) {
        if (row[column] < floor) continue;
        if (int(kept.size()) < limit)
            kept.push_back(column);
        else if (row[column] > row[kept.back()])
            kept.back() = column;
        else
            continue;
        for (size_t i = kept.size() - 1; i && row[kept[i]] > row[kept[i - 1]]; i--)
            std::swap(kept[i], kept[i - 1]);
    }
}

// Whether two arcs cross or one passes over a root. Heads count from `start`; NONE is unknown.
inline bool has_crossing(const int32_t* heads, int n, int start) {
    std::vector<int> farthest(n, NONE), nearest(n, n), open;
    for (int dep = 0; dep < n; dep++) {
        if (heads[dep] == NONE) continue;
        const int head = heads[dep] - start;
        // A root hangs from a word before the sentence.
        const int left = head == dep ? -1 : std::min(head, dep), right = std::max(head, dep);
        if (left >= 0) farthest[left] = std::max(farthest[left], right);
        nearest[right] = std::min(nearest[right], left);
    }
    // `open` holds the words with an arc that passes over the current one.
    for (int word = 0; word < n; word++) {
        while (!open.empty() && farthest[open.back()] <= word) open.pop_back();
        if (!open.empty() && nearest[word] < open.back()) return true;
        if (farthest[word] != NONE) open.push_back(word);
    }
    return false;
}

// Eisner's first-order algorithm on a full block [dependent, head].
class DenseEisner {
public:
    bool solve(int length, const double* weights, std::vector<int32_t>& heads) {
        n = length;
        // Tables are [head, other end]; `by_end` is `complete` transposed, for reading along rows.
        for (auto* table : {&complete, &by_end, &attached}) table->assign(size_t(n) * n, 0);
        for (int s = n - 2; s >= 0; s--)
            for (int t = s + 1; t < n; t++) {
                const double inside = best_sum(&complete[at(s, s)], &complete[at(t, s + 1)], t - s);
                attached[at(s, t)] = inside + weights[at(t, s)];
                attached[at(t, s)] = inside + weights[at(s, t)];
                complete[at(s, t)] = by_end[at(t, s)] =
                    best_sum(&attached[at(s, s + 1)], &by_end[at(t, s + 1)], t - s);
                complete[at(t, s)] = by_end[at(s, t)] =
                    best_sum(&attached[at(t, s)], &by_end[at(s, s)], t - s);
            }
        auto rooted = [&](int r) {
            return complete[at(r, 0)] + complete[at(r, n - 1)] + weights[at(r, r)];
        };
        const int root = best_of(0, n, rooted);
        if (rooted(root) == IMPOSSIBLE) return false;
        read_tree(root, heads);
        return true;
    }

private:
    int n;
    std::vector<double> complete, by_end, attached;

    size_t at(int row, int column) const { return size_t(row) * n + column; }

    static double best_sum(const double* a, const double* b, int count) {
        double even = IMPOSSIBLE, odd = a[count - 1] + b[count - 1];
        for (int i = 0; i + 1 < count; i += 2) {
            even = std::max(even, a[i] + b[i]);
            odd = std::max(odd, a[i + 1] + b[i + 1]);
        }
        return std::max(even, odd);
    }
    template <class Weigh>
    static int best_of(int first, int last, Weigh weigh) {
        int best = first;
        for (int i = first + 1; i < last; i++)
            if (weigh(i) > weigh(best)) best = i;
        return best;
    }

    void read_tree(int root, std::vector<int32_t>& heads) const {
        heads.assign(n, root);
        std::vector<std::pair<int, int>> halves{{root, 0}, {root, n - 1}};
        while (!halves.empty()) {
            const int head = halves.back().first, end = halves.back().second;
            halves.pop_back();
            if (head == end) continue;
            const int dep = best_of(std::min(head + 1, end), std::max(head, end + 1), [&](int m) {
                return attached[at(head, m)] + complete[at(m, end)];
            });
            heads[dep] = head;
            const int s = std::min(head, dep), t = std::max(head, dep);
            const int split =
                best_of(s, t, [&](int r) { return complete[at(s, r)] + complete[at(t, r + 1)]; });
            halves.insert(halves.end(), {{dep, end}, {s, split}, {t, split + 1}});
        }
    }
};

class Pruner {
public:
    std::vector<int32_t> words, choices;  // the surviving (word, tag) or (dependent, head) pairs

    // Returns false if every tag is ruled out.
    bool add_tags(int word, const float* scores, int n_tags, double margin, int limit, int keep) {
        select_likely(scores, n_tags, margin, limit, kept);
        if (keep != NONE && scores[keep] > IMPOSSIBLE) include(keep);
        emit(word, 0);
        return !kept.empty();
    }

    // Returns false if every tree is ruled out. `allowed` may be null.
    bool add_heads(int start, int n, const float* block, const uint8_t* allowed, double margin,
                   int limit, bool projective) {
        if (!find_tree(n, block, nullptr, projective, tree)) return false;
        if (allowed) find_tree(n, block, allowed, projective, forest_tree);
        for (int dep = 0; dep < n; dep++) {
            select_likely(block + size_t(dep) * n, n, margin, limit, kept);
            include(tree[dep]);
            if (allowed) include(forest_tree[dep]);
            std::sort(kept.begin(), kept.end());
            emit(start + dep, start);
        }
        return true;
    }

private:
    std::vector<int> kept, visitor;
    std::vector<int32_t> tree, forest_tree;
    std::vector<double> weights;
    std::vector<WeightedArc> arcs;
    DenseEisner eisner;
    ChuLiuEdmonds edmonds;

    void include(int choice) {
        if (std::find(kept.begin(), kept.end(), choice) == kept.end()) kept.push_back(choice);
    }
    void emit(int word, int offset) {
        for (int choice : kept) {
            words.push_back(word);
            choices.push_back(offset + choice);
        }
    }

    // The best of the trees with the fewest arcs that are not allowed.
    bool find_tree(int n, const float* block, const uint8_t* allowed, bool projective,
                   std::vector<int32_t>& heads) {
        if (take_greedy_heads(n, block, allowed, heads) && is_tree(heads) &&
            !(projective && has_crossing(heads.data(), n, 0)))
            return true;
        weights.assign(block, block + size_t(n) * n);
        if (allowed) penalise(n, allowed);
        if (projective) return eisner.solve(n, weights.data(), heads);
        arcs.clear();
        for (int dep = 0; dep < n; dep++)
            for (int head = 0; head < n; head++)
                arcs.push_back({head == dep ? NONE : head, dep, weights[size_t(dep) * n + head]});
        if (!edmonds.solve(n, arcs, heads)) return false;
        for (int32_t& arc : heads) arc %= n;
        return true;
    }

    static bool take_greedy_heads(int n, const float* block, const uint8_t* allowed,
                                  std::vector<int32_t>& heads) {
        heads.assign(n, NONE);
        for (int dep = 0; dep < n; dep++) {
            const size_t row = size_t(dep) * n;
            float best = float(IMPOSSIBLE);
            for (int head = 0; head < n; head++)
                if (block[row + head] > best && (!allowed || allowed[row + head])) {
                    best = block[row + head];
                    heads[dep] = head;
                }
            if (heads[dep] == NONE) return false;
        }
        return true;
    }

    bool is_tree(const std::vector<int32_t>& heads) {
        visitor.assign(heads.size(), NONE);
        int n_roots = 0;
        for (int first = 0; first < int(heads.size()); first++) {
            int word = first;
            for (; visitor[word] == NONE; word = heads[word]) visitor[word] = first;
            if (visitor[word] == first && heads[word] != word) return false;
            n_roots += heads[first] == first;
        }
        return n_roots == 1;
    }

    // One arc outside the forest costs more than any two trees' scores differ.
    void penalise(int n, const uint8_t* allowed) {
        double largest = 1;
        for (double weight : weights)
            if (weight > IMPOSSIBLE) largest = std::max(largest, std::abs(weight));
        for (size_t arc = 0; arc < weights.size(); arc++)
            if (!allowed[arc]) weights[arc] -= 4.0 * n * largest;
    }
};

}  // namespace graphdep
