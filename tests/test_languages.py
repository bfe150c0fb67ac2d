"""A language's pipeline is found by its code, and a missing one says how to get it."""

import sys

import pytest
import spacy

import spacy_graphdep
from spacy_graphdep import GraphdepError
from spacy_graphdep._cli import run

SEGMENTED = {"nlp": {"tokenizer": {"@tokenizers": "graphdep.Segmenter.v1"}}}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a blank pipeline an installed package, in a folder that is also the working one."""

    def install(package, lang):
        (tmp_path / f"{package}-1.0.dist-info").mkdir()
        (tmp_path / f"{package}-1.0.dist-info" / "METADATA").write_text(f"Name: {package}\n")
        spacy.blank(lang, config=SEGMENTED, meta={"name": package}).to_disk(tmp_path / "model")
        loader = f"import spacy\nload = lambda **o: spacy.load({str(tmp_path / 'model')!r}, **o)"
        (tmp_path / f"{package}.py").write_text(loader)
        monkeypatch.syspath_prepend(tmp_path)
        installed.append(package)

    installed = []
    monkeypatch.chdir(tmp_path)
    yield install
    for package in installed:
        sys.modules.pop(package, None)


@pytest.mark.parametrize(
    ("code", "package", "lang"), [("fi", "fi_graphdep", "fi"), ("wo", "xx_wo_graphdep", "xx")]
)
def test_a_code_names_its_package_unless_it_names_a_pipelines_folder(
    install, tmp_path, code, package, lang
):
    install(package, lang)
    (tmp_path / code).mkdir()
    assert spacy_graphdep.load(code).meta["name"] == package
    spacy.blank("xx", meta={"name": "mine"}).to_disk(tmp_path / code)
    assert spacy_graphdep.load(code).meta["name"] == "mine"


@pytest.mark.parametrize(
    ("name", "cure"),
    [
        ("de", "spacy project run language . --vars.treebank UD_German-GSD`"),
        ("fi_graphdep", "--vars.treebank UD_Finnish-NAME`"),
        ("zz", "give a bundled one"),
    ],
)
def test_a_missing_language_gets_its_command(name, cure, capsys):
    with pytest.raises(GraphdepError, match=f"No pipeline '{name}'.*{cure}"):
        spacy_graphdep.load(name)
    assert run(["parse", "--lang", name, "--text", "Hei"]) == 2
    assert cure in capsys.readouterr().err


def test_convert_needs_no_other_package_for_a_language(install, tmp_path, capsys):
    """spaCy's Thai tokenizer, like its Japanese one, needs a package that we do not install."""
    (tmp_path / "words").write_text("1\tแมว\t_\t_\t_\t_\t0\troot\t_\t_\n", "utf-8")
    (tmp_path / "text").write_text("แมว", "utf-8")
    assert run(["convert", "words", "--lang", "th"]) == 0
    assert run(["convert", "text", "--lang", "th"]) == 2
    assert "UD_Thai-NAME" in capsys.readouterr().err
    install("th_graphdep", "th")
    assert run(["convert", "text", "--lang", "th"]) == 0
    assert "3\tว\t" in capsys.readouterr().out
    assert run(["convert", "words", "--lang", "zz"]) == 2
