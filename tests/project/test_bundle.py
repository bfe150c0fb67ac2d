"""The bundled pipeline's recipe, on toy files of every source."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
import spacy

from spacy_graphdep._annotations.brackets import Bracket
from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.stretches import SUPERSENSE, known_stretches
from spacy_graphdep._pipeline.roles.model import role_tagger
from tests.project.test_workflows import OWN, QUICK, SPLITS, fetch_assets

TOY = {**QUICK, "jobs": 1, "teacher_preset": "default"}
WORK = Path("training/en_graphdep")
RAW = "Herons fish at noon. Tides rise.\nTides rise.\nWho sold the lamp?\nOpen the gate.\n"


def put(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, "utf-8")


def gum(genre, noun):
    return (
        f"# newdoc id = GUM_{genre}_a\n"
        f"1\t{noun}\t{noun.lower()}\tNOUN\tNNS\tNumber=Odd\t2\tnsubj\t_\t_\n"
        "2\tdoze\tdoze\tVERB\tVBD\t_\t0\troot\t_\t_\n\n"
    )


def masc(name, noun):
    return (
        f"{name} 0 0 {noun} NNS (TOP(S* - - (ARG0*)\n{name} 0 1 dived VBD *)) dive dive.01 (V*)\n\n"
    )


def add_other_corpora():
    for split in SPLITS:
        rows = (
            "".join(
                f"{i}\t{form}\t{'B-PER' if form == 'Tom' else 'O'}\n"
                for i, form in enumerate(sentence.forms, 1)
            )
            for sentence in read_sentences(OWN[split])
        )
        put(f"assets/entities/en_ewt-ud-{split}.iob2", "\n".join(rows) + "\n")
    put(
        "assets/gum/train.conllu",
        gum("news", "Moles") + gum("fiction", "Elves") + gum("bio", "Voles"),
    )
    put("assets/gum/dev.conllu", gum("news", "Voles"))
    for split, noun in zip(SPLITS, ("Seals", "Otters", "Terns")):
        put(f"assets/masc/{split}.gold_conll", masc(split, noun))
    put("assets/masc/trees/new.mrg", "( (S (NNS Crabs) (VBD hid)))\n( (CODE <end>))\n")
    put("assets/masc/trees/dev.mrg", "( (S (NNS Gulls) (VBD cried)))\n")
    for number, noun in enumerate(("Wasps", "Ants", "Bees")):
        words = f'<wf lexsn="1:05:00::">{noun}</wf><wf lexsn="2:38:00::">swarm</wf>'
        put(f"assets/semcor/brown1/tagfiles/br-{number}", f'<s snum="1">{words}</s>')
    put("assets/raw-text/mine.txt", RAW)
    put("assets/model-written/headlines.txt", "Mayor quits\n")


def lessons():
    return {" ".join(s.forms): s for s in read_sentences(WORK / "lessons/0000.json.gz")}


def test_from_every_source_to_the_bundled_pipeline(workflow, tmp_path):
    fetch_assets(tmp_path)
    add_other_corpora()
    small = 'SETTINGS = ["components.tok2vec.model.width=32",'
    script = Path("scripts/train_teacher.py")
    script.write_text(script.read_text().replace("SETTINGS = [", small))
    assert workflow("bundle", **TOY) == [
        *("prepare", "more_gold", "train_teacher", "train_role_tagger", "choose_text"),
        *("label_text", "train_student", "store_taught", "score_sets", "replace_bundled"),
    ]
    more = Path("corpus/en_graphdep-gold/more")
    (moles,) = read_sentences(more / "gum.json")  # not the closed genre, nor the copy of dev
    assert (moles.forms[0], moles.heads, set(moles.feats)) == ("Moles", (2, 0), {"_"})
    assert [s.forms[0] for s in read_sentences(more / "masc-trees.json")] == ["Crabs"]

    taught = lessons()
    words = {word for text in taught for word in text.split()}
    assert {"lamp", "gate", "Prices", "Mayor"} <= words and words.isdisjoint(
        {"Otters", "Wasps", "Ants"}
    )
    assert "Tides rise ." not in taught or "noon" in words  # alone, it is PUD's sentence
    assert all(None not in s.heads and s.brackets is not None for s in taught.values())
    (hunt,) = (f for f in taught["Owls & bats hunt at night ."].frames if f.predicate == 3)
    assert [argument[:2] for argument in hunt.arguments] == [("ARG0", 0), ("ARGM-TMP", 5)]
    assert [frame.sense for frame in taught["Seals dived"].frames][-1] == "dive.01"
    assert taught["Crabs hid"].brackets == (Bracket("S", 0, 2),)
    assert known_stretches(taught["Bees swarm"], SUPERSENSE)[0] == (0, 1, "noun.animal")

    vectors = np.load(WORK / "lessons/0000.json.gz.npy")
    assert len(vectors) == sum(map(len, read_sentences(WORK / "lessons/0000.json.gz")))
    assert vectors.dtype == np.int8 and 6 < vectors.std() < 40
    assert role_tagger(spacy.load(WORK / "full-teacher").get_pipe("graphdep_srl").model)

    nlp = spacy.load("spacy_graphdep/trained/en")
    assert nlp.pipe_names == spacy.load(Path(spacy_graphdep_folder(), "trained/en")).pipe_names
    assert nlp.disabled == ["graphdep_entities", "graphdep_supersenses"]
    credited = " ".join(source["name"] for source in nlp.meta["sources"])
    assert all(name in credited for name in ("GUM", "MASC", "SemCor", "NER", "NTREX", "mine.txt"))
    scores = json.loads(Path("metrics/en_graphdep/student-dev.json").read_text())
    assert set(scores) == {"ewt.dev", "gum.dev", "masc.dev", "semcor.dev", "mean"}

    # Labelling keeps its finished parts, and several processes give the same.
    (part,) = (WORK / "lessons").glob("*.gz")
    content, line = part.read_bytes(), [WORK / "full-teacher", WORK / "chosen"]
    command = [sys.executable, "scripts/label_text.py", *line, "--output", WORK / "lessons"]
    part.write_bytes(b"kept")
    subprocess.run(command, check=True)
    assert part.read_bytes() == b"kept"
    part.unlink()
    subprocess.run([*command, "--jobs", "2"], check=True)
    assert part.read_bytes() == content

    assert workflow("teacher", **TOY) == ["store_taught", "score_sets", "package"]
    assert Path("packages/en_graphdep_teacher-0.1.0-py3-none-any.whl").exists()


def spacy_graphdep_folder():
    return Path(sys.modules["spacy_graphdep"].__file__).parent


def test_a_corpus_that_is_not_there_is_said_and_not_credited(workflow, tmp_path, capsys):
    fetch_assets(tmp_path)
    workflow("bundle", **TOY | {"teacher_preset": "linear"})
    assert "assets/gum has no files" in capsys.readouterr().err
    meta = Path("spacy_graphdep/trained/en/meta.json").read_text()
    assert "NTREX" in meta and "GUM" not in meta and "graphdep_entities" not in meta


def test_a_stopped_run_goes_on_unless_its_inputs_changed(workflow, monkeypatch):
    import train

    lines = []

    def stopped(*words):
        lines.append(words)
        put("run/model-last/training-state.json", '{"finished": false}')

    monkeypatch.setattr(train, "graphdep", stopped)
    for text, epochs in (("a", "1"), ("a", "1"), ("b", "1"), ("b", "2"), ("b", "2")):
        put("corpus/train.conllu", text)
        train.train(["corpus", "--epochs", epochs, "--output", "run"])
    assert [line[-1] for line in lines] == ["--force", "--resume", "--force", "--force", "--resume"]


def test_passages_end_only_where_sentences_surely_do(workflow):
    from passages import cut

    sentence = "We saw Mr. Oak and J. Elm in the U.S. Then they waved to the tall sailor."
    passages = list(cut([" ".join([sentence] * 30), "12 34 56 78"], Random(0)))
    assert sum(passage.count(sentence) for passage in passages) == 30 > len(passages) > 5


def test_questions_commands_and_rare_predicates_weigh_more(workflow):
    from passages import Weigher, count_words

    from spacy_graphdep._formats.rolesets import Roleset

    rolesets = [Roleset(f"{verb}.01", "", [(verb, "v")], {}) for verb in ("open", "stun")]
    gold = replace(Sentence.from_words(["x"]), lemmas=["open"], frames=[FrameRecord(0, "open.01")])
    texts = ["They opened the gate.", "Open the gate.", "Who opened it?", "They stunned the guard."]
    usual, *others = map(Weigher(rolesets, [gold] * 5, count_words(texts)), texts)
    assert usual == 1 and min(others) > 5


@pytest.mark.parametrize(("noun", "kept"), [("walk", False), ("coat", True)])
def test_a_frame_that_the_treebank_would_call_light_is_left_out(workflow, noun, kept):
    from conventions import Conventions

    def taking(noun, sense, role):
        frame = FrameRecord(0, sense, [ArgumentRecord(role, 2, (1, 3))])
        words = ["take", "a", noun]
        return replace(Sentence.from_words(words), lemmas=words, frames=[frame])

    ewt = Conventions([taking("walk", "take.LV", "ARGM-PRR"), taking("hat", "take.01", "ARG1")])
    assert bool(ewt.frames(taking(noun, "take.01", "ARG1")).frames) == kept
