// The matrix-tree theorem for trees with one root (Koo and others 2007), without subtraction.
//
// Gaussian elimination of the Laplacian is the same as taking words out of the graph one by one:
//     Z *= total(k), the weight of the arcs into k from the words that are left
//     weight(h -> d) += weight(h -> k) * weight(k -> d) / total(k)
// Root arcs stay out of the totals, which leaves only trees with one root; the last word's root
// arc ends the product. Nothing cancels, so it runs on logarithms and no score is too large.
// Marginals are the derivatives of log Z, found by running the steps backwards.
#pragma once

#include <cmath>

#include "chu_liu_edmonds.hpp"
#include "parts.hpp"

namespace graphdep {

class MatrixTree {
public:
    // `last` is the root of some tree. Returns log Z.
    double solve(int length, int last, const std::vector<WeightedArc>& arcs,
                 std::vector<double>& marginals) {
        reset(length);
        for (const WeightedArc& arc : arcs)
            sums.push_back(add(arc.head == NONE ? n : arc.head, arc.dep, arc.weight));
        double log_z = 0;
        for (int step = 1; step < n; step++) log_z += eliminate(cheapest_word(last));
        const int root_cell = cell_at[size_t(last) * (n + 1) + n];
        cells[root_cell].flow = 1;
        for (int step = n - 2; step >= 0; step--) undo(steps[step]);
        marginals.resize(arcs.size());
        for (size_t arc = arcs.size(); arc-- > 0;)
            marginals[arc] = std::clamp(undo_sum(), 0.0, 1.0);
        return log_z + cells[root_cell].weight;
    }

private:
    static constexpr size_t MAX_SUMS = 1 << 26;
    struct Cell {
        int head, dep;
        double weight, flow;
    };  // head n is the root
    struct Sum {
        int cell;
        double share;
    };  // the share that the new term has
    struct Step {
        int word;
        double total;
    };

    int n;
    std::vector<int> cell_at;  // [dep, head]
    std::vector<Cell> cells;
    std::vector<std::vector<int>> into, out_of;  // cells; frozen when their word is taken out
    std::vector<char> gone;
    std::vector<Sum> sums;
    std::vector<Step> steps;

    void reset(int length) {
        n = length;
        cell_at.assign(size_t(n) * (n + 1), NONE);
        for (auto* lists : {&into, &out_of}) {
            lists->resize(n + 1);
            for (std::vector<int>& list : *lists) list.clear();
        }
        gone.assign(n, false);
        cells.clear();
        sums.clear();
        steps.clear();
    }

    Sum add(int head, int dep, double weight) {
        int& cell = cell_at[size_t(dep) * (n + 1) + head];
        if (cell == NONE) {
            cell = int(cells.size());
            cells.push_back({head, dep, weight, 0});
            into[dep].push_back(cell);
            out_of[head].push_back(cell);
            return {cell, 1};
        }
        const double old = cells[cell].weight, ratio = std::exp(-std::abs(weight - old));
        cells[cell].weight = std::max(weight, old) + std::log(1 + ratio);
        return {cell, (weight > old ? 1 : ratio) / (1 + ratio)};
    }
    double undo_sum() {
        const Sum sum = sums.back();
        sums.pop_back();
        const double flow = cells[sum.cell].flow * sum.share;
        cells[sum.cell].flow -= flow;
        return flow;
    }

    // Taking first the words with few arcs keeps the graph sparse.
    int cheapest_word(int last) const {
        int best = NONE;
        size_t least = SIZE_MAX;
        for (int word = 0; word < n && least; word++) {
            const size_t cost = into[word].size() * out_of[word].size();
            if (gone[word] || word == last || cost >= least) continue;
            best = word;
            least = cost;
        }
        return best;
    }

    double eliminate(int word) {
        double most = IMPOSSIBLE, total = 0;
        for (int in : into[word])
            if (cells[in].head != n) most = std::max(most, cells[in].weight);
        for (int in : into[word])
            if (cells[in].head != n) total += std::exp(cells[in].weight - most);
        total = most + std::log(total);
        if (sums.size() + into[word].size() * out_of[word].size() > MAX_SUMS) throw TooLarge();
        for (int in : into[word])
            for (int out : out_of[word])
                if (cells[in].head != cells[out].dep)
                    sums.push_back(add(cells[in].head, cells[out].dep,
                                       cells[in].weight - total + cells[out].weight));
        for (int in : into[word]) erase(out_of[cells[in].head], in);
        for (int out : out_of[word]) erase(into[cells[out].dep], out);
        gone[word] = true;
        steps.push_back({word, total});
        return total;
    }

    void undo(const Step& step) {
        const std::vector<int>&ins = into[step.word], &outs = out_of[step.word];
        double total_flow = 1;
        for (auto in = ins.rbegin(); in != ins.rend(); ++in)
            for (auto out = outs.rbegin(); out != outs.rend(); ++out) {
                if (cells[*in].head == cells[*out].dep) continue;
                const double flow = undo_sum();
                cells[*in].flow += flow;
                cells[*out].flow += flow;
                total_flow -= flow;
            }
        for (int in : ins)
            if (cells[in].head != n)
                cells[in].flow += total_flow * std::exp(cells[in].weight - step.total);
    }

    static void erase(std::vector<int>& list, int cell) {
        *std::find(list.begin(), list.end(), cell) = list.back();
        list.pop_back();
    }
};

}  // namespace graphdep
