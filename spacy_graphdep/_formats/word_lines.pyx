# cython: auto_pickle=False, cdivision=True
"""The loops of the writers of `conllu`, `ptb` and `json`, which add every cell to one buffer."""

from cpython.unicode cimport Py_UNICODE_ISSPACE, PyUnicode_AsUTF8AndSize
from libc.math cimport rint, signbit
from libcpp.string cimport string
from libcpp.vector cimport vector

import json
from urllib.parse import quote

from .._annotations.brackets import TOP, UNKNOWN_TAG, escape
from .sentence import BLANK
from .spacing import written_form

cdef object _encode = json.JSONEncoder(ensure_ascii=False).encode
# Python's str.splitlines, and some editors, would end a line at these.
cdef dict _LINE_BREAKS = {"\x85": r"\u0085", "\u2028": r"\u2028", "\u2029": r"\u2029"}


cpdef str json_text(value):
    """Any value as JSON, on one line."""
    text = _encode(value)
    for character, escaped in _LINE_BREAKS.items():
        text = text.replace(character, escaped)
    return text


cdef class _Buffer:
    """Text in UTF-8."""

    cdef string data

    def __cinit__(self, Py_ssize_t expected):
        self.data.reserve(expected)

    cdef inline int add(self, const char* literal) except -1:
        self.data.append(literal)
        return 0

    cdef inline int add_text(self, text) except -1:
        cdef Py_ssize_t size = 0
        cdef const char* characters = PyUnicode_AsUTF8AndSize(text, &size)
        self.data.append(characters, size)
        return 0

    cdef int add_number(self, const char* before, Py_ssize_t number) except -1:
        cdef char digits[20]
        cdef int first = 20
        if number < 0:
            self.add(before)
            return self.add_text(str(number))
        while number or first == 20:
            first -= 1
            digits[first] = 48 + number % 10
            number //= 10
        self.add(before)
        self.data.append(&digits[first], 20 - first)
        return 0

    cdef int add_json(self, const char* before, value) except -1:
        """As `json_text` writes it."""
        if type(value) is int and 0 <= value < 1_000_000_000:
            return self.add_number(before, value)
        self.add(before)
        if value is None:
            return self.add(b"null")
        if type(value) is str and self._add_plain_string(value):
            return 0
        if type(value) is float and self._add_probability(value):
            return 0
        return self.add_text(json_text(value))

    cdef inline int add_cell(self, const char* before, cell) except -1:
        return self.add_json(before, None if cell == BLANK else cell)

    cdef bint _add_plain_string(self, str text) except -1:
        """Unless it has a character whose escape is more than a backslash."""
        cdef Py_UCS4 character
        cdef bint has_marks = False
        for character in text:
            if character < 32 or character in "\x85\u2028\u2029":
                return False
            has_marks |= character in '"\\'
        self.add(b'"')
        self.add_text(text.replace("\\", "\\\\").replace('"', '\\"') if has_marks else text)
        self.add(b'"')
        return True

    cdef bint _add_probability(self, double value) except -1:
        """If it is from 0 to 1, and has four decimals at most."""
        if signbit(value) or not value <= 1 or rint(value * 10000) / 10000 != value:
            return False
        cdef int steps = <int>rint(value * 10000), place = 1000
        self.data.push_back(48 + steps // 10000)
        self.add(b".")
        steps %= 10000
        while steps or place == 1000:
            self.data.push_back(48 + steps // place)
            steps, place = steps % place, place // 10
        return True


def column_lines(comments, columns, dict above):
    """A sentence's lines: each word's number, then its cell in each column, between tabs.

    A cell is a string, a number, or None for a blank. `above` has any other rows of strings, by
    the number of words that precede them.
    """
    cdef list own = [tuple(cells) for cells in columns]
    cdef Py_ssize_t word, size = len(own[0])
    cdef _Buffer out = _Buffer(200 + 100 * size)
    cdef tuple column
    for comment in comments:
        out.add_text(comment)
        out.add(b"\n")
    for word in range(size + 1):
        if above and word in above:
            for row in above[word]:
                out.add_text("\t".join(row) + "\n")
        if word < size:
            out.add_number(b"", word + 1)
            for column in own:
                cell = column[word]
                if cell is None or isinstance(cell, str):
                    out.add(b"\t")
                    out.add_text(BLANK if cell is None else cell)
                else:
                    out.add_number(b"\t", cell)
        out.add(b"\n")
    return out.data.decode("utf-8")


cdef _escaped(name):
    cdef Py_UCS4 character
    for character in str(name):
        if character in "%|,:=" or Py_UNICODE_ISSPACE(character):
            return "".join([quote(c) if c in "%|,:=" or c.isspace() else c for c in name])
    return name


cdef _with_item(cell, item):
    return item if cell == BLANK else f"{cell}|{item}"


def join_frames(misc, frames):
    """The column MISC with the frames in it, as `misc_frames.py` describes and reads them."""
    if frames is None:
        return tuple(misc)
    cdef list cells = list(misc)
    cdef dict arguments = {}
    cdef Py_ssize_t predicate, start, end
    if not frames:
        cells[0] = _with_item(cells[0], "SrlEmpty=Yes")
    for frame in frames:
        predicate = frame.predicate
        cells[predicate] = _with_item(cells[predicate], f"SrlPred={_escaped(frame.sense) or BLANK}")
        for argument in frame.arguments:
            role, head, span = _escaped(argument.role), argument.head, argument.span
            if span:
                start, end = span[0], span[1]
                item = f"{predicate + 1}:{role}:{start + 1}-{end}"
            else:
                item = f"{predicate + 1}:{role}"
            arguments[head] = f"{arguments[head]},{item}" if head in arguments else f"SrlArg={item}"
    for head, listed in arguments.items():
        cells[head] = _with_item(cells[head], listed)
    return tuple(cells)


cdef _between_brackets(text):
    cdef Py_UCS4 character
    for character in str(text):
        if character in "()" or Py_UNICODE_ISSPACE(character):
            return escape(text)
    return text


def tree_line(sentence):
    """Its brackets under TOP, as `bracketed` writes them. A word's tag is its XPOS, or its UPOS."""
    forms, upos, xpos = sentence.forms, sentence.upos, sentence.xpos
    cdef tuple brackets = ((TOP, 0, len(forms)), *(sentence.brackets or ()))
    cdef Py_ssize_t word, coming = 0
    cdef vector[Py_ssize_t] open_ends
    cdef _Buffer out = _Buffer(30 * len(forms))
    for word in range(len(forms)):
        while coming < len(brackets) and <Py_ssize_t>brackets[coming][1] == word:
            out.add(b" (" if coming else b"(")
            out.add_text(_between_brackets(brackets[coming][0]))
            open_ends.push_back(brackets[coming][2])
            coming += 1
        tag = upos[word] if xpos[word] == BLANK else xpos[word]
        out.add(b" (")
        out.add_text(_between_brackets(tag) if tag and tag != BLANK else UNKNOWN_TAG)
        out.add(b" ")
        out.add_text(_between_brackets(forms[word]))
        out.add(b")")
        while not open_ends.empty() and open_ends.back() == word + 1:
            open_ends.pop_back()
            out.add(b")")
    return out.data.decode("utf-8")


cdef class _JsonBuffer(_Buffer):
    cdef str text
    cdef list offsets
    cdef Py_ssize_t shift

    cdef int add_offsets(self, Py_ssize_t start, Py_ssize_t end) except -1:
        self.add_number(b', "start": ', self.shift + <Py_ssize_t>self.offsets[start][0])
        return self.add_number(b', "end": ', self.shift + <Py_ssize_t>self.offsets[end - 1][1])

    cdef int add_place(self, const char* before, Py_ssize_t start, Py_ssize_t end) except -1:
        cdef Py_ssize_t first = self.offsets[start][0], last = self.offsets[end - 1][1]
        self.add_json(before, self.text[first:last])
        return self.add_offsets(start, end)

    cdef int add_words(self, sentence) except -1:
        cdef Py_ssize_t word
        forms, lemmas, misc = sentence.forms, sentence.lemmas, sentence.misc
        upos, xpos, feats = sentence.upos, sentence.xpos, sentence.feats
        heads, labels, enhanced = sentence.heads, sentence.deprels, sentence.enhanced
        probs = sentence.head_probs or None
        self.add(b', "words": [')
        for word in range(len(self.offsets)):
            form, cell = forms[word], misc[word]
            self.add(b", " if word else b"")
            self.add_number(b'{"id": ', word + 1)
            self.add_json(b', "text": ', written_form(form, cell) if "Spaces" in cell else form)
            self.add_offsets(word, word + 1)
            self.add_cell(b', "lemma": ', lemmas[word])
            self.add_cell(b', "upos": ', upos[word])
            self.add_cell(b', "xpos": ', xpos[word])
            self.add_cell(b', "feats": ', feats[word])
            self.add_json(b', "head": ', heads[word])
            self.add_cell(b', "deprel": ', labels[word])
            self.add_json(b', "head_prob": ', None if probs is None else probs[word])
            self.add_cell(b', "deps": ', enhanced[word])
            self.add_cell(b', "misc": ', cell)
            self.add(b"}")
        return self.add(b"]")

    cdef int add_frames(self, frames) except -1:
        cdef Py_ssize_t number, place, predicate
        if frames is None:
            return self.add(b', "frames": null')
        self.add(b', "frames": [')
        for number, frame in enumerate(frames):
            predicate = frame.predicate
            self.add(b", " if number else b"")
            self.add_number(b'{"predicate": ', predicate + 1)
            self.add_place(b', "text": ', predicate, predicate + 1)
            self.add_json(b', "sense": ', frame.sense or None)
            self.add_json(b', "definition": ', frame.definition)
            self.add_json(b', "score": ', frame.score)
            self.add(b', "arguments": [')
            for place, argument in enumerate(frame.arguments):
                self.add(b", " if place else b"")
                self.add_argument(argument)
            self.add(b"]}")
        return self.add(b"]")

    cdef int add_argument(self, argument) except -1:
        cdef Py_ssize_t head = argument.head, start = head, end = head + 1
        self.add_json(b'{"role": ', argument.role)
        self.add_json(b', "description": ', argument.description)
        self.add_number(b', "head": ', head + 1)
        span = argument.span
        if span:
            start, end = span[0], span[1]
            self.add_number(b', "first": ', start + 1)
            self.add_number(b', "last": ', end)
        else:
            self.add(b', "first": null, "last": null')
        self.add_place(b', "text": ', start, end)
        self.add_json(b', "score": ', argument.score)
        return self.add(b"}")

    cdef int add_stretches(self, str name, stretches, bint with_text) except -1:
        cdef Py_ssize_t number, start, end
        self.add_json(b", ", name)
        self.add(b": [")
        for number, stretch in enumerate(stretches):
            start, end = stretch[1], stretch[2]
            self.add(b", " if number else b"")
            self.add_json(b'{"label": ', stretch[0])
            self.add_number(b', "first": ', start + 1)
            self.add_number(b', "last": ', end)
            if with_text:
                self.add_place(b', "text": ', start, end)
            else:
                self.add_offsets(start, end)
            self.add(b"}")
        return self.add(b"]")


def json_object(sentence, layout, Py_ssize_t shift, dict stretches, dict others):
    """The sentence in UTF-8, with `shift` added to the offsets of its `layout`.

    `stretches` has lists of (label, start, end) by their fields' names. `others` come last.
    """
    cdef _JsonBuffer out = _JsonBuffer(500 + 500 * len(layout.offsets))
    out.text, out.offsets, out.shift = layout.text, layout.offsets, shift
    out.add_place(b'{"text": ', 0, len(out.offsets))
    out.add(b', "comments": [')
    for number, comment in enumerate(sentence.comments):
        out.add_json(b", " if number else b"", comment)
    out.add(b"]")
    out.add_words(sentence)
    out.add_frames(sentence.frames)
    for name, listed in stretches.items():
        out.add_stretches(name, listed, True)
    if sentence.brackets is not None:
        out.add_json(b', "constituency": ', tree_line(sentence))
        out.add_stretches("constituents", sentence.brackets, False)
    for name, value in others.items():
        out.add_json(b", ", name)
        out.add_json(b": ", value)
    out.add(b"}")
    return <bytes>out.data
