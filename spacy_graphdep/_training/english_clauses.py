"""Turn an English statement into a command, a question or a headline's present tense.

Written text has few of these, and the statement's roles are still theirs. Each rule gives None
for a sentence that it does not fit, as any is that lacks Penn's tags.
"""

import re
from dataclasses import replace
from random import Random
from typing import NamedTuple

from .._annotations.frames import FrameRecord
from .._formats.sentence import BLANK, Sentence
from .._formats.stretches import (
    ENTITY,
    LAYER_NAMES,
    known_stretches,
    read_stretches,
    with_stretches,
)
from .rearranging import capitalised, rearranged, subtrees, without

_FINITE = ("VBD", "VBZ", "VBP")
# What a plain clause's verb may have below it.
_PLAIN = {"nsubj", "aux", "obj", "iobj", "obl", "advmod", "xcomp", "ccomp", "compound", "punct"}
_ASKING = {"ARGM-TMP": "when", "ARGM-LOC": "where", "ARGM-MNR": "how", "ARGM-CAU": "why"}
_ASKING |= {"ARG4": "where"}


class _Clause(NamedTuple):
    sentence: Sentence
    verb: int
    subject: int


def _children(sentence: Sentence, word: int, *relations: str) -> list[int]:
    pairs = enumerate(zip(sentence.heads, sentence.deprels))
    return [
        i for i, (head, dep) in pairs if head == word + 1 and dep.partition(":")[0] in relations
    ]


def _statement(sentence: Sentence) -> _Clause | None:
    """The main clause alone, from its subject to a full stop, if it is not negated or quoted."""
    verb = sentence.heads.index(0)
    subjects = _children(sentence, verb, "nsubj")
    if len(subjects) != 1 or subjects[0] > verb or sentence.forms[-1] != ".":
        return None
    if sentence.upos[verb] != "VERB" or sentence.lemmas[verb] in (BLANK, "be"):
        return None
    below = [word for word, head in enumerate(sentence.heads[:-1]) if head == verb + 1]
    kept = set(_children(sentence, verb, *_PLAIN - {"punct"}))
    s = without(sentence, [word for word in below if word < subjects[0] or word not in kept])
    verb = s.heads.index(0)
    if s.forms[-1] != "." or {"``", "''", ":"} & set(s.xpos) or {"not", "never"} & set(s.lemmas):
        return None
    clause = _Clause(s, verb, _children(s, verb, "nsubj")[0])
    return clause if _children(s, verb, "aux") or s.xpos[verb] in _FINITE else None


def _with_word(sentence: Sentence, word: int, **cells: object) -> Sentence:
    """With other cells for one word, which may be a new last one. The names are the columns'."""
    if not word and "forms" in cells and sentence.forms[0][:1].isupper():
        cells["forms"] = capitalised(str(cells["forms"]))
    columns = {
        name: [*(column := getattr(sentence, name))[:word], cell, *column[word + 1 :]]
        for name, cell in cells.items()
    }
    return replace(sentence, vectors=None, **columns)  # type: ignore[arg-type]


def _third_person(lemma: str) -> str:
    if re.search("(s|x|z|ch|sh|[^o]o)$", lemma):
        return f"{lemma}es"
    return "has" if lemma == "have" else re.sub("(?<=[^aeiou])y$", "ie", lemma) + "s"


def in_present_tense(sentence: Sentence) -> Sentence | None:
    if not (clause := _statement(sentence)) or clause.sentence.xpos[clause.verb] != "VBD":
        return None
    s, verb, subject = clause
    if s.upos[subject] not in ("NOUN", "PROPN"):
        return None
    is_plural = "Number=Plur" in s.feats[subject] or _children(s, subject, "conj")
    form, xpos = (s.lemmas[verb], "VBP") if is_plural else (_third_person(s.lemmas[verb]), "VBZ")
    feats = s.feats[verb].replace("Tense=Past", "Tense=Pres")
    return _with_word(s, verb, forms=form, xpos=xpos, feats=feats)


def as_command(sentence: Sentence) -> Sentence | None:
    """Only of something that an agent does."""
    if not (clause := _statement(sentence)):
        return None
    s, verb, subject = clause
    roles = {(f.predicate, arg.head, arg.role) for f in s.frames or () for arg in f.arguments}
    if (verb, subject, "ARG0") not in roles or not _children(s, verb, "obj", "obl"):
        return None
    s = _with_word(s, verb, forms=s.lemmas[verb], xpos="VB", feats="Mood=Imp|VerbForm=Fin")
    return without(s, [word for word in range(verb) if s.heads[word] == verb + 1])


def as_question(sentence: Sentence, chance: Random) -> Sentence | None:
    """About one of the roles of the main verb or of its complement; or else for yes or no."""
    if not (clause := _statement(sentence)) or clause.sentence.frames is None:
        return None
    s, verb, subject = clause
    s = _with_word(s, len(s) - 1, forms="?", lemmas="?")
    front: list[int] = []
    gone: set[int] = set()
    if choices := _askable(clause):
        word, role = chance.choice(choices)
        s, front = _asked(s, word, role, chance)
        gone = subtrees(s, [word]) - set(front)
    if subject not in front:
        s, auxiliary = _with_auxiliary(s, verb)
        front.append(auxiliary)
    rest = [word for word in range(len(s)) if word not in gone and word not in front]
    return rearranged(replace(s, brackets=None), front + rest)


def _askable(clause: _Clause) -> list[tuple[int, str]]:
    """Words and their roles. An object counts twice, since text asks for those least."""
    s, verb, subject = clause
    choices = []
    # Who and what are singular.
    agrees = "VBP" not in (s.xpos[word] for word in (verb, *_children(s, verb, "aux")))
    agrees &= "were" not in s.forms
    for frame in s.frames or ():
        if frame.predicate == verb or frame.predicate in _children(s, verb, "xcomp", "ccomp"):
            objects = _children(s, frame.predicate, "obj")
            adverbials = _children(s, verb, "obl", "advmod") if frame.predicate == verb else ()
            for role, head, *_ in frame.arguments:
                count = 2 * (head in objects) + (
                    head == subject and frame.predicate == verb and agrees
                )
                count += head in adverbials and role in _ASKING and "obl" in s.deprels[head]
                # The noun of a light verb, as in *take a walk*, is no answer.
                choices += [(head, role)] * count * (role != "ARGM-PRR")
    return choices


def _asked(s: Sentence, word: int, role: str, chance: Random) -> tuple[Sentence, list[int]]:
    """With a question word in the place of this one or of its article; and the words that ask."""
    articles = [i for i in _children(s, word, "det") if "PronType=Art" in s.feats[i]]
    is_adverbial = s.deprels[word].startswith("obl")
    if articles and s.upos[word] == "NOUN" and not is_adverbial and chance.random() < 0.4:
        form = chance.choice(["which", "what"])
        s = _with_word(s, articles[0], forms=form, lemmas=form, xpos="WDT", feats="PronType=Int")
        before = [i for i in range(articles[0], word) if s.heads[i] == word + 1]
        return s, sorted({word, *subtrees(s, before)})
    named = any(a <= word < b and label == "PERSON" for a, b, label in known_stretches(s, ENTITY))
    is_person = named or role == "ARG0" or s.xpos[word] == "PRP" and s.lemmas[word] != "it"
    form = _ASKING[role] if is_adverbial else "who" if is_person else "what"
    tags = {"upos": "ADV", "xpos": "WRB", "deprels": "advmod"}
    tags = tags if is_adverbial else {"upos": "PRON", "xpos": "WP"}
    s = _with_word(s, word, forms=form, lemmas=form, feats="PronType=Int", **tags)
    s.frames = [frame for frame in s.frames or () if frame.predicate != word]
    for key in LAYER_NAMES:
        if (stretches := read_stretches(s, key)) is not None:
            s = with_stretches(
                s, key, [each for each in stretches if not each[0] <= word < each[1]]
            )
    return s, [word]


def _with_auxiliary(s: Sentence, verb: int) -> tuple[Sentence, int]:
    """The verb's first auxiliary; or a form of *do*, as a new last word, that takes its tense."""
    if auxiliaries := _children(s, verb, "aux"):
        return s, auxiliaries[0]
    form, new = {"VBD": "did", "VBZ": "does", "VBP": "do"}[s.xpos[verb]], len(s)
    cells = {"forms": form, "lemmas": "do", "upos": "AUX", "xpos": s.xpos[verb], "misc": BLANK}
    s = _with_word(s, new, feats=s.feats[verb], heads=verb + 1, deprels="aux", **cells)
    s = _with_word(s, verb, forms=s.lemmas[verb], xpos="VB", feats="VerbForm=Inf")
    # Where auxiliaries are predicates, as in EWT.
    is_framed = not s.comment("propbank")
    s.frames = [*(s.frames or ()), *[FrameRecord(new, "do.01")] * is_framed]
    return s, new
