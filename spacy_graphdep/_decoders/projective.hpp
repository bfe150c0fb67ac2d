// The projective decoder: a hypergraph for each sentence, within a budget.
#pragma once

#include <climits>

#include "states.hpp"

namespace graphdep {

class ProjectiveDecoder : public Decoder {
public:
    // `kept` may be null, and is read only by build().
    ProjectiveDecoder(int order, bool context, const uint8_t* kept, double edges_per_word)
        : order(Order(order)), context(context), kept(kept), edges_per_word(edges_per_word) {}

    int build(const Lattice& lattice) override {
        tables.list_nodes(lattice);
        Sentence sentence;
        Recurrence recurrence(sentence, order, context);
        States states(sentence, recurrence);
        double room = MAX_EDGES - double(tables.rows(TAG));
        for (int index = 0; index < lattice.n_sentences; index++) {
            sentence.read(lattice, index);
            if (!recurrence.run()) return index;
            // The budget leaves out the batch, so a sentence gets the same chart in any batch.
            const double budget = edges_per_word * (sentence.length + SPARE_WORDS);
            fit(lattice, states, std::min(MAX_EDGES, budget));
            graphs.push_back(states.finish(tables));
            room -= double(graphs.back().edges.size() + graphs.back().parts.size());
            if (room < 0) throw TooLarge();
        }
        for (Hypergraph& graph : graphs) tables.redeem(graph.parts);
        return NONE;
    }

    Analysis best(int sentence, const float* scores, const uint8_t* faults) const override {
        return Search(graphs[sentence], scores, faults).best();
    }
    double marginals(int sentence, const float* scores, float* marginals) const override {
        return Search(graphs[sentence], scores, nullptr).add_marginals(marginals, 1);
    }
    double crf_loss(int sentence, const float* scores, const uint8_t* faults,
                    float* gradient) const override {
        const double log_z = marginals(sentence, scores, gradient);
        return log_z - Search(graphs[sentence], scores, faults).add_marginals(gradient, -1);
    }
    double perceptron_loss(int sentence, const float* scores, const uint8_t* faults,
                           float* gradient) const override {
        return add_difference(best(sentence, scores, nullptr), best(sentence, scores, faults), 1,
                              gradient);
    }
    std::vector<Analysis> kbest(int sentence, const float* scores, size_t k) const override {
        return Search(graphs[sentence], scores, nullptr).kbest(k);
    }

private:
    static constexpr double MAX_EDGES = 1 << 26;  // edges and parts a batch: about 1 GB
    static constexpr int SPARE_WORDS = 8;         // short sentences may be denser
    const Order order;
    const bool context;
    const uint8_t* const kept;
    const double edges_per_word;
    std::vector<Hypergraph> graphs;

    // Gives up tags, by steps, until the sentence fits its budget.
    void fit(const Lattice& lattice, States& states, double budget) const {
        constexpr struct {
            int width, period;
        } STEPS[] = {{INT_MAX, 1}, {2, 1}, {2, 2}, {2, 4}};
        for (const auto& step : STEPS) {
            states.choose_nodes(lattice, kept, step.width, step.period);
            if (states.expand(budget)) return;
        }
        states.choose_nodes(lattice, kept, 1, 1);
        if (!states.expand(MAX_EDGES)) throw TooLarge();
    }
};

}  // namespace graphdep
