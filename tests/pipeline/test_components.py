"""What every component promises, and what survives on a Doc."""

import json
import pickle
from importlib.metadata import distribution

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span

import spacy_graphdep
from spacy_graphdep import GraphdepError
from tests import tiny

TEXTS = [tiny.TEXT, "", " \n", "The service was slow !\nA note came up .", "Unseen words"]


def assert_same(ours, theirs):
    assert tiny.analysis(ours) == tiny.analysis(theirs)
    assert tiny.scores_of(ours) == pytest.approx(tiny.scores_of(theirs), abs=1e-3)


def test_every_entry_point_resolves_to_its_registered_name():
    for point in distribution("spacy-graphdep").entry_points:
        function = point.load()
        if point.group == "spacy_factories":
            assert spacy.Language.has_factory(point.name)
        elif point.group != "console_scripts":
            registry = getattr(spacy.registry, point.group.partition("_")[2])
            assert registry.get(point.name) is function


@pytest.mark.parametrize("layout", ["own encoders", "listeners", "beside ner"])
def test_overfit_save_and_reload(layout, tiny_nlp, tmp_path):
    if layout == "listeners":
        nlp = tiny_nlp
    else:
        names = tiny.COMPONENTS + ["ner"] * (layout == "beside ner")
        nlp = tiny.pipeline(names, shared=layout == "beside ner")
        data = tiny.examples(nlp.vocab)
        for eg in data:
            eg.y.ents = [Span(eg.y, t.i, t.i + 1, "PERSON") for t in eg.y if t.text == "Mira"]
        tiny.train(nlp, data)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    for eg in tiny.examples(loaded.vocab):
        doc = loaded(eg.predicted)
        assert tiny.analysis(doc)[:3] == tiny.analysis(eg.reference)[:3]
        assert_same(doc, nlp(doc.text))
    assert bool(loaded(tiny.TEXT).ents) == (layout == "beside ner")
    scores = loaded.evaluate(tiny.examples(loaded.vocab))
    for name in ("tag_acc", "pos_acc", "dep_las", "sents_f", "predicate_f", "sense_acc", "srl_f"):
        assert scores[name] == 1


@pytest.mark.parametrize("name", tiny.COMPONENTS)
def test_default_config_trains_on_a_blank_pipeline(name):
    nlp = spacy.blank("en")
    nlp.add_pipe(name)
    with pytest.raises(GraphdepError, match="not trained"):
        nlp("Owls hunt")
    data = tiny.examples(nlp.vocab)
    nlp.initialize(lambda: data)
    losses = [nlp.update(data)[name] for _ in range(3)]
    assert losses[-1] < losses[0]


def test_initialize_without_examples():
    nlp = tiny.pipeline(["graphdep_parser", "graphdep_predicates", "graphdep_srl"])
    nlp.initialize()
    tiny.assert_well_formed(nlp(tiny.TEXT))


@pytest.mark.parametrize("n_process", [1, 2])
def test_alone_and_in_a_batch(tiny_nlp, n_process):
    for text, doc in zip(
        TEXTS, tiny_nlp.pipe(TEXTS, n_process=n_process, batch_size=3), strict=True
    ):
        tiny.assert_well_formed(doc)
        assert_same(doc, tiny_nlp(text))


def test_docs_survive_saving(tiny_nlp):
    doc = tiny_nlp(TEXTS[3])
    assert doc._.frames
    (from_bin,) = (
        DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(spacy.blank("en").vocab)
    )
    assert_same(from_bin, doc)
    assert_same(Doc(spacy.blank("en").vocab).from_bytes(doc.to_bytes()), doc)
    assert_same(Doc(spacy.blank("en").vocab).from_json(doc.to_json()), doc)
    assert_same(pickle.loads(pickle.dumps(doc)), doc)


def test_frames_survive_joining(tiny_nlp):
    def frames(text):
        return [(f.sense, f.score, [a.span.text for a in f.arguments]) for f in text._.frames]

    first, second = tiny_nlp(TEXTS[0]), tiny_nlp(TEXTS[3])
    joined = Doc.from_docs([first, second])
    assert frames(joined) == frames(first) + frames(second)
    assert frames(joined[len(first) :]) == frames(second)
    assert [t._.head_prob for t in joined] == [t._.head_prob for t in [*first, *second]]


def test_pipeline_survives_pickling_and_bytes(tiny_nlp):
    doc = tiny_nlp(tiny.TEXT)
    best = tiny_nlp.get_pipe("graphdep_parser").kbest(doc[:7], 2)
    rebuilt = spacy.util.load_model_from_config(tiny_nlp.config).from_bytes(tiny_nlp.to_bytes())
    for nlp in (pickle.loads(pickle.dumps(tiny_nlp)), rebuilt):
        assert_same(copy := nlp(tiny.TEXT), doc)
        assert nlp.get_pipe("graphdep_parser").kbest(copy[:7], 2) == best
        assert "night" in [chunk.text for chunk in copy.noun_chunks]


def test_memory_zone(tiny_nlp, tmp_path):
    tiny_nlp.to_disk(tmp_path)
    nlp, expected = spacy.load(tmp_path), tiny.analysis(tiny_nlp(tiny.TEXT + " Zorps glorp"))
    for _ in range(2):
        with nlp.memory_zone():
            assert tiny.analysis(nlp(tiny.TEXT + " Zorps glorp")) == expected
    assert "Zorps" not in nlp.vocab.strings
    assert tiny.analysis(nlp(tiny.TEXT + " Zorps glorp")) == expected


def test_sourced_components(tiny_nlp, tmp_path):
    tiny_nlp.to_disk(tmp_path)
    source, nlp = spacy.load(tmp_path), spacy.blank("en")
    for name in source.pipe_names:
        nlp.add_pipe(name, source=source)
    assert_same(doc := nlp(tiny.TEXT), tiny_nlp(tiny.TEXT))
    assert nlp.get_pipe("graphdep_parser").kbest(doc[:7], 1)[0].deps[2] == "ROOT"


def test_a_newer_format_is_refused(tiny_nlp, tmp_path):
    tiny_nlp.to_disk(tmp_path)
    cfg = tmp_path / "graphdep_srl" / "cfg"
    cfg.write_text(json.dumps({**json.loads(cfg.read_text()), "format": 99}))
    with pytest.raises(GraphdepError, match="graphdep_srl.*format 99.*upgrade"):
        spacy_graphdep.load(tmp_path)


@pytest.mark.parametrize(
    "file",
    [
        "tok2vec/model",
        "graphdep_parser/model",
        "graphdep_parser/cfg",
        "graphdep_srl/tables",
        "tokenizer",
    ],
)
def test_a_damaged_model_is_refused_by_name(tiny_nlp, tmp_path, file):
    tiny_nlp.to_disk(tmp_path)
    data = (tmp_path / file).read_bytes()
    (tmp_path / file).write_bytes(data[: len(data) // 2])
    with pytest.raises(GraphdepError, match="damaged") as caught:
        spacy_graphdep.load(tmp_path)
    assert str(tmp_path) in str(caught.value)


def test_a_pickle_in_a_model_is_never_run(tiny_nlp, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    tiny_nlp.to_disk(tmp_path)
    for file in tmp_path.glob("graphdep_*/*"):
        kept = file.read_bytes()
        file.write_bytes(pickle.dumps(Trap()))
        with pytest.raises(GraphdepError):
            spacy_graphdep.load(tmp_path)
        file.write_bytes(kept)
    assert not (tmp_path / "ran").exists()


def test_a_missing_pipeline_is_named(tmp_path):
    with pytest.raises(GraphdepError, match="No pipeline 'nowhere'"):
        spacy_graphdep.load("nowhere")
    (tmp_path / "model-best").mkdir()
    with pytest.raises(GraphdepError, match="give .*model-best"):
        spacy_graphdep.load(tmp_path)
