"""Rewrite a parsed passage as people also write it, by rules that keep its annotations true.

The rules read Universal Dependencies' relations and features. None wraps lines, since no model
sees a single line break.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from .._formats.sentence import Sentence
from .._formats.spacing import space_after
from .english_clauses import as_command, as_question, in_present_tense
from .rearranging import capitalised, without

# The chance of each rule, for a passage.
CORE, HEADLINE, COMMAND, QUESTION = 0.05, 0.1, 0.12, 0.15
NO_ARTICLES, NO_LAST_STOP, NO_STOPS = 0.03, 0.15, 0.02
CAPITALS, LOWER_CASE, TITLE_CASE = 0.03, 0.07, 0.03
# And these, where they fit.
COMMAND_WITHOUT_ARTICLES, HEADLINE_IN_TITLE_CASE, MODIFIER_CUT = 0.4, 0.35, 0.7

_MODIFIERS = {"acl", "advcl", "appos", "conj", "discourse", "parataxis", "vocative"}
_MINOR_WORDS = {"ADP", "CCONJ", "DET", "PART"}
_STOPS = frozenset(".?!")


def varied(passage: Sequence[Sentence], chance: Random) -> list[Sentence]:
    """Half of the passages come back as they are. Some become one of their sentences."""
    sentences, recase = list(passage), _some_case(chance)
    if all(None not in sentence.heads and sentence.heads.count(0) == 1 for sentence in passage):
        shares = [CORE, HEADLINE, COMMAND, QUESTION]
        (rule,) = chance.choices([*_OF_A_CORE, None], [*shares, 1 - sum(shares)])
        if rule and (short := rule(core(chance.choice(passage), chance), chance)):
            sentences = [short]
            if rule is _as_headline and chance.random() < HEADLINE_IN_TITLE_CASE:
                recase = in_title_case
        has_command = any("Mood=Imp" in s.feats[s.heads.index(0)] for s in sentences)
        if chance.random() < (COMMAND_WITHOUT_ARTICLES if has_command else NO_ARTICLES):
            sentences = list(map(without_articles, sentences))
        if (draw := chance.random()) < NO_STOPS:
            sentences = list(map(without_stop, sentences))
        elif draw < NO_STOPS + NO_LAST_STOP:
            sentences[-1] = without_stop(sentences[-1])
    return list(map(recase, sentences)) if recase else sentences


def _as_headline(sentence: Sentence, _: Random) -> Sentence:
    return without_stop(
        without_articles(in_present_tense(sentence) or without_passive_be(sentence))
    )


_OF_A_CORE: list[Callable[[Sentence, Random], Sentence | None]] = [
    lambda sentence, _: sentence,
    _as_headline,
    lambda sentence, _: as_command(sentence),
    as_question,
]


def _some_case(chance: Random) -> Callable[[Sentence], Sentence] | None:
    shares = [CAPITALS, LOWER_CASE, TITLE_CASE]
    choices = [in_capitals, in_lower_case, in_title_case, None]
    return chance.choices(choices, [*shares, 1 - sum(shares)])[0]


def core(sentence: Sentence, chance: Random) -> Sentence:
    """Less most of its side clauses, appositions and coordinated verbs."""
    tops = [
        word
        for word, label in enumerate(sentence.deprels)
        if (kind := label.partition(":")[0]) in _MODIFIERS
        # A subject that lost a conjunct would no longer agree with its verb.
        and (kind != "conj" or sentence.upos[word] == "VERB")
        and chance.random() < MODIFIER_CUT
    ]
    # A verb's argument may look like a modifier in the tree, as the quotation does before *said*.
    needed = {
        argument.head
        for frame in sentence.frames or ()
        for argument in frame.arguments
        if argument.role[-1].isdigit() and sentence.heads[argument.head] == frame.predicate + 1
    }
    return without(sentence, [word for word in tops if word not in needed])


def without_articles(sentence: Sentence) -> Sentence:
    pairs = enumerate(zip(sentence.deprels, sentence.feats))
    return without(sentence, [i for i, (dep, f) in pairs if dep == "det" and "PronType=Art" in f])


def without_passive_be(sentence: Sentence) -> Sentence:
    """As in *Man arrested in Paris*: only where it is the main verb's one auxiliary."""
    root = sentence.heads.index(0) + 1
    auxiliaries = [
        word
        for word, (head, label) in enumerate(zip(sentence.heads, sentence.deprels))
        if head == root and label.startswith("aux")
    ]
    is_passive = [sentence.deprels[word] for word in auxiliaries] == ["aux:pass"]
    # Not in a question, nor where n't leans on it.
    fits = is_passive and auxiliaries[0] and space_after(sentence.misc[auxiliaries[0]])
    return without(sentence, auxiliaries) if fits else sentence


def without_stop(sentence: Sentence) -> Sentence:
    ends_in_one = _STOPS.issuperset(sentence.forms[-1]) and sentence.deprels[-1] == "punct"
    return without(sentence, [len(sentence) - 1]) if ends_in_one else sentence


def _respelt(sentence: Sentence, spell: Callable[[str], str]) -> Sentence:
    tokens = [token._replace(form=spell(token.form)) for token in sentence.multiwords]
    return replace(sentence, forms=tuple(map(spell, sentence.forms)), multiwords=tokens)


def in_capitals(sentence: Sentence) -> Sentence:
    return _respelt(sentence, str.upper)


def in_lower_case(sentence: Sentence) -> Sentence:
    return _respelt(sentence, str.lower)


def in_title_case(sentence: Sentence) -> Sentence:
    """Sentences of even length keep their short function words small, as many styles do."""
    forms = list(sentence.forms)
    inner = {word for token in sentence.multiwords for word in range(token.start + 1, token.end)}
    for word, form in enumerate(forms):
        is_minor = len(forms) % 2 == 0 and sentence.upos[word] in _MINOR_WORDS and len(form) < 4
        # As n't does.
        clings = forms[word - 1][-1].isalpha() and not space_after(sentence.misc[word - 1])
        if not word or not (is_minor or clings or word in inner):
            forms[word] = capitalised(form)
    tokens = [token._replace(form=capitalised(token.form)) for token in sentence.multiwords]
    return replace(sentence, forms=tuple(forms), multiwords=tokens)
