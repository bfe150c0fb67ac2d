import numpy as np
import pytest

from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._features.templates import Templates

TABLE = np.array([[10, 1], [11, 2], [10, 2], [12, 1]], dtype=np.uint64)


def arc_templates(*lines):
    return Templates(lines, ["head", "dep"], ["word", "tag"], ["dir"], name="arc")


def keys(line, slots, table=TABLE, **context):
    extras = np.zeros((len(slots), 1))
    return arc_templates(line).keys(table, np.array(slots), extras, **context)[:, 0].tolist()


def test_keys_are_equal_exactly_when_the_atoms_are():
    slots = [(head, dep) for head in range(-1, 4) for dep in range(4)]
    values = [(TABLE[head, 0] if head >= 0 else None, TABLE[dep, 1]) for head, dep in slots]
    found = keys("head.word dep.tag", slots)
    assert len(set(zip(values, found))) == len(set(values)) == len(set(found)) == 8


def test_slots_are_not_interchangeable():
    assert len(set(keys("head.tag dep.tag", [(0, 1), (1, 0)]))) == 2


def test_order_of_atoms_does_not_matter():
    assert keys("dir head.word", [(0, 1)]) == keys("head[0].word  dir", [(0, 1)])


def test_offsets_stop_at_sentence_ends():
    slots = [(0, dep) for dep in range(4)]
    first, second, third, fourth = keys("dep[-1].word", slots, starts=[0, 2, 4])
    assert first == third != second == fourth
    assert len(set(keys("dep[-1].word", slots))) == 3


def test_offsets_start_from_the_anchor():
    table = np.vstack([TABLE, [[11, 7]]])
    context = {"starts": [0, 4], "anchors": [0, 1, 2, 3, 1]}
    assert len(set(keys("dep[+1].tag", [(0, 1), (0, 4)], table, **context))) == 1
    assert len(set(keys("dep.tag", [(0, 1), (0, 4)], table, **context))) == 2


def test_a_slot_can_stand_for_a_neighbour():
    own_slot = Templates(["dep[-1].tag"], ["dep", "dep[-1]"], ["word", "tag"], name="arc")
    found = own_slot.keys(TABLE, np.array([(0, -1), (3, 2), (3, 0)]))[:, 0].tolist()
    assert found == keys("dep[-1].tag", [(0, 0), (0, 3), (0, 1)])


def test_extras_alone():
    found = Templates(["a", "a b"], extras=["a", "b"]).keys(extras=np.array([[1, 2], [1, 3]]))
    assert (found[0] == found[1]).tolist() == [True, False]


def test_keys_never_change():
    assert keys("head.word dep[-1].tag dir", [(0, 2)]) == [17337388178904712643]


@pytest.mark.parametrize("atom", ["hed.word", "head.wrod", "dist", "head[x].tag", "head"])
def test_mistyped_atom_is_refused_by_name(atom):
    with pytest.raises(GraphdepError, match="one of dir.*head, dep.*word, tag") as error:
        arc_templates(f"dep.tag {atom}")
    assert f"unknown atom '{atom}'" in str(error.value)


@pytest.mark.parametrize("lines", [[" "], [3], ["dir dep.tag", "dep.tag dir"]])
def test_empty_and_repeated_templates_are_refused(lines):
    with pytest.raises(GraphdepError, match="Bad arc template"):
        arc_templates(*lines)


@pytest.mark.parametrize(
    "slots, context",
    [
        ([(0, 4)], {}),
        ([(-2, 0)], {}),
        ([(0, 1, 2)], {}),
        ([(0, 1)], {"starts": [0, 9]}),
        ([(0, 1)], {"starts": [0, 3]}),
        ([(0, 1)], {"anchors": [0, 1, 2, 4]}),
    ],
)
def test_indices_out_of_range_are_refused(slots, context):
    with pytest.raises(ValueError):
        keys("dep[1].tag", slots, **context)


def test_a_mistyped_atom_gets_a_suggestion():
    with pytest.raises(GraphdepError, match=r"'head.wrod' \(did you mean 'head.word'\?\)"):
        arc_templates("head.wrod dir")


def test_atoms_have_one_spelling():
    compiled = arc_templates("dir")
    atoms = compiled.atoms_of("dep[+1].tag  dir head[0].word head.word")
    assert atoms == {"dep[1].tag", "dir", "head.word"}
    assert len(arc_templates(*compiled.vocabulary())) == len(compiled.vocabulary()) > 4
