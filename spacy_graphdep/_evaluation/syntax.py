"""Count right tokens, tags and arcs, by the rules of CoNLL 2018 (UD) or of CoNLL 2009."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from .._formats.sentence import BLANK
from .alignment import ROOT, PlacedWords
from .tally import Counts, Tally

# The inventories that the CoNLL 2018 shared task scores.
_UNIVERSAL_FEATURES = {
    *("Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"),
    *("Mood", "NumType", "Number", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"),
    *("Tense", "VerbForm", "Voice"),
}
_CONTENT_RELATIONS = {
    *("acl", "advcl", "advmod", "amod", "appos", "ccomp", "compound", "conj", "csubj", "dep"),
    *("discourse", "dislocated", "expl", "fixed", "flat", "goeswith", "iobj", "list", "nmod"),
    *("nsubj", "nummod", "obj", "obl", "orphan", "parataxis", "reparandum", "root", "vocative"),
    "xcomp",
}
_FUNCTION_RELATIONS = {"aux", "case", "cc", "clf", "cop", "det", "mark"}


class _Analysis:
    """One side's columns, reduced to what the rules compare."""

    def __init__(self, words: PlacedWords, ud_rules: bool) -> None:
        self.words, self.heads = words, words.heads
        self.upos, self.xpos = words.column("upos"), words.column("xpos")
        self.lemmas, self.feats = words.column("lemmas"), words.column("feats")
        labels = words.column("deprels")
        if ud_rules:
            self.feats = list(map(_universal_features, self.feats))
            labels = [label.partition(":")[0] for label in labels]
        else:  # a model writes features sorted, and the shared tasks' files have them in any order
            self.feats = ["|".join(sorted(cell.split("|"))) for cell in self.feats]
        self.labels = ["root" if label == "ROOT" else label for label in labels]

    def is_punctuation(self, word: int, ud_rules: bool) -> bool:
        if ud_rules and self.upos[word] != BLANK:
            return self.upos[word] == "PUNCT"
        return all(unicodedata.category(letter)[0] == "P" for letter in self.words.forms[word])

    def function_words(self) -> dict[int | None, list[int]]:
        children: dict[int | None, list[int]] = {}
        for word, label in enumerate(self.labels):
            if label in _FUNCTION_RELATIONS:
                children.setdefault(self.heads[word], []).append(word)
        return children

    def morphosyntax(self, word: int) -> tuple[str, str, str]:
        return self.labels[word], self.upos[word], self.feats[word]


@lru_cache(maxsize=4096)
def _universal_features(cell: str) -> str:
    items = [item for item in cell.split("|") if item.partition("=")[0] in _UNIVERSAL_FEATURES]
    return "|".join(sorted(items))


def count_syntax(
    tally: Tally,
    gold_words: PlacedWords,
    system_words: PlacedWords,
    matches: dict[int, int],
    ud_rules: bool,
    punctuation: bool,
) -> None:
    gold, system = _Analysis(gold_words, ud_rules), _Analysis(system_words, ud_rules)
    measures = tally.measures
    measures["tokens"] += _overlap(gold_words.tokens, system_words.tokens)
    measures["sentences"] += _overlap(gold_words.sentence_spans, system_words.sentence_spans)
    same_lemma = {s for s, g in matches.items() if gold.lemmas[g] in (BLANK, system.lemmas[s])}
    same_upos = {s for s, g in matches.items() if gold.upos[g] == system.upos[s]}
    same_xpos = {s for s, g in matches.items() if gold.xpos[g] == system.xpos[s]}
    same_feats = {s for s, g in matches.items() if gold.feats[g] == system.feats[s]}
    for name, right in (
        ("words", matches.keys()),
        ("upos", same_upos),
        ("xpos", same_xpos),
        ("feats", same_feats),
        ("all_tags", same_upos & same_xpos & same_feats),
        ("lemmas", same_lemma),
    ):
        measures[name] += Counts(len(right), len(gold_words), len(system_words))

    gold_scored = {
        word
        for word, head in enumerate(gold.heads)
        if head is not None and (punctuation or not gold.is_punctuation(word, ud_rules))
    }
    system_scored = [
        word
        for word in range(len(system_words))
        if (
            matches[word] in gold_scored
            if word in matches
            else punctuation or not system.is_punctuation(word, ud_rules)
        )
    ]
    as_gold: dict[int | None, int] = dict([(ROOT, ROOT), *matches.items()])
    attached = {
        s: g
        for s, g in matches.items()
        if g in gold_scored and as_gold.get(system.heads[s]) == gold.heads[g]
    }
    labelled = {s: g for s, g in attached.items() if gold.labels[g] == system.labels[s]}
    measures["uas"] += Counts(len(attached), len(gold_scored), len(system_scored))
    measures["las"] += Counts(len(labelled), len(gold_scored), len(system_scored))
    for word in gold_scored:
        tally.relations[gold.labels[word]].gold += 1
    for word in system_scored:
        tally.relations[system.labels[word]].system += 1
    for word in labelled:
        tally.relations[system.labels[word]].correct += 1
    _count_sentences(tally, gold, system, matches, gold_scored, attached, labelled)
    if not ud_rules:
        return

    content = {s: g for s, g in labelled.items() if gold.labels[g] in _CONTENT_RELATIONS}
    gold_children, system_children = gold.function_words(), system.function_words()
    with_morphology = [
        s
        for s, g in content.items()
        if gold.morphosyntax(g) == system.morphosyntax(s)
        and [(child, gold.morphosyntax(child)) for child in gold_children.get(g, ())]
        == [
            (matches.get(child), system.morphosyntax(child)) for child in system_children.get(s, ())
        ]
    ]
    totals = (
        sum(gold.labels[word] in _CONTENT_RELATIONS for word in gold_scored),
        sum(system.labels[word] in _CONTENT_RELATIONS for word in system_scored),
    )
    measures["clas"] += Counts(len(content), *totals)
    measures["mlas"] += Counts(len(with_morphology), *totals)
    measures["blex"] += Counts(len(same_lemma & content.keys()), *totals)


def _count_sentences(
    tally: Tally,
    gold: _Analysis,
    system: _Analysis,
    matches: dict[int, int],
    scored: set[int],
    attached: dict[int, int],
    labelled: dict[int, int],
) -> None:
    """The measures of which each gold sentence is right or wrong as a whole."""
    found_roots = {g for s, g in matches.items() if system.heads[s] == ROOT}
    right = {"complete": set(attached.values()), "labelled_complete": set(labelled.values())}
    bounds = gold.words.bounds
    for words in map(range, bounds, bounds[1:]):
        if roots := {word for word in words if gold.heads[word] == ROOT}:
            tally.measures["root"] += Counts(int(roots <= found_roots), 1, 1)
        if any(gold.heads[word] is not None for word in words):
            wanted = scored.intersection(words)
            for name, found in right.items():
                tally.measures[name] += Counts(int(wanted <= found), 1, 1)


def _overlap(gold: Sequence[tuple[int, int]], system: Sequence[tuple[int, int]]) -> Counts:
    return Counts(len(set(gold) & set(system)), len(gold), len(system))
