"""Which child heads each phrase: by a table of head rules, or by a dependency tree."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from typing import NamedTuple

from .._errors import GraphdepError
from .brackets import Bracket, category, rooted, walk

_TABLES = Path(__file__).parent / "head_rules"
_BUILT_IN = ("en", "zh")
_SEARCHES = ("left", "right", "left-any", "right-any")
_OTHERS, _PUNCTUATION = "*", "punctuation"


class Child(NamedTuple):
    label: str  # a phrase's category, or a word's tag
    head: int  # its head word
    last: int  # its last word
    is_word: bool


class HeadedPhrase(NamedTuple):
    label: str
    children: list[Child]
    head_child: int


HeadChoice = Callable[[str, list[Child]], int]


def headed_phrases(
    brackets: Sequence[Bracket], tags: Sequence[str], choose: HeadChoice
) -> Iterator[HeadedPhrase]:
    """Each phrase, after those below it. The last holds all the words."""
    path: list[tuple[str, list[Child]]] = [("", [])]
    for step in walk(rooted(brackets, len(tags)), len(tags)):
        if step is None:
            label, children = path.pop()
            head_child = choose(label, children) if len(children) > 1 else 0
            path[-1][1].append(Child(label, children[head_child].head, children[-1].last, False))
            yield HeadedPhrase(label, children, head_child)
        elif isinstance(step, Bracket):
            path.append((category(step.label), []))
        else:
            path[-1][1].append(Child(tags[step], step, step, True))


def by_dependencies(heads: Sequence[int]) -> HeadChoice:
    """Choose the child whose head word is nearest the root, which is its own head."""
    depths: dict[int, int] = {}
    for word in range(len(heads)):
        path: dict[int, None] = {}
        while word not in depths and word not in path:
            path[word] = None
            word = heads[word]
        depths.update(zip(reversed(path), count(depths.get(word, 0) + 1)))
    return lambda _, children: min(range(len(children)), key=lambda i: depths[children[i].head])


@dataclass(frozen=True)
class HeadRules:
    """`docs/training.md` describes a table's lines."""

    rules: dict[str, list[tuple[str, list[str]]]]
    punctuation: frozenset[str]

    def __call__(self, label: str, children: list[Child]) -> int:
        rules = self.rules.get(label) or self.rules.get(_OTHERS) or [("left", [])]
        for search, wanted in rules:
            places = _in_order(search, len(children))
            for group in [wanted] if search.endswith("-any") else [[name] for name in wanted]:
                for place in places:
                    if children[place].label in group:
                        return place
        places = _in_order(rules[0][0], len(children))
        return next((i for i in places if children[i].label not in self.punctuation), places[0])

    def dependencies(
        self, brackets: Sequence[Bracket], tags: Sequence[str]
    ) -> tuple[list[int], list[str]]:
        """Each word's head and label. The root is its own head."""
        heads, labels = list(range(len(tags))), ["root"] * len(tags)
        for label, children, head_child in headed_phrases(brackets, tags, self):
            for child in (*children[:head_child], *children[head_child + 1 :]):
                heads[child.head] = children[head_child].head
                name = f"{label}mod" if child.is_word else child.label
                labels[child.head] = "punct" if child.label in self.punctuation else name.lower()
        return heads, labels


def _in_order(search: str, size: int) -> range:
    return range(size) if search.startswith("left") else range(size - 1, -1, -1)


def locate_head_rules(name_or_path: str | Path | None, lang: str | None = None) -> str:
    """A built-in table's name or a file's full path. The default is by language, or else en."""
    if name_or_path is None:
        return str(lang) if lang in _BUILT_IN else "en"
    return str(name_or_path if name_or_path in _BUILT_IN else Path(name_or_path).resolve())


def choose_head_rules(name_or_path: str | Path | None, lang: str | None = None) -> HeadRules:
    place = locate_head_rules(name_or_path, lang)
    path = _TABLES / f"{place}.txt" if place in _BUILT_IN else Path(place)
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise GraphdepError(
            f"Cannot read the head rules {path} ({getattr(error, 'strerror', 'not UTF-8')}): give "
            f"{', '.join(_BUILT_IN)} or the path of a table."
        ) from None
    return _parse(text, path)


@cache
def _parse(text: str, path: Path) -> HeadRules:
    rules: dict[str, list[tuple[str, list[str]]]] = {}
    punctuation: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        label, *rest = line.split() or ["#"]
        if not label.startswith("#") and not "".join((label, *rest)).isprintable():
            raise GraphdepError(f"{path}:{number}: remove the invisible characters in {line!r}.")
        if label == _PUNCTUATION:
            punctuation += rest
        elif rest and rest[0] in _SEARCHES and not label.startswith("#"):
            rules.setdefault(label, []).append((rest[0], rest[1:]))
        elif not label.startswith("#"):
            raise GraphdepError(
                f"{path}:{number}: write a phrase's label, then one of {', '.join(_SEARCHES)}, "
                "then the labels to look for."
            )
    if not rules:
        raise GraphdepError(f"{path} holds no head rules: write lines such as 'VP left VBD VP'.")
    return HeadRules(rules, frozenset(punctuation))
