// One sentence's arcs and parts, for search over all trees, crossing or not.
#pragma once

#include "chu_liu_edmonds.hpp"
#include "index.hpp"
#include "parts.hpp"

namespace graphdep {

// Parts are numbered within the sentence: 0 is no part, then come the tags and their bigrams,
// which every tree has, then the arcs, then the higher orders.
class SpanningGraph {
public:
    static constexpr int MAX_WORDS = 5000;
    int n, some_root;
    Order order;
    std::vector<WeightedArc> arcs;  // those in some tree, by dependent; the weights are unset
    Groups into;                    // arcs by dependent
    std::vector<int32_t> parts;     // the place of each in the batch's scores
    int first_arc_part;

    // Returns false if there is no tree. The lattice has one node a word, so nodes are words.
    bool build(const Sentence& sentence, Order wanted, PartTables& tables, size_t max_parts) {
        n = sentence.length;
        order = wanted;
        start = sentence.start;
        room = max_parts;
        if (n > MAX_WORDS) throw TooLarge();
        const std::vector<Link> links = useful_links(sentence);
        if (links.empty()) return false;
        parts.push_back(0);
        for (int word = 0; word < n; word++) parts.push_back(PartTables::ticket(TAG, node(word)));
        for (int word = 1; word < n; word++) list(tables, BIGRAM, {node(word - 1), node(word)});
        first_arc_part = int(parts.size());
        std::vector<int> lattice_arcs;
        for (const Link& link : links)
            for (int i = link.first; i < link.first + link.count; i++) {
                arcs.push_back({link.head, link.dep, 0});
                lattice_arcs.push_back(sentence.arcs[i]);
                list(tables, ARC, {node(link.head), node(link.dep), sentence.arcs[i]});
            }
        into.assign(n, int(arcs.size()), [&](int arc) { return arcs[arc].dep; });
        if (order > FIRST_ORDER) list_higher_orders(links, lattice_arcs, tables);
        return true;
    }

    // Each returns 0 where there is no such part. `upper` is the arc into the head.
    int arc(int arc) const { return first_arc_part + arc; }
    int sibling(int head, int inner, int dep) const { return index.get(SIBLING, head, inner, dep); }
    int grandchild(int upper, int dep) const {
        return order < GRANDCHILD_ORDER ? 0 : index.get(GRANDCHILD, upper, dep, 0);
    }
    int grand_sibling(int upper, int inner, int dep) const {
        return order < THIRD_ORDER ? 0 : index.get(GRAND_SIBLING, first_label(upper), inner, dep);
    }

    // The first of the arcs that differ from this one only in label.
    int first_label(int arc) const {
        while (arc && arcs[arc - 1].dep == arcs[arc].dep && arcs[arc - 1].head == arcs[arc].head)
            arc--;
        return arc;
    }

    // Calls visit(word, arc) for each possible next child inwards from `dep`, then for NONE.
    template <class Visit>
    void for_each_inner(int head, int dep, Visit visit) const {
        const Groups::Range others = out_of[head];
        const int step = dep > head ? -1 : 1;
        auto i =
            std::find_if(others.first, others.last, [&](int a) { return arcs[a].dep == dep; }) -
            others.first;
        for (i += step; 0 <= i && i < others.last - others.first; i += step) {
            const int arc = others.first[i];
            if ((arcs[arc].dep > head) != (dep > head)) break;
            visit(arcs[arc].dep, arc);
        }
        visit(NONE, NONE);
    }

private:
    int start;
    size_t room;
    Index index;
    Groups out_of;  // by head, the first arc to each dependent

    int node(int word) const { return word == NONE ? NONE : start + word; }

    int list(PartTables& tables, Kind kind, std::initializer_list<int> columns) {
        if (parts.size() >= room) throw TooLarge();
        parts.push_back(PartTables::ticket(kind, tables.rows(kind)));
        tables.cells[kind].insert(tables.cells[kind].end(), columns);
        return int(parts.size()) - 1;
    }

    // A root must reach every word. A head must be reached from such a root without its dependent.
    std::vector<Link> useful_links(const Sentence& sentence) {
        std::vector<int> roots, queue;
        std::vector<char> reached;
        auto spread = [&](const int* first, const int* last, int avoided) {
            reached.assign(n, false);
            queue.clear();
            auto reach = [&](int word) {
                if (word == avoided || reached[word]) return;
                reached[word] = true;
                queue.push_back(word);
            };
            std::for_each(first, last, reach);
            for (size_t i = 0; i < queue.size(); i++)
                for (int link : sentence.out_of[queue[i]]) reach(sentence.links[link].dep);
            return int(queue.size());
        };
        for (const Link& link : sentence.links)
            if (link.head == NONE && spread(&link.dep, &link.dep + 1, NONE) == n)
                roots.push_back(link.dep);
        if (roots.empty()) return {};
        some_root = roots[0];
        std::vector<Link> useful;
        for (int dep = 0; dep < n; dep++) {
            const Groups::Range own = sentence.into[dep];
            const bool forced = own.last - own.first == 1;
            if (!forced) spread(roots.data(), roots.data() + roots.size(), dep);
            for (int i : own) {
                const Link& link = sentence.links[i];
                if (forced ||
                    (link.head == NONE ? std::binary_search(roots.begin(), roots.end(), dep)
                                       : reached[link.head]))
                    useful.push_back(link);
            }
        }
        return useful;
    }

    void list_higher_orders(const std::vector<Link>& links, const std::vector<int>& lattice_arcs,
                            PartTables& tables) {
        out_of.assign(n, int(arcs.size()),
                      [&](int arc) { return first_label(arc) == arc ? arcs[arc].head : NONE; });
        index.clear(links.size() * 2 * order);
        for (const Link& link : links) {
            const int head = link.head, dep = link.dep;
            if (head == NONE) continue;
            for_each_inner(head, dep, [&](int inner, int) {
                index(SIBLING, head, inner, dep) =
                    list(tables, SIBLING, {node(head), node(inner), node(dep)});
            });
            if (order < GRANDCHILD_ORDER) continue;
            for (int upper : into[head]) {
                const int above = arcs[upper].head;
                if (above == dep) continue;
                index(GRANDCHILD, upper, dep, 0) = list(
                    tables, GRANDCHILD, {node(above), node(head), node(dep), lattice_arcs[upper]});
                if (order < THIRD_ORDER || first_label(upper) != upper) continue;
                for_each_inner(head, dep, [&](int inner, int) {
                    if (inner != NONE && inner == above) return;
                    index(GRAND_SIBLING, upper, inner, dep) = list(
                        tables, GRAND_SIBLING, {node(above), node(head), node(inner), node(dep)});
                });
            }
        }
    }
};

}  // namespace graphdep
