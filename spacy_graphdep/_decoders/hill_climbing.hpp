// Higher-order search over spanning trees, by hill climbing (McDonald and Pereira 2006).
//
// Its tool is a *linearisation* about one tree: each arc is weighed by all the parts that it would
// bring if every other word kept its head. Two arcs into a word then differ in weight by just what
// the change does to the tree's score. At first order the weights are the arcs' own scores.
#pragma once

#include <cmath>

#include "spanning_graph.hpp"

namespace graphdep {

using Tree = std::vector<int>;  // each word's arc in a SpanningGraph

inline std::vector<WeightedArc> own_weights(const SpanningGraph& graph, const float* scores) {
    std::vector<WeightedArc> weighted = graph.arcs;
    for (int arc = 0; arc < int(weighted.size()); arc++)
        weighted[arc].weight = scores[graph.parts[graph.arc(arc)]];
    return weighted;
}

// A tree, with its parts and those of its neighbours.
class Neighbourhood {
public:
    Neighbourhood(const SpanningGraph& graph, const float* scores, const Tree& tree)
        : graph(graph), arcs(graph.arcs), scores(scores), tree(tree) {
        if (graph.order > FIRST_ORDER)
            children.assign(graph.n, graph.n, [&](int word) { return arcs[tree[word]].head; });
    }

    Analysis analysis() const {
        Analysis analysis{0, {}};
        auto take = [&](int part, int) {
            if (!part) return;
            analysis.parts.push_back(graph.parts[part]);
            analysis.score += scores[graph.parts[part]];
        };
        for (int part = 1; part < graph.first_arc_part; part++) take(part, 1);
        for (int dep = 0; dep < graph.n; dep++) {
            take(graph.arc(tree[dep]), 1);
            const int head = arcs[tree[dep]].head;
            if (graph.order == FIRST_ORDER || head == NONE) continue;
            take(graph.grandchild(tree[head], dep), 1);
            visit_pair(tree[head], beside(head, dep).inner, dep, 1, take);
        }
        return analysis;
    }

    // Calls visit(place in the scores, sign) for each part in an arc's weight.
    template <class Visit>
    void for_each_part(int arc, Visit visit) const {
        auto take = [&](int part, int sign) {
            if (part) visit(graph.parts[part], sign);
        };
        take(graph.arc(arc), 1);
        if (graph.order == FIRST_ORDER) return;
        const int head = arcs[arc].head, dep = arcs[arc].dep;
        if (head != NONE) {
            const int upper =
                arcs[tree[head]].head == dep ? best_arc_avoiding(head, dep) : tree[head];
            const auto [inner, outer] = beside(head, dep);
            take(graph.grandchild(upper, dep), 1);
            visit_pair(upper, inner, dep, 1, take);
            if (outer != NONE) {
                visit_pair(upper, dep, outer, 1, take);
                visit_pair(upper, inner, outer, -1, take);
            }
        }
        if (graph.order < GRANDCHILD_ORDER) return;
        // A child that would be its own grandparent keeps the part that it has.
        for (int child : children[dep]) {
            take(graph.grandchild(child == head ? tree[dep] : arc, child), 1);
            if (graph.order < THIRD_ORDER) continue;
            const int inner = beside(dep, child).inner;
            const bool circular = head != NONE && (child == head || inner == head);
            take(graph.grand_sibling(circular ? tree[dep] : arc, inner, child), 1);
        }
    }

    std::vector<WeightedArc> linearise() const {
        std::vector<WeightedArc> weighted = arcs;
        for (int arc = 0; arc < int(arcs.size()); arc++)
            for_each_part(arc, [&](int part, int sign) {
                weighted[arc].weight += sign * double(scores[part]);
            });
        return weighted;
    }

    // Whether it stays a tree with one root when the arc's dependent takes it.
    bool can_take(int arc) const {
        const int dep = arcs[arc].dep;
        if ((arcs[arc].head == NONE) != (arcs[tree[dep]].head == NONE)) return false;
        for (int word = arcs[arc].head; word != NONE; word = arcs[tree[word]].head)
            if (word == dep) return false;
        return true;
    }

private:
    struct Siblings {
        int inner, outer;
    };
    const SpanningGraph& graph;
    const std::vector<WeightedArc>& arcs;
    const float* const scores;
    const Tree& tree;
    Groups children;

    // The head's children next to `dep`, on its side.
    Siblings beside(int head, int dep) const {
        int before = NONE, after = NONE;
        for (int child : children[head]) {
            if ((child > head) != (dep > head)) continue;
            if (child < dep) before = child;
            if (child > dep && after == NONE) after = child;
        }
        return dep > head ? Siblings{before, after} : Siblings{after, before};
    }

    template <class Take>
    void visit_pair(int upper, int inner, int dep, int sign, Take take) const {
        take(graph.sibling(arcs[upper].dep, inner, dep), sign);
        take(graph.grand_sibling(upper, inner, dep), sign);
    }

    // Turning an arc round makes its new head look for another head. The graph always has one.
    int best_arc_avoiding(int word, int avoided) const {
        auto score = [&](int arc) { return scores[graph.parts[graph.arc(arc)]]; };
        int best = NONE;
        for (int arc : graph.into[word])
            if (arcs[arc].head != avoided && (best == NONE || score(arc) > score(best))) best = arc;
        return best;
    }
};

class HillClimber {
public:
    HillClimber(const SpanningGraph& graph, const float* scores, const uint8_t* faults)
        : graph(graph), scores(scores), faults(faults) {}

    // The best tree by the arcs' own scores.
    Tree first_order_best() {
        std::vector<WeightedArc> weighted = own_weights(graph, scores);
        penalise(weighted);
        Tree tree;
        edmonds.solve(graph.n, weighted, tree);
        return tree;
    }

    // Single changes can neither move the root nor turn an arc round. So from each summit it also
    // climbs from the linearisation's best tree, and tries each arc reversed.
    Tree best() {
        Tree tree = first_order_best(), other;
        if (graph.order == FIRST_ORDER) return tree;
        std::vector<WeightedArc> weighted = climb(tree);
        double height = score(tree);
        auto climb_other = [&] {
            std::vector<WeightedArc> other_weights = climb(other);
            if (score(other) <= height) return;
            height = score(other);
            tree = other;
            weighted = std::move(other_weights);
        };
        for (double before = IMPOSSIBLE; height > before;) {
            before = height;
            edmonds.solve(graph.n, weighted, other);
            if (other != tree) climb_other();
            for (int dep = 0; dep < graph.n; dep++)
                if (reverse(tree, dep, weighted, other) &&
                    count_faults(other) <= count_faults(tree) && score(other) > height)
                    climb_other();
        }
        return tree;
    }

    int count_faults(const Tree& tree) const {
        return int(
            std::count_if(tree.begin(), tree.end(), [&](int arc) { return is_faulty(arc); }));
    }

    bool is_faulty(int arc) const { return faults && faults[graph.parts[graph.arc(arc)]]; }

    // Makes each fault cost more than all the trees with one more could gain. Returns that cost.
    double penalise(std::vector<WeightedArc>& weighted) const {
        if (!faults) return 0;
        double largest = 0;
        for (const WeightedArc& arc : weighted) largest = std::max(largest, std::abs(arc.weight));
        const double cost = graph.n * (4 * largest + std::log(double(weighted.size()))) + 50;
        for (size_t arc = 0; arc < weighted.size(); arc++)
            weighted[arc].weight -= cost * is_faulty(int(arc));
        return cost;
    }

private:
    const SpanningGraph& graph;
    const float* const scores;
    const uint8_t* const faults;
    ChuLiuEdmonds edmonds;

    double score(const Tree& tree) const {
        return Neighbourhood(graph, scores, tree).analysis().score;
    }

    // Makes the best single change until none helps, and returns the last linearisation. The bound
    // only stops a circle of changes whose gains are rounding errors.
    std::vector<WeightedArc> climb(Tree& tree) const {
        for (int step = 0;; step++) {
            const Neighbourhood here(graph, scores, tree);
            std::vector<WeightedArc> weighted = here.linearise();
            penalise(weighted);
            const int arc = best_change(here, tree, weighted);
            if (arc == NONE || step == 10 * graph.n) return weighted;
            tree[weighted[arc].dep] = arc;
        }
    }

    // Puts a word in its head's place, and the head under it, if the graph has those arcs.
    bool reverse(const Tree& tree, int dep, const std::vector<WeightedArc>& weighted,
                 Tree& reversed) const {
        auto heaviest = [&](int from, int to) {
            int best = NONE;
            for (int arc : graph.into[to])
                if (weighted[arc].head == from &&
                    (best == NONE || weighted[arc].weight > weighted[best].weight))
                    best = arc;
            return best;
        };
        const int head = weighted[tree[dep]].head;
        if (head == NONE) return false;
        const int down = heaviest(dep, head), up = heaviest(weighted[tree[head]].head, dep);
        if (down == NONE || up == NONE) return false;
        reversed = tree;
        reversed[head] = down;
        reversed[dep] = up;
        return true;
    }

    static int best_change(const Neighbourhood& here, const Tree& tree,
                           const std::vector<WeightedArc>& weighted) {
        int best = NONE;
        double most = 1e-9;
        for (int arc = 0; arc < int(weighted.size()); arc++) {
            const double gain = weighted[arc].weight - weighted[tree[weighted[arc].dep]].weight;
            if (gain <= most || !here.can_take(arc)) continue;
            best = arc;
            most = gain;
        }
        return best;
    }
};

}  // namespace graphdep
