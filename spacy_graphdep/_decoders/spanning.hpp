// The decoder for trees whose arcs may cross. It is exact at first order. At higher orders it
// climbs to a tree, and takes sums and alternatives from the linearisation about that tree.
#pragma once

#include <map>

#include "hill_climbing.hpp"
#include "matrix_tree.hpp"

namespace graphdep {

inline double total_weight(const std::vector<WeightedArc>& arcs, const Tree& tree) {
    double total = 0;
    for (int arc : tree) total += arcs[arc].weight;
    return total;
}

// The k best first-order trees, given the best, by Lawler's partition: each later tree shares an
// earlier one's arcs up to some word, and differs at that word.
inline std::vector<Tree> kbest_trees(const std::vector<WeightedArc>& arcs, const Tree& best,
                                     size_t k) {
    struct Subset {
        Tree best;
        int n_fixed;
        std::vector<int> banned;
    };
    const int n = int(best.size());
    std::multimap<double, Subset, std::greater<>> queue{{0.0, Subset{best, 0, {}}}};
    std::vector<Tree> found;
    ChuLiuEdmonds edmonds;
    Tree tree;
    while (!queue.empty()) {
        const Subset subset = std::move(queue.begin()->second);
        queue.erase(queue.begin());
        found.push_back(subset.best);
        if (found.size() == k) break;
        std::vector<WeightedArc> open = arcs;
        for (int arc : subset.banned) open[arc].weight = IMPOSSIBLE;
        for (int word = 0, first = 0, last = 0; word < n; word++, first = last) {
            while (last < int(arcs.size()) && arcs[last].dep == word) last++;
            const int taken = subset.best[word];
            open[taken].weight = IMPOSSIBLE;
            if (word >= subset.n_fixed && last - first > 1 && edmonds.solve(n, open, tree)) {
                auto added =
                    queue.emplace(total_weight(arcs, tree), Subset{tree, word, subset.banned});
                added->second.banned.push_back(taken);
                if (queue.size() > k - found.size()) queue.erase(std::prev(queue.end()));
            }
            for (int arc = first; arc < last; arc++) open[arc].weight = IMPOSSIBLE;
            open[taken].weight = arcs[taken].weight;
        }
    }
    return found;
}

class SpanningDecoder : public Decoder {
public:
    explicit SpanningDecoder(int order) : order(Order(order)) {}

    int build(const Lattice& lattice) override {
        tables.list_nodes(lattice);
        graphs.resize(lattice.n_sentences);
        Sentence sentence;
        size_t room = MAX_PARTS;
        for (int index = 0; index < lattice.n_sentences; index++) {
            sentence.read(lattice, index);
            if (!graphs[index].build(sentence, order, tables, room)) return index;
            room -= std::min(room, graphs[index].parts.size());
        }
        for (SpanningGraph& graph : graphs) tables.redeem(graph.parts);
        return NONE;
    }

    Analysis best(int sentence, const float* scores, const uint8_t* faults) const override {
        const Tree tree = HillClimber(graphs[sentence], scores, faults).best();
        return Neighbourhood(graphs[sentence], scores, tree).analysis();
    }

    // At higher orders it rescores a longer list. The rare tree there that beats the climber's is
    // left out, so that the list starts with best() and stays sorted.
    std::vector<Analysis> kbest(int sentence, const float* scores, size_t k) const override {
        const SpanningGraph& graph = graphs[sentence];
        const Tree tree = HillClimber(graph, scores, nullptr).best();
        const Neighbourhood here(graph, scores, tree);
        const std::vector<WeightedArc> weighted = here.linearise();
        const size_t n_candidates =
            order == FIRST_ORDER || k == 1 ? k : 4 * std::min(k, SIZE_MAX / 8) + 8;
        std::vector<Analysis> found;
        for (const Tree& other : kbest_trees(weighted, tree, n_candidates)) {
            Analysis analysis = Neighbourhood(graph, scores, other).analysis();
            if (!found.empty() && analysis.score > found[0].score) {
                if (analysis.score > found[0].score + ROUNDING * (1 + std::abs(found[0].score)))
                    continue;
                analysis.score = found[0].score;
            }
            found.push_back(std::move(analysis));
        }
        std::stable_sort(found.begin(), found.end(),
                         [](auto& a, auto& b) { return a.score > b.score; });
        found.resize(std::min(k, found.size()));
        return found;
    }

    double marginals(int sentence, const float* scores, float* marginals) const override {
        const SpanningGraph& graph = graphs[sentence];
        const Tree tree = HillClimber(graph, scores, nullptr).best();
        const Neighbourhood here(graph, scores, tree);
        const std::vector<WeightedArc> weighted = here.linearise();
        std::vector<double> by_arc;
        const double log_z = MatrixTree().solve(graph.n, graph.some_root, weighted, by_arc);
        spread_marginals(graph, by_arc, marginals);
        return here.analysis().score + (log_z - total_weight(weighted, tree));
    }

    // Above first order, half of either loss is that of the arcs' own scores. Without it the other
    // parts take over their evidence, and the climber starts too far from the best tree.
    //
    // The other half is two matrix-tree losses. The one about the forest's best tree is a
    // pseudo-likelihood that keeps to trees; the one about the predicted tree teaches the climber
    // its way out of its mistakes.
    double crf_loss(int sentence, const float* scores, const uint8_t* faults,
                    float* gradient) const override {
        const SpanningGraph& graph = graphs[sentence];
        HillClimber forest(graph, scores, faults);
        const Tree wanted = forest.best();
        MatrixTree matrix_tree;
        std::vector<double> slopes, in_forest;
        auto contrast = [&](std::vector<WeightedArc> weighted, double share) {
            double loss = matrix_tree.solve(graph.n, graph.some_root, weighted, slopes);
            const double penalty = forest.penalise(weighted) * forest.count_faults(wanted);
            loss -= matrix_tree.solve(graph.n, graph.some_root, weighted, in_forest) + penalty;
            for (size_t arc = 0; arc < slopes.size(); arc++)
                slopes[arc] = share * (slopes[arc] - in_forest[arc]);
            return share * loss;
        };
        auto loss_about = [&](const Tree& tree, double share) {
            const Neighbourhood here(graph, scores, tree);
            const double loss = contrast(here.linearise(), share);
            for (int arc = 0; arc < int(slopes.size()); arc++)
                here.for_each_part(
                    arc, [&](int part, int sign) { gradient[part] += float(sign * slopes[arc]); });
            return loss;
        };
        if (order == FIRST_ORDER) return loss_about(wanted, 1);
        const double own = contrast(own_weights(graph, scores), 0.5);
        for (int arc = 0; arc < int(slopes.size()); arc++)
            gradient[graph.parts[graph.arc(arc)]] += float(slopes[arc]);
        const Tree found = HillClimber(graph, scores, nullptr).best();
        if (found == wanted) return own + loss_about(wanted, 0.5);
        return own + loss_about(wanted, 0.25) + loss_about(found, 0.25);
    }

    double perceptron_loss(int sentence, const float* scores, const uint8_t* faults,
                           float* gradient) const override {
        const SpanningGraph& graph = graphs[sentence];
        auto best_arcs = [&](const uint8_t* marks) {
            Analysis analysis{0, {}};
            for (int arc : HillClimber(graph, scores, marks).first_order_best()) {
                analysis.parts.push_back(graph.parts[graph.arc(arc)]);
                analysis.score += scores[analysis.parts.back()];
            }
            return analysis;
        };
        if (order == FIRST_ORDER)
            return add_difference(best_arcs(nullptr), best_arcs(faults), 1, gradient);
        return add_difference(best_arcs(nullptr), best_arcs(faults), 0.5, gradient) +
               add_difference(best(sentence, scores, nullptr), best(sentence, scores, faults), 0.5,
                              gradient);
    }

private:
    static constexpr size_t MAX_PARTS = 1 << 24;  // a batch: about 1 GB
    static constexpr double ROUNDING = 1e-9;
    const Order order;
    std::vector<SpanningGraph> graphs;

    // A higher-order part gets the probability that it would have if arcs were independent.
    static void spread_marginals(const SpanningGraph& graph, const std::vector<double>& by_arc,
                                 float* marginals) {
        auto add = [&](int part, double probability) {
            if (part) marginals[graph.parts[part]] += float(probability);
        };
        for (int part = 1; part < graph.first_arc_part; part++) add(part, 1);
        std::vector<double> unlabelled(by_arc.size());
        for (int arc = 0; arc < int(by_arc.size()); arc++) {
            add(graph.arc(arc), by_arc[arc]);
            unlabelled[graph.first_label(arc)] += by_arc[arc];
        }
        if (graph.order == FIRST_ORDER) return;
        for (int arc = 0; arc < int(by_arc.size()); arc++) {
            const int head = graph.arcs[arc].head, dep = graph.arcs[arc].dep;
            if (head == NONE) continue;
            for (int upper : graph.into[head])
                add(graph.grandchild(upper, dep), by_arc[upper] * by_arc[arc]);
            double left = by_arc[arc];  // with no child between `dep` and the word at hand
            graph.for_each_inner(head, dep, [&](int inner, int inner_arc) {
                const double pair =
                    inner == NONE ? left : left * std::min(unlabelled[inner_arc], 1.0);
                left -= pair;
                add(graph.sibling(head, inner, dep), pair);
                for (int upper : graph.into[head])
                    add(graph.grand_sibling(upper, inner, dep), by_arc[upper] * pair);
            });
        }
    }
};

}  // namespace graphdep
