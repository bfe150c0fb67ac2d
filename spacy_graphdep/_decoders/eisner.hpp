// The projective recurrence, for every order: Eisner's algorithm with siblings (McDonald and
// Pereira 2006), and Koo and Collins' (2010) Model 1 when items also know the link into their head.
//
// It is run from the top down, over words alone, and records only the items and parts that occur
// in some tree. Tags and labels are variables that each of them depends on; states.hpp spells
// those out.
#pragma once

#include <cstdlib>

#include "index.hpp"
#include "spans.hpp"

namespace graphdep {

// A part or a chart item. Variable w is the tag of word w; variable length + l is link l's label.
struct Term {
    int kind;          // a part's Kind, or an ItemKind
    int variables[9];  // NONE where unused; for a part, its columns
    int n_variables;
    int first_rule, last_rule;  // an item's ways of being built
    int rank;                   // an item is built from items of lower rank; NONE for a part
    int upper, a, b;            // an item's indices, as the functions below name them
};
// A rule uses items of narrower spans, or of the same span and an earlier kind.
enum ItemKind { NOTHING = N_KINDS, OPENING, BETWEEN, INSIDE, ATTACHED, HALF, TREE };
using Rule = std::array<int, 4>;  // terms whose scores add; term 0 scores nothing

class Recurrence {
public:
    static constexpr size_t MAX_TERMS = 1 << 22, MAX_RULES = 1 << 24;
    std::vector<Term> terms;
    std::vector<Rule> rules;
    Groups items_by_rank;

    Recurrence(const Sentence& sentence, Order order, bool context)
        : sentence(sentence),
          links(sentence.links),
          order(order),
          context(context),
          grand(order >= GRANDCHILD_ORDER) {}

    // Returns whether the sentence holds a tree.
    bool run() {
        n = sentence.length;
        spans.find(sentence);
        terms.clear();
        rules.clear();
        index.clear(links.size() * (grand ? 16 : 8));
        add(NOTHING, NONE, {});
        add(TREE, rank(n, TREE), {});
        for (size_t term = 1; term < terms.size(); term++) {
            if (terms[term].rank == NONE) continue;
            terms[term].first_rule = int(rules.size());
            derive(terms[term].kind, terms[term].upper, terms[term].a, terms[term].b);
            terms[term].last_rule = int(rules.size());
            if (terms.size() > MAX_TERMS || rules.size() > MAX_RULES) throw TooLarge();
        }
        items_by_rank.assign(terms[1].rank + 1, int(terms.size()),
                             [&](int term) { return terms[term].rank; });
        return !rules.empty();
    }

private:
    const Sentence& sentence;
    const std::vector<Link>& links;
    const Order order;
    const bool context, grand;
    int n;
    Spans spans;
    Index index;

    // The recurrence. Throughout, `upper` is the link into the head, or NONE below grandchild
    // order.

    void derive(int kind, int upper, int a, int b) {
        switch (kind) {
            case TREE: return derive_tree();
            case HALF: return derive_half(upper, a, b);
            case ATTACHED:
                if (!grand && !context) return derive_inside(upper, a, arc(a));
                return rules.push_back(
                    {inside(upper, a), arc(a), arc_context(a), grandchild(upper, a)});
            case INSIDE: return derive_inside(upper, a, 0);
            case BETWEEN: return derive_between(a, b);
            case OPENING: return rules.push_back({bigram(a), trigram(a), 0, 0});
        }
    }

    // tree = half(root, 0) + half(root, n) + arc(root)
    void derive_tree() {
        for (int link = 0; link < int(links.size()); link++) {
            const int root = links[link].dep;
            if (links[link].head == NONE && spans.reaches(root, 0) && spans.reaches(root, n))
                rules.push_back({half(link, 0), half(link, n), arc(link), arc_context(link)});
        }
    }

    // half(head, fence) = attached(head -> outermost child) + half(that child, fence)
    void derive_half(int upper, int head, int fence) {
        for (int link : sentence.out_of[head]) {
            const int dep = links[link].dep;
            const bool within =
                fence > head ? head < dep && dep < fence : fence <= dep && dep < head;
            if (within && spans.can_build(link) && spans.reaches(dep, fence))
                rules.push_back({attached(upper, link), half(link, fence), 0, 0});
        }
    }

    // attached(head -> dep) = inside(head -> dep) + arc + arc_context + grandchild
    // inside(head -> dep) = half(dep, beside head) + sibling + grand_sibling, for a first child,
    //     or attached(head -> inner) + between(inner, dep) + sibling + grand_sibling
    // Where the arc is the only part of `attached`, it comes as `extra`, which saves an item.
    void derive_inside(int upper, int link, int extra) {
        const int head = links[link].head, dep = links[link].dep;
        const int beside = dep > head ? head + 1 : head;
        auto add_rule = [&](int closer, int farther, int inner) {
            rules.push_back({closer, farther, sibling(link, inner),
                             extra ? extra : grand_sibling(upper, link, inner)});
        };
        if (spans.reaches(dep, beside)) add_rule(leaf(head, beside), half(link, beside), NONE);
        for (int other : sentence.out_of[head]) {
            const int inner = links[other].dep;
            if (inner <= std::min(head, dep) || inner >= std::max(head, dep)) continue;
            if (!spans.can_build(other) || !spans.meet(std::min(inner, dep), std::max(inner, dep)))
                continue;
            add_rule(attached(upper, other),
                     dep > head ? between(other, link) : between(link, other), inner);
        }
    }

    // between(left, right) = half(left, fence) + half(right, fence)
    void derive_between(int left, int right) {
        spans.for_each_meeting(links[left].dep, links[right].dep, [&](int fence) {
            rules.push_back({half(left, fence), half(right, fence), 0, 0});
        });
    }

    // Items. Each lists the variables that it shares with the rest of the tree. At a fence that is
    // the tag before it, and with context the tag after it too.

    int half(int link, int fence) {
        const int head = links[link].dep, upper = grand ? link : NONE;
        if (fence == head || fence == head + 1) return leaf(head, fence);
        int& term = index(HALF, upper, head, fence);
        if (term) return term;
        return term = add(HALF, rank(fence > head ? fence - 1 - head : head - fence, HALF),
                          {head, around(head - 1), around(head + 1), word(fence - 1), around(fence),
                           head_of(upper), label(upper)},
                          upper, head, fence);
    }
    // A half without children. Every word has one on each side, so they carry the tagger's parts.
    int leaf(int head, int fence) {
        if (fence > head) return part(TAG, head, 0, 0, {head});
        if (!context) return bigram(head);
        int& term = index(OPENING, head, 0, 0);
        if (term) return term;
        return term = add(OPENING, rank(0, OPENING), {word(head - 1), head, word(head + 1)}, NONE,
                          head);
    }
    int attached(int upper, int link) { return link_item(ATTACHED, upper, link); }
    int inside(int upper, int link) { return link_item(INSIDE, upper, link); }
    int link_item(int kind, int upper, int link) {
        int& term = index(kind, upper, link, 0);
        if (term) return term;
        const int head = links[link].head, dep = links[link].dep;
        return term =
                   add(kind, rank(std::abs(head - dep), kind),
                       {head, around(head - 1), around(head + 1), dep, around(dep - 1),
                        around(dep + 1), head_of(upper), label(upper), grand ? label(link) : NONE},
                       upper, link);
    }
    int between(int left, int right) {
        const int a = links[left].dep, b = links[right].dep, head = grand ? links[left].head : NONE;
        int& term = index(BETWEEN, head, a, b);
        if (term) return term;
        return term = add(BETWEEN, rank(b - a, BETWEEN),
                          {a, around(a - 1), around(a + 1), b, around(b - 1), around(b + 1), head,
                           grand ? label(left) : NONE, grand ? label(right) : NONE},
                          NONE, left, right);
    }

    // Parts; 0 where the settings call for none.

    int bigram(int at) { return at ? part(BIGRAM, at, 0, 0, {at - 1, at}) : 0; }
    int trigram(int at) { return part(TRIGRAM, at, 0, 0, {word(at - 1), at, word(at + 1)}); }
    int arc(int link) {
        return part(ARC, link, 0, 0, {head_of(link), links[link].dep, label(link)});
    }
    int arc_context(int link) {
        if (!context) return 0;
        const int head = links[link].head, dep = links[link].dep;
        return part(ARC_CONTEXT, link, 0, 0,
                    {head, dep, word(head - 1), head == NONE ? NONE : word(head + 1), word(dep - 1),
                     word(dep + 1)});
    }
    int sibling(int link, int inner) {
        if (order < SIBLING_ORDER) return 0;
        return part(SIBLING, link, inner, 0, {head_of(link), inner, links[link].dep});
    }
    int grandchild(int upper, int link) {
        if (!grand) return 0;
        return part(GRANDCHILD, upper, link, 0,
                    {head_of(upper), head_of(link), links[link].dep, label(upper)});
    }
    int grand_sibling(int upper, int link, int inner) {
        if (order < THIRD_ORDER) return 0;
        // Only one rule asks for it, so it needs no look-up.
        return add(GRAND_SIBLING, NONE, {head_of(upper), head_of(link), inner, links[link].dep});
    }
    int part(Kind kind, int a, int b, int c, std::initializer_list<int> columns) {
        int& term = index(kind, a, b, c);
        return term ? term : term = add(kind, NONE, columns);
    }

    int add(int kind, int rank, std::initializer_list<int> variables, int upper = NONE,
            int a = NONE, int b = NONE) {
        Term& term =
            terms.emplace_back(Term{kind, {}, int(variables.size()), 0, 0, rank, upper, a, b});
        std::copy(variables.begin(), variables.end(), term.variables);
        return int(terms.size()) - 1;
    }
    static int rank(int width, int kind) {
        return width * 4 + (kind == OPENING ? 0 : kind - BETWEEN);
    }
    int word(int at) const { return 0 <= at && at < n ? at : NONE; }
    int around(int at) const { return context ? word(at) : NONE; }
    int head_of(int link) const { return link == NONE ? NONE : links[link].head; }
    int label(int link) const { return link == NONE ? NONE : n + link; }
};

}  // namespace graphdep
