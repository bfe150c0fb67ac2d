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
        return list(filter(self.holds, range(self.start, self.end)))

    def holds(self, word: int) -> bool:
        return self.start <= word < self.end and not (
            self.gaps and any(start <= word < end for start, end in self.gaps)
        )

    def recast(self, relation: str) -> Phrase:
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

    def drop_part(self, word: int) -> None:
        """Give up the part that holds the word, with those beyond it, unless it is the head's."""
        for start, end in self.gaps:
            if self.head < start <= word:
                self.end = min(self.end, start)
            elif word < end <= self.head:
                self.start = max(self.start, end)
        self.gaps = tuple(gap for gap in self.gaps if self.start < gap[0] < self.end)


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
    if tree.upos[head] == "VERB" and head < modifier:  # "He left, which was a pity"
        start, end = tree.extent(head)[0], max(tree.extent(modifier)[0], head + 1)
        return Phrase(tree.labels[head], head, *tree.trimmed(start, head, end), score)
    outside = ("case", "advcl", "obl")
    without = {modifier, *(c for c in tree.children[head] if tree.relations[c] in outside)}
    phrase = own_phrase(tree, head, without, score)
    drop_asides(tree, phrase)
    return phrase


def around(tree: WordTree, aside: int, score: float) -> Phrase:
    """The clause that an aside interrupts or follows: "Prices, *she said*, will rise"."""
    head = tree.heads[aside]
    (start, end), (left, right) = tree.extent(head), tree.extent(aside)
    if head < aside:
        own, other = (start, max(left, head + 1)), (right, end)
    else:
        own, other = (min(right, head), end), (start, left)
    phrase = Phrase("ccomp", head, *tree.trimmed(own[0], head, own[1]), score, None, "ccomp")
    if words := [word for word in range(*other) if not tree.is_punctuation(word)]:
        phrase.join(words[0], words[-1] + 1)
    return phrase


def is_plural(tree: WordTree, phrase: Phrase) -> bool:
    """Whether a verb agrees with the phrase as with "they"."""
    head = phrase.head
    conjunct = tree.child(head, "conj")
    return (
        "Number=Plur" in tree.feats[head]
        or tree.xpos[head] in ("NNS", "NNPS")
        or (conjunct is not None and conjunct < phrase.end)
        or (tree.upos[head] == "PRON" and tree.forms[head].lower() in ("me", "you", "us", "them"))
    )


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
        return ()
    start = end = phrase.start
    if inside[0] == start + 1 < phrase.head and tree.upos[start] == "ADV":  # "back to"
        end += 1
    while end in inside:
        end += 1
    if start == end:  # a postposition, if any
        start = end = phrase.end
        while start - 1 in inside:
            start -= 1
    return tuple(range(start, end))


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
    if relation not in _ASIDES:
        return False
    if relation == "appos" and (gives_name(tree, word) or not renames(tree, word)):
        return False
    start = tree.extent(word)[0]
    return any(tree.forms[at] in (",", "(", "，", "—", "--", ":") for at in (start, start - 1))


def gives_name(tree: WordTree, apposition: int) -> bool:
    """As in "the cook, Ada"."""
    return tree.upos[apposition] == "PROPN" and tree.upos[tree.heads[apposition]] == "NOUN"


def renames(tree: WordTree, apposition: int) -> bool:
    """Whether it says what its head is, unlike "Mr." or the second part of an address or date."""
    upos, head = tree.upos, tree.heads[apposition]
    if tree.relations[apposition] == "title":
        form = tree.forms[apposition]
        return not (form.endswith(".") or len(form) <= 3 and form.istitle())
    if upos[apposition] in ("NUM", "SYM", "X") or upos[head] in ("SYM", "X"):
        return False
    if upos[apposition] == upos[head] == "PROPN":
        described = ("det", "poss", "nmod", "amod")
        return any(tree.child(word, *described) is not None for word in (apposition, head))
    return not is_clause(tree, apposition)
