"""Bracketed trees, as the Penn treebanks have them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from .._annotations.brackets import TOP, UNKNOWN_TAG, Bracket, bracketed
from .._annotations.heads import HeadRules
from .._errors import GraphdepError
from .decoding import read_lines
from .faults import MAX_SENTENCE_WORDS, MAX_TREE_DEPTH, Fault, Invalid, count, logger, quote
from .options import ReadOptions
from .sentence import BLANK, Origin, Sentence
from .sources import Source
from .word_lines import tree_line

TRACE = "-NONE-"
_WRAPPERS = ("", TOP, "ROOT")
# A word may hold pairs of brackets, as friend(s) does, and may end in one that opens, as :( does.
_WORD = r"(?:[^ \t\n()]|\([^ \t\n()]+\))+(?:\((?=\)))?|[()]"
_TOKEN = re.compile(
    rf"\(\s*(?P<tag>[^\s()]+)[ \t]+(?P<word>{_WORD})\s*\)"
    r"|\(\s*(?P<label>[^\s()]*)|(?P<close>\))|(?P<bare>(?:[^\s()]|\([^\s()]+\))+)"
)
_NEW_TREE = re.compile(r"\((?:\s*\(|\s*$|\s*(?:TOP|ROOT)\b)")
_HEADER = re.compile(r"\s*(?:[<*#%]|;;)")
_CORPUS_HEADER = re.compile(
    r"\s*(?:\*x\*|;;|%|#[\w. -]+=|#+\S*\s*$|(?:<[^<>]*>\s*)+$|<(\w+)>.*</\1>)"
)
_CATEGORY = re.compile(r"(?:[A-Z]{1,6}|\d|[^\w\s]+)(?:[\W\d_]\S*)?")
_SMILEY = re.compile(r"(\((?:NFP|SYM|UH) [:;=]-?)\)\)")
_ESCAPES = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_ESCAPE = re.compile(r"-[LR][RSC]B-|(?<=\w)\\(?=/\w)")
_SAMPLE_CHARACTERS = 3_000


def looks_like_trees(name: str, lines: Sequence[str]) -> bool:
    """Whether brackets cover the start of a file, and their labels are a grammar's, not words."""
    sample = " ".join(line for line in lines if not _HEADER.match(line))[:_SAMPLE_CHARACTERS]
    tokens = list(_TOKEN.finditer(sample))
    words = [token for token in tokens if token.lastgroup == "word"]
    labels = [token["label"] for token in tokens if token.lastgroup == "label"]
    if name.lower().removesuffix(".gz").endswith((".ptb", ".mrg")):
        return bool(words or labels)
    if re.match(r"\s*(\(\s*[A-Z]+\s*){20}", sample):
        return True
    if not words or not labels:
        return False
    filled = [line for line in lines if line.strip()]
    title = 0 if filled[0].lstrip().startswith("(") else len(filled[0].split())
    skipped = sum(len(line.split()) for line in filled[1:] if _is_skipped_prose(line))
    in_brackets = sum(line.count(")") for line in filled)
    bare = sum(token.lastgroup == "bare" for token in tokens) - title
    if 2 * bare >= len(words) or 2 * skipped > in_brackets:
        return False
    if labels[0] and labels[0] in _WRAPPERS:
        return True
    steps = ((token.lastgroup == "label") - (token.lastgroup == "close") for token in tokens)
    ends = [token.lastgroup for token, depth in zip(tokens, accumulate(steps)) if not depth]
    trees, lone_words = ends.count("close"), ends.count("word")
    tags, phrases = [word["tag"] for word in words], list(filter(None, labels))
    is_flat = max(len(words), len(labels)) <= trees
    if 4 * lone_words > trees or is_flat and max(map(len, tags)) > 3:
        return False  # remarks in parentheses, each with one more inside at most
    # Captions in capitals have no lower case to set the words apart from the labels.
    shouted = all(word["word"].isupper() for word in words)
    if not shouted and all(map(_CATEGORY.fullmatch, phrases[:3] + tags[:1])):
        return True
    return 2 * len(set(labels)) < len(labels) and len(set(tags)) < len({w["word"] for w in words})


def _is_skipped_prose(line: str) -> bool:
    """Whether the reader would skip a line that is more likely Markdown than a corpus's own."""
    return bool(_HEADER.match(line)) and not _CORPUS_HEADER.match(line)


def read(source: Source, options: ReadOptions) -> Iterator[Sentence | Invalid]:
    tree: _Tree | None = None
    closed: list[_Tree] = []  # held until it is clear that no bracket of theirs is left over
    started = warned = False
    for number, line in enumerate(read_lines(source, options.encoding), 1):
        if tree is None and (_HEADER.match(line) or not line.strip()):
            if not warned and _is_skipped_prose(line):
                logger.warning(
                    f"{source.name}:{number}: skipped text between the trees, as comments."
                )
                warned = True
            continue
        if not started and "(" not in line.lstrip()[:1]:
            logger.warning(f"{source.name}:{number}: skipped a title above the data.")
            started = True
            continue
        started = True
        if tree is not None and _NEW_TREE.match(line) and (tree.forms or tree.fault):
            closed.append(tree.unclosed())
            tree = None
        if tree is None and line.lstrip().startswith("("):
            yield from (each.result() for each in closed)
            closed.clear()
            if line.count(")") > line.count("("):
                line = _SMILEY.sub(r"\1-RRB-)", line)
        for token in _TOKEN.finditer(line):
            if tree is None and token.lastgroup in ("close", "bare"):
                closed = closed[:1] or [_Tree(Origin(source.name, number, "ptb"))]
                closed[0].left_over(token[0], number)
                continue
            tree = tree or _Tree(Origin(source.name, number, "ptb"))
            tree.add(token, number)
            if tree.fault and not options.skip_invalid and tree.depth > MAX_TREE_DEPTH:
                yield Invalid([tree.fault])
                return
            if not tree.depth:
                closed.append(tree)
                tree = None
    yield from (each.result() for each in (*closed, *([tree.unclosed()] if tree else [])))


class _Tree:
    """A tree as it is read. After its first fault it only counts brackets, to find its end."""

    def __init__(self, origin: Origin) -> None:
        self.origin, self.depth = origin, 0
        self.fault: Fault | None = None
        self.forms: list[str] = []
        self.tags: list[str] = []
        self._brackets: list[Bracket] = []
        self._open: list[int] = []
        self._text: list[str] = []
        self._lone_word: str | None = None  # a word that a line end parts from its tag
        self._has_traces = False

    def add(self, token: re.Match[str], line: int) -> None:
        kind = token.lastgroup
        self.depth += (kind == "label") - (kind == "close")
        if self.depth > MAX_TREE_DEPTH:
            self._refuse(line, f"the brackets nest past the limit of {MAX_TREE_DEPTH:,}; mend them")
        elif len(self.forms) > MAX_SENTENCE_WORDS:
            self._refuse(line, f"the tree is over the limit of {MAX_SENTENCE_WORDS:,} words")
        if self.fault:
            return
        if kind == "close":
            self._close()
        elif self._lone_word or kind == "bare" and self._text[-1][-1] in "()":
            word = self._lone_word or token[0]
            self._refuse(line, f"{quote(word)} has no tag of its own; write (TAG word)")
        elif kind == "bare":
            self._lone_word = token[0]
        elif kind == "word":
            self._add_word(token["tag"], token["word"])
        else:
            self._open.append(len(self._brackets))
            self._brackets.append(Bracket(token["label"], len(self.forms), 0))
            self._text.append(f" ({token['label']}")

    def _add_word(self, tag: str, word: str) -> None:
        self._text.append(f" {bracketed((), [word], [tag])}")
        if tag == TRACE:
            self._has_traces = True
        else:
            self.forms.append(_ESCAPE.sub(lambda found: _ESCAPES.get(found[0], ""), word))
            self.tags.append(BLANK if tag == UNKNOWN_TAG else tag)

    def _close(self) -> None:
        index = self._open.pop()
        if self._lone_word:
            self._text.pop()
            self._add_word(self._brackets.pop().label, self._lone_word)
            self._lone_word = None
        else:
            label, start, _ = self._brackets[index]
            self._brackets[index] = Bracket(label, start, len(self.forms))
            self._text.append(")")

    def _refuse(self, line: int, message: str) -> None:
        self.fault = self.fault or Fault(self.origin.file, line, f"{message}.")

    def unclosed(self) -> _Tree:
        missing = count(self.depth, "closing bracket")
        self._refuse(self.origin.line, f"unbalanced brackets: the tree lacks {missing}")
        return self

    def left_over(self, text: str, line: int) -> None:
        if text == ")":
            self._refuse(line, "unbalanced brackets: one too many closes (in a word, write -RRB-)")
        else:
            self._refuse(line, f"{quote(text)} stands outside any tree; remove it")

    def result(self) -> Sentence | Invalid:
        if not self.forms:
            self._refuse(self.origin.line, "the tree has no words; remove it")
        if self.fault:
            return Invalid([self.fault])
        sentence = Sentence.from_words(self.forms)
        sentence.xpos, sentence.origin = tuple(self.tags), self.origin
        sentence.brackets = tuple(
            bracket
            for bracket in self._brackets
            if bracket.start < bracket.end and bracket.label not in _WRAPPERS
        )
        if self._has_traces:
            wrapped = self._brackets[0].label in _WRAPPERS
            sentence.traced = f"({TOP}{''.join(self._text[wrapped:])}" + ")" * (not wrapped)
        return sentence


def write(sentences: Iterable[Sentence]) -> Iterator[str]:
    written, missing, first = 0, 0, None
    for sentence in sentences:
        if sentence.brackets is None:
            missing, first = missing + 1, first or sentence.origin
            continue
        yield (sentence.traced or tree_line(sentence)) + "\n"
        written += 1
    if missing and not written:
        raise GraphdepError(
            f"{first}: the input has no constituency trees to write as ptb; get them with "
            "graphdep parse --to ptb, or choose another format."
        )
    if missing:
        logger.warning(f"left out {count(missing, 'sentence')} without a tree; the first: {first}")


def _fine_tags(sentence: Sentence) -> list[str]:
    return [upos if xpos == BLANK else xpos for upos, xpos in zip(sentence.upos, sentence.xpos)]


def with_dependencies(sentence: Sentence, rules: HeadRules) -> Sentence:
    """The sentence with heads from its brackets, if it has brackets and no heads."""
    if sentence.brackets is None or sentence.heads.count(None) < len(sentence):
        return sentence
    heads, labels = rules.dependencies(sentence.brackets, _fine_tags(sentence))
    numbered = tuple(0 if head == word else head + 1 for word, head in enumerate(heads))
    return replace(sentence, heads=numbered, deprels=tuple(labels))


def join_brackets(sentences: Iterable[Sentence], trees: Iterable[Sentence]) -> list[Sentence]:
    """The sentences, each with the brackets of a tree that has its words, if there is one."""
    waiting: dict[str, list[Sentence]] = {}
    for tree in reversed([tree for tree in trees if tree.brackets is not None]):
        waiting.setdefault(_spelling(tree), []).append(tree)
    if not (total := sum(map(len, waiting.values()))):
        raise GraphdepError("--brackets names a file without constituency trees: give a ptb file.")
    joined = []
    for sentence in sentences:
        partners = waiting.get(_spelling(sentence))
        joined.append(replace(sentence, brackets=partners.pop().brackets) if partners else sentence)
    if left := sorted(tree.origin for trees in waiting.values() for tree in trees):
        cause = f"{left[0]}: no sentence of the treebank has this tree's words"
        if 2 * len(left) > total:
            raise GraphdepError(
                f"{cause}, nor those of {len(left):,} of the {total:,} trees; give --brackets for "
                "the same sentences, with the same tokenisation."
            )
        logger.warning(f"{cause}; left out {count(len(left), 'such tree')}.")
    return joined


def _spelling(sentence: Sentence) -> str:
    """The words, less what differs between the formats: quotes, escapes and inner spaces."""
    text = _ESCAPE.sub(lambda found: _ESCAPES.get(found[0], ""), "\t".join(sentence.forms))
    return re.sub("``|''|[“”\"]|[`‘’]", "'", text).replace(" ", "_")
