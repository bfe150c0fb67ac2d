"""`--stream`, its rewriting of passages, and what else a long run needs."""

import json
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
import spacy
from thinc.api import Adam, fix_random_seed

from spacy_graphdep import GraphdepError
from spacy_graphdep._annotations.brackets import Bracket, nested
from spacy_graphdep._annotations.forests import EXTRA_KEY, STREAMED
from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._cli import run
from spacy_graphdep._formats.docs import to_doc
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.spacing import one_line_text
from spacy_graphdep._formats.stretches import ENTITY, known_stretches, with_stretches
from spacy_graphdep._formats.trees import tree_faults
from spacy_graphdep._formats.verbs_only import SOME_PREDICATES
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._models.encoding.encoder import build_encoder
from spacy_graphdep._models.encoding.imitation import TARGETS_KEY
from spacy_graphdep._models.numerics.adam import can_fuse, fused_step
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.alignment import WordAlignment
from spacy_graphdep._pipeline.framing.gold import GoldFrames
from spacy_graphdep._training import english_clauses, stream, variation
from spacy_graphdep._training.corpus import make_corpus
from spacy_graphdep._training.mixing import make_sampled_batches
from spacy_graphdep._training.treebanks import read_training_sentences
from tests import tiny

DEMO = Path(__file__).parents[2] / "assets" / "demo"
ROWS = """The DET 2 det | man NOUN 9 nsubj:pass | , PUNCT 5 punct | a DET 5 det | smith NOUN 2 appos
| , PUNCT 5 punct | was AUX 9 aux:pass | n't PART 9 advmod | seen VERB 0 root | in ADP 11 case
| York PROPN 9 obl | . PUNCT 9 punct"""


@pytest.fixture
def sentence():
    forms, upos, heads, labels = zip(*map(str.split, ROWS.split("|")))
    roles = [ArgumentRecord("ARG1", 1, (0, 6)), ArgumentRecord("ARGM-LOC", 10, (9, 11))]
    phrases = [("S", 0, 12), ("NP", 0, 6), ("NP", 0, 2), ("NP", 3, 5), ("VP", 6, 11), ("PP", 9, 11)]
    parsed = replace(
        Sentence.from_words(forms),
        upos=upos,
        feats=["PronType=Art" if tag == "DET" else "_" for tag in upos],
        heads=list(map(int, heads)),
        deprels=labels,
        misc=["SpaceAfter=No" if word in (1, 4, 6, 10) else "_" for word in range(12)],
        frames=[FrameRecord(6, "be.03"), FrameRecord(8, "see.01", roles)],
        brackets=[Bracket(*phrase) for phrase in phrases],
    )
    return with_stretches(parsed, ENTITY, [(10, 11, "LOC")])


class Always(Random):
    def random(self):
        return 0.0


def test_a_headline_keeps_every_layer_true(sentence):
    assert variation.without_passive_be(sentence) == sentence
    sentence.forms = [form.replace("n't", "not") for form in sentence.forms]
    sentence.misc = [*sentence.misc[:6], "_", *sentence.misc[7:]]
    short = variation.without_passive_be(variation.core(sentence, Always()))
    short = variation.without_stop(variation.without_articles(short))
    assert one_line_text(short) == "Man not seen in York"
    assert (short.heads, short.deprels[0]) == ([3, 3, 0, 5, 3], "nsubj:pass")
    roles = [ArgumentRecord("ARG1", 0, (0, 1)), ArgumentRecord("ARGM-LOC", 4, (3, 5))]
    assert short.frames == [FrameRecord(2, "see.01", roles)]
    assert short.brackets == [("S", 0, 5), ("NP", 0, 1), ("VP", 1, 5), ("PP", 3, 5)]
    assert known_stretches(short, ENTITY) == [(4, 5, "LOC")]


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("without_stop", "The man, a smith, wasn't seen in York"),
        ("without_articles", "Man, smith, wasn't seen in York."),
        ("in_capitals", "THE MAN, A SMITH, WASN'T SEEN IN YORK."),
        ("in_lower_case", "the man, a smith, wasn't seen in york."),
        ("in_title_case", "The Man, a Smith, Wasn't Seen in York."),
    ],
)
def test_each_rule(sentence, rule, text):
    assert one_line_text(getattr(variation, rule)(sentence)) == text


@pytest.fixture
def statement():
    rows = """Then then ADV RB 4 advmod | the the DET DT 3 det | firm firm NOUN NN 4 nsubj
    | tried try VERB VBD 0 root | to to PART TO 6 mark | hire hire VERB VB 4 xcomp
    | Ann Ann PROPN NNP 6 obj | in in ADP IN 9 case | May May PROPN NNP 4 obl
    | . . PUNCT . 4 punct"""
    forms, lemmas, upos, xpos, heads, labels = zip(*map(str.split, rows.split("|")))
    feats = ["PronType=Art" if tag == "DT" else "_" for tag in xpos]
    misc = [*"________", "SpaceAfter=No", "_"]
    s = Sentence(forms, lemmas, upos, xpos, feats, [*map(int, heads)], labels, ("_",) * 10, misc)
    agent, time = ArgumentRecord("ARG0", 2, (1, 3)), ArgumentRecord("ARGM-TMP", 8, (7, 9))
    s.frames = [
        FrameRecord(3, "try.01", [agent, ArgumentRecord("ARG1", 5, (4, 7)), time]),
        FrameRecord(5, "hire.01", [agent, ArgumentRecord("ARG1", 6, (6, 7))]),
    ]
    return with_stretches(s, ENTITY, [(6, 7, "PERSON")])


def roles_of(s, sense):
    (frame,) = (frame for frame in s.frames if frame.sense == sense)
    return {role: " ".join(s.forms[slice(*span)]) for role, _, span, *_ in frame.arguments}


def test_a_statement_becomes_a_command_or_a_headline(statement):
    command = english_clauses.as_command(statement)
    assert one_line_text(command) == "Try to hire Ann in May." and command.xpos[0] == "VB"
    assert roles_of(command, "hire.01") == {"ARG1": "Ann"}
    present = english_clauses.in_present_tense(statement)
    assert one_line_text(present) == "The firm tries to hire Ann in May."
    assert english_clauses.as_command(replace(statement, xpos=["V"] * 10)) is None


def test_a_question_word_has_the_role_that_it_asks_for(statement):
    asked = (english_clauses.as_question(statement, Random(seed)) for seed in range(60))
    questions = {one_line_text(question): question for question in asked}
    assert set(questions) == {
        "Who tried to hire Ann in May?",
        "Which firm tried to hire Ann in May?",
        "What firm tried to hire Ann in May?",
        "Who did the firm try to hire in May?",
        "When did the firm try to hire Ann?",
    }
    who = questions["Who did the firm try to hire in May?"]
    assert roles_of(who, "hire.01") == {"ARG1": "Who", "ARG0": "the firm"}
    assert roles_of(who, "try.01") == {"ARG0": "the firm", "ARG1": "to hire", "ARGM-TMP": "in May"}
    assert who.heads == [7, 5, 4, 5, 0, 7, 5, 9, 5, 5] and not known_stretches(who, ENTITY)


def test_whatever_the_rules_do_a_role_keeps_its_word():
    def facts(sentences):
        return {
            (s.lemmas[frame.predicate], role, s.lemmas[head])
            for s in sentences
            for frame in s.frames
            for role, head, *_ in frame.arguments
            if s.feats[head] != "PronType=Int"
        }

    sentences = list(read_training_sentences(DEMO / "train.up", str(DEMO / "train.ptb")))
    chance, changed = Random(0), 0
    for _ in range(1000):
        passage = chance.sample(sentences, 2)
        after = variation.varied(passage, chance)
        changed += after != passage
        assert facts(after) <= facts(passage)
        for s in after:
            assert not any(tree_faults(s.heads)) and nested(s.brackets or (), len(s)) == list(
                s.brackets or ()
            )
    assert 350 < changed < 600


def test_no_model_sees_a_line_break_so_no_rule_makes_one():
    nlp = tiny.train(tiny.pipeline(["graphdep_parser"]), steps=1)
    plain, wrapped = nlp("Owls hunt mice at night ."), nlp("Owls hunt mice\nat night .")
    np.testing.assert_array_equal(plain.tensor, np.delete(wrapped.tensor, 3, 0))


@pytest.fixture
def folder(tmp_path):
    """Sixty paragraphs in three files, each with a word of its own."""
    first = next(read_sentences(DEMO / "train.up"))
    for part in range(3):
        own = (f"w{20 * part + number}" for number in range(20))
        sentences = (
            replace(
                first,
                forms=(word, *first.forms[1:]),
                lemmas=(f"{word}x", *first.lemmas[1:]),
                comments=("# newpar",),
            )
            for word in own
        )
        named = (with_stretches(s, ENTITY, [(0, 1, "THING")]) for s in sentences)
        (tmp_path / "stream").mkdir(exist_ok=True)
        (tmp_path / "stream" / f"{part}.json").write_bytes(
            b"".join(encode_sentences(named, "json"))
        )
    return tmp_path / "stream"


def batches_of(folder, **settings):
    examples = list(make_corpus(DEMO / "train.up")(spacy.blank("en")))
    return make_sampled_batches([1.0], 120, stream=folder, **settings)(examples)


def test_a_stream_has_its_ratio_and_shows_everything_before_it_repeats(folder):
    docs = [eg.reference for batch in batches_of(folder, stream_ratio=3) for eg in batch]
    streamed = [doc for doc in docs if doc.user_data.get(EXTRA_KEY) == STREAMED]
    assert sum(map(len, streamed)) / sum(map(len, docs)) == pytest.approx(0.75, abs=0.02)
    firsts = [sentence[0].text for doc in streamed for sentence in doc.sents]
    assert len(set(firsts[:60])) == 60 and firsts[:60] != firsts[60:120]


def test_skipped_batches_make_no_docs_and_change_no_later_one(folder, monkeypatch):
    whole = [[eg.reference.text for eg in batch] for batch in batches_of(folder, vary=True)]
    monkeypatch.setattr(stream, "to_doc", None)
    *_, last = batches_of(folder, vary=True)
    monkeypatch.undo()
    assert [eg.reference.text for eg in last] == whole[-1]


def test_only_a_buffer_is_read_ahead(folder, monkeypatch):
    monkeypatch.setattr(stream, "BUFFER_WORDS", 10)
    read, real = [], stream.read_treebank
    monkeypatch.setattr(stream, "read_treebank", lambda *a: (read.append(s) or s for s in real(*a)))
    assert list(stream.Stream(folder, False).take(1, spacy.blank("en").vocab))
    assert len(read) <= 4


def train_line(output, *flags):
    line = ["train", DEMO / "train.up", DEMO / "dev.up", "--lang", "en", "--output", output, *flags]
    for setting in ("training.max_steps=40", "components.tok2vec.model.width=32"):
        line += ["--set", setting]
    return list(map(str, [*line, "--set", "training.eval_frequency=40"]))


def test_train_learns_a_layer_that_only_the_stream_has(folder, tmp_path):
    assert run(train_line(tmp_path / "run", "--stream", folder, "--vary")) == 0
    nlp = spacy.load(tmp_path / "run" / "model-best")
    assert nlp.get_pipe("graphdep_entities").labels == ("THING",)
    assert not nlp.get_pipe("lemmatizer")._chooser.is_open
    assert json.loads((tmp_path / "run/model-best/meta.json").read_text())["performance"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--vary"], "give --stream PATH"),
        (["--stream", "nowhere"], "no such file"),
        (["--stream", DEMO / "dev.up", "--stream-ratio", "0"], "above 0"),
        (["--stream", DEMO / "dev.up", "--stream-ratio", "nan"], "above 0"),
    ],
)
def test_mistakes_are_named(tmp_path, capsys, flags, cause):
    assert run(train_line(tmp_path, *flags)) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(("lemmas", "sense"), [("_ _ _", ""), ("owl hunt mouse", "hunt.01")])
def test_a_sentence_may_annotate_only_some_predicates(lemmas, sense):
    some = replace(
        Sentence.from_words(["Owls", "hunt", "mice"]),
        lemmas=lemmas.split(),
        frames=[FrameRecord(1, "hunt.01", [ArgumentRecord("ARG0", 0, (0, 1))])],
        comments=[SOME_PREDICATES],
    )
    gold = GoldFrames(WordAlignment(Words([to_doc(spacy.blank("en").vocab, [some])])))
    assert gold.known.tolist() == [False, True, False] and gold.senses == [sense]
    assert gold.frames[0].arguments[0].role == "ARG0"


def test_the_fused_step_averages_as_thinc_does():
    chance = np.random.default_rng(0)
    ours, theirs = Adam(0.01), Adam(0.01)
    ours.averages, theirs.averages = {}, {}
    weights = chance.normal(size=(2, 40_000)).astype(np.float32)
    twin = weights.copy()
    for _ in range(5):
        gradient = chance.normal(size=weights.shape).astype(np.float32)
        fused_step(ours, (0, "W"), weights, gradient.copy())
        twin, _ = theirs((0, "W"), twin, gradient)
    assert can_fuse(ours) and not np.allclose(ours.averages[0, "W"], weights, atol=1e-3)
    np.testing.assert_allclose(ours.averages[0, "W"], theirs.averages[0, "W"], atol=1e-4)


def test_a_listeners_weight_scales_what_the_encoder_learns():
    def gradient(weight):
        spacy.util.fix_random_seed(0)
        listener = {"@architectures": "graphdep.WeightedListener.v1", "width": 32, "weight": weight}
        nlp = spacy.blank("en")
        encoder = {"@architectures": "graphdep.BiLSTM.v1", "width": 32, "rows": 50}
        model = nlp.add_pipe("tok2vec", config={"model": encoder}).model
        nlp.add_pipe("graphdep_parser", config={"model": {"tok2vec": listener}})
        examples = tiny.examples(nlp.vocab)
        nlp.initialize(lambda: examples)
        nlp.update(examples, sgd=False)
        return model.layers[-1].get_grad("W")

    assert np.abs(one := gradient(1)).max() > 0
    np.testing.assert_allclose(gradient(3), 3 * one, rtol=1e-3, atol=1e-5)


def with_vectors(tmp_path, sentence, vectors):
    (tmp_path / "a.json").write_bytes(b"".join(encode_sentences([sentence] * 2, "json")))
    np.save(tmp_path / "a.json.npy", vectors)
    return stream.Stream(tmp_path, vary=False)


def test_each_word_brings_its_vector(tmp_path, sentence):
    vectors = np.arange(1, 49, dtype=np.int8).reshape(24, 2)
    (example,) = with_vectors(tmp_path, sentence, vectors).take(24, spacy.blank("en").vocab)
    assert (example.predicted.user_data[TARGETS_KEY] == vectors).all()
    sentence.vectors = vectors[:12]
    assert variation.without_articles(sentence).vectors[:3, 0].tolist() == [3, 5, 9]


@pytest.mark.parametrize(
    ("vectors", "message"),
    [
        (np.ones((23, 2)), "23 rows for 24 words"),
        (np.ones((25, 2)), "25 rows for 24 words"),
        (np.ones(24), "holds something else"),
        (np.full((24, 2), np.nan), "holds something else"),
        (np.full((24, 2), None), "cannot be read"),
    ],
)
def test_vectors_that_do_not_fit_are_refused(tmp_path, sentence, vectors, message):
    with pytest.raises(GraphdepError, match=message):
        with_vectors(tmp_path, sentence, vectors).take(24, spacy.blank("en").vocab)


def test_an_encoder_comes_to_give_the_vectors():
    fix_random_seed(0)
    doc = spacy.blank("en")(tiny.TEXT)
    doc.user_data[TARGETS_KEY] = targets = np.random.choice([-1, 1], (len(doc), 4)).astype("f")
    model, optimizer = build_encoder(32, 1, 16, 500, imitation=10).initialize(), Adam(0.01)
    for _ in range(60):
        (Y,), backprop = model.begin_update([doc])
        backprop([np.zeros_like(Y)])
        model.finish_update(optimizer)
    loaded = build_encoder(32, 1, 16, 500, imitation=10).from_bytes(model.to_bytes())
    assert loaded.layers[1].predict((loaded.predict([doc])[0], targets)) < 0.05 * 5 * len(doc)


@pytest.mark.parametrize(
    ("streamed", "learned"), [(True, ["see.01"]), (False, ["be.03", "see.01"])]
)
def test_a_stream_teaches_no_sense_that_the_frame_files_lack(sentence, tmp_path, streamed, learned):
    (tmp_path / "see.xml").write_text(
        '<frameset><predicate lemma="see"><roleset id="see.01" name="view"/></predicate></frameset>'
    )
    nlp = tiny.pipeline(["graphdep_predicates"], shared=False)
    finder = nlp.get_pipe("graphdep_predicates")
    finder.initialize(lambda: tiny.examples(nlp.vocab), frames=tmp_path)
    known, example = len(finder.labels), stream._example(nlp.vocab, [sentence])
    if not streamed:
        del example.reference.user_data[EXTRA_KEY]
    finder.update([example])
    assert list(finder.labels[known:]) == learned
