# cython: auto_pickle=False
"""The loops of `from_docs.py`: from the array of a Doc's tokens to the columns of its sentences."""

from cpython.unicode cimport Py_UNICODE_ISSPACE
from libc.math cimport rint
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector

from .._annotations.frames import ArgumentRecord, FilledSpan, FrameRecord
from .docs import ROOT
from .sentence import BLANK
from .spacing import NO_SPACE, escape, spacing_items

ATTRIBUTES = "ORTH", "LEMMA", "POS", "TAG", "MORPH", "DEP", "HEAD", "SENT_START", "SPACY", "ENT_IOB"

cdef enum:
    ORTH, LEMMA, POS, TAG, MORPH, DEP, HEAD, SENT_START, SPACY, ENT_IOB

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

    cpdef tuple tree(self, heads, labels):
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
                own_labels.append(BLANK if label == BLANK else ROOT)
                continue
            found = self.find(head)
            if found < 0:  # other parsers let whitespace head words
                passed = set()
                while self.find(head) < 0 and head not in passed:
                    passed.add(head)
                    head = heads[head]
                found = root if self.find(head) < 0 else self.find(head)
            if found < 0:
                root, label = word, ROOT
            own_heads.append(found + 1)
            own_labels.append(label)
        return tuple(own_heads), tuple(own_labels)

    def frames(self, records):
        """The frames by words, from those by tokens. Whitespace is no predicate or argument."""
        cdef Py_ssize_t predicate, head, start, end, word
        cdef dict frames = {}
        cdef list roles
        for frame in records:
            predicate, sense, arguments, score, definition = <tuple>frame
            roles = []
            for argument in arguments:
                label, head, tokens, role_score, description = <tuple>argument
                word = self.find(head)
                if word < 0:
                    continue
                start, end = (head, head + 1) if tokens is None else (tokens[0], tokens[1])
                span = self.before(min(start, head)), self.before(max(end, head + 1))
                own = span
                if tokens is None or isinstance(tokens, FilledSpan):
                    own = record(FilledSpan, span)
                roles.append(
                    record(ArgumentRecord, (as_cell(label), word, own, role_score, description))
                )
            word = self.find(predicate)
            # Retokenising can merge two predicates into one token.
            if word >= 0 and word not in frames:
                fields = word, sense and as_cell(sense), tuple(roles), score, definition
                frames[word] = record(FrameRecord, fields)
        return list(frames.values())

    def probabilities(self, const double[:] probs, heads):
        """Those of the words that have `heads`, to four decimals, from those of all tokens."""
        cdef size_t word
        return tuple([
            None if heads[word] is None else rint(probs[self.tokens[word]] * 10000) / 10000
            for word in range(self.tokens.size())
        ])


cdef class TokenColumns:
    """A Doc's tokens, from its StringStore and its array whose first columns are ATTRIBUTES."""

    cdef list texts, forms, lemmas, upos, xpos, feats, labels, heads
    cdef vector[char] is_word, has_space, is_start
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

    def of(self, WordNumbers words not None):
        """The nine columns from FORM to MISC."""
        forms = words.pick(self.forms)  # first, since it checks that the Doc has those tokens
        heads, labels = words.tree(self.heads, self.labels)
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
