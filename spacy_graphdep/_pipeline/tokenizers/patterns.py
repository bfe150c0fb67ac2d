"""Patterns that a treebank may add to a language's tokenizer rules, and the choice among them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from spacy.attrs import ORTH, intify_attrs
from spacy.tokenizer import Tokenizer
from spacy.vocab import Vocab

Split = tuple[str, ...]

_METHODS = {
    "prefix_search": "search",
    "suffix_search": "search",
    "infix_finditer": "finditer",
    "url_match": "match",  # spaCy keeps whole what this matches once the affixes are off
}
_RUNS = [r"[!?.]", *map(re.escape, "*_=+$#~")]
_INFIXES = [r"(?<=\w)[()\"<>](?=[\w()<>\"])|(?<=[()\"<>])[()<>](?=\w)", r"(?<=[^\W\d]),(?=\d)"]
_LETTER = r"[^\W\d_]"
_RAISED = "[⁰¹²³⁴-⁹†‡]"
# Edited text has too few of these to teach them, so they hold unless the treebank is against them.
# Each starts with its mark and then looks behind, since the search skips such a choice at once.
_PRESUMED = [
    (r"[!?;]\S", {"infix_finditer": rf"[!?;](?<=[\w)\"'%].)[!?]*(?=[\"(]?{_LETTER})"}),
    (r"\d,", {"infix_finditer": rf",(?<=\d.)(?={_LETTER}{{2}})"}),
    (r"\.\w", {"infix_finditer": r"\.(?:(?<=\d\d.)|(?<=[)\]%].))(?=[A-Z][a-z])"}),
    (r"[.,!?][(\[\")]", {"infix_finditer": r"[.,!?](?<=\w\w.)(?=[(\[\")]+\w)"}),
    (r"[.,!?][(\")]", {"infix_finditer": r"[(\")](?<=\w[.,!?].)(?=\w)"}),
    ("--", {"prefix_search": r"^--+(?=[\w\"'(])", "suffix_search": r"-(?<=[\w\"').,!?].)-+$"}),
    ("--|—", {"infix_finditer": r"[-—](?<=[\w\"').,!?].)(?:-+|(?<=—))(?=[\w\"'(])"}),
    ("^[-•]", {"prefix_search": rf"^[-•](?={_LETTER}{{3}})"}),
    # Footnote marks: [2], [3,4], [note, ², and a bare number after a word's full stop or comma.
    (r"\[", {"suffix_search": r"(?<=[^\[]\[)[\w,–-]{1,12}$"}),
    (r"\[", {"infix_finditer": r"\[(?=\d+\])|\](?<=\d.)(?=[\w\[])"}),
    (
        _RAISED,
        {"suffix_search": rf"{_RAISED}(?:(?<=[.,;:!?)\"].)|(?<=[a-z]{{3}}.)){_RAISED}{{,2}}$"},
    ),
    (r"[.,]\d", {"suffix_search": rf"\d(?<={_LETTER}{{4}}[.,].)\d?$"}),
]
_CLITIC = re.compile(r"\w?'\w{1,2}")
_HYPHENATED_NUMBER = re.compile(r"\d+(-\d+)+")
_HYPHENATED_WORD = re.compile(r"([^\W\d]+)-\w+")


def split_of(special_case: Iterable[dict]) -> Split:
    return tuple(intify_attrs(token)[ORTH] for token in special_case)


def learn_patterns(tokenizer: Tokenizer, splits: Mapping[Split, int]) -> None:
    """Add each pattern that makes the rules agree with more of the treebank's splits.

    Those that are presumed need only do no harm.
    """
    rules = {name: getattr(tokenizer, name) for name in _METHODS}
    vocab = Vocab()

    def agreement(rules: dict[str, Any], some: list[Split]) -> int:
        trial = Tokenizer(vocab, token_match=tokenizer.token_match, **rules)
        return sum(splits[s] for s in some if tuple(t.text for t in trial("".join(s))) == s)

    doubtful = [split for split in splits if not "".join(split).isalpha()]
    exceptions = map(split_of, tokenizer.rules.values())
    presumed = [*_PRESUMED, *_clitics([*doubtful, *exceptions])]
    for candidate in (*_candidates(splits), *presumed):
        trigger, additions = candidate
        some = [split for split in doubtful if re.search(trigger, "".join(split))]
        changed = rules | {
            name: _with(rules[name], pattern, _METHODS[name]) for name, pattern in additions.items()
        }
        gain = agreement(changed, some) - agreement(rules, some) if some else 0
        if gain >= (0 if candidate in presumed else 2):
            rules = changed
    for name, rule in rules.items():
        if rule is not getattr(tokenizer, name):
            setattr(tokenizer, name, rule)


def _candidates(splits: Mapping[Split, int]) -> Iterator[tuple[str, dict[str, str]]]:
    """What a string must hold to be affected, and the patterns to add."""
    for run in _RUNS:
        # The look behind keeps the search linear.
        affixes = {"prefix_search": f"^{run}{{2,}}", "suffix_search": f"(?<!{run}){run}{{2,}}$"}
        yield f"{run}{{2}}", affixes
    for infix in _INFIXES:
        yield infix, {"infix_finditer": infix}
    wholes: Counter[str] = Counter()
    for word in {word for split in splits for word in split}:
        if _HYPHENATED_NUMBER.fullmatch(word):
            wholes["-".join(rf"\d{{{len(part)}}}" for part in word.split("-"))] += 1
        elif found := _HYPHENATED_WORD.fullmatch(word):
            wholes[rf"(?i:{found[1].lower()})-\w+"] += 1
    for whole in sorted(whole for whole, words in wholes.items() if words > 1):
        yield rf"\b{whole}", {"url_match": f"^{whole}$"}


def _clitics(splits: Iterable[Split]) -> Iterator[tuple[str, dict[str, str]]]:
    """An ending such as n't, once it is split off two words, is split off any, in any case."""
    pairs = {(s[0], s[1].lower()) for s in splits if len(s) > 1 and s[0].isalpha()}
    hosts = Counter(ending for _, ending in pairs if _CLITIC.fullmatch(ending))
    if endings := "|".join(sorted(ending for ending, count in hosts.items() if count > 1)):
        yield "'", {"infix_finditer": rf"(?<={_LETTER})(?i:{endings})(?!\w)"}


def _with(rule: Any, pattern: str, method: str) -> Any:
    """A rule that tries the pattern first. One that is no plain expression stays as it is."""
    if rule is not None:
        own = getattr(rule, "__self__", None)
        if not isinstance(own, re.Pattern) or own.flags & ~re.UNICODE:
            return rule
        if f"{pattern}|" in own.pattern:
            return rule
        pattern += "|" + own.pattern.removeprefix("(?u)")
    return getattr(re.compile(pattern), method)
