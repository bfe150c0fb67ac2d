"""A tiny model-labelled treebank, and small pipelines trained on it."""

import spacy
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Adam, fix_random_seed

from spacy_graphdep import set_frames

# Words as form/lemma/UPOS/XPOS/head/label, then frames as position=sense role:position...
SENTENCES = [
    (
        "The/the/DET/DT/2/det baker/baker/NOUN/NN/3/nsubj gave/give/VERB/VBD/0/root "
        "Mira/Mira/PROPN/NNP/3/iobj a/a/DET/DT/6/det loaf/loaf/NOUN/NN/3/obj ././PUNCT/./3/punct",
        ["3=give.01 ARG0:2 ARG2:4 ARG1:6"],
    ),
    (
        "Owls/owl/NOUN/NNS/2/nsubj hunt/hunt/VERB/VBP/0/root at/at/ADP/IN/4/case "
        "night/night/NOUN/NN/2/obl ././PUNCT/./2/punct",
        ["2=hunt.01 ARG0:1 ARGM-TMP:4"],
    ),
    (
        "A/a/DET/DT/2/det letter/letter/NOUN/NN/3/nsubj came/come/VERB/VBD/0/root "
        "today/today/NOUN/NN/3/obl about/about/ADP/IN/6/case rent/rent/NOUN/NN/2/nmod "
        "././PUNCT/./3/punct",
        ["3=come.01 ARG1:2 ARGM-TMP:4"],
    ),
    (
        "A/a/DET/DT/2/det note/note/NOUN/NN/3/nsubj came/come/VERB/VBD/0/root "
        "up/up/ADP/RP/3/compound:prt about/about/ADP/IN/6/case tax/tax/NOUN/NN/2/nmod "
        "././PUNCT/./3/punct",
        ["3=come_up.13 ARG1:2"],
    ),
    (
        "The/the/DET/DT/2/det service/service/NOUN/NN/4/nsubj was/be/AUX/VBD/4/cop "
        "slow/slow/ADJ/JJ/0/root !/!/PUNCT/./4/punct",
        ["2=serve.02", "3=be.01 ARG1:2 ARG2:4"],
    ),
    ("Thanks/thanks/NOUN/NNS/0/root ././PUNCT/./1/punct", []),
]
FEATURES = {"NN": "Number=Sing", "NNP": "Number=Sing", "NNS": "Number=Plur", "VBD": "Tense=Past"}
TEXT = "The baker gave Mira a loaf . Owls hunt at night ."

ENCODER = {
    "@architectures": "graphdep.BiLSTM.v1",
    "width": 64,
    "depth": 1,
    "embed_width": 32,
    "rows": 400,
}
LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": 64, "upstream": "*"}
COMPONENTS = [
    "graphdep_parser",
    "graphdep_morphologizer",
    "graphdep_lemmatizer",
    "graphdep_predicates",
    "graphdep_srl",
]


def _parsed(sentence):
    words = [word.split("/") for word in sentence[0].split()]
    frames = []
    for frame in sentence[1]:
        predicate, *arguments = frame.split()
        position, sense = predicate.split("=")
        roles = [(role, int(head) - 1) for role, head in (a.split(":") for a in arguments)]
        frames.append((int(position) - 1, sense, roles))
    return words, frames


def gold_doc(vocab, sentence):
    words, frames = _parsed(sentence)
    forms, lemmas, upos, xpos, heads, labels = map(list, zip(*words))
    doc = Doc(
        vocab,
        words=forms,
        lemmas=lemmas,
        pos=upos,
        tags=xpos,
        morphs=[FEATURES.get(tag, "_") for tag in xpos],
        heads=[int(head) - 1 if head != "0" else i for i, head in enumerate(heads)],
        deps=[label.replace("root", "ROOT") for label in labels],
    )
    set_frames(
        doc,
        [
            {
                "predicate": at,
                "sense": sense,
                "arguments": [{"role": r, "head": h} for r, h in roles],
            }
            for at, sense, roles in frames
        ],
    )
    return doc


def bare(doc):
    return Doc(doc.vocab, words=[t.text for t in doc], spaces=[bool(t.whitespace_) for t in doc])


def examples(vocab):
    docs = [gold_doc(vocab, sentence) for sentence in SENTENCES]
    docs += [Doc.from_docs(docs[i : i + 2]) for i in range(len(SENTENCES) - 1)]
    return [Example(bare(doc), doc) for doc in docs]


def treebank(blank=()):
    """The sentences in the `up` layout, with some of its columns left empty."""
    blocks = []
    for sentence in SENTENCES:
        words, frames = _parsed(sentence)
        lines = []
        for i, (form, lemma, upos, xpos, head, label) in enumerate(words):
            cells = {"lemma": lemma, "upos": upos, "xpos": xpos, "feats": FEATURES.get(xpos, "_")}
            row = [str(i + 1), form, *("_" if k in blank else v for k, v in cells.items())]
            row += [head, label, "_", "_"]
            if "frames" not in blank:
                row.append(next((sense for at, sense, _ in frames if at == i), "_"))
                row += [
                    "V" if at == i else next((r for r, h in roles if h == i), "_")
                    for at, _, roles in frames
                ]
            lines.append("\t".join(row))
        blocks.append("\n".join(lines) + "\n\n")
    return "".join(blocks)


def pipeline(components=COMPONENTS, encoder=ENCODER, shared=True, **settings):
    """An untrained pipeline. `settings` go to the components that they are named after."""
    fix_random_seed(0)
    nlp = spacy.blank("en")
    if shared:
        nlp.add_pipe("tok2vec", config={"model": encoder})
    for name in components:
        config = {**settings.get(name, {})}
        if name.startswith("graphdep"):
            config["model"] = {
                "tok2vec": LISTENER if shared else encoder,
                **config.get("model", {}),
            }
        if name == "graphdep_srl":
            config["model"].setdefault("rows", 500)
        if name == "graphdep_lemmatizer":
            config["min_tree_freq"] = 1
        nlp.add_pipe(name, config=config)
    return nlp


def train(nlp, data=None, steps=45):
    data = data or examples(nlp.vocab)
    optimizer = nlp.initialize(lambda: data, sgd=Adam(0.015))
    for _ in range(steps):
        nlp.update(data, sgd=optimizer)
    return nlp


def frames_of(doc):
    return [
        (frame.predicate.i, frame.sense, sorted((arg.role, arg.head.i) for arg in frame.arguments))
        for frame in doc._.frames
    ]


def tree_of(doc):
    return [(t.pos_, t.tag_, t.head.i, t.dep_, bool(t.is_sent_start)) for t in doc]


def analysis(doc):
    """All that the pipeline sets, but for scores."""
    spans = [(arg.span.start, arg.span.end) for frame in doc._.frames for arg in frame.arguments]
    return tree_of(doc), [(t.lemma_, str(t.morph)) for t in doc], frames_of(doc), spans


def scores_of(doc):
    parts = [part for frame in doc._.frames for part in (frame, *frame.arguments)]
    return [token._.head_prob for token in doc] + [part.score for part in parts]


def assert_well_formed(doc):
    for sentence in doc.sents if len(doc) else ():
        assert [t.dep_ == "ROOT" for t in sentence] == [t.head == t for t in sentence]
        assert sum(t.head == t for t in sentence) == 1
        for token in sentence:
            assert token.dep_ and "|" not in token.dep_
            assert sentence.start <= token.head.i < sentence.end
            assert token.is_space or not token.head.is_space
            assert token == sentence.root or sentence.root in token.ancestors
    for frame in doc._.frames:
        assert not frame.predicate.is_space and 0 <= frame.score <= 1
        for arg in frame.arguments:
            assert arg.head in arg.span and 0 <= arg.score <= 1
            assert frame.predicate not in arg.span or arg.head == frame.predicate
