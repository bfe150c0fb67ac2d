// The shift-reduce transition system of zhu2013 §3.1.
//
// A phrase is binarised around its head child, which takes its left sisters first and then its
// right ones, under temporary nodes X*. The rules in `is_legal` allow only such derivations, so
// each headed tree has exactly one, and they leave no dead end.
#pragma once
#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <vector>

enum Kind { SHIFT, UNARY, LEFT, RIGHT, FINISH, IDLE };  // LEFT: the left child is the head
constexpr int NONE = -1;

struct Action {
    int32_t kind, label, temporary;
};

// A state is its stack's top item, and points to the state whose top is the item below.
struct State {
    int previous = NONE, action = NONE, kind = SHIFT;
    int below = NONE, left = NONE, right = NONE;  // a unary node's child is `left`
    int label = NONE;                             // NONE for a word
    bool temporary = false;
    int head = NONE;  // NONE for the empty stack
    int start, end;   // the queue starts at `end`
    int limit;        // the end of the sentence
    int unaries = 0;
    int leftmost = NONE, rightmost = NONE;  // the head word's outermost dependents so far
    float score = 0;

    bool is_finished() const { return kind >= FINISH; }
};

// What scorers see of a state: the head words of ten items, other words, then the items' labels.
constexpr int ITEMS = 10, FIELDS = 2 * ITEMS + 9;

struct Transitions {
    std::vector<Action> actions;
    int max_unaries = 0;
    std::vector<State> states;
    std::unordered_map<uint64_t, std::vector<float>> penalty_rows;

    int begin(int start, int limit) {
        State state;
        state.start = state.end = start;
        state.limit = limit;
        states.push_back(state);
        return states.size() - 1;
    }

    bool is_item(int state) const { return state != NONE && states[state].head != NONE; }
    bool is_whole(int state) const { return is_item(state) && !states[state].temporary; }

    bool is_legal(int state, int number) const {
        const State& s0 = states[state];
        const Action& action = actions[number];
        if (s0.is_finished() || action.kind == IDLE) return s0.is_finished() && action.kind == IDLE;
        const bool has_queue = s0.end < s0.limit;
        if (action.kind == SHIFT) return has_queue;
        if (action.kind == UNARY) return is_whole(state) && s0.unaries < max_unaries;
        if (action.kind == FINISH) return !has_queue && is_whole(state) && !is_item(s0.below);
        if (!is_item(s0.below)) return false;
        const State& s1 = states[s0.below];
        const State &head = action.kind == LEFT ? s1 : s0, &other = action.kind == LEFT ? s0 : s1;
        if (other.temporary || (head.temporary && head.label != action.label)) return false;
        if (action.kind == RIGHT && s0.temporary && s0.kind == LEFT) return false;
        // A temporary node needs one more sister.
        return !action.temporary || has_queue || (action.kind == RIGHT && is_whole(s1.below));
    }

    // For each action, 0 if it is legal and else minus infinity. States that are alike in all that
    // `is_legal` reads share their row.
    const float* penalties(int state) {
        const State& s0 = states[state];
        const State* s1 = is_item(s0.below) ? &states[s0.below] : nullptr;
        uint64_t key = uint64_t(s0.temporary ? s0.label + 2 : 0) << 24;
        if (s1 && s1->temporary) key |= s1->label + 2;
        for (bool flag : {s0.is_finished(), s0.end < s0.limit, is_item(state), s0.kind == LEFT,
                          s0.unaries < max_unaries, s1 != nullptr, s1 && is_whole(s1->below)})
            key = key << 1 | flag;
        std::vector<float>& row = penalty_rows[key];
        if (row.empty()) {
            row.resize(actions.size());
            for (size_t action = 0; action < row.size(); action++)
                row[action] = is_legal(state, action) ? 0 : -INFINITY;
        }
        return row.data();
    }

    int apply(int state, int number, float score) {
        const State s0 = states[state];
        const Action& action = actions[number];
        State next = s0;
        if (action.kind == SHIFT) {
            next = State();
            next.below = state;
            next.head = next.start = s0.end;
            next.end = s0.end + 1;
            next.limit = s0.limit;
        } else if (action.kind == UNARY) {
            next.left = state;
            next.right = NONE;
            next.unaries++;
        } else if (action.kind == LEFT || action.kind == RIGHT) {
            const State& s1 = states[s0.below];
            if (action.kind == LEFT) {
                next.head = s1.head, next.leftmost = s1.leftmost, next.rightmost = s0.head;
            } else {
                next.leftmost = s1.head;
            }
            next.left = s0.below, next.right = state, next.below = s1.below;
            next.start = s1.start;
            next.unaries = 0;
        }
        if (action.kind < FINISH) next.label = action.label, next.temporary = action.temporary;
        next.previous = state, next.action = number, next.kind = action.kind, next.score = score;
        states.push_back(next);
        return states.size() - 1;
    }

    // In the order of `SLOTS` and `ITEMS` in transitions.py. A label is 0 for no item, 1 for a
    // word, and then two for each phrase label: the whole and the temporary one.
    void describe(int state, int32_t* row) const {
        int items[ITEMS];
        for (int i = 0, item = state; i < 4; i++) {
            items[i] = is_item(item) ? item : NONE;
            if (items[i] != NONE) item = states[item].below;
        }
        static const State absent = [] { State s; s.start = NONE, s.end = 0; return s; }();
        auto at = [&](int i) -> const State& {
            return items[i] == NONE ? absent : states[items[i]];
        };
        for (int i = 0; i < 2; i++) {
            const bool is_binary = at(i).right != NONE;
            items[4 + 3 * i] = is_binary ? at(i).left : NONE;
            items[5 + 3 * i] = at(i).right;
            items[6 + 3 * i] = is_binary ? NONE : at(i).left;
        }
        for (int i = 0; i < ITEMS; i++) *row++ = at(i).head;
        const State& top = states[state];
        for (int word : {top.end < top.limit ? top.end : NONE, at(0).start, at(0).end - 1,
                         at(1).start, at(1).end - 1, at(2).start, at(0).leftmost, at(0).rightmost,
                         at(1).rightmost})
            *row++ = word;
        for (int i = 0; i < ITEMS; i++) {
            const bool is_phrase = at(i).label != NONE;
            *row++ = is_phrase ? 2 + 2 * at(i).label + at(i).temporary : items[i] != NONE;
        }
    }
};
