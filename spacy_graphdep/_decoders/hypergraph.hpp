// Viterbi, inside-outside and k-best over one sentence's hypergraph, whatever recurrence made it.
#pragma once

#include <cmath>
#include <map>

#include "parts.hpp"

namespace graphdep {

using Edge = std::array<int32_t, 4>;  // vertices whose scores add

// Vertex 0 scores nothing. Then come the parts, then the items, each after those that it is built
// from. The last item is the whole tree.
struct Hypergraph {
    std::vector<int32_t> parts;       // by vertex, the place in the batch's scores
    std::vector<int32_t> first_edge;  // by item, then the number of edges
    std::vector<Edge> edges;
};

class Search {
public:
    Search(const Hypergraph& graph, const float* scores, const uint8_t* faults)
        : graph(graph),
          first_item(int(graph.parts.size())),
          n_vertices(first_item + int(graph.first_edge.size()) - 1),
          values(n_vertices) {
        if (faults) close_faulty_edges(faults);
        for (int part = 1; part < first_item; part++) values[part] = scores[graph.parts[part]];
    }

    Analysis best() {
        viterbi();
        Choices choices;
        return follow(choices, values.back());
    }

    // Returns log Z.
    double add_marginals(float* marginals, float sign) {
        const std::vector<float> shares = inside();
        std::vector<double> flow(n_vertices);
        flow.back() = 1;
        for (int item = n_vertices - 1; item >= first_item; item--) {
            const double total = flow[item];
            if (total == 0) continue;
            for (int edge = begin(item); edge < end(item); edge++)
                for (int vertex : graph.edges[edge])
                    if (vertex) flow[vertex] += total * shares[edge];
        }
        for (int part = 1; part < first_item; part++)
            marginals[graph.parts[part]] += sign * float(flow[part]);
        return values.back();
    }

    // Lawler's partition. A derivation is a list of choices of edge. Each new one copies an earlier
    // one up to some point, takes another edge there, and then takes the best edges.
    std::vector<Analysis> kbest(size_t k) {
        struct Detour {
            size_t origin, position;
            int edge;
        };
        viterbi();
        std::multimap<double, Detour, std::greater<>> queue;
        std::vector<Choices> derivations(1);
        std::vector<Analysis> found;
        for (double score = values.back();;) {
            Choices& choices = derivations.back();
            size_t position = choices.size();
            found.push_back(follow(choices, score));
            if (found.size() == k) return found;
            for (; position < choices.size(); position++) {
                const auto [item, taken] = choices[position];
                for (int edge = begin(item); edge < end(item); edge++) {
                    if (edge == taken) continue;
                    queue.emplace(score - (values[item] - weigh(edge)),
                                  Detour{found.size() - 1, position, edge});
                    if (queue.size() > k - found.size()) queue.erase(std::prev(queue.end()));
                }
            }
            if (queue.empty()) return found;
            score = queue.begin()->first;
            const Detour detour = queue.begin()->second;
            queue.erase(queue.begin());
            const Choices& origin = derivations[detour.origin];
            Choices prefix(origin.begin(), origin.begin() + detour.position + 1);
            prefix.back().edge = detour.edge;
            derivations.push_back(std::move(prefix));
        }
    }

private:
    struct Choice {
        int item, edge;
    };
    using Choices = std::vector<Choice>;
    static constexpr double NEGLIGIBLE = -40;  // as a log ratio to the best edge

    const Hypergraph& graph;
    const int first_item, n_vertices;
    std::vector<double> values;
    std::vector<char> closed;  // by edge; empty when all are open

    int begin(int item) const { return graph.first_edge[item - first_item]; }
    int end(int item) const { return graph.first_edge[item - first_item + 1]; }
    double weigh(int edge) const {
        if (!closed.empty() && closed[edge]) return IMPOSSIBLE;
        const Edge& tails = graph.edges[edge];
        return (values[tails[0]] + values[tails[1]]) + (values[tails[2]] + values[tails[3]]);
    }
    double heaviest(int item) const {
        double most = weigh(begin(item));
        for (int edge = begin(item) + 1; edge < end(item); edge++)
            most = std::max(most, weigh(edge));
        return most;
    }

    void viterbi() {
        for (int item = first_item; item < n_vertices; item++) values[item] = heaviest(item);
    }

    // Leaves open the edges that build their item with the fewest faults.
    void close_faulty_edges(const uint8_t* faults) {
        for (int part = 1; part < first_item; part++)
            values[part] = -double(faults[graph.parts[part]]);
        viterbi();
        std::vector<char> faulty(graph.edges.size());
        for (int item = first_item; item < n_vertices; item++)
            for (int edge = begin(item); edge < end(item); edge++)
                faulty[edge] = weigh(edge) < values[item];
        closed.swap(faulty);
    }

    // Sets each item's log sum, and returns each edge's share of its item.
    std::vector<float> inside() {
        std::vector<float> shares(graph.edges.size(), 1);
        for (int item = first_item; item < n_vertices; item++) {
            const double most = values[item] = heaviest(item);
            if (end(item) - begin(item) == 1) continue;
            double total = 0;
            for (int edge = begin(item); edge < end(item); edge++) {
                const double gap = weigh(edge) - most;
                total += shares[edge] = gap < NEGLIGIBLE ? 0 : std::exp(float(gap));
            }
            if (total == 1) continue;
            values[item] += std::log(total);
            const float scale = float(1 / total);
            for (int edge = begin(item); edge < end(item); edge++) shares[edge] *= scale;
        }
        return shares;
    }

    // Walks down from the tree by the given choices, then by the best edges, which it appends.
    Analysis follow(Choices& choices, double score) const {
        Analysis analysis{score, {}};
        std::vector<int> stack{n_vertices - 1};
        for (size_t position = 0; !stack.empty(); position++) {
            const int item = stack.back();
            stack.pop_back();
            if (position == choices.size()) {
                int best = begin(item);
                for (int edge = best + 1; edge < end(item); edge++)
                    if (weigh(edge) > weigh(best)) best = edge;
                choices.push_back({item, best});
            }
            for (int vertex : graph.edges[choices[position].edge]) {
                if (vertex >= first_item)
                    stack.push_back(vertex);
                else if (vertex)
                    analysis.parts.push_back(graph.parts[vertex]);
            }
        }
        return analysis;
    }
};

}  // namespace graphdep
