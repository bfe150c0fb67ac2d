"""Forests for translations, from the trees of their sources."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from .._errors import GraphdepError
from .._formats.docs import UNIVERSAL_TAGS, to_doc
from .._formats.faults import count, logger
from .._formats.forests import Choices, allow, with_forest, without_lists
from .._formats.from_docs import DocTokens
from .._formats.pharaoh import Link, read_alignments
from .._formats.sentence import BLANK, Sentence
from .._pipeline.parser.component import Parser
from . import projection
from .aligner import Text

PRUNE, SUPPLEMENT = 0.1, 0.6
# Longer sentences are left without arcs, since aligning, marginals and filling are quadratic.
MAX_WORDS = 500


def given_links(
    path: str | Path, sources: Sequence[Sentence], targets: Sequence[Sentence]
) -> list[list[Link]]:
    """A Pharaoh file's links, checked against the sentences."""
    lines = list(read_alignments(path))
    if len(lines) < len(sources) or any(links for _, links in lines[len(sources) :]):
        raise GraphdepError(
            f"{path} has {count(len(lines), 'line')} for {count(len(sources), 'sentence pair')}; "
            "give a line for each, even if it is empty."
        )
    for (origin, links), *pair in zip(lines, sources, targets):
        for link in links:
            for index, sentence in zip(link, pair):
                if index >= len(sentence):
                    raise GraphdepError(
                        f"{origin}: the link {link[0]}-{link[1]} is out of range, since the "
                        f"sentence at {sentence.origin} has {count(len(sentence), 'word')}; "
                        "write SOURCE-TARGET, and count words from 0."
                    )
    return [links for _, links in lines[: len(sources)]]


def found_links(
    align: Callable[[Text, Text], list[list[Link]]],
    sources: Sequence[Sentence],
    targets: Sequence[Sentence],
) -> list[list[Link]]:
    """An aligner's links. It is spared the pairs that are too long."""
    fitting = [number for number, pair in enumerate(zip(sources, targets)) if _fits(*pair)]
    found = align([sources[n].forms for n in fitting], [targets[n].forms for n in fitting])
    links = dict(zip(fitting, found))
    return [links.get(number, []) for number in range(len(sources))]


def _fits(source: Sentence, target: Sentence) -> bool:
    return max(len(source), len(target)) <= MAX_WORDS


@dataclass
class Transfer:
    """With no `nlp`, the target's pipeline, arcs are neither pruned nor supplemented."""

    nlp: Language | None
    prune: float
    supplement: float
    fill: bool

    def __post_init__(self) -> None:
        pipes = self.nlp.pipeline if self.nlp else ()
        self._parser = next((pipe for _, pipe in pipes if isinstance(pipe, Parser)), None)
        if self.nlp and not self._parser:
            raise GraphdepError("The target model has no graphdep_parser; give another --model.")

    def __call__(
        self, sources: Sequence[Sentence], targets: Sequence[Sentence], links: Sequence[list[Link]]
    ) -> Iterator[Sentence]:
        """The forests, which may hold no tree."""
        targets = list(map(_words_of, targets))
        if long := [pair[1].origin for pair in zip(sources, targets) if not _fits(*pair)]:
            logger.warning(
                f"gave no arcs to {count(len(long), 'sentence pair')} of over {MAX_WORDS} words; "
                f"the first: {long[0]}"
            )
        docs = self.nlp.pipe(to_doc(self.nlp.vocab, [s]) for s in targets) if self.nlp else None
        for source, target, found in zip(sources, targets, links):
            yield self._carry_over(source, target, found, next(docs) if docs else None)

    def _carry_over(
        self, source: Sentence, target: Sentence, links: list[Link], doc: Doc | None
    ) -> Sentence:
        if not _fits(source, target):
            return target
        counterpart = projection.counterparts(source, links)
        forest = projected = projection.project(source, counterpart, len(target))
        if self._parser and doc:
            # Projected tags, even those that the model confirms, made a worse tagger than its own.
            parsed = DocTokens(doc).sentence(range(len(doc)))
            target = replace(target, upos=parsed.upos, xpos=parsed.xpos)
            marginals = self._parser.marginals(doc)
            projected = projection.prune(forest, marginals, self.prune)
            forest = projection.supplement(projected, marginals, self.supplement)
            forest = projection.with_known_labels(forest, self._parser.labels)
            forest = _with_own_labels(forest, parsed)
        else:
            tags = {word: source.upos[other] for word, other in counterpart.items()}
            upos = (tags.get(word, BLANK) for word in range(len(target)))
            target = replace(target, upos=tuple(t if t in UNIVERSAL_TAGS else BLANK for t in upos))
        if self.fill:
            forest = projection.fill(forest, projected)
        return with_forest(target, forest)


def _with_own_labels(forest: Sequence[Choices], parsed: Sentence) -> list[Choices]:
    """A labelled arc that the model has too also gets the model's label."""
    result = [{head: list(labels) for head, labels in choices.items()} for choices in forest]
    for choices, head, label in zip(result, parsed.heads, parsed.deprels):
        if head and choices.get(head):
            allow(choices, head, label)
    return result


def _words_of(sentence: Sentence) -> Sentence:
    return replace(
        Sentence.from_words(sentence.forms),
        misc=without_lists(sentence.misc),
        comments=sentence.comments,
        multiwords=sentence.multiwords,
        origin=sentence.origin._replace(format="model"),
    )
