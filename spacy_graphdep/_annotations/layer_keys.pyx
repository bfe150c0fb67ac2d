# cython: wraparound=False, cdivision=True, auto_pickle=False
"""The keys that hold a layer on each Doc of a batch, straight from arrays. See `storage.py`."""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from .._packing cimport int_array

from json.encoder import encode_basestring_ascii


cdef void add_number(string& key, int number, int least_digits) noexcept:
    cdef char[12] digits
    cdef int first = 12
    while number or first > 12 - least_digits:
        first -= 1
        digits[first] = c"0" + number % 10
        number //= 10
    key.append(&digits[first], 12 - first)


cdef int add_text(string& key, str text) except -1:
    """As JSON has it between its quotes."""
    cdef size_t size = key.size()
    cdef Py_UCS4 letter
    for letter in text:
        if not " " <= letter <= "~" or letter in '"\\':
            key.resize(size)
            key.append(<string>encode_basestring_ascii(text).encode().partition(b'"')[2])
            key.pop_back()
            break
        key.push_back(<char>letter)
    return 0


cdef int add_score(string& key, double score) except -1:
    if not score <= 1:
        return add_text(key, f"{score:.4f}")
    cdef int step = <int>(score * 10000 + 0.5)
    add_number(key, step // 10000, 1)
    key.push_back(c".")
    add_number(key, step % 10000, 4)
    return 0


cdef str emptied(string& column):
    """Its text. A long Doc's column gives its memory back before the next is copied."""
    cdef str text = column.decode("ascii")
    column.clear()
    if column.capacity() > 100_000:
        column.shrink_to_fit()
    return text


def spelled_out(list texts, const int32_t[::1] numbers, const uint64_t[:] spaces,
                const int32_t[::1] token_starts):
    """Each Doc's text without a final space; and (tokens, 2), where each starts and ends in that.

    `numbers` picks each token's text from `texts`, and `spaces` says whether a space follows it.
    """
    cdef vector[int32_t] characters
    cdef Py_ssize_t doc, token, offset
    cdef list pieces, wholes = []
    cdef str text
    for doc in range(token_starts.shape[0] - 1):
        pieces, offset = [], 0
        for token in range(token_starts[doc], token_starts[doc + 1]):
            if pieces and spaces[token - 1]:
                pieces.append(" ")
                offset += 1
            pieces.append(text := texts[numbers[token]])
            characters.push_back(offset)
            offset += len(text)
            characters.push_back(offset)
        wholes.append("".join(pieces))
    return wholes, int_array(characters, 2)


@cython.final
cdef class KeyWriter:
    """Makes, once, a key for each Doc: `name`, the Doc's mark, and the columns of its entries.

    An entry holds the batch's tokens from its start up to its end, and its score, unless negative,
    ends its note. Entries come Doc by Doc. `characters` is as `spelled_out` gives it.
    """

    cdef str name
    cdef list marks, keys
    cdef const int32_t[::1] token_starts
    cdef const int32_t[:, ::1] characters
    cdef string starts, ends, labels, notes

    def __init__(self, str name, list marks, token_starts, characters):
        self.name, self.marks, self.keys = name, marks, []
        self.token_starts, self.characters = token_starts, characters
        if self.token_starts.shape[0] != len(marks) + 1:
            raise ValueError("each Doc needs a mark")

    def of_columns(self, const int32_t[:] starts, const int32_t[:] ends, list labels, list notes,
                   const float[:] scores):
        """There may be no notes, or no scores."""
        cdef Py_ssize_t row
        if not starts.shape[0] == ends.shape[0] == len(labels):
            raise ValueError("each entry needs a start, an end and a label")
        for row in range(starts.shape[0]):
            self.add(starts[row], ends[row], labels[row], 0, "" if notes is None else notes[row],
                     -1 if scores is None else scores[row])
        return self.finish()

    def of_scores_below(self, const float[::1] scores, double limit):
        """From a score for each token: an entry without a label for each that is below it."""
        cdef Py_ssize_t token
        for token in range(scores.shape[0]):
            if scores[token] < limit:
                self.add(token, token + 1, "", 0, "", scores[token])
        return self.finish()

    def of_frames(self, predicates, arguments):
        """`frames.py` describes the entries."""
        cdef const int32_t[:] tokens = predicates.tokens
        cdef const int32_t[:] frames = arguments.frames, heads = arguments.heads
        cdef const int32_t[:, :] spans = arguments.spans
        cdef const float[:] scores = predicates.scores, role_scores = arguments.scores
        cdef list senses = predicates.senses, definitions = predicates.definitions
        cdef list roles = arguments.roles, descriptions = arguments.descriptions
        cdef char kind = c"f" if arguments.are_filled else c"s"
        cdef Py_ssize_t frame, row = 0
        for frame in range(tokens.shape[0]):
            self.add(tokens[frame], tokens[frame] + 1, senses[frame], c"p", "", scores[frame])
            if definition := definitions[frame]:
                self.add(tokens[frame], tokens[frame] + 1, senses[frame], c"d", definition, -1)
            while row < frames.shape[0] and frames[row] == frame:
                self.add(heads[row], heads[row] + 1, roles[row], c"a", "", role_scores[row])
                self.add(spans[row, 0], spans[row, 1], roles[row], kind, descriptions[row], -1)
                row += 1
        if row < frames.shape[0]:
            raise IndexError("The arguments must come frame by frame.")
        return self.finish()

    cdef int add(self, int start, int end, str label, char kind, str note, float score) except -1:
        """The letter `kind`, unless it is 0, opens the note."""
        if not 0 <= start < end <= self.characters.shape[0]:
            raise IndexError(f"An entry of {self.name} is not a span of the batch.")
        while end > self.token_starts[len(self.keys) + 1]:
            self.end_doc()
        if start < self.token_starts[len(self.keys)]:
            raise IndexError(f"An entry of {self.name} is out of order, or spans two Docs.")
        if not self.starts.empty():
            self.starts.push_back(c",")
            self.ends.push_back(c",")
            self.labels.push_back(c",")
            self.notes.push_back(c",")
        add_number(self.starts, self.characters[start, 0], 1)
        add_number(self.ends, self.characters[end - 1, 1], 1)
        self.labels.push_back(c'"')
        add_text(self.labels, label)
        self.labels.push_back(c'"')
        self.notes.push_back(c'"')
        if kind:
            self.notes.push_back(kind)
        add_text(self.notes, note)
        if not score < 0:
            add_score(self.notes, score)
        self.notes.push_back(c'"')
        return 0

    cdef end_doc(self):
        self.keys.append(
            f"{self.name}{self.marks[len(self.keys)]},[{emptied(self.starts)}],"
            f"[{emptied(self.ends)}],[{emptied(self.labels)}],[{emptied(self.notes)}]]"
        )

    cdef list finish(self):
        while len(self.keys) < len(self.marks):
            self.end_doc()
        return self.keys
