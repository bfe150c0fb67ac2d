"""The features of a word's spelling. Saved models depend on their hashes."""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from spacy.strings import hash_string


cpdef str shape_of(str form):
    """spaCy's word shape, as Xxxxx for Maria."""
    if len(form) >= 100:
        return "LONG"
    cdef list shape = []
    cdef Py_UCS4 letter, last = 0
    cdef int repeats = 0
    for letter in form:
        if letter.isalpha():
            letter = "X" if letter.isupper() else "x"
        elif letter.isdigit():
            letter = "d"
        repeats = repeats + 1 if shape and letter == last else 0
        last = letter
        if repeats < 4:
            shape.append(letter)
    return "".join(shape)


cpdef list spelling_features(str form):
    """The word in lower case, its last 1 to 4 and first 1, 3 and 5 letters, and its shape."""
    cdef str lower = form.lower()
    cdef tuple features = (
        "w" + lower,
        "1" + lower[-1:],
        "2" + lower[-2:],
        "3" + lower[-3:],
        "4" + lower[-4:],
        "a" + lower[:1],
        "c" + lower[:3],
        "e" + lower[:5],
        "s" + shape_of(form),
    )
    return [hash_string(feature) for feature in features]


def feature_rows(str form, dict rows):
    """The row of each feature, or -1, as the bytes of 32-bit integers."""
    cdef vector[int32_t] found = [rows.get(key, -1) for key in spelling_features(form)]
    return (<char *>found.data())[: found.size() * sizeof(int32_t)]
