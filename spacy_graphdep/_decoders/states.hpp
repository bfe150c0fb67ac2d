// Spells out the recurrence over tags and labels (Li and others 2011, versions 1 and 2).
//
// A term becomes one vertex for each *state*: each assignment to its variables. A rule becomes one
// edge for each assignment to all of its terms' variables, so states that disagree never meet.
#pragma once

#include "eisner.hpp"
#include "hypergraph.hpp"

namespace graphdep {

class States {
public:
    States(const Sentence& sentence, const Recurrence& recurrence)
        : sentence(sentence), recurrence(recurrence), terms(recurrence.terms) {}

    // Gives each word its nodes, at most `width` on every `period`th word and one on the others.
    // A node that is `kept` goes first, then the likeliest.
    void choose_nodes(const Lattice& lattice, const uint8_t* kept, int width, int period) {
        domains.clear();
        values.clear();
        for (int word = 0; word < sentence.length; word++) {
            const int32_t* nodes = lattice.first_node + sentence.start + word;
            const int first = int(values.size());
            const int count = std::min(nodes[1] - nodes[0], word % period ? 1 : width);
            for (int node = nodes[0]; node < nodes[1]; node++) values.push_back(node);
            if (kept && count < nodes[1] - nodes[0])
                std::stable_partition(values.begin() + first, values.end(),
                                      [&](int node) { return kept[node]; });
            domains.push_back({first, count});
        }
        for (const Link& link : sentence.links)
            domains.push_back({int(values.size()) + link.first, link.count});
        values.insert(values.end(), sentence.arcs.begin(), sentence.arcs.end());
    }

    // Makes the edges, unless they or the vertices would number more than `budget`.
    bool expand(double budget) {
        if (!number_vertices(budget)) return false;
        edges.clear();
        first_edge.clear();
        for (int item : recurrence.items_by_rank.all())
            if (!expand_item(item, budget)) return false;
        first_edge.push_back(int(edges.size()));
        return true;
    }

    // Lists the parts in the tables; the graph holds their tickets.
    Hypergraph finish(PartTables& tables) const {
        Hypergraph graph{std::vector<int32_t>(first_item), first_edge, edges};
        for (size_t term = 1; term < terms.size(); term++)
            if (terms[term].rank == NONE)
                list_parts(terms[term], blocks[term], tables, &graph.parts[blocks[term].first]);
        return graph;
    }

private:
    struct Domain {
        int first, count;
    };  // in `values`: a word's nodes or a link's arcs
    // A term's vertices. Its scope is its variables with a choice, the fastest-changing first.
    struct Block {
        int first, count, scope_begin, scope_end;
    };
    static constexpr int MAX_SCOPE = 16;  // no rule has more variables
    // How a rule's vertices move when one variable takes its next value.
    struct Steps {
        Edge by_variable[MAX_SCOPE];
        int n_edges;
    };

    const Sentence& sentence;
    const Recurrence& recurrence;
    const std::vector<Term>& terms;
    std::vector<Domain> domains;
    std::vector<int> values, scopes;
    std::vector<Block> blocks;
    std::vector<Steps> steps;
    std::vector<Edge> edges;
    std::vector<int32_t> first_edge;
    int first_item;

    bool number_vertices(double budget) {
        blocks.resize(terms.size());
        scopes.clear();
        int n_vertices = 0;
        auto number = [&](int term) {
            const int begin = int(scopes.size());
            double count = 1;
            for (int i = 0; i < terms[term].n_variables; i++) {
                const int variable = terms[term].variables[i];
                if (variable == NONE || domains[variable].count == 1) continue;
                if (std::find(scopes.begin() + begin, scopes.end(), variable) != scopes.end())
                    continue;
                scopes.push_back(variable);
                count *= domains[variable].count;
            }
            if (n_vertices + count > budget) return false;
            blocks[term] = {n_vertices, int(count), begin, int(scopes.size())};
            n_vertices += int(count);
            return true;
        };
        for (int term = 0; term < int(terms.size()); term++)
            if (terms[term].rank == NONE && !number(term)) return false;
        first_item = n_vertices;
        const std::vector<int>& items = recurrence.items_by_rank.all();
        return std::all_of(items.begin(), items.end(), number);
    }

    // Makes the edges of the item's first state, then shifts them for its other states.
    bool expand_item(int item, double budget) {
        const Block& block = blocks[item];
        const int first = int(edges.size()),
                  n_rules = terms[item].last_rule - terms[item].first_rule;
        if (int(steps.size()) < n_rules) steps.resize(n_rules);
        for (int i = 0; i < n_rules; i++)
            if (!expand_rule(recurrence.rules[terms[item].first_rule + i], block, steps[i], budget))
                return false;
        const int per_state = int(edges.size()) - first;
        if (first + double(per_state) * block.count > budget) return false;
        for (int place = 0; place < block.scope_end - block.scope_begin; place++) {
            const size_t n_copies = domains[scopes[block.scope_begin + place]].count - 1;
            const size_t last = edges.size() + n_copies * (edges.size() - first);
            for (size_t source = first; edges.size() < last;)
                for (int i = 0; i < n_rules; i++) {
                    append_shifted(source, steps[i].n_edges, steps[i].by_variable[place]);
                    source += steps[i].n_edges;
                }
        }
        for (int state = 0; state < block.count; state++)
            first_edge.push_back(first + state * per_state);
        return true;
    }

    // One edge for each assignment to the variables that the item does not have.
    bool expand_rule(const Rule& rule, const Block& item, Steps& step, double budget) {
        int variables[MAX_SCOPE], n_variables = 0;
        auto add_variable = [&](int variable) {
            step.by_variable[n_variables] = {};
            variables[n_variables++] = variable;
        };
        for (int i = item.scope_begin; i < item.scope_end; i++) add_variable(scopes[i]);
        const int n_shared = n_variables;
        Edge edge;
        for (int slot = 0; slot < 4; slot++) {
            const Block& tail = blocks[rule[slot]];
            edge[slot] = tail.first;
            for (int i = tail.scope_begin, stride = 1; i < tail.scope_end; i++) {
                int place = 0;
                while (place < n_variables && variables[place] != scopes[i]) place++;
                if (place == n_variables) add_variable(scopes[i]);
                step.by_variable[place][slot] = stride;
                stride *= domains[scopes[i]].count;
            }
        }
        const size_t first = edges.size();
        edges.push_back(edge);
        step.n_edges = 1;
        for (int place = n_shared; place < n_variables; place++) {
            const int count = domains[variables[place]].count;
            if (first + double(step.n_edges) * count > budget) return false;
            append_shifted(first, step.n_edges * (count - 1), step.by_variable[place]);
            step.n_edges *= count;
        }
        return true;
    }

    // The source may run on into the edges being appended, which then shift once more.
    void append_shifted(size_t source, int count, const Edge shift) {
        for (int i = 0; i < count; i++) {
            Edge edge = edges[source + i];
            for (int slot = 0; slot < 4; slot++) edge[slot] += shift[slot];
            edges.push_back(edge);
        }
    }

    void list_parts(const Term& term, const Block& block, PartTables& tables,
                    int32_t* parts) const {
        if (term.kind == TAG) {  // every node is listed already
            const int* nodes = &values[domains[term.variables[0]].first];
            for (int state = 0; state < block.count; state++)
                parts[state] = PartTables::ticket(TAG, nodes[state]);
            return;
        }
        const int first_row = tables.rows(term.kind);
        // A word may fill two columns, so the state is read as one digit a variable.
        int places[6], digits[7] = {};
        const int *scope = scopes.data() + block.scope_begin,
                  size = block.scope_end - block.scope_begin;
        for (int column = 0; column < term.n_variables; column++)
            places[column] = int(std::find(scope, scope + size, term.variables[column]) - scope);
        for (int state = 0; state < block.count; state++) {
            parts[state] = PartTables::ticket(term.kind, first_row + state);
            for (int column = 0; column < term.n_variables; column++) {
                const int variable = term.variables[column];
                tables.cells[term.kind].push_back(
                    variable == NONE ? NONE
                                     : values[domains[variable].first + digits[places[column]]]);
            }
            for (int place = 0; place < size && ++digits[place] == domains[scope[place]].count;
                 place++)
                digits[place] = 0;
        }
    }
};

}  // namespace graphdep
