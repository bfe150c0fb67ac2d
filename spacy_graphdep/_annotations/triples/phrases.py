"""The phrases of a statement: where they start and end, and what is left out of them."""

from dataclasses import dataclass

from ..word_tree import WordTree

# Universal Dependencies hangs a clause's words on its predicate, even if that is a noun.
_OF_THE_CLAUSE = frozenset(
    "nsubj csubj outer cop aux mark expl cc discourse vocative parataxis dislocated".split()  # noqa: SIM905
)
_ASIDES = ("appos", "relcl", "acl", "parataxis")
_NOMINAL = ("NOUN", "PROPN", "PRON", "NUM")


@dataclass(slots=True)
class Phrase:
    """The words from `start` up to `end`, less the `gaps` between the parts of a split argument.

    `role` is the frame's, or else the tree's label. `relation` is what the phrase is to the verb
    in the tree, or "" if it is not the verb's dependent.
    """

    role: str
    head: int
    start: int
    end: int
    score: float
    description: str | None = None
    relation: str = ""
    gaps: tuple[tuple[int, int], ...] = ()
    stranded: tuple[int, ...] = ()  # a preposition that lies elsewhere: "the town *in* which"

    def words(self) -> list[int]:
        words = range(self.start, self.end)
        return [word for word in words if not any(a <= word < b for a, b in self.gaps)]

    def recast(self, relation: str) -> "Phrase":
        """The same words, as a dependent of another verb."""
        return Phrase(
            relation, self.head, self.start, self.end, self.score, None, relation, self.gaps
        )

    def join(self, start: int, end: int) -> None:
        """Take in a further part."""
        gap = (self.end, start) if start >= self.end else (end, self.start)
        if gap[0] < gap[1]:
            self.gaps += (gap,)
        self.start, self.end = min(self.start, start), max(self.end, end)


def subtree(tree: WordTree, head: int, verb: int, score: float) -> Phrase:
    """A dependent of the verb, with all that hangs on it on its side of the verb."""
    start, end = tree.extent(head)
    if start <= verb < end:
        start, end = (start, verb) if head < verb else (verb + 1, end)
    start, end = tree.trimmed(start, head, end)
    return Phrase(tree.labels[head], head, start, end, score, None, tree.relations[head])


def own_phrase(tree: WordTree, head: int, without: set[int], score: float) -> Phrase:
    """The head's phrase, up to its dependents in `without` and the words of a clause it heads."""
    start, end = tree.extent(head)
    relations = tree.relations
    for child in tree.children[head]:
        relation = relations[child]
        if (
            child in without
            or relation in _OF_THE_CLAUSE
            or (relation == "conj" and is_clause(tree, child))
        ):
            left, right = tree.extent(child)
            if child < head:
                start = max(start, min(right, head))
            else:
                end = min(end, max(left, head + 1))
    start, end = tree.trimmed(start, head, end)
    return Phrase(tree.labels[head], head, start, end, score)


def modified_phrase(tree: WordTree, modifier: int, score: float) -> Phrase:
    """What a relative clause or an apposition is about, without it and without a preposition."""
    head = tree.heads[modifier]
    if tree.upos[head] == "VERB":  # "He left, which was a pity"
        start, end = tree.extent(head)[0], max(tree.extent(modifier)[0], head + 1)
        return Phrase(tree.labels[head], head, *tree.trimmed(start, head, end), score)
    outside = ("case", "advcl", "obl")
    without = {modifier, *(c for c in tree.children[head] if tree.relations[c] in outside)}
    phrase = own_phrase(tree, head, without, score)
    drop_asides(tree, phrase)
    return phrase


def is_clause(tree: WordTree, word: int) -> bool:
    return tree.upos[word] == "VERB" or tree.child(word, "cop", "nsubj", "aux") is not None


def preposition(tree: WordTree, phrase: Phrase) -> tuple[int, ...]:
    """The adposition at either edge of the phrase, with the rest of one such as "out of"."""
    if phrase.stranded:
        return phrase.stranded
    words: list[int] = []
    for child in tree.children[phrase.head]:
        if tree.relations[child] == "case":
            words += range(*tree.extent(child))
    inside = [word for word in words if phrase.start <= word < phrase.end]
    if not inside:
        return tuple(words) if words and words[0] >= phrase.end else ()
    at_edge = inside[0] == phrase.start or inside[-1] == phrase.end - 1
    return tuple(inside) if at_edge else ()


def drop_preposition(tree: WordTree, phrase: Phrase) -> None:
    if words := preposition(tree, phrase):
        start, end = phrase.start, phrase.end
        while start in words and start < phrase.head:
            start += 1
        while end - 1 in words and end - 1 > phrase.head:
            end -= 1
        phrase.start, phrase.end = tree.trimmed(start, phrase.head, end)


def drop_asides(tree: WordTree, phrase: Phrase) -> None:
    """End a noun phrase before the appositions and relative clauses that commas set off."""
    relations, word = tree.relations, phrase.head
    if phrase.gaps or "punct" not in relations[word : phrase.end]:
        return
    while tree.upos[word] in _NOMINAL:
        later = [
            child
            for child in tree.children[word]
            if word < child < phrase.end and relations[child] != "punct"
        ]
        while later and _is_aside(tree, later[-1]):
            end = max(tree.extent(later.pop())[0], word + 1)
            phrase.start, phrase.end = tree.trimmed(phrase.start, phrase.head, end)
        if not later:
            return
        word = later[-1]


def _is_aside(tree: WordTree, word: int) -> bool:
    relation = tree.relations[word]
    if relation not in _ASIDES or (relation == "appos" and not renames(tree, word)):
        return False
    start = tree.extent(word)[0]
    return any(tree.forms[at] in (",", "(", "，", "—", "--", ":") for at in (start, start - 1))


def renames(tree: WordTree, apposition: int) -> bool:
    """Whether it says what its head is, unlike the second part of an address or of a date."""
    upos, head = tree.upos, tree.heads[apposition]
    if upos[apposition] in ("NUM", "SYM", "X") or upos[head] in ("SYM", "X"):
        return False
    if upos[apposition] == upos[head] == "PROPN":
        described = ("det", "poss", "nmod", "amod")
        return any(tree.child(word, *described) is not None for word in (apposition, head))
    return not is_clause(tree, apposition)
