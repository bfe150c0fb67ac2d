"""Statements of who did what to whom, from a tree and its frames."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, count
from operator import attrgetter
from typing import NamedTuple

from ..frames import FrameRecord
from ..roles import light_verb_nouns, role_name
from ..word_tree import WordTree, takes_spaces
from . import english
from .clauses import UNLABELLED, Clause
from .phrases import (
    Phrase,
    drop_asides,
    drop_preposition,
    gives_name,
    is_plural,
    modified_phrase,
    preposition,
    renames,
    subtree,
)

# What a score is multiplied by for each reason that a triple is less than a statement of fact.
WEAKENED = 0.5
# A verb with one of these relations is no clause: "has" in "has sold", "according to".
_NOT_CLAUSES = frozenset("aux cop case mark fixed flat compound prt amod discourse".split())  # noqa: SIM905
_PLACES = ("LOC", "DIR", "GOL")
# For a statement with no verb, singular and plural. Other languages get the English.
_COPULAS = {
    "de": ("ist", "sind"),
    "en": ("is", "are"),
    "es": ("es", "son"),
    "fr": ("est", "sont"),
    "it": ("è", "sono"),
    "ja": ("である", "である"),
    "la": ("est", "sunt"),
    "nl": ("is", "zijn"),
    "pt": ("é", "são"),
    "zh": ("是", "是"),
}
_start = attrgetter("start")


class TripleRecord(NamedTuple):
    """A triple by positions. `word` is its verb, or the head of its apposition."""

    word: int
    subject: Phrase | None
    relation: str
    object: Phrase | None
    extras: list[Phrase]
    lemma: str
    negated: bool
    score: float
    frame: FrameRecord | None


def find_triples(tree: WordTree, frames: Sequence[FrameRecord]) -> list[TripleRecord]:
    """The triples of the tree's sentences, in the order of their words.

    The frames count words as the tree does. `tree.text(phrase.words())` gives a phrase's text.
    """
    triples = [_statement(clause) for clause in _clauses(tree, frames) if not clause.is_auxiliary]
    appositions = _places(tree.relations, "appos", "title")
    triples += [_apposition(tree, word) for word in appositions if tree.heads[word] != word]
    return sorted(filter(None, triples), key=attrgetter("word"))


def _places(column: Sequence[str], *values: str) -> list[int]:
    return list(compress(count(), map(set(values).__contains__, column)))


def _clauses(tree: WordTree, frames: Sequence[FrameRecord]) -> list[Clause]:
    """From the top down, since a clause borrows from the one above it."""
    by_word = {frame.predicate: frame for frame in frames}
    nouns = light_verb_nouns(by_word)
    heads, children = tree.heads, tree.children
    predicated = {heads[word] for word in _places(tree.relations, "cop", "nsubj")}
    verbs = {*_places(tree.upos, "VERB", "AUX"), *(w for w in by_word if tree.upos[w] in ("", "_"))}
    clauses: list[Clause] = []
    by_head: dict[int, Clause] = {}
    order = tree.roots.copy()
    for head in order:
        order += children[head]
        is_verb = head in verbs
        if head in predicated or is_verb and _can_be_clause(tree, head):
            for verb in _verbs(tree, head, is_verb, head in by_word):
                frame, noun = (None, None) if verb is None else (by_word.get(verb), nouns.get(verb))
                above = by_head.get(heads[head]) if heads[head] != head else None
                by_head[head] = Clause(tree, head, verb, frame, noun, above)
                clauses.append(by_head[head])
    return clauses


def _can_be_clause(tree: WordTree, verb: int) -> bool:
    relation = tree.relations[verb]
    return (
        tree.relations[tree.heads[verb]] if relation == "conj" else relation
    ) not in _NOT_CLAUSES


def _verbs(tree: WordTree, head: int, is_verb: bool, has_frame: bool) -> Iterator[int | None]:
    """The head's copulas, and then itself if it acts as a verb. None is an implied copula."""
    copulas = [child for child in tree.children[head] if tree.relations[child] == "cop"]
    if copulas:
        yield copulas[0]
        if tree.child(head, "outer") is not None:
            yield from [head] if is_verb else copulas[1:2]
    elif (
        is_verb
        or tree.child(head, "obj", "aux") is not None
        or tree.upos[head] == "ADJ"
        and has_frame
    ):
        yield head
    else:
        yield None


def _statement(clause: Clause) -> TripleRecord | None:
    tree, subject = clause.tree, clause.subject
    phrases = _with_those_of_auxiliaries(clause)
    agent = _agent(clause, phrases) if clause.passive else None
    if agent:
        phrases.remove(agent)
        drop_preposition(tree, agent)
        if subject:
            phrases.append(replace(subject, relation="patient"))
        subject = agent
    target = clause.complement or _object(clause, phrases)
    if not target and subject and (there := clause.expletive) is not None and there < subject.head:
        phrases.append(target := subject)  # (There; are; two reasons)
        subject = Phrase("expl", there, there, there + 1, 1.0)
    if not (subject or target or phrases):
        return None
    ending: tuple[int, ...] = ()
    if target:
        if target is not clause.complement:
            phrases.remove(target)
        ending = preposition(tree, target)
        is_postposed = bool(ending) and not target.stranded and ending[0] > target.head
        # A postposition cannot end the relation. It stays, unless it only marks the object.
        if not is_postposed or target.relation in ("obj", "patient"):
            drop_preposition(tree, target)
        if is_postposed:
            ending = ()
    if subject and not agent:
        drop_preposition(tree, subject)
    for phrase in (subject, target, *phrases):
        if phrase:
            drop_asides(tree, phrase)
    chain = _chain(clause, turned=agent is not None)
    relation = _relation(chain, agent, ending)
    frame, verb = clause.frame, clause.head if clause.verb is None else clause.verb
    score = UNLABELLED if frame is None else 1.0 if frame.score is None else frame.score
    score *= subject.score if subject else WEAKENED**2
    score *= target.score if target else UNLABELLED if phrases else WEAKENED
    if not chain[0].finite:
        score *= WEAKENED if chain[0].markers else UNLABELLED
    if clause.controller and not clause.controller.is_auxiliary:
        score *= WEAKENED  # the verb above has said it already
    lemma = "be" if clause.verb is None else tree.lemma(frame.predicate if frame else verb)
    negated = sum(bool(link.negation) for link in chain) % 2 == 1
    phrases.sort(key=_start)
    return TripleRecord(verb, subject, relation, target, phrases, lemma, negated, score, frame)


def _with_those_of_auxiliaries(clause: Clause) -> list[Phrase]:
    """The clause's phrases and those of "seems" or "has to" above it, less words like "however"."""
    phrases = clause.phrases.copy()
    while (above := clause.controller) and above.is_auxiliary:
        known = {clause.head, *(phrase.head for phrase in phrases)}
        phrases += [p for p in above.phrases if p.head not in known and p.relation != "xcomp"]
        clause = above
    xpos, asks = clause.tree.xpos, clause.relation != "advcl"  # "when he left" asks nothing
    return [
        phrase
        for phrase in phrases
        if role_name(phrase.role).function not in ("DIS", "LVB")
        and (asks or xpos[phrase.head] != "WRB")
    ]


def _agent(clause: Clause, phrases: list[Phrase]) -> Phrase | None:
    for phrase in phrases:
        if phrase.relation == "agent" or (
            role_name(phrase.role).number == "0"
            and (phrase.relation or preposition(clause.tree, phrase))
        ):
            return phrase
    return None


def _object(clause: Clause, phrases: list[Phrase]) -> Phrase | None:
    """The direct object, or else the first numbered argument, or else a place."""
    best, best_rank = None, "9"
    for phrase in phrases:
        _, number, function = role_name(phrase.role)
        if phrase.relation in ("obj", "patient") and (number or not _is_modifier(phrase.role)):
            rank = "0" + phrase.relation
        elif number:
            rank = "1" + number
        elif phrase.relation in ("iobj", "ccomp", "xcomp") and not _is_modifier(phrase.role):
            rank = "2"
        elif function in _PLACES and (phrase.start > clause.head or phrase.stranded):
            rank = "3" if preposition(clause.tree, phrase) else "9"
        else:
            continue
        if rank < best_rank:
            best, best_rank = phrase, rank
    return best


def _is_modifier(role: str) -> bool:
    return role.startswith(("ARGM", "AM")) and not role.endswith("PRR")


def _chain(clause: Clause, turned: bool) -> list[Clause]:
    """The verbs of the relation, from the top: "wants", "to buy"."""
    chain = [clause]
    while (above := chain[0].controller) and (above.is_auxiliary or not turned):
        chain.insert(0, above)
    return chain


def _relation(chain: list[Clause], agent: Phrase | None, ending: tuple[int, ...]) -> str:
    first, clause = chain[0], chain[-1]
    tree, verb = clause.tree, clause.verb
    words: set[int] = set()
    for link in chain:
        words.update(link.auxiliaries, link.negation, link.particles)
        if link.verb is not None:
            words.update(tree.with_fixed(link.verb))
        if not link.finite:
            words.update(link.markers)
        if link is not clause and link.complement:
            words.update(range(link.complement.start, link.head + 1))
    ordered = sorted(words) + [word for word in ending if word not in words]
    if agent and verb is not None:
        return _active(clause, verb, ordered, is_plural(tree, agent))
    text = tree.text(ordered)
    is_reduced = first.passive and not (first.finite or first.auxiliaries or first.markers)
    if first.verb is None or is_reduced and tree.xpos[first.head] == "VBN":
        plural = first.subject is not None and is_plural(tree, first.subject)
        be = english.be(_is_past(first), plural) if is_reduced else _implied_copula(tree, plural)
        return f"{be} {text}".rstrip()
    opening = tree.forms[ordered[0]]
    if opening[0] in "'’" or opening.istitle():
        return english.spelt_out(tree, ordered[0]) + text[len(opening) :]
    return text


def _active(clause: Clause, verb: int, words: list[int], plural: bool) -> str:
    """A passive's relation, turned to have the agent as its subject."""
    tree = clause.tree
    if english.is_passive(tree, verb, clause.auxiliaries):
        at = words.index(verb)
        before = [english.spelt_out(tree, word) for word in words[:at]]
        text = english.active(before, tree.forms[verb].lower(), tree.lemma(verb), plural)
        return f"{text} {tree.text(words[at + 1 :])}".rstrip()
    # We cannot inflect other languages, so the verb stands as its lemma, without a tense.
    passives = [word for word in clause.auxiliaries if "pass" in tree.labels[word]]
    if any("VerbForm=Part" in tree.feats[word] for word in passives):
        passives = clause.auxiliaries
    kept = [tree.lemma(w) if w == verb else tree.forms[w] for w in words if w not in passives]
    return (" " if takes_spaces(tree.forms[verb]) else "").join(kept)


def _implied_copula(tree: WordTree, plural: bool) -> str:
    return _COPULAS.get(tree.language, _COPULAS["en"])[plural]


def _is_past(clause: Clause) -> bool:
    """A participle takes the tense of its sentence, unless it has a time of its own."""
    return clause.past or any(role_name(p.role).function == "TMP" for p in clause.phrases)


def _apposition(tree: WordTree, word: int) -> TripleRecord | None:
    """ "Ada, the cook" and "the cook, Ada" both give (Ada; is; the cook)."""
    if not renames(tree, word):
        return None
    head = tree.heads[word]
    name, description = modified_phrase(tree, word, 1.0), subtree(tree, word, head, 1.0)
    drop_asides(tree, description)
    if gives_name(tree, word):
        name, description = description, name
    plural = is_plural(tree, name)
    # Where the numbers differ, it is more often an example or a part of a list.
    score = UNLABELLED if plural == is_plural(tree, description) else UNLABELLED * WEAKENED**2
    relation = _implied_copula(tree, plural)
    return TripleRecord(word, name, relation, description, [], "be", False, score, None)
