"""Each rule for triples on a given tree and frames, so that no test depends on the weights."""

import pickle

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc, DocBin, Span
from spacy.vocab import Vocab

from spacy_graphdep import set_frames
from spacy_graphdep._annotations.bio import allennlp_result
from spacy_graphdep._annotations.doc_trees import keep_tree
from spacy_graphdep._annotations.frames import FRAMES_KEY, read_frames
from spacy_graphdep._annotations.storage import copy_layer
from spacy_graphdep._annotations.triples import english
from spacy_graphdep._annotations.triples.rules import find_triples
from spacy_graphdep._formats.from_docs import from_doc
from spacy_graphdep._formats.sentence_tree import sentence_tree

UPOS = {
    **dict.fromkeys(["VB", "VBD", "VBG", "VBN", "VBP", "VBZ"], "VERB"),
    **{"NN": "NOUN", "NNS": "NOUN", "NNP": "PROPN", "JJ": "ADJ", "RB": "ADV", "WRB": "ADV"},
    **{"IN": "ADP", "RP": "ADP", "WP": "PRON", "WP$": "PRON", "PRP": "PRON", "EX": "PRON"},
}
IMPLIED_TAGS = {"det": "DET", "punct": "PUNCT", "case": "IN", "cc": "CCONJ", "mark": "PART"}


def given_doc(tree, frames="", lang="en"):
    """`tree` has `form/label/head/tag/lemma/features` for each word, with heads by their forms.

    `frames` has `predicate: role=head role=first-head-last; ...`. Labels imply some tags.
    """
    rows = [(word.split("/") + [""] * 4)[:6] for word in tree.split()]
    forms, labels, heads, tags, lemmas, feats = map(list, zip(*rows))
    tags = [tag or IMPLIED_TAGS.get(label, "NN") for tag, label in zip(tags, labels)]
    is_auxiliary = [label.startswith(("aux", "cop")) for label in labels]
    doc = Doc(
        spacy.util.get_lang_class(lang)().vocab if lang != "en" else Vocab(),
        words=[form.rstrip("#") for form in forms],  # a mark tells equal forms apart
        spaces=[lang != "zh" and form not in (",", "n't", "'s") for form in [*forms[1:], ","]],
        heads=[forms.index(head or form) for form, head in zip(forms, heads)],
        deps=labels,
        pos=["AUX" if aux else UPOS.get(tag, tag) for tag, aux in zip(tags, is_auxiliary)],
        tags=[tag if tag in UPOS or tag == "MD" else "" for tag in tags],
        lemmas=[lemma or form.lower() for form, lemma in zip(forms, lemmas)],
        morphs=feats,
    )

    def argument(text):
        role, words = text.split("=")
        places = [forms.index(word) for word in words.split("-")]
        if len(places) == 1:
            return {"role": role, "head": places[0]}
        return {"role": role, "head": places[1], "start": places[0], "end": places[2] + 1}

    parts = [frame.split(":") for frame in frames.split(";") if frame]
    set_frames(
        doc,
        [
            {"predicate": forms.index(word.strip()), "arguments": [*map(argument, roles.split())]}
            for word, roles in parts
        ],
    )
    return doc


def shown(triples):
    return [
        f"{t.subject or ''}; {t.relation}; {t.object or ''}".strip()
        + "".join(f" [{extra.role} {extra.span}]" for extra in t.extras)
        for t in triples
    ]


SOLD = (
    "Ann/nsubj/sold/NNP has/aux/sold/VBZ not/advmod/sold/RB sold/ROOT//VBN/sell the/det/van "
    "van/obj/sold in/case/Leeds Leeds/obl/sold/NNP today/obl/sold",
    "has:; sold: ARG0=Ann ARGM-NEG=not ARG1=the-van-van ARGM-TMP=today",
)
OFFER = (
    "Ann/nsubj/made made/ROOT//VBD/make an/det/offer offer/obj/made for/case/it it/nmod/offer/PRP",
    "made: ARGM-PRR=an-offer-it; offer: ARG0=Ann ARGM-LVB=made ARG1=it",
)
SPLIT = (
    "Prices/nsubj/rise/NNS ,/punct/said Ann/nsubj/said said/parataxis/rise/VBD ,#/punct/said "
    "will/aux/rise/MD rise/ROOT//VB",
    "said: ARG1=Prices ARG0=Ann C-ARG1=will-rise-rise; rise: ARG1=Prices ARGM-MOD=will",
)
CASES = {
    "auxiliaries, negation, and an oblique without a role": (
        *SOLD,
        ["Ann; has not sold; the van [obl in Leeds] [ARGM-TMP today]"],
    ),
    "a particle": (
        "Ann/nsubj/took took/ROOT//VBD it/obj/took/PRP off/compound:prt/took/RP",
        "took: ARG0=Ann ARG1=it",
        ["Ann; took off; it"],
    ),
    "the preposition of an object": (
        "Ann/nsubj/relies relies/ROOT//VBZ on/case/Bo Bo/obl/relies",
        "relies: ARG0=Ann ARG1=Bo",
        ["Ann; relies on; Bo"],
    ),
    "a place is an object, and a time is not": (
        "Ann/nsubj/lived lived/ROOT//VBD in/case/May May/obl/lived in#/case/Ulm Ulm/obl/lived",
        "lived: ARG0=Ann ARGM-TMP=May ARGM-LOC=Ulm",
        ["Ann; lived in; Ulm [ARGM-TMP in May]"],
    ),
    "no longer": (
        "Ann/nsubj/rows no/advmod/longer/RB longer/advmod/rows/RB rows/ROOT//VBZ",
        "rows: ARG0=Ann",
        ["Ann; no longer rows;"],
    ),
    "a contraction": (
        "Ann/nsubj/left 's/aux/left/VBZ/have left/ROOT//VBN",
        "left: ARG0=Ann",
        ["Ann; has left;"],
    ),
    "a command": ("Shut/ROOT//VB it/obj/Shut/PRP", "Shut: ARG1=it", ["; shut; it"]),
    "a passive with an agent": (
        "It/nsubj:pass/written/PRP was/aux:pass/written/VBD written/ROOT//VBN/write by/case/Ann "
        "Ann/obl/written",
        "written: ARG1=It ARG0=Ann",
        ["Ann; wrote; It"],
    ),
    "a passive without one": (
        "It/nsubj:pass/built/PRP was/aux:pass/built/VBD built/ROOT//VBN in/case/Ulm Ulm/obl/built",
        "built: ARG1=It ARGM-LOC=Ulm",
        ["It; was built in; Ulm"],
    ),
    "a passive participle": (
        "vans/ROOT//NNS made/acl/vans/VBN in/case/Ulm Ulm/obl/made",
        "made: ARG1=vans ARGM-LOC=Ulm",
        ["vans; are made in; Ulm"],
    ),
    "a participle before its noun says nothing": (
        "running/amod/water/VBG water/ROOT",
        "running: ARG1=water",
        [],
    ),
    "a relative subject": (
        "the/det/cook cook/ROOT who/nsubj/left/WP left/acl:relcl/cook/VBD",
        "left: ARG0=cook R-ARG0=who",
        ["the cook; left;"],
    ),
    "a relative pronoun that the frame did not resolve": (
        "in/case/vans vans/ROOT//NNS which/obj/sold/WP Ann/nsubj/sold sold/acl:relcl/vans/VBD",
        "sold: ARG1=which ARG0=Ann",
        ["Ann; sold; vans"],
    ),
    "a relative pronoun with a preposition": (
        "towns/ROOT in/case/which which/obl/lived/WP Ann/nsubj/lived lived/acl:relcl/towns/VBD",
        "lived: ARGM-LOC=towns R-ARGM-LOC=which ARG0=Ann",
        ["Ann; lived in; towns"],
    ),
    "a stranded preposition": (
        "beds/ROOT Ann/nsubj/slept slept/acl:relcl/beds/VBD in/obl/slept/IN",
        "slept: ARG1=beds ARG0=Ann",
        ["Ann; slept in; beds"],
    ),
    "whose": (
        "men/ROOT whose/nmod:poss/dogs/WP$ dogs/nsubj/bark bark/acl:relcl/men/VBP",
        "bark: ARG0=dogs",
        ["men whose dogs; bark;"],
    ),
    "the parts of an argument": (*SPLIT, ["Ann; said; Prices will rise", "Prices; will rise;"]),
    "what is said, where the frame lacks it": (
        SPLIT[0],
        "said: ARG0=Ann; rise: ARG1=Prices",
        ["Ann; said; Prices will rise", "Prices; will rise;"],
    ),
    "the parts of a subject": (
        "News/nsubj/came came/ROOT//VBD of/case/war war/nmod/News",
        "came: ARG1=News-News-News C-ARG1=of-war-war",
        ["News of war; came;"],
    ),
    "a complement is no part of the subject": (
        "Ann/nsubj/seems seems/ROOT//VBZ glad/xcomp/seems/JJ",
        "seems: ARG1=Ann C-ARG1=glad",
        ["Ann; seems; glad"],
    ),
    "coordinated verbs": (
        "Ann/nsubj/buy will/aux/buy/MD not/advmod/buy/RB buy/ROOT//VB or/cc/sell sell/conj/buy/VB "
        "vans/obj/buy",
        "buy: ARG0=Ann ARG1=vans; sell:",
        ["Ann; will not buy; vans", "Ann; will not sell; vans"],
    ),
    "a verb with a tense shares only the subject": (
        "Ann/nsubj:pass/hurt was/aux:pass/hurt/VBD hurt/ROOT//VBN and/cc/left left/conj/hurt/VBD",
        "hurt: ARG1=Ann; left:",
        ["Ann; was hurt;", "Ann; left;"],
    ),
    "but ends a negation": (
        "Ann/nsubj/buy will/aux/buy/MD not/advmod/buy/RB buy/ROOT//VB but/cc/rent rent/conj/buy/VB",
        "buy: ARG0=Ann; rent: ARG0=Ann",
        ["Ann; will not buy;", "Ann; will rent;"],
    ),
    "a light verb": (*OFFER, ["Ann; made an offer for; it"]),
    "a wish is not a deed": (
        "Ann/nsubj/wants wants/ROOT//VBZ to/mark/buy buy/xcomp/wants/VB it/obj/buy/PRP",
        "wants: ARG0=Ann ARG1=buy; buy: ARG0=Ann ARG1=it",
        ["Ann; wants; to buy it", "Ann; wants to buy; it"],
    ),
    "a verb that is only an auxiliary": (
        "Ann/nsubj/has has/ROOT//VBZ to/mark/buy buy/xcomp/has/VB it/obj/buy/PRP",
        "has:; buy: ARG0=Ann ARG1=it",
        ["Ann; has to buy; it"],
    ),
    "an object that is the next verb's subject": (
        "Ann/nsubj/told told/ROOT//VBD Bo/obj/told to/mark/go go/xcomp/told/VB",
        "told: ARG0=Ann ARG2=Bo ARG1=go; go:",
        ["Ann; told; Bo [ARG1 to go]", "Bo; to go;"],
    ),
    "a copula": (
        "Ann/nsubj/cook is/cop/cook/VBZ not/advmod/cook/RB a/det/cook cook/ROOT and/cc/rows "
        "rows/conj/cook/VBZ",
        "is: ARG1=Ann ARG2=cook; rows: ARG0=Ann",
        ["Ann; is not; a cook", "Ann; rows;"],
    ),
    "a copula without a frame": (
        "Ann/nsubj/Ulm is/cop/Ulm/VBZ in/case/Ulm Ulm/ROOT",
        "",
        ["Ann; is in; Ulm"],
    ),
    "a copula before a clause": (
        "Trouble/nsubj:outer/left is/cop/left/VBZ that/mark/left Ann/nsubj/left left/ROOT//VBD",
        "is: ARG1=Trouble ARG2=left; left: ARG0=Ann",
        ["Trouble; is; that Ann left", "Ann; left;"],
    ),
    "there is": (
        "There/expl/are/EX are/ROOT//VBP owls/nsubj/are/NNS",
        "are: ARG1=owls",
        ["There; are; owls"],
    ),
    "an apposition": (
        "Ann/nsubj/left/NNP ,/punct/cook the/det/cook cook/appos/Ann ,#/punct/Ann left/ROOT//VBD",
        "left: ARG0=Ann",
        ["Ann; is; the cook", "Ann; left;"],
    ),
    "a name in apposition": (
        "the/det/cook cook/ROOT ,/punct/Ann Ann/appos/cook/NNP",
        "",
        ["Ann; is; the cook"],
    ),
    "a title": ("Mayor/nmod:desc/Lee/NNP Lee/ROOT//NNP", "", ["Lee; is; Mayor"]),
    "an honorific": ("Mrs/nmod:desc/Lee/NNP Lee/ROOT//NNP", "", []),
    "an address": ("Ulm/ROOT//NNP ,/punct/Germany Germany/appos/Ulm/NNP", "", []),
    "spaCy's English labels, as in Docs that graphdep_frames once saved": (
        "Ann/nsubj/put put/ROOT//VBD it/dobj/put/PRP in/prep/put/IN bags/pobj/in",
        "put: ARG0=Ann ARG1=it ARG2=in-bags-bags",
        ["Ann; put; it [ARG2 in bags]"],
    ),
}
OTHER_LANGUAGES = {
    "de": (
        "Es/nsubj:pass/gebaut/PRON wurde/aux:pass/gebaut/AUX "
        "nicht/advmod/gebaut/PART//Polarity=Neg "
        "von/case/Eva/ADP Eva/obl/gebaut/PROPN gebaut/ROOT//VERB/bauen",
        "gebaut: A1=Es A0=Eva",
        ["Eva; nicht bauen; Es"],
    ),
    "pt": (
        "Eva/ROOT//PROPN ,/punct/juíza a/det/juíza juíza/appos/Eva/NOUN "
        "que/nsubj/gosta/PRON//PronType=Rel gosta/acl:relcl/juíza/VERB de/case/chá/ADP "
        "chá/obl/gosta/NOUN",
        "gosta: A0=que A1=chá",
        ["Eva; é; a juíza que gosta de chá", "a juíza; gosta de; chá"],
    ),
    "zh": (
        "他/nsubj/賣/PRON 不/neg/賣/ADV 賣/ROOT//VERB 紅/amod/車/ADJ 車/dobj/賣/NOUN",
        "賣: A0=他 A1=車",
        ["他; 不賣; 紅車"],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_rule(case):
    tree, frames, expected = CASES[case]
    assert shown(given_doc(tree, frames)._.triples) == expected


@pytest.mark.parametrize("lang", OTHER_LANGUAGES)
def test_another_language(lang):
    tree, frames, expected = OTHER_LANGUAGES[lang]
    assert shown(given_doc(tree, frames, lang)._.triples) == expected


@pytest.mark.parametrize(
    ("before", "plural", "expected"),
    [
        ("was", False, "overtook"),
        ("is", False, "overtakes"),
        ("is", True, "overtake"),
        ("was n't", False, "did not overtake"),
        ("are not", False, "does not overtake"),
        ("was never", False, "never overtook"),
        ("have been", False, "has overtaken"),
        ("has not been", True, "have not overtaken"),
        ("ca n't be", False, "can not overtake"),
        ("is being", False, "overtakes"),
        ("to be", False, "to overtake"),
        ("", False, "overtook"),
    ],
)
def test_the_active_of_a_passive(before, plural, expected):
    assert english.active(before.split(), "overtaken", "overtake", plural) == expected


def test_the_other_fields():
    doc = given_doc(*SOLD)
    (triple,) = doc._.triples
    assert (triple.lemma, triple.negated, triple.score) == ("sell", True, 1)
    assert [triple] == doc[2:5]._.triples != given_doc(*OFFER)._.triples
    assert repr(triple) == "Triple(Ann; has not sold; the van)"
    assert triple.frame == doc[3]._.frame and triple.subject == doc[:1]
    (light,) = given_doc(*OFFER)._.triples
    assert (light.lemma, light.negated, light.frame.predicate.text) == ("offer", False, "offer")
    implied, verb = given_doc(*CASES["an apposition"][:2])._.triples
    assert (implied.lemma, implied.frame, verb.object) == ("be", None, None)
    wish, deed = given_doc(*CASES["a wish is not a deed"][:2])._.triples
    assert deed.score < wish.score
    undone = given_doc("left/ROOT//VBD without/mark/paying paying/advcl/left/VBG it/obj/paying")
    assert [(t.relation, t.negated) for t in undone._.triples][1] == ("without paying", True)


def test_a_split_argument_is_a_span():
    said = given_doc(*SPLIT)._.triples[0].object
    assert isinstance(said, Span) and (said.start, said.end, len(said)) == (0, 7, 3)
    assert [token.text for token in said] == ["Prices", "will", "rise"]


def beside_another_parser(doc):
    """As `graphdep_frames` leaves a Doc: with the frames and the tree, but not on its tokens."""
    words, spaces = [t.text for t in doc], [bool(t.whitespace_) for t in doc]
    host = Doc(doc.vocab, words=words, spaces=spaces)
    copy_layer(doc, host, FRAMES_KEY)
    keep_tree(host, doc)
    return host


@pytest.mark.parametrize("hold", [Doc.copy, beside_another_parser])
def test_joined_saved_and_sliced_docs(hold):
    vocab = Vocab()
    docs = [Doc(vocab).from_bytes(given_doc(*case[:2]).to_bytes()) for case in CASES.values()]
    doc = Doc.from_docs(list(map(hold, docs)))
    expected = [line for case in CASES.values() for line in case[2]]
    (saved,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(Vocab())
    for copy in (doc, saved, pickle.loads(pickle.dumps(doc))):
        assert shown(copy._.triples) == expected
    assert [line for i in range(len(doc)) for line in shown(doc[i : i + 1]._.triples)] == expected
    assert doc[3:3]._.triples == [] and Doc(vocab)._.triples == []


@pytest.mark.parametrize("hold", [Doc.copy, beside_another_parser])
def test_retokenized_docs(hold):
    doc = hold(given_doc(*SOLD))
    doc.vocab.strings.add("flat")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[4:6])
    with doc.retokenize() as retokenizer:
        retokenizer.split(doc[6], ["Le", "eds"], [doc[3], (doc[6], 0)], {"DEP": ["obl", "flat"]})
    if hold is Doc.copy:
        doc[5].head = doc[6]
    assert shown(doc._.triples) == ["Ann; has not sold; the van [obl in Leeds] [ARGM-TMP today]"]


@pytest.mark.parametrize("case", CASES)
def test_a_files_sentence_gives_the_same(case):
    doc = given_doc(*CASES[case][:2])
    (sentence,) = from_doc(doc)
    tree = sentence_tree(sentence)
    found = [
        (t.subject and tree.text(t.subject.words()), t.relation, t.object and t.object.words())
        for t in find_triples(tree, sentence.frames)
    ]
    assert found == [
        (t.subject and t.subject.text, t.relation, t.object and [word.i for word in t.object])
        for t in doc._.triples
    ]


def test_frames_without_a_tree():
    doc = Doc(Vocab(), words=["Owls", "hunt", "mice"])
    roles = [{"role": "ARG0", "head": 0}, {"role": "ARG1", "head": 2}]
    set_frames(doc, [{"predicate": 1, "arguments": roles}])
    assert shown(doc._.triples) == ["Owls; hunt; mice"]


LABELS = """nsubj nsubj:pass nsubj:outer obj obl obl:agent xcomp ccomp advcl acl acl:relcl conj cop
aux aux:pass case mark appos nmod:desc nmod:poss punct advmod expl parataxis compound:prt
fixed""".split()  # noqa: SIM905
ROLES = "ARG0 ARG1 C-ARG1 R-ARG0 ARGM-LOC ARGM-NEG ARGM-MOD ARGM-LVB ARGM-PRR V C-V x".split()  # noqa: SIM905


@st.composite
def any_doc(draw):
    size = draw(st.integers(1, 9))

    def column(values):
        return draw(st.lists(st.sampled_from(values), min_size=size, max_size=size))

    order, heads = draw(st.permutations(range(size))), [0] * size
    for at, word in enumerate(order):
        heads[word] = order[draw(st.integers(0, max(at - 1, 0)))]
    labels, tags = column(LABELS), column(["VBN", "VBD", "VB", "NN", "NNP", "WP", "IN", "JJ"])
    labels[order[0]] = "ROOT"
    words = column(["was", "not", ",", "(", ")", "'s", "Ann"])
    doc = Doc(Vocab(), words, heads=heads, deps=labels, tags=tags, pos=[UPOS[tag] for tag in tags])
    word = st.integers(0, size - 1)
    argument = st.tuples(st.sampled_from(ROLES), st.lists(word, min_size=3, max_size=3).map(sorted))
    frames = draw(st.dictionaries(word, st.lists(argument, max_size=4)))
    keys = "role", "start", "head", "end"
    set_frames(
        doc,
        [
            {
                "predicate": predicate,
                "arguments": [dict(zip(keys, (r, a, b, c + 1))) for r, (a, b, c) in arguments],
            }
            for predicate, arguments in frames.items()
        ],
    )
    return doc


@given(any_doc())
def test_any_tree_and_frames_give_whole_results(doc):
    for triple in doc._.triples:
        spans = [triple.subject, triple.object, *(extra.span for extra in triple.extras)]
        assert triple.relation and 0 <= triple.score <= 1
        assert all(span.text for span in spans if span is not None)
        assert spans[2:] == sorted(spans[2:], key=lambda span: span.start)
    result = allennlp_result([t.text for t in doc], [t.pos_ for t in doc], read_frames(doc))
    for tags in (verb["tags"] for verb in result["verbs"]):
        assert tags.count("B-V") == 1
        assert all(b[:2] != "I-" or a[2:] == b[2:] for a, b in zip(["O", *tags], tags))


def test_spacy_explains_roles():
    assert spacy.explain("ARG0").startswith("agent") and spacy.explain("A0").startswith("agent")
    assert "when" in spacy.explain("ARGM-TMP") and "ARG1" in spacy.explain("C-ARG1")
