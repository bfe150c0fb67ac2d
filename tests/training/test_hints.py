"""`graphdep train` with a guide, a lexicon, clusters or vectors.

The task is one that only a hint can solve on new words: in "x of y", the word from the first half
of the vocabulary is the head, and the spellings do not tell the halves apart.
"""

import pickle
import random
import shutil
from pathlib import Path

import numpy as np
import pytest
import spacy
from spacy.language import Language
from spacy.tokens import Doc

from spacy_graphdep._cli import run
from spacy_graphdep._errors import GraphdepError
from spacy_graphdep._training import jackknife, loop
from tests import tiny

PARSER = "components.graphdep_parser"
WORDS = ["".join(random.Random(n).choices("bcdfghklmnprstvz", k=6)) for n in range(360)]
HEADS, DEPENDENTS = WORDS[:180], WORDS[180:]
PHRASES = [
    (h, "of", d) if n % 2 else (d, "of", h) for n, (h, d) in enumerate(zip(HEADS, DEPENDENTS))
]
TRAIN, DEV, TEST = PHRASES[:120], PHRASES[120:140], PHRASES[140:]
SMALL = {
    "linear": [f"{PARSER}.model.bits=16", f"{PARSER}.model.first_pass_epochs=1"],
    "default": [
        "components.tok2vec.model.width=32",
        "components.tok2vec.model.depth=1",
        "components.tok2vec.model.rows=300",
        "training.optimizer.learn_rate.initial_rate=0.02",
    ],
}


def heads_of(phrase):
    return [0, 2, 0] if phrase[0] in HEADS else [2, 0, 2]


def write(path, phrases):
    path.write_text(
        "".join(
            "".join(
                f"{n + 1}\t{word}\t_\tX\t_\t_\t{0 if head == n else head + 1}\t"
                f"{'root' if head == n else 'link'}\t_\t_\n"
                for n, (word, head) in enumerate(zip(phrase, heads_of(phrase)))
            )
            + "\n"
            for phrase in phrases
        )
    )
    return path


@Language.component("test_other_scheme", assigns=["token.head", "token.dep"])
def other_scheme(doc):
    """A faultless parser of a scheme that has each arc the other way round."""
    heads = [1, 1, 1] if len(doc) != 3 else [1, 2, 2] if doc[0].text in HEADS else [0, 0, 1]
    for token, head in zip(doc, heads):
        token.head, token.dep_ = doc[min(head, len(doc) - 1)], "other"
    return doc


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hints")
    write(folder / "train.conllu", TRAIN)
    write(folder / "dev.conllu", DEV)
    parsed = write(folder / "parsed.conllu", PHRASES)
    # Other sentences with the same arcs, since a training sentence's own are left out.
    longer = parsed.read_text().replace("\n\n", "\n4\t.\t_\tX\t_\t_\t2\tlink\t_\t_\n\n")
    parsed.write_text(longer * 2)
    assert run(["lexicon", str(parsed), "--output", str(folder / "lexicon")]) == 0
    (folder / "clusters").write_text("".join(f"{int(w in HEADS)}\t{w}\n" for w in WORDS))
    nlp = spacy.blank("en")
    nlp.to_disk(folder / "blank")
    for word, noise in zip(WORDS, np.random.default_rng(0).normal(0, 0.1, (len(WORDS), 4))):
        nlp.vocab.set_vector(word, (noise + (1 if word in HEADS else -1)).astype("f"))
    nlp.to_disk(folder / "vectors")
    nlp = spacy.blank("en")
    nlp.add_pipe("test_other_scheme")
    nlp.to_disk(folder / "guide")
    return folder


def command(files, output, *more, preset="linear", steps=30, settings=()):
    settings = [
        *SMALL[preset],
        f"training.max_steps={steps}",
        f"training.eval_frequency={steps}",
        *settings,
    ]
    if {"--guide", "--lexicon", "--clusters"}.intersection(more):
        settings.append(f"{PARSER}.hints.bits=16")
    flags = [part for setting in settings for part in ("--set", setting)]
    treebanks = files / "train.conllu", files / "dev.conllu"
    line = ["train", *treebanks, "--lang", "en", "--output", output, "--preset", preset]
    return [*map(str, [*line, *flags, *more])]


def train(files, output, *more, **options):
    assert run(command(files, output, *more, **options)) == 0
    return output / "model-best"


def parse(nlp, phrases, **options):
    docs = [Doc(nlp.vocab, [*phrase], sent_starts=[True, False, False]) for phrase in phrases]
    return [[token.head.i for token in doc] for doc in nlp.pipe(docs, **options)]


def accuracy(nlp, phrases=TEST):
    return np.mean([heads == heads_of(p) for heads, p in zip(parse(nlp, phrases), phrases)])


def opened_guides(monkeypatch):
    """Notes each run's guide as training starts."""
    guides, run_loop = [], loop.updates

    def noting(nlp, *arguments, **options):
        guides.append(nlp.get_pipe("graphdep_parser").model.layers[1].attrs["guide"])
        return run_loop(nlp, *arguments, **options)

    monkeypatch.setattr(loop, "updates", noting)
    return guides


def training_tree_accuracy(guide):
    right = [
        (rows[:, 0].view(np.int64) + range(3)).tolist() == heads_of(forms)
        for (forms, _), rows in guide.training_trees.items()
    ]
    assert len(right) == len(TRAIN)
    return np.mean(right)


@pytest.fixture(scope="module")
def unaided(files):
    """A model that has learnt the training phrases by heart."""
    return train(files, files / "unaided", steps=120)


def test_no_parser_solves_the_task_unaided(unaided):
    nlp = spacy.load(unaided)
    assert accuracy(nlp, TRAIN) > 0.95 and accuracy(nlp) < 0.75


@pytest.mark.parametrize("preset", ["linear", "default"])
@pytest.mark.parametrize("hint", ["guide", "lexicon", "clusters", "vectors"])
def test_each_hint_solves_it_and_is_saved_in_the_pipeline(files, tmp_path, preset, hint):
    (tmp_path / "source").mkdir()
    copy = shutil.copytree if (files / hint).is_dir() else shutil.copy
    source = copy(files / hint, tmp_path / "source" / hint)
    model = train(files, tmp_path / "out", f"--{hint}", source, preset=preset)
    shutil.rmtree(tmp_path / "source")
    nlp = spacy.load(model)
    assert accuracy(nlp) >= 0.95
    assert parse(pickle.loads(pickle.dumps(nlp)), TEST) == parse(nlp, TEST)


def test_a_guide_of_the_same_sentences_is_jackknifed_once(
    files, unaided, tmp_path, monkeypatch, capsys
):
    guides = opened_guides(monkeypatch)
    cache = [f"initialize.{PARSER}.guide_cache={tmp_path / 'folds'}"]

    def weights(name, *more):
        model = train(files, tmp_path / name, "--guide", unaided, *more, steps=2, settings=cache)
        return (model / "graphdep_parser" / "model").read_bytes()

    first = weights("first")
    assert "so it is jackknifed" in capsys.readouterr().err
    monkeypatch.delattr(jackknife, "_retrained")
    assert weights("again") == first != weights("plain", "--no-jackknife")
    assert "jackknifed" not in capsys.readouterr().err
    assert training_tree_accuracy(guides[0]) < 0.75 and training_tree_accuracy(guides[2]) > 0.95


def test_a_guide_whose_treebank_has_moved_is_known_by_its_errors(
    files, unaided, tmp_path, monkeypatch
):
    guide = Path(shutil.copytree(unaided, tmp_path / "guide"))
    config = (guide / "config.cfg").read_text()
    (guide / "config.cfg").write_text(config.replace("train.conllu", "moved.conllu"))
    guides = opened_guides(monkeypatch)
    train(files, tmp_path / "out", "--guide", guide, steps=2)
    assert training_tree_accuracy(guides[0]) < 0.75


def test_a_guide_of_other_sentences_is_not_trained_again(
    files, unaided, tmp_path, monkeypatch, capsys
):
    write(tmp_path / "train.conllu", [*TEST, TRAIN[0]])
    write(tmp_path / "dev.conllu", DEV)
    monkeypatch.delattr(jackknife, "_retrained")
    train(tmp_path, tmp_path / "out", "--guide", unaided, steps=2)
    assert "jackknife" not in capsys.readouterr().err


def test_a_folds_copy_goes_through_the_whole_schedule(files, tmp_path, monkeypatch):
    guide = train(files, tmp_path / "guide", preset="default", steps=12)
    rates = []

    def noting(nlp, batches, settings):
        rates.append([settings["optimizer"].learn_rate for _ in run_loop(nlp, batches, settings)])
        return ()

    run_loop = jackknife.updates
    monkeypatch.setattr(jackknife, "updates", noting)
    train(files, tmp_path / "out", "--guide", guide, steps=2)
    assert len(rates) == 2
    assert all(len(own) < 12 and own[-1] < max(own) / 4 for own in rates)


def test_a_resumed_run_keeps_the_guides_trees_and_the_lexicons_trees(files, tmp_path, monkeypatch):
    seen, save = [], loop.RunFolder.save

    def stop_after_a_checkpoint(folder, nlp, *arguments):
        attrs = nlp.get_pipe("graphdep_parser").model.layers[1].attrs
        seen.append((len(attrs["guide"].training_trees), len(attrs["lexicon"].lengths)))
        save(folder, nlp, *arguments)
        raise InterruptedError

    monkeypatch.setattr(loop.RunFolder, "save", stop_after_a_checkpoint)
    hints = "--guide", files / "guide", "--lexicon", files / "lexicon"
    for more in ([], ["--resume"]):
        run(command(files, tmp_path, *hints, *more, settings=["training.eval_frequency=2"]))
    assert seen == [(len(TRAIN), 2 * len(PHRASES))] * 2


@pytest.fixture(scope="module")
def spacy_guide(tmp_path_factory):
    """spaCy's own parser, with a tokenizer that would split our words differently."""
    nlp = spacy.blank("en")
    encoder = {
        "@architectures": "spacy.HashEmbedCNN.v2",
        "width": 16,
        "depth": 1,
        "embed_size": 100,
    }
    nlp.add_pipe("parser", config={"min_action_freq": 1, "model": {"tok2vec": encoder}})
    nlp.add_pipe("merge_noun_chunks")
    nlp.tokenizer.add_special_case("baker", [{"ORTH": "bak"}, {"ORTH": "er"}])
    nlp.config["training"]["max_steps"] = 10
    with nlp.select_pipes(enable="parser"):
        tiny.train(nlp, steps=25)
    folder = tmp_path_factory.mktemp("spacy")
    nlp.to_disk(folder)
    return folder


def guided(guide, settings=None, **initialize):
    hints = {"@architectures": "graphdep.HintScorer.v1", "bits": 14}
    nlp = tiny.pipeline(["graphdep_parser"], graphdep_parser={"hints": hints, **(settings or {})})
    nlp.config["initialize"]["components"]["graphdep_parser"] = {"guide": str(guide), **initialize}
    return tiny.train(nlp, steps=20)


def test_spacys_parser_guides_a_pipeline_that_works_like_any_other(spacy_guide, tmp_path):
    guided(spacy_guide, jackknife=True).to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    parser = nlp.get_pipe("graphdep_parser")
    guide = parser.model.layers[1].attrs["guide"].nlp
    assert guide.pipe_names == ["parser"]
    texts = [tiny.TEXT, "", " ", "Owls  hunt\n\nat night", "owl " * 400]
    docs = [nlp(text) for text in texts]
    for doc in docs:
        tiny.assert_well_formed(doc)
    assert [token.head.i for token in docs[0]] == [1, 2, 2, 2, 5, 2, 2, 8, 8, 10, 8, 8]
    assert list(map(tiny.tree_of, nlp.pipe(texts, n_process=2))) == list(map(tiny.tree_of, docs))
    assert parser.kbest(next(docs[0].sents), 2)[0].heads == [1, 2, 2, 2, 5, 2, 2]
    with nlp.memory_zone():
        nlp("Unheard-of words")
    assert "Unheard" not in guide.vocab.strings


@pytest.mark.parametrize(
    "settings",
    [
        {"order": "third", "tagging": "joint-context"},
        {"order": "grandchild", "projectivity": "spanning-tree"},
        {"order": "first", "label_k1": 3, "label_k2": 2, "relabel": True},
    ],
)
def test_hints_serve_every_kind_of_search(spacy_guide, settings):
    nlp = guided(spacy_guide, settings)
    gold = tiny.gold_doc(nlp.vocab, tiny.SENTENCES[0])
    assert tiny.tree_of(nlp(tiny.bare(gold))) == tiny.tree_of(gold)


def test_a_hint_that_no_template_reads_is_refused(files):
    nlp = tiny.pipeline(["graphdep_parser"])
    examples = tiny.examples(nlp.vocab)
    with pytest.raises(GraphdepError, match="No template of the parser reads the clusters"):
        nlp.get_pipe("graphdep_parser").initialize(lambda: examples, clusters=files / "clusters")


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--guide missing", "No pipeline 'missing'"),
        ("--guide blank", "sets no heads"),
        ("--guide guide --jackknife", "cannot be jackknifed"),
        (f"--guide guide --set initialize.{PARSER}.guide_folds=1", "2 folds or more"),
        ("--no-jackknife", "give --guide too"),
        ("--lexicon missing", "no such file"),
        ("--lexicon clusters", "is not a lexicon"),
        ("--clusters train.conllu", "train.conllu:1"),
        ("--clusters lexicon", "lexicon"),
        ("--clusters missing", "missing"),
        ("--vectors blank", "has no word vectors"),
        ("--vectors clusters", "spacy init vectors"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(
    files, tmp_path, monkeypatch, capsys, flags, message
):
    monkeypatch.chdir(files)
    assert run(command(files, tmp_path / "out", *flags.split())) == 2
    errors = capsys.readouterr().err
    assert message in errors and errors.count("\n") == 1
    assert not (tmp_path / "out").exists()
