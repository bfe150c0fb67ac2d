"""The components' scores during training and in `spacy evaluate`."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import Any

from spacy.scorer import PRFScore, Scorer
from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.util import registry

from .._annotations.brackets import UNSCORED_TAGS, Bracket, scored_brackets
from .._annotations.constituents import read_trees
from .._annotations.frames import FrameRecord, read_frames
from .._evaluation.semantics import count_frames, semantic_counts
from .._evaluation.tally import Counts, Tally
from .._models.words import Words
from .alignment import WordAlignment
from .framing.gold import GoldFrames


@registry.scorers("graphdep.ParserScorer.v1")
def make_parser_scorer() -> Callable:
    return score_parses


@registry.scorers("graphdep.MorphScorer.v1")
def make_morph_scorer() -> Callable:
    return score_features


@registry.scorers("graphdep.PredicateScorer.v1")
def make_predicate_scorer() -> Callable:
    return score_predicates


@registry.scorers("graphdep.RoleScorer.v1")
def make_role_scorer() -> Callable:
    return score_roles


@registry.scorers("graphdep.BracketScorer.v1")
def make_bracket_scorer() -> Callable:
    return score_brackets


def score_parses(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    """As spaCy scores its own tagger and parser: whole labels, and no punctuation."""

    def label(token: Token, _: str) -> str:
        return token.dep_.lower()

    examples = list(examples)
    return {
        **Scorer.score_token_attr(examples, "tag"),
        **Scorer.score_token_attr(examples, "pos"),
        **Scorer.score_spans(
            examples, "sents", has_annotation=lambda doc: doc.has_annotation("SENT_START")
        ),
        **Scorer.score_deps(examples, "dep", getter=label, ignore_labels=("p", "punct")),
    }


def score_features(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    def features(token: Token, _: str) -> int:
        return token.morph.key  # type: ignore[attr-defined]

    return Scorer.score_token_attr(examples, "morph", getter=features)


def _count_frames(examples: Iterable[Example]) -> Tally:
    """By `graphdep evaluate`'s rules. Positions are the tokens of the batch, on either side."""
    examples = list(examples)
    words = Words(eg.predicted for eg in examples)
    alignment = WordAlignment(words, examples)
    gold = GoldFrames(alignment)
    scored = set(words.tokens[gold.scored].tolist())
    linked = alignment.aligned
    pairs = words.tokens[linked].tolist(), alignment.gold.tokens[alignment.to_gold[linked]].tolist()
    found = (frame for frame in _frames(words) if frame.predicate in scored)
    count_frames(tally := Tally(), _frames(alignment.gold), found, dict(zip(*pairs)))
    if not gold.has_spans:
        del tally.measures["spans"]
    return tally


def _frames(words: Words) -> Iterator[FrameRecord]:
    for doc, first in zip(words.docs, words.token_starts.tolist()):
        yield from (frame.shifted(first) for frame in read_frames(doc))


def score_predicates(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    measures = _count_frames(examples).measures
    if not measures["predicates"].gold:
        return {"predicate_f": None, "sense_acc": None}
    return {"predicate_f": measures["predicates"].f1, "sense_acc": measures["rolesets"].recall}


def score_roles(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    """CoNLL-2009's semantic F1, and CoNLL-2005's F1 of labelled spans."""
    measures = _count_frames(examples).measures
    return _prf("srl", semantic_counts(measures)) | _prf("srl_span", measures["spans"])


def _prf(name: str, counts: Counts) -> dict[str, Any]:
    shares = {"p": counts.precision, "r": counts.recall, "f": counts.f1}
    return {f"{name}_{letter}": share if counts.gold else None for letter, share in shares.items()}


def score_brackets(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    """EVALB's labelled brackets, matched by the characters of the gold words that it scores."""
    score = PRFScore()
    for eg in examples:
        in_tree = {i for start, end, _ in read_trees(eg.reference) for i in range(start, end)}
        counts: list[bool] = []
        for token in eg.reference:
            counts += [token.i in in_tree and token.tag_ not in UNSCORED_TAGS] * _width(token)
        before = [0, *accumulate(counts)]
        expected, found = (_brackets(doc, before) for doc in (eg.reference, eg.predicted))
        hits = (expected & found).total()
        score += PRFScore(tp=hits, fp=found.total() - hits, fn=expected.total() - hits)
    if not score.tp + score.fn:
        return {"bracket_p": None, "bracket_r": None, "bracket_f": None}
    return {"bracket_p": score.precision, "bracket_r": score.recall, "bracket_f": score.fscore}


def _width(token: Token) -> int:
    return sum(map(len, token.text.split()))


def _brackets(doc: Doc, before: list[int]) -> Counter[Bracket]:
    """`before` counts the scored characters before each one that is not whitespace."""
    places = [before[min(at, len(before) - 1)] for at in (0, *accumulate(map(_width, doc)))]
    return scored_brackets((phrase for tree in read_trees(doc) for phrase in tree.phrases), places)
