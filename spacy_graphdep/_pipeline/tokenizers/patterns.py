"""Patterns that a treebank may add to a language's tokenizer rules, and the choice among them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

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
_HYPHENATED_NUMBER = re.compile(r"\d+(-\d+)+")
_HYPHENATED_WORD = re.compile(r"([^\W\d]+)-\w+")


def learn_patterns(tokenizer: Tokenizer, splits: Mapping[Split, int]) -> None:
    """Add each pattern that makes the rules agree with more of the treebank's splits."""
    rules = {name: getattr(tokenizer, name) for name in _METHODS}
    vocab = Vocab()

    def agreement(rules: dict[str, Any], some: list[Split]) -> int:
        trial = Tokenizer(vocab, token_match=tokenizer.token_match, **rules)
        return sum(splits[s] for s in some if tuple(t.text for t in trial("".join(s))) == s)

    doubtful = [split for split in splits if not "".join(split).isalpha()]
    for trigger, additions in _candidates(splits):
        some = [split for split in doubtful if re.search(trigger, "".join(split))]
        changed = rules | {
            name: _with(rules[name], pattern, _METHODS[name]) for name, pattern in additions.items()
        }
        if some and agreement(changed, some) > agreement(rules, some) + 1:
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


def _with(rule: Any, pattern: str, method: str) -> Any:
    """A rule that tries the pattern first. One that is no plain expression stays as it is."""
    if rule is not None:
        own = getattr(rule, "__self__", None)
        if not isinstance(own, re.Pattern) or own.flags & ~re.UNICODE:
            return rule
        pattern += "|" + own.pattern.removeprefix("(?u)")
    return getattr(re.compile(pattern), method)
