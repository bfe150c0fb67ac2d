"""The other workflows, for a few steps each, with the demo's corpus in the place of real ones."""

import json
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
import spacy
from weasel.cli.assets import project_assets

from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.writing import encode_sentences

SPLITS = ("train", "dev", "test")
OWN = {split: f"assets/demo/{split}.up" for split in SPLITS}
QUICK = {
    "epochs": 1,
    "teacher_preset": "linear",
    "settings": "training.max_steps=2 training.eval_frequency=2 components.tok2vec.model.width=32 "
    "components.tok2vec.model.rows=200 components.graphdep_srl.model.rows=100",
}
# The first is in the demo's dev. The last is not well-formed, as some of PropBank's are not.
EXAMPLES = """
<example name="a"><text>the farmer *T*-1 gave Tom a basket</text></example>
<example name="b"><text>Owls &amp; bats hunt at night .</text><propbank><rel relloc="3">hunt</rel>
<arg type="ARG0" start="0" end="0">Owls</arg><arg type="ARGM-TMP" start="5" end="5">night</arg>
</propbank></example>
<example name="misplaced"><text>`` Cats nap ''</text><propbank><rel relloc="1">nap</rel></propbank>
</example>
<example name="c"><text>Herons fish at dawn .</text><arg></example>
"""


PUD = "1\tTides\t_\t_\t_\t_\t2\tnsubj\t_\t_\n2\trise\t_\t_\t_\t_\t0\troot\t_\t_\n\n"


def make_repository(folder, branch, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for line in (f"init -q -b {branch}", "add .", "commit -q --no-gpg-sign -m sources"):
        subprocess.run([*git, *line.split()], check=True)
    return str(folder)


def skeleton(document, sentence):
    """One flat phrase, and each role on its head word."""
    for word, tag in enumerate(sentence.xpos):
        parse = "(TOP(S" * (word == 0) + "*" + "))" * (word == len(sentence) - 1)
        sense = next((frame.sense for frame in sentence.frames if frame.predicate == word), "-")
        roles = [
            next(
                (f"({argument.role}*)" for argument in frame.arguments if argument.head == word),
                "*",
            )
            for frame in sentence.frames
        ]
        yield f"{document} 0 {word} [WORD] {tag} {parse} - {sense} {' '.join(roles)}\n"
    yield "\n"


def fetch_assets(clone):
    """From local repositories that are laid out as the public ones are."""
    trees, skeletons = {}, {}
    for split in SPLITS:
        sentences = list(read_sentences(OWN[split]))
        document = f"google/ewt/email/00/{split}.xml"
        rows = (row for sentence in sentences for row in skeleton(document, sentence))
        skeletons[f"data/{document}.gold_skel"] = "".join(rows)
        for sentence in sentences:
            sentence.frames = None
        sentences[0].comments = (f"# newdoc id = email-{split}",)
        content = b"".join(encode_sentences(sentences, "conllu"))
        trees[f"en_ewt-ud-{split}.conllu"] = content.decode()
    frames = Path("assets/demo/frames.xml").read_text()
    frames = frames.replace("</roleset>", EXAMPLES + "</roleset>", 1)
    repositories = {
        "vars.ewt_repo": make_repository(clone / "a", "r2.16", trees),
        "vars.propbank_repo": make_repository(clone / "b", "master", skeletons),
        "vars.frames_repo": make_repository(clone / "c", "v3.1", {"frames/all.xml": frames}),
        "vars.ntrex_repo": make_repository(
            clone / "e", "main", {"NTREX-128/newstest2019-src.eng.txt": "Prices didn't fall.\n"}
        ),
        "vars.pud_repo": make_repository(clone / "f", "r2.16", {"en_pud-ud-test.conllu": PUD}),
    }
    project_assets(clone, overrides=repositories)


def test_from_the_public_sources_to_a_package(workflow, tmp_path, capsys):
    fetch_assets(tmp_path)
    assert workflow("all", **QUICK) == [
        "prepare",
        "train",
        "store",
        "evaluate",
        "evaluate",
        "package",
    ]
    assert "less 1 example in dev or test" in capsys.readouterr().out
    joined = read_sentences("corpus/en_graphdep/train.conllu")
    for ours, theirs in zip(joined, read_sentences(OWN["train"]), strict=True):
        assert [(f.sense, [argument[:2] for argument in f.arguments]) for f in ours.frames] == [
            (f.sense, [argument[:2] for argument in f.arguments]) for f in theirs.frames
        ]
    scores = json.loads(Path("metrics/en_graphdep/stored.json").read_text())
    assert {"las", "semantic_f1", "bracket_f1"} <= scores.keys()
    wheel = zipfile.ZipFile("packages/en_graphdep-0.1.0-py3-none-any.whl")
    assert json.loads(wheel.read("en_graphdep/meta.json"))["license"] == "CC BY-SA 4.0"

    assert not Path("spacy_graphdep/trained").exists()
    assert workflow("all", **QUICK, version="0.2.0") == ["package"]
    Path("assets/text/mine.txt").write_text("The garden is small!\nThe garden is large.\n")
    workflow("gather-text")
    assert Path("training/en_graphdep/text.txt").read_text().splitlines() == [
        "Owls & bats hunt at night .",
        '" Cats nap "',
        "Herons fish at dawn .",
        "The garden is large.",
    ]


def test_a_missing_source_is_named(workflow, tmp_path, capsys):
    fetch_assets(tmp_path)
    shutil.rmtree("assets/propbank-release")
    with pytest.raises(SystemExit, match="2"):
        workflow("all")
    assert "assets/propbank-release has no files" in capsys.readouterr().err


def test_a_treebank_of_ones_own(workflow, tmp_path, capsys):
    """Beside the English assets, from a path with a space."""
    fetch_assets(tmp_path)
    own = {split: shutil.copy(f"assets/demo/{split}.ptb", f"my {split}") for split in SPLITS}
    variables = {**own, "lang": "de", "name": "mine", "preset": "linear", "epochs": 1}
    workflow("all", **variables)
    nlp = spacy.load("training/de_mine/stored")
    assert nlp.lang == "de" and not nlp.meta["license"]
    assert not {"tok2vec", "graphdep_srl"} & set(nlp.pipe_names)
    assert Path("packages/de_mine-0.1.0-py3-none-any.whl").exists()
    for step, cause in (
        ("bundle", "not the bundled pipeline's treebank"),
        ("replace-bundled", "not the default preset trained on EWT"),
    ):
        with pytest.raises(SystemExit, match="2"):
            workflow(step, **variables)
        assert cause in capsys.readouterr().err


def test_learning_from_more_than_the_treebank(workflow):
    lines = "The dog found the bread.\nTom sold the boat.\nThe garden is small.\n"
    Path("raw.txt").write_text(lines)
    variables = {**OWN, **QUICK, "text": "raw.txt", "source_text": "raw.txt"}
    variables |= {"translations": "raw.txt", "guide": "training/en_graphdep/second/model-best"}
    variables["source_model"] = "training/en_graphdep/base/model-best"
    for name, model, mark in [
        ("lexicon", "lexicon", "lexicon.bin"),
        ("uptraining", "uptrained", "tagged.conllu"),
        ("ensemble", "ensemble", "ensemble.conllu"),
        ("transfer", "transfer", "transfer.conllu"),
        ("guide", "guided", "second/model-best"),
    ]:
        workflow(name, **variables)
        assert mark in Path("training/en_graphdep", model, "config.cfg").read_text()
        assert "las" in json.loads(Path(f"metrics/en_graphdep/{model}.json").read_text())
    for forest in ("ensemble", "transfer"):
        text = Path(f"training/en_graphdep/{forest}.conllu").read_text()
        assert "dog" in text and "garden" not in text


@pytest.mark.parametrize(
    ("text", "overlaps"),
    [
        ("THANKS !", True),
        ("Thanks a lot", False),
        ("...", False),
        ("We do n't think that the ferry -LRB- an old one -RRB- sails before the storm .", True),
        ("Tom says the ferry (an old one) sails before the storm is over.", True),
        ("ferry, an old one, sails before", True),
        ("the ferry", False),
        ("We don't think that the train leaves before the storm is over.", False),
    ],
)
def test_what_counts_as_overlap(workflow, text, overlaps):
    from overlap import HeldOut

    held_out = [
        "Thanks.",
        "?",
        "We don't think that the ferry (an old one) sails before the storm.",
    ]
    assert HeldOut(Sentence.from_words(s.split()) for s in held_out).overlaps(text) == overlaps
