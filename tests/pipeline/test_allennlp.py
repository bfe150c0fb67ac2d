"""The predictor gives what AllenNLP's gave."""

import json

import pytest
import spacy
import srsly
from spacy.tokens import Doc

import spacy_graphdep
from spacy_graphdep import AllenNLPPredictor, GraphdepError
from spacy_graphdep._annotations.bio import allennlp_result
from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord


@pytest.fixture(scope="module")
def nlp():
    return spacy_graphdep.load("en")


@pytest.fixture(scope="module")
def predictor():
    return AllenNLPPredictor()


def descriptions(result):
    return [verb["description"] for verb in result["verbs"]]


def spans_of(tags):
    spans = []
    for word, tag in enumerate(tags):
        if tag.startswith("B-"):
            spans.append([tag[2:], word, word + 1])
        elif tag != "O":
            assert spans[-1][0::2] == [tag.removeprefix("I-"), word]
            spans[-1][2] += 1
    return spans


def test_the_result(predictor):
    result = predictor.predict(sentence="The clerk has sold a red van.")
    assert result["words"] == ["The", "clerk", "has", "sold", "a", "red", "van", "."]
    assert result["verbs"] == [
        {
            "verb": "has",
            "description": "The clerk [V: has] sold a red van .",
            "tags": ["O", "O", "B-V", "O", "O", "O", "O", "O"],
        },
        {
            "verb": "sold",
            "description": "[ARG0: The clerk] has [V: sold] [ARG1: a red van] .",
            "tags": ["B-ARG0", "I-ARG0", "O", "B-V", "B-ARG1", "I-ARG1", "I-ARG1", "O"],
        },
    ]
    assert json.loads(json.dumps(result)) == result


def test_every_way_in_agrees(predictor, nlp):
    texts = ["She will sell it.", "", " \n", "The  owls\n\nhunt. Mice hide.", "Lovely weather!"]
    results = [predictor.predict(text) for text in texts]
    inputs = [{"sentence": text} for text in texts]
    assert [verb["verb"] for verb in results[0]["verbs"]] == ["will", "sell"]
    assert results[1] == results[2] == {"verbs": [], "words": []}
    assert results[3]["words"] == ["The", "owls", "hunt", ".", "Mice", "hide", "."]
    assert [predictor.predict_json(one) for one in inputs] == results
    assert [predictor.predict_tokenized(result["words"]) for result in results] == results
    host = spacy.blank("en")
    host.add_pipe("graphdep_frames", config={"keep_sentences": True})
    for other in (predictor, AllenNLPPredictor(nlp), AllenNLPPredictor(host)):
        assert other.predict_batch_json(inputs) == results
    assert predictor.predict_batch_json([]) == []


def test_a_batch_is_one_batch_of_single_sentences(nlp, monkeypatch):
    parser, batches = nlp.get_pipe("graphdep_parser"), []
    predict = parser.predict
    monkeypatch.setattr(parser, "predict", lambda docs: batches.append(docs) or predict(docs))
    AllenNLPPredictor(nlp).predict_batch_json([{"sentence": "Owls hunt. Mice hide."}] * 5)
    assert [[len(list(doc.sents)) for doc in docs] for docs in batches] == [[1] * 5]


def test_tags_rebuild_the_spans(predictor, nlp, cases_dir):
    checked = 0
    for case in srsly.read_jsonl(cases_dir / "texts.jsonl"):
        result = predictor.predict(case["text"])
        words = result["words"]
        assert "".join(words) == "".join(case["text"].split())
        doc = nlp(Doc(nlp.vocab, words, sent_starts=[i == 0 for i in range(len(words))]))
        verbs = [token for token in doc if token.pos_ in ("VERB", "AUX")]
        assert len(verbs) == len(result["verbs"])
        for token, verb in zip(verbs, result["verbs"]):
            arguments = token._.frame.arguments if token._.frame else []
            expected = [[a.role, a.span.start, a.span.end] for a in arguments]
            assert len(verb["tags"]) == len(words)
            assert sorted(spans_of(verb["tags"])) == sorted(
                [*expected, ["V", token.i, token.i + 1]]
            )
            checked += len(arguments)
    assert checked > 20


def frame(predicate, *arguments):
    roles = [ArgumentRecord(role, head, (start, end)) for role, start, head, end in arguments]
    return FrameRecord(predicate, "", roles)


def test_a_light_verb_has_its_nouns_arguments():
    frames = [
        frame(1, ("ARGM-PRR", 2, 3, 6)),
        frame(3, ("ARG0", 0, 0, 1), ("ARGM-LVB", 1, 1, 2), ("ARG1", 4, 5, 6)),
    ]
    words = ["Ann", "made", "an", "offer", "for", "it"]
    result = allennlp_result(words, ["PROPN", "VERB", "DET", "NOUN", "ADP", "PRON"], frames)
    assert descriptions(result) == ["[ARG0: Ann] [V: made] [ARGM-PRR: an offer] [ARG1: for it]"]


def test_references_and_continuations_are_kept():
    roles = ("ARG1", 0, 0, 1), ("R-ARG1", 1, 1, 2), ("C-ARG1", 3, 3, 4)
    words, tags = ["men", "who", "seem", "glad"], ["NOUN", "PRON", "VERB", "ADJ"]
    result = allennlp_result(words, tags, [frame(2, *roles), frame(3, roles[0])])
    assert descriptions(result) == ["[ARG1: men] [R-ARG1: who] [V: seem] [C-ARG1: glad]"]


def test_mistakes_are_explained(predictor):
    for inputs in ({"text": "Hi."}, {"sentence": None}, "Hi."):
        with pytest.raises(GraphdepError, match="give each input as"):
            predictor.predict_json(inputs)
    for words in ("Owls hunt", ["Owls", ""], ["Owls", 1]):
        with pytest.raises(GraphdepError, match="takes a list of words"):
            predictor.predict_tokenized(words)
    with pytest.raises(GraphdepError, match="gives no frames"):
        AllenNLPPredictor(spacy.blank("en"))


def test_spacy_explains_every_role_of_the_bundled_pipeline(nlp):
    assert all(map(spacy.explain, nlp.get_pipe("graphdep_srl").labels))
