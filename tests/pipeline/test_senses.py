"""Which senses are candidates, and how the frame files speak for them. All is model-written."""

import pickle

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_graphdep import set_frames
from spacy_graphdep._models.words import Words
from spacy_graphdep._pipeline.predicates.context import Context
from spacy_graphdep._pipeline.predicates.evidence import Options, gather_evidence
from spacy_graphdep._pipeline.predicates.prior import first_weights, log_priors, prior_loss
from spacy_graphdep._pipeline.predicates.senses import SenseInventory, learn_senses
from tests import tiny

NAME = "graphdep_predicates"
SPARSE = {
    "@architectures": "graphdep.SparsePredicates.v1",
    "templates": ["pred.word", "pred.pos"],
    "sense_templates": ["pred.core", "pred.word"],
    "bag_templates": ["other.word side"],
    "rate": 0.5,
}
# Sense, aliases, and an example with its predicate and object in brackets.
ROLESETS = [
    ("come.01", "come/v", ""),
    ("come_up.13", "come_up/v", ""),
    ("hunt.01", "hunt/v", ""),
    ("hunt_down.02", "hunt_down/v hunt/v", ""),
    ("wipe_out.02", "wipe_out/v wipeout/n", ""),
    ("take_effect.05", "go_into_effect/v take_effect/v", ""),
    ("look.01", "look/v take_look/l", ""),
    ("serve.02", "service/n", ""),
    ("fish.03", "fish/v", ""),
    ("draw.01", "draw/v", "Ann [drew] [a picture of a horse]"),
    ("draw.02", "draw/v", "Ann [drew] [water from the well]"),
]


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    def roleset(sense, aliases, text):
        pairs = (alias.split("/") for alias in aliases.split())
        markup = "".join(f'<alias pos="{pos}">{alias}</alias>' for alias, pos in pairs)
        if text:
            _, verb, _, thing, _ = text.replace("]", "[").split("[")
            markup += f'<example><text>{text}</text><rel>{verb}</rel><arg n="1">{thing}</arg>'
            markup += "</example>"
        return f'<roleset id="{sense}" name="sense {sense[-1]}">{markup}</roleset>'

    path = tmp_path_factory.mktemp("frames") / "all.xml"
    rolesets = "".join(roleset(*each) for each in ROLESETS)
    path.write_text(f"<frameset><predicate>{rolesets}</predicate></frameset>")
    return path


def trained(frames, kind, data=None):
    nlp = spacy.blank("en") if kind == "sparse" else tiny.pipeline([NAME])
    if kind == "sparse":
        nlp.add_pipe(NAME, config={"model": SPARSE, "sense_loss": "hinge"})
    nlp.config["initialize"]["components"][NAME] = {"frames": frames and str(frames)}
    tiny.train(nlp, data, steps=20).get_pipe(NAME).identify = False
    return nlp


@pytest.fixture(scope="module", params=["dense", "sparse"])
def nlp(request, frames, tmp_path_factory):
    trained(frames, request.param).to_disk(folder := tmp_path_factory.mktemp("model"))
    return spacy.load(folder, config={"components": {NAME: {"identify": False}}})


def parsed(vocab, text, pos="VERB", sense=None):
    """The first word is the predicate, and heads those that have no `/head/label` of their own."""
    rows = [(*word.split("/"), 0, "obj")[:3] for word in text.split()]
    forms, heads, labels = map(list, zip(*rows))
    tags = [pos] + ["X"] * (len(forms) - 1)
    doc = Doc(
        vocab,
        forms,
        lemmas=forms,
        pos=tags,
        heads=list(map(int, heads)),
        deps=["ROOT", *labels[1:]],
    )
    set_frames(doc, [{"predicate": 0, "sense": sense or ""}])
    return doc


def sense_of(nlp, text, pos="VERB"):
    (frame,) = nlp(parsed(nlp.vocab, text, pos))._.frames
    return frame.sense


def candidates_of(nlp, doc):
    found = nlp.get_pipe(NAME)._inventory.candidates(Context(Words([doc]), np.zeros(1, np.int32)))
    return {found.senses([column])[0] for column in range(found.labels.shape[1])}


@pytest.mark.parametrize(
    ("text", "pos", "sense"),
    [
        ("hunt foxes down/0/compound:prt", "VERB", "hunt_down.02"),
        ("wipe OUT/0/compound:prt crops", "VERB", "wipe_out.02"),
        ("wipe tables", "VERB", "wipe.01"),
        ("wipeout", "NOUN", "wipe_out.02"),
        ("go into/2/case effect/0/obl", "VERB", "take_effect.05"),
        ("go into/2/case town/0/obl", "VERB", "go.01"),
        ("take a/2/det look", "VERB", "take.01"),
        ("fish", "VERB", "fish.03"),
        ("fish", "NOUN", "fish.01"),
        ("draw pictures", "VERB", "draw.01"),
        ("draw water", "VERB", "draw.02"),
    ],
)
def test_rolesets_that_training_never_saw(nlp, text, pos, sense):
    assert sense_of(nlp, text, pos) == sense


@pytest.mark.parametrize(
    ("text", "senses"),
    [
        ("come", {"come.01"}),
        ("hunt", {"hunt.01"}),
        ("come up/0/compound:prt", {"come.01", "come_up.13"}),
        ("come up/2/case hills/0/obl", {"come.01", "come_up.13"}),
        ("come and/3/cc we/3/nsubj give/0/conj it/3/obj all/4/det up/4/advmod", {"come.01"}),
        ("come ./0/punct Up/2/ROOT", {"come.01"}),
    ],
)
def test_a_particle_must_be_there(nlp, text, senses):
    assert candidates_of(nlp, parsed(nlp.vocab, text)) == senses


def test_a_form_stands_in_for_a_wrong_lemma_only_as_its_own_part_of_speech(nlp):
    verb, noun = (parsed(nlp.vocab, "gave", pos) for pos in ("VERB", "NOUN"))
    assert (candidates_of(nlp, verb), candidates_of(nlp, noun)) == ({"give.01"}, {None})


def test_without_a_tree_the_particle_must_be_near(nlp):
    assert candidates_of(nlp, nlp.make_doc("come right up")) == {"come.01", "come_up.13"}
    assert candidates_of(nlp, nlp.make_doc("come and give it up")) == {"come.01"}


def test_neither_the_batch_nor_pickling_changes_a_frame(nlp):
    def said(docs):
        return [(frame.sense, round(frame.score, 4)) for doc in docs for frame in doc._.frames]

    texts = ["come", "up", "draw water", "hunt down/0/compound:prt"]
    alone = said(nlp(parsed(nlp.vocab, text)) for text in texts)
    copy = pickle.loads(pickle.dumps(nlp))
    assert said(copy.pipe(parsed(copy.vocab, text) for text in texts)) == alone
    assert 0.5 < alone[2][1] < alone[0][1] == 1


@pytest.mark.parametrize("with_files", [True, False])
def test_a_noun_without_a_roleset_is_no_predicate_if_the_files_list_nouns(frames, with_files):
    nlp = trained(frames if with_files else None, "sparse")
    finder = nlp.get_pipe(NAME)
    finder.identify = True
    finder.model.attrs["predicate_weights"].scores = lambda keys, training: np.ones((len(keys), 1))

    def found(word, pos):
        return [frame.sense for frame in nlp(parsed(nlp.vocab, word, pos))._.frames]

    assert found("service", "NOUN") == ["serve.02"] and found("glorp", "VERB") == ["glorp.01"]
    assert found("hunt", "NOUN") == ([] if with_files else ["hunt.01"])


@pytest.mark.parametrize("kind", ["dense", "sparse"])
@pytest.mark.parametrize(
    ("text", "pos", "sense", "has_lemmas"),
    [
        ("draw pictures", "VERB", "draw.02", True),
        ("hunt bargains", "VERB", "my_own.07", True),
        ("fish", "NOUN", "fish.09", True),
        ("hunted", "VERB", "hunt.77", False),
    ],
)
def test_update_learns_a_new_sense(frames, tmp_path, kind, text, pos, sense, has_lemmas):
    nlp = trained(frames, kind)
    gold, doc = (parsed(nlp.vocab, text, pos, sense) for _ in range(2))
    if not has_lemmas:
        gold[0].lemma_, doc[0].lemma_ = "", "hunt"
    assert nlp(doc.copy())._.frames[0].sense != sense
    optimizer = nlp.resume_training()
    for _ in range(60):
        nlp.update([Example(tiny.bare(gold), gold)], sgd=optimizer)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path, config={"components": {NAME: {"identify": False}}})
    assert nlp(doc.copy())._.frames[0].sense == loaded(doc)._.frames[0].sense == sense


def test_an_english_roleset_asks_no_particle_of_another_language(frames):
    gold = parsed(spacy.blank("en").vocab, "surgir", sense="come_up.13")
    nlp = trained(frames, "dense", [Example(tiny.bare(gold), gold)])
    assert sense_of(nlp, "surgir") == "come_up.13"


def test_a_treebank_without_senses_or_predicates():
    for text, marked in (("hunt", [{"predicate": 0}]), ("hunt", [])):
        set_frames(gold := parsed(spacy.blank("en").vocab, text), marked)
        assert sense_of(trained(None, "dense", [Example(tiny.bare(gold), gold)]), text) == "hunt.01"


def test_fitting_learns_which_link_makes_a_particle():
    vocab = spacy.blank("en").vocab
    cases = [("up/0/compound:prt", "come_up.13"), ("up/0/advmod", "come.01")] * 20
    docs = [parsed(vocab, f"come {link} w{n}") for n, (link, _) in enumerate(cases)]
    context = Context(Words(docs), np.arange(0, 120, 3, np.int32))
    senses = [sense for _, sense in cases]
    found = SenseInventory(learn_senses(context, senses, []), {}).candidates(context)
    assert found.senses(found.priors.argmax(axis=1).tolist()) == senses


def test_favouring_particles_raises_only_their_senses_and_is_saved(nlp):
    nlp = pickle.loads(pickle.dumps(nlp))
    finder = nlp.get_pipe("graphdep_predicates")
    context = Context(Words([parsed(nlp.vocab, "come up/0/advmod")]), np.array([0], np.int32))
    before = finder._inventory.candidates(context)
    finder._inventory.favour_particles(1.5)
    after = finder.from_bytes(finder.to_bytes())._inventory.candidates(context)
    gains = {after.senses([i])[0]: gain for i, gain in enumerate((after.priors - before.priors)[0])}
    assert gains == pytest.approx({"come.01": 0, "come_up.13": 1.5}, abs=0.02)


def test_priors_summed_as_they_are_gathered_are_those_of_the_evidence(nlp):
    docs = [parsed(nlp.vocab, text) for text in ("draw water", "come", "hunt down/0/advmod")]
    context = Context(Words(docs), np.array([0, 1, 2, 3], np.int32))
    options = list(map(nlp.get_pipe(NAME)._inventory._options_for, context.spellings))
    weights = np.random.default_rng(0).normal(size=len(first_weights())).astype(np.float32)
    evidence, found = context.evidence(options), context.priors(options, slice(None), weights)
    expected = evidence.options, evidence.labels, log_priors(weights, evidence)
    assert len(evidence.cells) and all(map(np.array_equal, found, expected))


def test_the_gradient_of_the_priors(nlp):
    docs = [parsed(nlp.vocab, text) for text in ("draw water", "come", "hunt down/0/advmod")]
    context = Context(Words(docs), np.array([0, 2, 3], np.int32))
    options = list(map(nlp.get_pipe(NAME)._inventory._options_for, context.spellings))
    evidence = context.evidence(options)
    weights, arguments = first_weights(), (evidence, evidence.options == 0)
    _, gradient = prior_loss(weights, *arguments)
    assert np.count_nonzero(gradient) > 8
    for feature in set(evidence.features.tolist()):
        step = 0.01 * (np.arange(len(weights)) == feature)
        above, below = (prior_loss(weights + sign * step, *arguments)[0] for sign in (1, -1))
        assert gradient[feature] == pytest.approx((above - below) / 0.02, abs=2e-3)


@pytest.mark.parametrize(("predicate", "head", "options"), [(1, 0, 1), (0, -1, 1), (0, 0, 2)])
def test_the_kernel_checks_its_input(predicate, head, options):
    hashes, numbers = np.zeros((3, 1), np.uint64), np.array([[predicate], [head], [0]], np.int32)
    with pytest.raises(ValueError):
        gather_evidence(
            [Options()] * options, numbers[0], *hashes, *numbers[1:], np.zeros(1, np.uint8)
        )
