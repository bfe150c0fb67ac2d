# cython: boundscheck=False, wraparound=False, cdivision=True
"""The keys that hold a layer on each Doc of a batch, straight from arrays. See `storage.py`."""

from libc.stdint cimport int32_t
from libcpp.string cimport string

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


def format_keys(
    str name,
    list marks,
    const int32_t[::1] token_starts,
    const int32_t[:, ::1] characters,
    const int32_t[:] starts,
    const int32_t[:] ends,
    list labels,
    list notes,
    const float[:] scores,
    const int32_t[:] order,
):
    """For each Doc: `name`, its mark, and the columns of its entries.

    `characters` is (tokens, 2): where each starts and ends in its Doc. An entry holds the batch's
    tokens from its start up to its end, and its score, unless negative, ends its note. `order`
    lists the entries, Doc by Doc.
    """
    cdef Py_ssize_t doc, first = 0, last, place, count = starts.shape[0]
    cdef int column, entry
    if not count == ends.shape[0] == len(labels) == len(notes) == scores.shape[0]:
        raise ValueError("each entry needs a start, an end, a label, a note and a score")
    if token_starts.shape[0] != len(marks) + 1:
        raise ValueError("each Doc needs a mark")
    for place in range(order.shape[0]):
        entry = order[place]
        if not (0 <= entry < count and 0 <= starts[entry] < ends[entry] <= characters.shape[0]):
            raise IndexError(f"An entry of {name} is not a span of the batch.")
    cdef string key
    keys = []
    for doc in range(len(marks)):
        last = first
        while last < order.shape[0] and ends[order[last]] <= token_starts[doc + 1]:
            if starts[order[last]] < token_starts[doc]:
                raise IndexError(f"An entry of {name} is out of order, or spans two Docs.")
            last += 1
        key.clear()
        for column in range(4):
            key.append(b",[")
            for place in range(first, last):
                entry = order[place]
                if place > first:
                    key.push_back(c",")
                if column < 2:
                    entry = ends[entry] - 1 if column else starts[entry]
                    add_number(key, characters[entry, column], 1)
                    continue
                key.push_back(c'"')
                add_text(key, <str?>(labels if column == 2 else notes)[entry])
                if column == 3 and not scores[entry] < 0:
                    add_score(key, scores[entry])
                key.push_back(c'"')
            key.push_back(c"]")
        keys.append(f"{name}{marks[doc]}{key.decode('ascii')}]")
        first = last
    return keys
