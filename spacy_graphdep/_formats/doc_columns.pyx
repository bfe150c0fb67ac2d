# cython: auto_pickle=False
"""The loops of `from_docs.py`: from a Doc's array and stored layers to its sentences' columns."""

from cpython.unicode cimport Py_UNICODE_ISSPACE
from libc.math cimport rint
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport lower_bound, upper_bound
from libcpp.vector cimport vector

from .._annotations.brackets import TOP, Bracket
from .._annotations.frames import ArgumentRecord, FilledSpan, FrameRecord
from .sentence import BLANK
from .spacing import NO_SPACE, escape, spacing_items

ATTRIBUTES = "ORTH LEMMA POS TAG MORPH DEP HEAD SENT_START SPACY ENT_IOB IDX".split()

cdef enum:
    ORTH, LEMMA, POS, TAG, MORPH, DEP, HEAD, SENT_START, SPACY, ENT_IOB, IDX

cdef enum:
    SLOTS = 1 << 14
    LONGEST_KEPT = 200

cdef object record = tuple.__new__  # a NamedTuple's own constructor is a Python function


cpdef str as_cell(str text):
    """The text as a column can hold it: not empty, and with only single spaces, inside."""
    cdef Py_UCS4 character
    for character in text:
        if Py_UNICODE_ISSPACE(character):
            return " ".join(text.split()) or BLANK
    return text or BLANK


def _universal(tag):
    return "X" if tag in ("SPACE", "EOL") else as_cell(tag)


def _sorted_features(features):
    """Universal Dependencies sorts them without regard to case, and spaCy with."""
    items = []
    for item in as_cell(features).split("|"):
        name, equals, values = item.partition("=")
        items.append(name + equals + ",".join(sorted(values.split(","), key=str.lower)))
    return "|".join(sorted(items, key=str.lower))


cdef class _Strings:
    """The last string that fell in each slot, tidied. A key means the same in every vocabulary."""

    cdef uint64_t keys[SLOTS]
    cdef list values
    cdef object tidy

    def __cinit__(self, tidy):
        self.values, self.tidy = [tidy("")] * SLOTS, tidy

    cdef str get(self, uint64_t key, store):
        cdef Py_ssize_t slot = key % SLOTS
        if self.keys[slot] == key:
            return self.values[slot]
        cdef str value = self.tidy(store[key])
        if len(value) <= LONGEST_KEPT:
            self.keys[slot], self.values[slot] = key, value
        return value


cdef _Strings _texts = _Strings(str), _tags = _Strings(_universal)
cdef _Strings _features = _Strings(_sorted_features)


cdef class WordNumbers:
    """Numbers some of a Doc's tokens from 0, as the words of one sentence."""

    cdef vector[Py_ssize_t] tokens

    def __cinit__(self, tokens):
        cdef Py_ssize_t token, last = -1
        self.tokens.reserve(len(tokens))
        for token in tokens:
            if token <= last:
                raise ValueError("the tokens must rise from 0 or above")
            self.tokens.push_back(token)
            last = token

    cdef Py_ssize_t before(self, Py_ssize_t token) noexcept:
        return lower_bound(self.tokens.begin(), self.tokens.end(), token) - self.tokens.begin()

    cdef Py_ssize_t find(self, Py_ssize_t token) noexcept:
        """The token's number, or -1 if it is no word."""
        cdef Py_ssize_t word = self.before(token), count = self.tokens.size()
        return word if word < count and self.tokens[word] == token else -1

    cdef tuple pick(self, list values):
        return tuple([values[token] for token in self.tokens])

    cpdef tuple tree(self, heads, labels, root_label):
        """HEAD and DEPREL among the words alone, from the heads and labels of all tokens."""
        cdef Py_ssize_t word, token, head, found, root = -1, count = self.tokens.size()
        cdef list own_heads = [], own_labels = []
        for word in range(count):
            token = self.tokens[word]
            if heads[token] == token and labels[token] != BLANK:
                root = word
                break
        for word in range(count):
            token = self.tokens[word]
            head, label = heads[token], labels[token]
            if head == token:
                own_heads.append(None if label == BLANK else 0)
                own_labels.append(BLANK if label == BLANK else root_label)
                continue
            found = self.find(head)
            if found < 0:  # other parsers let whitespace head words
                passed = set()
                while self.find(head) < 0 and head not in passed:
                    passed.add(head)
                    head = heads[head]
                found = root if self.find(head) < 0 else self.find(head)
            if found < 0:
                root, label = word, root_label
            own_heads.append(found + 1)
            own_labels.append(label)
        return tuple(own_heads), tuple(own_labels)


cdef class TokenColumns:
    """A Doc's tokens, from its StringStore and its array of ATTRIBUTES."""

    cdef list texts, forms, lemmas, upos, xpos, feats, labels, heads
    cdef vector[char] is_word, has_space, is_start
    cdef vector[Py_ssize_t] firsts, lasts  # where each starts and ends in the text
    cdef Py_ssize_t size, first_word
    cdef readonly bint has_entities

    def __cinit__(self, store, const uint64_t[:, :] table):
        cdef Py_ssize_t token
        cdef str text
        cdef bint is_word
        self.size = self.first_word = table.shape[0]
        self.texts, self.forms, self.lemmas, self.upos, self.xpos = [], [], [], [], []
        self.feats, self.labels, self.heads = [], [], []
        for token in range(self.size):
            text = _texts.get(table[token, ORTH], store)
            self.texts.append(text)
            self.forms.append(as_cell(text))
            self.lemmas.append(as_cell(_texts.get(table[token, LEMMA], store)))
            self.upos.append(_tags.get(table[token, POS], store))
            self.xpos.append(as_cell(_texts.get(table[token, TAG], store)))
            self.feats.append(_features.get(table[token, MORPH], store))
            self.labels.append(as_cell(_texts.get(table[token, DEP], store)))
            if not 0 <= token + <int64_t>table[token, HEAD] < self.size:
                raise IndexError(f"the head of token {token} lies outside its Doc")
            self.heads.append(token + <int64_t>table[token, HEAD])
            is_word = self.forms[token] is text or not text.isspace()
            self.is_word.push_back(is_word)
            self.firsts.push_back(table[token, IDX])
            self.lasts.push_back(table[token, IDX] + len(text))
            self.has_space.push_back(table[token, SPACY] != 0)
            self.is_start.push_back(table[token, SENT_START] == 1)
            self.has_entities |= table[token, ENT_IOB] != 0
            if is_word:
                self.first_word = min(self.first_word, token)

    def words_by_sentence(self):
        """The tokens that are words. A boundary that an arc crosses is none."""
        cdef vector[Py_ssize_t] arcs_opened = vector[Py_ssize_t](self.size + 1)
        cdef Py_ssize_t token, head, crossing = 0
        cdef list sentences = [], words = []
        for token in range(self.size):
            head = self.heads[token]
            if self.is_word[token] and self.is_word[head]:
                arcs_opened[min(token, head) + 1] += 1
                arcs_opened[max(token, head) + 1] -= 1
        for token in range(self.size):
            crossing += arcs_opened[token]
            if self.is_start[token] and not crossing and words:
                sentences.append(words)
                words = []
            if self.is_word[token]:
                words.append(token)
        return [*sentences, words] if words else sentences

    def of(self, WordNumbers words not None, root_label):
        """The nine columns from FORM to MISC."""
        forms = words.pick(self.forms)  # first, since it checks that the Doc has those tokens
        heads, labels = words.tree(self.heads, self.labels, root_label)
        return (
            forms,
            words.pick(self.lemmas),
            words.pick(self.upos),
            words.pick(self.xpos),
            words.pick(self.feats),
            heads,
            labels,
            (BLANK,) * len(forms),
            tuple([self._misc(token) for token in words.tokens]),
        )

    cdef str _misc(self, Py_ssize_t token):
        cdef bint is_indented = token == self.first_word > 0
        text, form = self.texts[token], self.forms[token]
        if text is form and not is_indented and (token + 1 == self.size or self.is_word[token + 1]):
            return BLANK if self.has_space[token] else NO_SPACE
        after = " " * self.has_space[token] + self._whitespace(token + 1)
        items = spacing_items(self._whitespace(0) if is_indented else "", after)
        if text != form:
            items.append(f"SpacesInToken={escape(text)}")
        return "|".join(items) or BLANK

    cdef str _whitespace(self, Py_ssize_t start):
        """The text of the whitespace tokens from `start` on."""
        text = ""
        while start < self.size and not self.is_word[start]:
            text += self.texts[start] + " " * self.has_space[start]
            start += 1
        return text


cdef double _score(str note, Py_ssize_t first) except? -1:
    """The number that the note has from `first` on."""
    cdef Py_ssize_t place, steps = 0
    cdef Py_UCS4 digit
    if len(note) != first + 6 or note[first + 1] != ".":
        return float(note[first:])
    for place in range(first, first + 6):
        digit = note[place]
        if place != first + 1:
            if not "0" <= digit <= "9":
                return float(note[first:])
            steps = 10 * steps + <int>digit - 48
    return steps / 10000.0


cdef class HeadProbs:
    """What `read_head_probs` gives, to four decimals."""

    cdef vector[double] probs

    def __cinit__(self, TokenColumns tokens not None, layer):
        cdef list starts = layer.starts, ends = layer.ends, notes = layer.notes
        cdef Py_ssize_t token, row = 0
        self.probs.assign(tokens.size, 1)
        for token in range(tokens.size):
            while row < len(ends) and <Py_ssize_t>ends[row] <= tokens.firsts[token]:
                row += 1
            if row < len(ends) and <Py_ssize_t>starts[row] < tokens.lasts[token]:
                self.probs[token] = rint(_score(notes[row], 0) * 10000) / 10000

    def of(self, WordNumbers words not None, heads):
        """None for a word whose head is."""
        cdef size_t word
        return tuple([
            None if heads[word] is None else self.probs.at(words.tokens[word])
            for word in range(words.tokens.size())
        ])


cdef class _Records:
    """A layer's rows by tokens, in which each record is a run. ValueError if they are none."""

    cdef vector[Py_ssize_t] starts, ends
    cdef list labels, notes
    cdef vector[Py_ssize_t] first_rows, first_tokens  # of each record

    def __cinit__(self, TokenColumns tokens not None, layer):
        cdef Py_ssize_t start, end
        cdef vector[Py_ssize_t].iterator first = tokens.firsts.begin(), last = tokens.firsts.end()
        self.labels, self.notes = layer.labels, layer.notes
        for start, end in zip(layer.starts, layer.ends):
            if start < 0 or not tokens.size or end > tokens.lasts[tokens.size - 1]:
                raise ValueError("a row of the layer lies outside the text")
            self.starts.push_back(upper_bound(first, last, start) - first - 1)
            self.ends.push_back(lower_bound(first, last, end) - first)

    cdef int open_record(self, Py_ssize_t row) except -1:
        self.first_rows.push_back(row)
        self.first_tokens.push_back(self.starts[row])
        return 0

    cdef (Py_ssize_t, Py_ssize_t) rows_in(self, WordNumbers words) noexcept:
        """Those of the records that start among the words, or in the whitespace between them."""
        if words.tokens.empty():
            return 0, 0
        return self._row_from(words.tokens.front()), self._row_from(words.tokens.back() + 1)

    cdef Py_ssize_t _row_from(self, Py_ssize_t token) noexcept:
        cdef vector[Py_ssize_t].iterator first = self.first_tokens.begin()
        cdef size_t found = lower_bound(first, self.first_tokens.end(), token) - first
        return self.first_rows[found] if found < self.first_rows.size() else self.starts.size()


cdef class FrameRows(_Records):
    """What `read_frames` gives, for a sentence at a time."""

    def __cinit__(self, tokens, layer):
        cdef Py_ssize_t row = 0
        while row < len(self.notes):
            kind = self._kind(row)
            if kind == "p":
                self.open_record(row)
            elif kind == "a" and row + 1 < len(self.notes):
                row += 1
            elif kind != "d" or self.first_rows.empty():
                raise ValueError("the layer does not hold whole frames")
            row += 1

    cdef Py_UCS4 _kind(self, Py_ssize_t row) except? 0:
        cdef str note = self.notes[row]
        return note[0] if note else 0

    def of(self, WordNumbers words not None):
        """By words. Whitespace is no predicate or argument."""
        cdef Py_ssize_t row, last, first, word, last_word = -1
        cdef list frames = [], arguments
        row, last = self.rows_in(words)
        while row < last:
            first, definition, arguments = row, None, []
            row += 1
            while row < last and self._kind(row) != "p":
                if self._kind(row) == "d":
                    definition = (<str>self.notes[row])[1:]
                    row += 1
                    continue
                if words.find(self.starts[row]) >= 0:
                    arguments.append(self._argument(row, words))
                row += 2
            word = words.find(self.starts[first])
            if word > last_word:  # retokenising can merge two predicates into one token
                sense, score = self.labels[first], _score(self.notes[first], 1)
                fields = word, sense and as_cell(sense), tuple(arguments), score, definition
                frames.append(record(FrameRecord, fields))
                last_word = word
        return frames

    cdef _argument(self, Py_ssize_t row, WordNumbers words):
        cdef Py_ssize_t head = self.starts[row]
        cdef object span = (
            words.before(min(self.starts[row + 1], head)),
            words.before(max(self.ends[row + 1], head + 1)),
        )
        if self._kind(row + 1) == "f":
            span = record(FilledSpan, span)
        role, score = as_cell(self.labels[row]), _score(self.notes[row], 1)
        description = (<str>self.notes[row + 1])[1:] or None
        return record(ArgumentRecord, (role, words.before(head), span, score, description))


cdef class TreeRows(_Records):
    """What `read_trees` gives, for a sentence at a time."""

    def __cinit__(self, tokens, layer):
        cdef Py_ssize_t row
        for row in range(len(self.labels)):
            if self.labels[row] == TOP:
                self.open_record(row)
            elif not row:
                raise ValueError("the layer does not hold whole trees")

    def of(self, WordNumbers words not None):
        """The phrases by words, as `TreeRecord.over` keeps them; None if no tree starts there."""
        cdef Py_ssize_t row, first, last, start, end, latest = 0
        cdef vector[Py_ssize_t] open_ends = vector[Py_ssize_t](1, words.tokens.size())
        cdef list brackets = []
        first, last = self.rows_in(words)
        for row in range(first, last):
            start, end = words.before(self.starts[row]), words.before(self.ends[row])
            if latest <= start < end and self.labels[row] != TOP:
                while open_ends.back() <= start:
                    open_ends.pop_back()
                if end <= open_ends.back():
                    brackets.append(record(Bracket, (self.labels[row], start, end)))
                    open_ends.push_back(end)
                    latest = start
        return tuple(brackets) if first < last else None
