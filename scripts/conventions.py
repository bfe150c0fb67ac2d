"""Keep of another corpus only the labels that follow the main treebank's conventions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from spacy_graphdep._annotations.brackets import category
from spacy_graphdep._annotations.frames import FrameRecord
from spacy_graphdep._formats.sentence import BLANK, Sentence
from spacy_graphdep._formats.verbs_only import SOME_PREDICATES

# A label that the treebank has less often is one that its annotators avoid.
LEAST_USES = 5


class Conventions:
    def __init__(self, treebank: Sequence[Sentence]) -> None:
        self.tags = {pair for s in treebank for pair in zip(s.upos, s.xpos)}
        self.xpos = {xpos for _, xpos in self.tags}
        labels = [label for s in treebank for label in s.deprels]
        self.relations = {label for label in set(labels) if labels.count(label) >= LEAST_USES}
        self.phrases = {category(b.label) for s in treebank for b in s.brackets or ()}
        self.lemmas = defaultdict(set)
        self.light_verbs = set()
        self.roles = set()
        for s in treebank:
            for form, xpos, lemma in zip(s.forms, s.xpos, s.lemmas):
                self.lemmas[form, xpos].add(lemma)
            for frame in s.frames or ():
                self.roles.update(argument.role for argument in frame.arguments)
                self.light_verbs.update(
                    (s.lemmas[frame.predicate], s.forms[argument.head].lower())
                    for argument in frame.arguments
                    if argument.role == "ARGM-PRR"
                )

    def trees(self, s: Sentence) -> Sentence:
        """Tags, lemmas and trees. Features go, since UD's treebanks choose different ones."""
        known = [pair in self.tags for pair in zip(s.upos, s.xpos)]
        usual = [
            lemma in self.lemmas.get((form, xpos), (lemma,))
            for form, xpos, lemma in zip(s.forms, s.xpos, s.lemmas)
        ]
        return replace(
            s,
            upos=_only(s.upos, known),
            xpos=_only(s.xpos, known),
            lemmas=_only(s.lemmas, usual),
            feats=(BLANK,) * len(s),
            deprels=_only(s.deprels, [label in self.relations for label in s.deprels]),
        )

    def brackets(self, s: Sentence) -> Sentence | None:
        """None for a tree with markup or an unknown phrase. Before a noun, *to* is IN, not TO."""
        phrases = [(category(label), start) for label, start, _ in s.brackets or ()]
        if "CODE" in s.xpos or not self.phrases.issuperset(label for label, _ in phrases):
            return None
        prepositions = {start for label, start in phrases if label in ("PP", "WHPP")}
        xpos = ["IN" if tag == "TO" and i in prepositions else tag for i, tag in enumerate(s.xpos)]
        return replace(s, xpos=_only(xpos, [tag in self.xpos for tag in xpos]))

    def frames(self, s: Sentence) -> Sentence:
        """Of verbs, less those that the treebank would call light, or whose roles it lacks."""
        kept = [frame for frame in s.frames or () if self._agrees(s, frame)]
        return replace(s, frames=kept, comments=(*s.comments, SOME_PREDICATES))

    def _agrees(self, s: Sentence, frame: FrameRecord) -> bool:
        lemma = frame.sense.partition(".")[0]
        return all(
            role in self.roles | {"V"}
            and self.light_verbs.isdisjoint(
                (lemma, form.lower()) for form in s.forms[slice(*span or (head, head + 1))][:4]
            )
            for role, head, span, *_ in frame.arguments
        )


def _only(cells: Sequence[str], kept: Sequence[bool]) -> tuple[str, ...]:
    return tuple(cell if keep else BLANK for cell, keep in zip(cells, kept))
