"""Random sentences for Hypothesis."""

from hypothesis import strategies as st

from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats.sentence import EmptyNode, Multiword, Sentence

FORMS = [
    "a",
    "Y",
    "_",
    "#",
    "1",
    "1-2",
    "é",
    "e\u0301",
    "天",
    "a b",
    "|",
    "%41",
    "=",
    "\\s",
    '"',
    "*",
]
SENSES = ["give.01", "a2", "v-w3f1", "a|b.1", "50%:x,y=z", ""]
ROLES = ["A0", "ARG1", "AM-TMP", "arg1-tem", "R:x,y"]


@st.composite
def trees(draw, length):
    order = draw(st.permutations(range(1, length + 1)))
    heads = [0] * length
    for position, word in enumerate(order[1:], 1):
        heads[word - 1] = order[draw(st.integers(0, position - 1))]
    return tuple(heads)


@st.composite
def frames(draw, length):
    words = st.integers(0, length - 1)
    found = []
    for word in sorted(draw(st.sets(words, max_size=2))):
        roles = []
        for head in sorted(draw(st.lists(words, max_size=3))):
            span = draw(st.integers(0, head)), draw(st.integers(head + 1, length))
            roles.append(ArgumentRecord(draw(st.sampled_from(ROLES)), head, span))
        found.append(FrameRecord(word, draw(st.sampled_from(SENSES)), tuple(roles)))
    return found


@st.composite
def sentences(draw):
    length = draw(st.integers(1, 5))

    def column(*values):
        return draw(st.tuples(*[st.sampled_from(values)] * length))

    heads = draw(trees(length))
    labels = column("nsubj", "obl:tmod", "SBJ")
    sentence = Sentence(
        column(*FORMS),
        column(*FORMS),
        column("NOUN", "VERB", "_"),
        column("NN", ",", "n-s---fa-"),
        column("_", "Case=Nom", "Number=Sing|NumType=Card"),
        heads,
        tuple(label if head else "root" for head, label in zip(heads, labels)),
        column("_", "0:root"),
        column("_", "SpaceAfter=No", "Gloss=a b|SpaceAfter=No", r"SpacesAfter=\s\t\n"),
    )
    sentence.comments = ("# sent_id = 7", "# text = x", *draw(st.sets(st.just("#\u2028 a=b"))))
    sentence.frames = draw(st.none() | frames(length))
    if length > 2 and draw(st.booleans()):
        sentence.multiwords = (Multiword(1, 3, "".join(sentence.forms[1:3])),)
    if draw(st.booleans()):
        after = draw(st.integers(0, length))
        sentence.empty_nodes = (EmptyNode(after, (f"{after}.1", "e", *"________")),)
    return sentence
