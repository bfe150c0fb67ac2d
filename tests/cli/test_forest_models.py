"""Commands that take forests to a model: `parse --keep trees` and `train --extra`."""

import json
from collections import Counter
from pathlib import Path

import pytest
import spacy
from spacy.util import registry

from spacy_graphdep._training.corpus import EXTRA_KEY, make_corpus
from tests import forests, tiny
from tests.formats.samples import read

SMALL = {
    "default": "--set components.tok2vec.model.width=32 --set components.tok2vec.model.rows=400",
    "linear": "--set components.graphdep_parser.model.bits=16",
}


@pytest.fixture(scope="module")
def model(tiny_nlp, tmp_path_factory):
    path = tmp_path_factory.mktemp("model")
    tiny_nlp.to_disk(path)
    return path


def test_parse_completes_partial_trees(graphdep, model):
    given = [
        "Owls hunt>0 at night .",
        "Owls hunt at night>1:unseen .>4",
        "Owls>3:crossing hunt>4:crossing at night>0 .",
        "Owls>4:nmod,5:nmod hunt at night>1:obl,2:obl,2:nmod .",
        "Owls hunt at night .",
    ]
    result = graphdep("parse --keep trees --model", model, stdin=forests.conllu(*given))
    own, *others, free = parsed = read(result.out)  # which checks that they are trees
    assert forests.brief(own) == "Owls>2:nsubj hunt>0 at>4:case night>2:obl .>2:punct"
    assert forests.brief(free) == forests.brief(own)
    assert all(None not in s.heads and "_" not in s.deprels for s in parsed)
    assert "Heads=" not in result.out
    for text, sentence in zip(given[1:], others):
        for asked, found in zip(text.split(), forests.brief(sentence).split()):
            choices, arc = asked.partition(">")[2], found.partition(">")[2]
            assert not choices or {arc, arc.partition(":")[0]} & set(choices.split(","))
    assert forests.brief(others[2]).split()[3] == "night>2:obl"


def test_parse_ignores_a_forest_unless_it_is_kept(graphdep, model):
    out = graphdep("parse --model", model, stdin=forests.conllu("Owls>4,5 hunt at night .")).out
    assert read(out)[0].heads == (2, 0, 4, 2, 2) and "Heads=" not in out


@pytest.fixture
def train(graphdep):
    Path("tiny.conllu").write_text(tiny.treebank(blank=("frames",)))

    def run(line, preset="linear", steps=4):
        return graphdep(
            f"train tiny.conllu tiny.conllu --lang en --output out --preset {preset} "
            f"{SMALL[preset]} --set training.max_steps={steps} "
            f"--set training.eval_frequency={steps} {line}"
        )

    return run


@pytest.mark.parametrize(("preset", "steps"), [("default", 150), ("linear", 40)])
def test_forests_and_tags_alone_are_learned_from(graphdep, train, preset, steps):
    forest = "zig>3:new,0 zag>1,3:obl zog>0"  # with one root, zig has one head left
    Path("forest.conllu").write_text(forests.conllu(forest, "no heads", "a>2,3 b>1,3 c>1,2"))
    assert graphdep("convert forest.conllu --output forest.spacy").status == 0
    rows = ["1\tmimsy\t_\tADP\tRP", "2\tborogove\t_\tAUX\t_"]
    Path("tags.conllu").write_text("".join(row + "\t_" * 5 + "\n" for row in rows) + "\n")
    result = train("--extra forest.spacy --extra tags.conllu", preset, steps)
    assert result.status == 0
    assert result.err.count("relaxed 1 forest") == result.err.count("skipped 1 sentence") == 1
    text = "zig zag zog\nmimsy borogove\n"
    trees, tags = read(graphdep("parse --from tokens --model out/model-last", stdin=text).out)
    assert forests.brief(trees).split()[::2] == ["zig>3:new", "zog>0"]
    assert (tags.upos, tags.xpos) == (("ADP", "AUX"), ("RP", "VBD"))


def test_each_epoch_samples_each_files_share(train):
    Path("a.conllu").write_text(forests.conllu(*(f"a{i}>0" for i in range(40))))
    Path("b.conllu").write_text(forests.conllu(*(f"b{i}>0" for i in range(10))))
    shares = "--extra-share 0.25 --extra-share 1 --train-share 0.5"
    assert train(f"--extra a.conllu --extra b.conllu {shares}").status == 0
    config = spacy.util.load_config("out/config.cfg", interpolate=True)
    batcher = registry.resolve({"batcher": config["training"]["batcher"]})["batcher"]
    corpus = make_corpus(Path("tiny.conllu"), extra=config["paths"]["extra"], max_sentences=1)
    examples = list(corpus(spacy.blank("en")))
    epochs = [
        [eg.reference for batch in batcher(order) for eg in batch]
        for order in (examples, examples[::-1])
    ]
    for docs in epochs:
        assert Counter(doc.user_data.get(EXTRA_KEY) for doc in docs) == {None: 3, 1: 10, 2: 10}
    assert {doc.text for doc in epochs[0]} != {doc.text for doc in epochs[1]}


def test_the_default_share_and_the_treebanks_own_tokenizer(train):
    texts = [f"w{i}>0 wun>1 derbar>1" for i in range(100)]
    joined = forests.conllu(*texts).replace("\t1\t_\t_\t_\n3", "\t1\t_\t_\tSpaceAfter=No\n3")
    Path("a.conllu").write_text(joined)
    assert train("--extra a.conllu").status == 0
    nlp = spacy.load("out/model-best")
    words = sum(len(sentence.split()) for sentence, _ in tiny.SENTENCES)
    assert nlp.config["training"]["batcher"]["shares"] == [1, round(2 * words / 300, 2)]
    assert len(nlp.make_doc("wunderbar")) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--extra missing.conllu", "missing.conllu"),
        ("--extra words.conllu", "words.conllu has no annotations"),
        ("--extra text.txt", "text.txt:1: this is plain text"),
        ("--extra bad.conllu", "bad.conllu:4: Heads has the head 9"),
        ("--extra tiny.conllu --extra-share 0", "above 0 and at most 1"),
        ("--extra tiny.conllu --extra-share 1 --extra-share 1", "2 shares for 1 extra file"),
        ("--train-share 0.5", "give --extra FILE"),
    ],
)
def test_mistakes_in_extra_data(train, options, message):
    Path("words.conllu").write_text(forests.conllu("no heads"))
    Path("text.txt").write_text("Owls hunt at night.\n")
    Path("bad.conllu").write_text(forests.conllu("Yes>0", "Oh>0 no>1,9"))
    assert message in train(options).refusal()


def test_invalid_extra_sentences_can_be_skipped(train):
    Path("bad.conllu").write_text(forests.conllu("Yes>0", "Oh>0 no>1,9", "Oh>0 no>7"))
    result = train("--extra bad.conllu --skip-invalid")
    assert result.status == 0 and "left out 2 invalid sentences" in result.err


def test_transfer_with_a_target_model(graphdep, model):
    source = "Eulen>2:nsubj:odd jagen>0 bei>1:case Nacht>2:unseen .>2:obj"
    Path("source").write_text(forests.conllu(source).replace("jagen\t_\t_", "jagen\t_\tADJ"))
    Path("target").write_text("Owls hunt at night.\n")
    Path("links").write_text("0-0 1-1 2-2 3-3 4-4\n")

    def transfer(options):
        line = f"transfer source target --from lines --alignments links {options} --model"
        return forests.briefs(graphdep(line, model).out)[0]

    assert transfer("--no-fill --prune 0.1") == "Owls>2:nsubj hunt>0 at night>2 .>2:obj,2:punct"
    assert transfer("--prune 0.1").split()[2] == "at>2,4"
    assert transfer("--prune 0").split()[2] == "at>1:case,4"
    assert transfer("--prune 0 --supplement 1").split()[2] == "at>1:case"
    result = graphdep("transfer source target --json --output forest.conllu --model", model)
    assert json.loads(result.out)["words"] == 5
    assert "hunt\t_\tVERB\tVBP\t" in Path("forest.conllu").read_text()
