"""Put frames that are kept apart, in `propbank` or `conllup` files, on a treebank's sentences."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import chain

from .._annotations.frames import ArgumentRecord, FrameRecord
from .._errors import GraphdepError
from .faults import count, logger
from .propbank import DOCUMENT, MASKED_LEMMA, MASKED_WORD
from .sentence import BLANK, NOT_ANNOTATED, Sentence, is_filled

_FILE_ENDING = re.compile(r"(\.(xml|txt|gold_conll|gold_skel|conllu))+$")
_HEADLESS = ("flat", "fixed", "goeswith", "name", "mwe")
_COVERAGE = re.compile(r"#\s*propbank\s*=")


def join_trees(annotated: Sequence[Sentence], trees: Iterable[Sentence]) -> Iterator[Sentence]:
    """Every tree, in order, with the frames of its partner, or else marked as not annotated."""
    documents: dict[str, list[Sentence]] = {}
    for sentence in annotated:
        documents.setdefault(sentence.own_columns[DOCUMENT][0], []).append(sentence)
    tree_documents = _split_documents(trees)
    partners = _pair_documents(documents, tree_documents)
    if not any(partners):  # the names do not help: pair the sentences in order
        tree_documents, partners = [list(chain(*tree_documents))], [list(annotated)]
    pairs = [
        pair
        for own, others in zip(tree_documents, partners)
        for pair in zip(own, _pair_sentences(own, others, _agree))
    ]
    paired = sum(partner is not None for _, partner in pairs)
    if not paired:
        raise GraphdepError(
            f"{annotated[0].origin}: no sentence matches one in --trees; "
            "give trees for the same sentences, with the same tokenisation."
        )
    if paired < max(len(pairs), len(annotated)):
        logger.warning(
            f"{count(len(pairs) - paired, 'tree')} without PropBank annotation marked no-up; "
            f"{count(len(annotated) - paired, 'PropBank sentence')} without a tree left out."
        )
    for tree, partner in pairs:
        yield _joined(tree, partner)


def join_roles(listed: Sequence[Sentence], treebank: Iterable[Sentence]) -> Iterator[Sentence]:
    """Every sentence of the treebank, with the frames that a `conllup` file lists for it.

    Sentences pair by `sent_id`, or in order if they share none. One without a partner, or whose
    words have changed since the frames were made, is marked as not annotated.
    """
    trees = list(treebank)
    by_id: dict[str | None, list[Sentence]] = defaultdict(list)
    for sentence in listed:
        by_id[sentence.comment("sent_id")].append(sentence)
    by_id.pop(None, None)
    namesakes = [by_id.get(tree.comment("sent_id"), ()) for tree in trees]
    if any(namesakes):
        partners = [
            next((other for other in others if _has_words_of(tree, other)), None)
            for tree, others in zip(trees, namesakes)
        ]
    else:
        partners = _pair_sentences(trees, listed, _has_words_of)
    left = [tree for tree, partner in zip(trees, partners) if partner is None]
    paired, file = len(trees) - len(left), listed[0].origin.file
    # Without ids, a few sentences of any two files agree by chance.
    if not paired or not any(namesakes) and 2 * paired < min(len(trees), len(listed)):
        raise GraphdepError(
            f"{file}: its sentences are not those of {trees[0].origin.file if trees else '--trees'}"
            "; give the same part of the treebank that it annotates."
        )
    if left:
        logger.warning(
            f"left {count(len(left), 'sentence')} of {len(trees):,} unannotated, which {file} "
            f"lacks or has with other words; the first: {left[0].origin}."
        )
    elif paired < len(listed):
        lost = count(len(listed) - paired, "sentence")
        logger.warning(f"{file}: left out {lost} that the treebank lacks.")
    for tree, partner in zip(trees, partners):
        coverage = f"# propbank = {partner.comment('propbank')}" if partner else NOT_ANNOTATED
        comments = [line for line in tree.comments if not _COVERAGE.match(line)]
        frames = partner.frames if partner else None
        yield replace(tree, frames=frames, comments=(*comments, coverage))


def as_lesson(sentence: Sentence) -> Sentence:
    """The sentence with projected frames mended for training, in two ways.

    Most of their spans are cut short, so they go. A role that is on a later word of a name or a
    fixed expression moves to its head, where the tree has it.
    """

    def mended(frame: FrameRecord) -> FrameRecord:
        roles: dict[int, ArgumentRecord] = {}
        for role, word, *_ in frame.arguments:
            while sentence.deprels[word].partition(":")[0] in _HEADLESS and (
                (head := sentence.heads[word]) and frame.predicate != head - 1 < word
            ):
                word = head - 1
            roles.setdefault(word, ArgumentRecord(role, word))
        return frame._replace(arguments=tuple(roles[word] for word in sorted(roles)))

    return replace(sentence, frames=sentence.frames and list(map(mended, sentence.frames)))


def _has_words_of(tree: Sentence, other: Sentence) -> bool:
    """By all that a stand-off sentence shows: its length, its multiword tokens and its opening."""
    ranges = [{token[:2] for token in each.multiwords} for each in (tree, other)]
    if len(tree) != len(other) or ranges[0] - ranges[1] and ranges[1] - ranges[0]:
        return False
    if MASKED_WORD not in other.forms:
        return opens_with(tree.forms, other.forms)
    return opens_with((token.form for token in tree.tokens()), other.comment("text") or "")


def _letters(words: Iterable[str]) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", "".join(words)).casefold()))


def opens_with(words: Iterable[str], first_words: Iterable[str]) -> bool:
    """By letters and digits. Some ideographs may differ, as between Chinese's two scripts."""
    text, opening = _letters(words), _letters(first_words)
    changed = [ours + theirs for ours, theirs in zip(text, opening) if ours != theirs]
    return (
        len(text) >= len(opening)
        and 3 * len(changed) <= 2 * len(opening)
        and all(unicodedata.name(letter, "").startswith("CJK") for letter in "".join(changed))
    )


def _split_documents(trees: Iterable[Sentence]) -> list[list[Sentence]]:
    documents: list[list[Sentence]] = []
    for tree in trees:
        if tree.new_doc or not documents:
            documents.append([])
        documents[-1].append(tree)
    return documents


def _pair_documents(
    documents: dict[str, list[Sentence]], tree_documents: list[list[Sentence]]
) -> list[list[Sentence]]:
    """`answers/00/NAME.xml` goes with the `# newdoc id` NAME or `answers-NAME`."""
    by_name: dict[str, list[Sentence] | None] = {}
    for path, sentences in documents.items():
        *folders, name = _FILE_ENDING.sub("", path).split("/")
        for key in {path, "/".join([*folders, name]), name, *(f"{f}-{name}" for f in folders)}:
            by_name[key] = None if key in by_name else sentences
    return [by_name.get(trees[0].comment("newdoc id") or "") or [] for trees in tree_documents]


def _pair_sentences(
    trees: Sequence[Sentence],
    others: Sequence[Sentence],
    agree: Callable[[Sentence, Sentence], bool],
) -> list[Sentence | None]:
    """In order; by their lengths where the two counts differ."""
    if len(trees) == len(others):
        return [other if agree(tree, other) else None for tree, other in zip(trees, others)]
    partners: list[Sentence | None] = [None] * len(trees)
    matcher = SequenceMatcher(None, list(map(len, trees)), list(map(len, others)), autojunk=False)
    for first, other_first, size in matcher.get_matching_blocks():
        for step in range(size):
            if agree(trees[first + step], other := others[other_first + step]):
                partners[first + step] = other
    return partners


def _agree(tree: Sentence, other: Sentence) -> bool:
    """Whether the lengths are equal, and most of the words, or tags where those are masked."""
    if len(tree) != len(other):
        return False
    if MASKED_WORD not in other.forms:
        return 2 * sum(a == b for a, b in zip(tree.forms, other.forms)) >= len(tree)
    same_tags = sum(a == b for a, b in zip(tree.xpos, other.xpos))
    return 2 * same_tags >= len(tree) or not is_filled(tree.xpos)


def _joined(tree: Sentence, partner: Sentence | None) -> Sentence:
    comments = [line for line in tree.comments if line != NOT_ANNOTATED]
    if partner is None:
        return replace(tree, frames=None, comments=(NOT_ANNOTATED, *comments))
    if None in tree.heads:
        raise GraphdepError(f"{tree.origin}: a head is missing; --trees needs whole trees.")
    frames = frames_on_heads(partner.frames or (), tree)
    xpos = tree.xpos if is_filled(tree.xpos) else partner.xpos
    comments += [line for line in partner.comments if line not in comments]
    return replace(
        tree, frames=frames, comments=tuple(comments), xpos=xpos, brackets=partner.brackets
    )


def frames_on_heads(frames: Iterable[FrameRecord], tree: Sentence) -> list[FrameRecord]:
    """Each role on its span's head in the tree. Where two spans share one, the first keeps it."""
    finder = HeadFinder(
        [(head or 0) - 1 for head in tree.heads],
        [tag == "PUNCT" or label in ("punct", "P") for tag, label in zip(tree.upos, tree.deprels)],
    )
    placed = []
    for word, sense, spans, *_ in frames:
        roles: dict[int, ArgumentRecord] = {}
        for argument in spans:
            head = finder.head(*argument.span or (argument.head, argument.head + 1))
            roles.setdefault(head, argument._replace(head=head))
        lemma = tree.lemmas[word] if tree.lemmas[word] != BLANK else tree.forms[word].lower()
        in_order = tuple(roles[head] for head in sorted(roles))
        placed.append(FrameRecord(word, sense.replace(MASKED_LEMMA, lemma), in_order))
    return placed


class HeadFinder:
    """The head words of spans. Words count from 0, and a root's head is -1."""

    def __init__(self, heads: list[int], is_punctuation: list[bool]) -> None:
        self.heads, self.is_punctuation = heads, is_punctuation
        children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
        for word, head in enumerate(self.heads):
            children[head].append(word)  # the root's head, -1, is the last list
        self.depths = [0] * len(heads)
        top_down = list(children[-1])
        for word in top_down:
            for child in children[word]:
                self.depths[child] = self.depths[word] + 1
                top_down.append(child)

    def head(self, start: int, end: int) -> int:
        """Among the words whose head is outside the span: not punctuation; then the one with
        most descendants in the span; then the leftmost."""
        sizes = dict.fromkeys(range(start, end), 1)
        for word in sorted(sizes, key=self.depths.__getitem__, reverse=True):
            if self.heads[word] in sizes:
                sizes[self.heads[word]] += sizes[word]
        tops = [word for word in sizes if self.heads[word] not in sizes]
        return min(tops, key=lambda word: (self.is_punctuation[word], -sizes[word], word))
