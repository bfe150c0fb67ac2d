// Beam search over a batch of sentences in step (zhu2013 algorithm 1), and its global loss.
//
// Derivations differ in length by their unary actions. One that has finished takes scored IDLE
// actions until all have, so that the beam only compares sums of equally many scores.
#pragma once
#include <algorithm>
#include <cfloat>
#include <cmath>

#include "highest.hpp"
#include "shift_reduce.hpp"

struct Candidate {
    float score;
    int state, action;
};

struct Hypotheses {
    std::vector<int> beam;  // best first
    bool is_done = false;
    // In training:
    const int32_t *oracle = nullptr, *oracle_end = nullptr;
    int gold = NONE;
    bool gold_fell = false;
    float violation = -INFINITY;
    std::vector<int> rivals;  // the beam and the gold state, at the step to learn from
};

struct BeamSearch : Transitions {
    int width = 1, idle = 0;
    float gap = INFINITY;  // a state that trails the best by more is dropped
    bool normalise = false, early = false;
    std::vector<Hypotheses> sentences;
    size_t at_once = SIZE_MAX, begun = 0;  // sentences
    std::vector<int> active, frontier;     // the sentences under way, and the states to score next
    std::vector<Candidate> best;
    std::vector<float> legal_scores;
    std::vector<int> contenders;

    void add_sentence(int start, int end, const int32_t* oracle, const int32_t* oracle_end) {
        Hypotheses sentence;
        sentence.beam = {begin(start, end)};
        if (oracle) sentence.gold = sentence.beam[0];
        sentence.oracle = oracle, sentence.oracle_end = oracle_end;
        sentences.push_back(std::move(sentence));
    }

    // Begins as many more sentences as there is room for.
    void admit() {
        for (; begun < sentences.size() && active.size() < at_once; begun++)
            active.push_back(int(begun)), frontier.push_back(sentences[begun].beam[0]);
    }

    // `scores` has a row for each state of the frontier. False if a gold action is not legal.
    bool advance(const float* scores) {
        frontier.clear();
        for (int number : active) {
            Hypotheses& sentence = sentences[number];
            const float* gold_row = nullptr;
            best.clear();
            for (int state : sentence.beam) {
                expand(state, scores, best);
                if (state == sentence.gold) gold_row = scores;
                scores += actions.size();
            }
            if (sentence.gold_fell) gold_row = scores, scores += actions.size();
            sentence.beam.clear();
            for (const Candidate& next : best)
                if (sentence.beam.empty() || next.score >= best[0].score - gap)
                    sentence.beam.push_back(apply(next.state, next.action, next.score));
            // Log probabilities only fall, so nothing can overtake a finished leader.
            sentence.is_done = normalise ? states[sentence.beam[0]].is_finished()
                                         : all_finished(sentence.beam);
            if (gold_row && !follow_gold(sentence, gold_row)) return false;
            if (sentence.is_done) continue;
            frontier.insert(frontier.end(), sentence.beam.begin(), sentence.beam.end());
            if (sentence.gold_fell) frontier.push_back(sentence.gold);
        }
        auto is_done = [&](int number) { return sentences[number].is_done; };
        active.erase(std::remove_if(active.begin(), active.end(), is_done), active.end());
        admit();
        return true;
    }

    // The (label, start, end) of the whole phrases of each sentence's leader, in preorder.
    std::vector<int32_t> phrases() const {
        std::vector<int32_t> rows;
        std::vector<int> items;
        for (const Hypotheses& sentence : sentences) {
            int last = sentence.beam[0];
            while (states[last].is_finished()) last = states[last].previous;
            for (items = {last}; !items.empty();) {
                const State& item = states[items.back()];
                items.pop_back();
                if (item.kind != SHIFT && !item.temporary)
                    rows.insert(rows.end(), {item.label, item.start, item.end});
                for (int child : {item.right, item.left})
                    if (child != NONE) items.push_back(child);
            }
        }
        return rows;
    }

    bool all_finished(const std::vector<int>& beam) const {
        auto is_finished = [&](int state) { return states[state].is_finished(); };
        return std::all_of(beam.begin(), beam.end(), is_finished);
    }

    void expand(int state, const float* scores, std::vector<Candidate>& best) {
        constexpr float NEGLIGIBLE = 12;  // as a log ratio to the likeliest action
        constexpr int BLOCK = 16;         // actions that are passed over together
        const int count = int(actions.size());
        const float* penalty = penalties(state);
        legal_scores.resize(count + BLOCK, -INFINITY), contenders.resize(count + BLOCK);
        float* legal = legal_scores.data();
        for (int action = 0; action < count; action++)
            legal[action] = scores[action] + penalty[action];
        // Most actions are too far behind to count in the total, or to stay within the gap.
        const float top = highest(legal, count), reach = std::max(gap + 1, NEGLIGIBLE);
        const float floor = std::max(top - reach, -FLT_MAX);
        int *first = contenders.data(), *last = first;
        for (int block = 0; block < count; block += BLOCK) {
            int reached = 0;
            for (int lane = 0; lane < BLOCK; lane++) reached += legal[block + lane] >= floor;
            for (int action = block; reached && action < block + BLOCK; action++)
                *last = action, last += legal[action] >= floor;
        }
        float base = states[state].score;
        if (normalise && last - first == 1) {
            base -= top;
        } else if (normalise) {
            float total = 0;
            for (const int* action = first; action < last; action++)
                if (legal[*action] >= top - NEGLIGIBLE) total += std::exp(legal[*action] - top);
            base -= top + std::log(total);
        }
        for (const int* action = first; action < last; action++) {
            const float score = base + scores[*action];
            const bool is_full = int(best.size()) == width;
            if (scores[*action] < top - gap - 1 || (is_full && !(score > best.back().score)))
                continue;
            if (is_full) best.pop_back();
            auto place = best.end();
            while (place != best.begin() && score > (place - 1)->score) place--;
            best.insert(place, {score, state, *action});
        }
    }

    bool follow_gold(Hypotheses& sentence, const float* scores) {
        const int last = sentence.gold;
        const int action = sentence.oracle < sentence.oracle_end ? *sentence.oracle++ : idle;
        if (!is_legal(last, action)) return false;
        auto kept = std::find_if(sentence.beam.begin(), sentence.beam.end(), [&](int state) {
            return states[state].previous == last && states[state].action == action;
        });
        sentence.gold_fell = kept == sentence.beam.end();
        sentence.gold =
            sentence.gold_fell ? apply(last, action, states[last].score + scores[action]) : *kept;
        const float violation = states[sentence.beam[0]].score - states[sentence.gold].score;
        if (sentence.gold_fell ? violation > sentence.violation : sentence.is_done) {
            sentence.violation = violation;
            sentence.rivals = sentence.beam;
            if (sentence.gold_fell) sentence.rivals.push_back(sentence.gold);
            else std::iter_swap(sentence.rivals.begin() + (kept - sentence.beam.begin()),
                                sentence.rivals.end() - 1);
        }
        sentence.is_done |= early && sentence.gold_fell;
        return true;
    }

    // The loss is log Z(rivals) - score(gold). Each state gets the gradient of its last action.
    double differentiate(std::vector<float>& gradient) const {
        gradient.assign(states.size(), 0);
        double loss = 0;
        for (const Hypotheses& sentence : sentences) {
            if (sentence.rivals.empty()) continue;
            float top = -INFINITY, total = 0;
            for (int state : sentence.rivals) top = std::max(top, states[state].score);
            for (int state : sentence.rivals) total += std::exp(states[state].score - top);
            for (int state : sentence.rivals)
                gradient[state] = std::exp(states[state].score - top) / total;
            const int gold = sentence.rivals.back();
            gradient[gold] -= 1;
            loss += top + std::log(total) - states[gold].score;
        }
        for (int state = states.size() - 1; state >= 0; state--)
            if (states[state].previous != NONE) gradient[states[state].previous] += gradient[state];
        return loss;
    }
};
