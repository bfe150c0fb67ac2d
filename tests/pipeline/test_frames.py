import tarfile
import zipfile

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep import GraphdepError, set_frames
from spacy_graphdep._annotations.frames import mark_unannotated
from spacy_graphdep._formats.rolesets import read_rolesets
from tests import tiny

FRAME_FILE = """<frameset><predicate lemma="give">
<roleset id="give.01" name="hand over"><aliases><alias pos="v">give</alias></aliases>
<roles><role n="0" f="PAG" descr="source"/><role n="1" f="PPT" descr="gift"/></roles>
<example><arg>not well-formed</rel></example></roleset></predicate>
<predicate lemma="wreck">
<roleset id="wreck.02" name="spoil"><aliases><alias pos="n">wreckage</alias></aliases></roleset>
<roleset id="wreck.01" name="ruin"><aliases><alias pos="n">wreckage</alias></aliases></roleset>
</predicate></frameset>"""


def reloaded(nlp, folder, **components):
    nlp.to_disk(folder)
    return spacy.load(folder, config={"components": components})


def sense_of(nlp, form, lemma):
    doc = Doc(nlp.vocab, words=["The", form, "was", "slow"], lemmas=["the", lemma, "be", "slow"])
    set_frames(doc, [{"predicate": 1}])
    (frame,) = nlp(doc)._.frames
    return frame.sense


def test_senses_follow_the_lemma(tiny_nlp, tmp_path):
    nlp = reloaded(tiny_nlp, tmp_path, graphdep_predicates={"identify": False})
    assert sense_of(nlp, "services", "service") == "serve.02"
    assert sense_of(nlp, "glorped", "glorp") == "glorp.01"
    assert nlp("Owls hunt at night .")._.frames == []


def test_without_lemmas_the_form_serves():
    nlp = tiny.pipeline(["graphdep_predicates"], graphdep_predicates={"identify": False})
    data = tiny.examples(nlp.vocab)
    for eg in data:
        for token in eg.reference:
            token.lemma_ = ""
    tiny.train(nlp, data, steps=1)
    assert sense_of(nlp, "GAVE", "") == "give.01"
    assert sense_of(nlp, "Glorped", "") == "glorped.01"


@pytest.mark.parametrize("packed", [False, True])
def test_frame_files_give_senses_and_meanings(tmp_path, packed):
    path = tmp_path / "frames"
    path.mkdir()
    (path / "some.xml").write_text(FRAME_FILE)
    if packed:
        with tarfile.open(path := tmp_path / "frames.tar.gz", "w:gz") as tar:
            tar.add(tmp_path / "frames", "frames")
    nlp = tiny.pipeline(["graphdep_parser", "graphdep_predicates", "graphdep_srl"])
    for name in nlp.pipe_names[-2:]:
        nlp.config["initialize"]["components"][name] = {"frames": str(path)}
    nlp = reloaded(tiny.train(nlp), tmp_path / "model")
    gave, hunt = nlp(tiny.TEXT)._.frames
    assert (gave.definition, hunt.definition) == ("hand over", None)
    assert [arg.description for arg in gave.arguments] == ["source", None, "gift"]
    nlp.get_pipe("graphdep_predicates").identify = False
    assert sense_of(nlp, "wreckage", "wreckage") == "wreck.01"


@pytest.mark.parametrize(
    ("content", "message"), [("<frameset>", "line 1"), ("<a/>", "no rolesets")]
)
def test_bad_frame_files(tmp_path, content, message):
    (tmp_path / "bad.xml").write_text(content)
    with pytest.raises(GraphdepError, match=message):
        read_rolesets(tmp_path)


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA, zipfile.ZIP_ZSTANDARD])
def test_a_damaged_zip_of_frame_files(tmp_path, method):
    with zipfile.ZipFile(path := tmp_path / "frames.zip", "w", method) as archive:
        archive.writestr("some.xml", FRAME_FILE)
    assert read_rolesets(path)
    content = path.read_bytes()
    start = content.index(b"some.xml") + len("some.xml") + 4
    path.write_bytes(content[:start] + b"\xff" * 16 + content[start + 16 :])
    with pytest.raises(GraphdepError, match="damaged archive"):
        read_rolesets(path)


def test_whole_spans(tiny_nlp):
    gave, hunt = tiny_nlp(tiny.TEXT)._.frames
    assert [arg.span.text for arg in gave.arguments] == ["The baker", "Mira", "a loaf"]
    assert [arg.span.text for arg in hunt.arguments] == ["Owls", "at night"]


def test_predicates_in_chunks(tiny_nlp, monkeypatch):
    whole = tiny.analysis(tiny_nlp(tiny.TEXT))
    monkeypatch.setattr("spacy_graphdep._pipeline.roles.component.PREDICATES_AT_ONCE", 1)
    assert tiny.analysis(tiny_nlp(tiny.TEXT)) == whole


def test_no_duplicate_roles_are_learned_and_can_be_overridden(tmp_path):
    nlp = tiny.pipeline(["graphdep_srl"])
    gold = tiny.gold_doc(nlp.vocab, tiny.SENTENCES[0])
    roles = [{"role": role, "head": head} for role, head in (("A", 1), ("B", 3), ("B", 5))]
    set_frames(gold, [{"predicate": 2, "sense": "give.01", "arguments": roles}])
    tiny.train(nlp, [Example(tiny.bare(gold), gold)])

    def found(**settings):
        doc = reloaded(nlp, tmp_path, graphdep_srl=settings)(gold.copy())
        return sorted(arg.role for arg in doc._.frames[0].arguments)

    assert nlp.get_pipe("graphdep_srl").cfg["no_duplicates"] == ["A"]
    assert found() == found(inference="simple", no_duplicates=["B"]) == ["A", "B", "B"]
    assert (
        found(no_duplicates=["B"]) == found(inference="greedy", no_duplicates=["B"]) == ["A", "B"]
    )
    assert found(max_down=0) == []
    with pytest.raises(GraphdepError, match="no_duplicates names C"):
        found(no_duplicates=["C"])


def test_threshold(tmp_path):
    nlp = tiny.train(tiny.pipeline(), steps=14)
    doc = tiny.gold_doc(nlp.vocab, tiny.SENTENCES[0])
    pipe = nlp.get_pipe("graphdep_srl")
    scores = [arg.score for arg in pipe(nlp.get_pipe("tok2vec")(doc))._.frames[0].arguments]
    pipe.threshold = min(scores) + 1e-3
    assert len(pipe(doc)._.frames[0].arguments) == sum(s > pipe.threshold for s in scores)


def test_unannotated_sentences_neither_train_nor_score(tiny_nlp):
    nlp = tiny.train(tiny.pipeline(["graphdep_predicates"]), steps=1)
    data = tiny.examples(nlp.vocab)[:2]
    set_frames(data[0].reference, [])
    assert nlp.update(data[:1])["graphdep_predicates"] > 0
    assert tiny_nlp.evaluate(data)["srl_p"] < 1
    mark_unannotated(data[0].reference, [(0, 7)])
    assert nlp.update(data[:1])["graphdep_predicates"] == 0
    assert tiny_nlp.evaluate(data)["srl_p"] == 1


def test_training_on_predicted_trees():
    predicted = {"trees": "predicted"}
    with pytest.raises(GraphdepError, match="annotate_updates"):
        tiny.train(tiny.pipeline(graphdep_srl=predicted), steps=1)
    nlp = tiny.pipeline(graphdep_parser={"annotate_updates": True}, graphdep_srl=predicted)
    assert tiny.train(nlp).evaluate(tiny.examples(nlp.vocab))["srl_f"] == 1


@pytest.mark.parametrize("sense_loss", ["hinge", "log"])
def test_sparse_frames_with_the_second_best_tree(tmp_path, sense_loss):
    nlp = tiny.pipeline(["graphdep_parser", "graphdep_lemmatizer"])
    predicates = {
        "@architectures": "graphdep.SparsePredicates.v1",
        "templates": ["pred.word", "pred.label pred.tag", "pred.child_labels"],
        "sense_templates": ["pred.particle"],
        "bag_templates": ["other.word side"],
        "rate": 0.5,
    }
    roles = {
        "@architectures": "graphdep.SparseRoles.v1",
        "templates": ["label_path sense", "arg.word sense"],
        "second_best": True,
        "rate": 0.5,
    }
    nlp.add_pipe("graphdep_predicates", config={"model": predicates, "sense_loss": sense_loss})
    nlp.add_pipe("graphdep_srl", config={"model": roles})
    nlp = reloaded(tiny.train(nlp), tmp_path)
    for eg in tiny.examples(nlp.vocab):
        assert tiny.frames_of(nlp(eg.predicted)) == tiny.frames_of(eg.reference)


def test_a_mistyped_template_is_refused_by_name():
    with pytest.raises(GraphdepError, match="arg.wrod"):
        tiny.pipeline(graphdep_srl={"model": {"templates": ["arg.wrod"]}})


@pytest.mark.parametrize(
    ("missing", "message"),
    [
        ("tok2vec", "put its tok2vec before"),
        ("graphdep_parser", "put graphdep_parser before"),
        ("graphdep_predicates", "put graphdep_predicates before"),
    ],
)
def test_a_component_says_what_must_come_before_it(tiny_nlp, missing, message):
    with pytest.raises(GraphdepError, match=message):
        tiny_nlp(tiny.TEXT, disable=[missing])


def test_a_batch_without_predicates_still_reaches_the_encoder():
    nlp = tiny.train(tiny.pipeline(), steps=1)
    thanks, encoder = tiny.examples(nlp.vocab)[5], nlp.get_pipe("tok2vec").model.layers[1]
    encoder.get_grad("W")[...] = 0
    assert nlp.update([thanks], sgd=False)["graphdep_srl"] == 0
    assert encoder.get_grad("W").any()
