"""Layers that other projects publish for a treebank: `--roles`, and entities in another script."""

from pathlib import Path

import spacy

from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.stretches import ENTITY, read_stretches
from spacy_graphdep._training.entities import join_entities
from tests import projected
from tests.cli.conftest import graphdep  # noqa: F401


def test_train_takes_roles_from_conllup(graphdep):  # noqa: F811
    Path("pt.conllu").write_text(projected.treebank(), "utf-8")
    Path("pt.conllup").write_text(projected.roles(range(1, 48)), "utf-8")
    line = "train pt.conllu pt.conllu --lang pt --preset linear --epochs 1 --output pt --roles"
    assert "is no conllup file" in graphdep(f"{line} pt.conllu pt.conllu").refusal()
    result = graphdep(f"{line} pt.conllup pt.conllup")
    assert result.status == 0 and result.err.count("left 1 sentence of 48 unannotated") == 1
    nlp = spacy.load("pt/model-best")
    assert nlp.get_pipe("graphdep_srl").labels == ("A0", "AM-LOC")
    assert Path(nlp.config["paths"]["train_roles"]).samefile("pt.conllup")


def test_entities_in_simplified_chinese_join_a_traditional_treebank(tmp_path):
    (tmp_path / "names").write_text(
        "北京 B-LOC\n下雨 O\n\n学生 O\n去 O\n广州 B-LOC\n\n猫 O\n叫 O\n", "utf-8"
    )
    treebank = [Sentence.from_words(s.split()) for s in ("北京 下雨", "學生 去 廣州", "狗 跑")]
    joined = join_entities(treebank, str(tmp_path / "names"), None)
    expected = [[(0, 1, "LOC")], [(2, 3, "LOC")], [(0, 2, "?")]]
    assert [read_stretches(sentence, ENTITY) for sentence in joined] == expected
