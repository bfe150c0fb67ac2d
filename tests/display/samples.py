"""Sentences that are hard to draw, model-labelled for these tests."""

from spacy_graphdep._annotations.brackets import Bracket
from spacy_graphdep._annotations.frames import ArgumentRecord, FrameRecord
from spacy_graphdep._formats.sentence import Sentence


def sentence(words, frames=None, brackets=None):
    """Words as form/UPOS/head/label."""
    forms, upos, heads, labels = zip(*(word.rsplit("/", 3) for word in words.split()))
    made = Sentence.from_words(forms)
    made.upos, made.heads, made.deprels = upos, tuple(map(int, heads)), labels
    made.frames, made.brackets = frames, brackets and [Bracket(*b) for b in brackets]
    return made


LONG = sentence(
    "Although/SCONJ/15/mark the/DET/4/det old/ADJ/4/amod bridge/NOUN/15/nsubj:pass ,/PUNCT/9/punct "
    "which/PRON/9/nsubj:pass had/AUX/9/aux been/AUX/9/aux:pass closed/VERB/4/acl:relcl "
    "since/ADP/11/case March/PROPN/9/obl ,/PUNCT/4/punct was/AUX/15/aux:pass finally/ADV/15/advmod "
    "repaired/VERB/19/advcl ,/PUNCT/15/punct the/DET/18/det council/NOUN/19/nsubj "
    "decided/VERB/0/root that/SCONJ/24/mark heavy/ADJ/22/amod lorries/NOUN/24/nsubj "
    "should/AUX/24/aux keep/VERB/19/ccomp using/VERB/24/xcomp the/DET/28/det longer/ADJ/28/amod "
    "road/NOUN/25/obj until/SCONJ/33/mark independent/ADJ/31/amod engineers/NOUN/33/nsubj "
    "have/AUX/33/aux tested/VERB/24/advcl every/DET/35/det beam/NOUN/33/obj and/CCONJ/38/cc "
    "every/DET/38/det bolt/NOUN/35/conj again/ADV/33/advmod ./PUNCT/19/punct",
    [
        FrameRecord(
            18,
            "decide.01",
            [
                ArgumentRecord("ARGM-ADV", 14),
                ArgumentRecord("ARG0", 17),
                ArgumentRecord("ARG1", 23),
            ],
        )
    ],
    [
        *(("S", 0, 40), ("SBAR", 0, 15), ("S", 1, 15), ("NP", 1, 12), ("NP", 1, 4)),
        *(("SBAR", 5, 11), ("VP", 12, 15), ("NP", 16, 18), ("VP", 18, 39), ("SBAR", 19, 39)),
        *(("S", 20, 39), ("NP", 20, 22), ("VP", 22, 39), ("VP", 24, 28), ("NP", 25, 28)),
        *(("SBAR", 28, 39), ("S", 29, 39), ("NP", 29, 31), ("VP", 31, 39), ("NP", 33, 38)),
    ],
)
CROSSING = sentence(
    "A/DET/2/det letter/NOUN/3/nsubj came/VERB/0/root today/NOUN/3/obl:unmarked "
    "about/ADP/6/case rent/NOUN/2/nmod ./PUNCT/3/punct"
)
CHINESE = sentence(
    "委員會/NOUN/3/nsubj 上星期/NOUN/3/nmod:tmod 頒給/VERB/0/root 瑪麗亞/PROPN/3/iobj "
    "一/NUM/6/nummod 個/NOUN/7/clf 獎/NOUN/3/obj 。/PUNCT/3/punct",
    [
        FrameRecord(
            2,
            "give.01",
            [ArgumentRecord("A0", 0), ArgumentRecord("A2", 3), ArgumentRecord("A1", 6)],
        )
    ],
)
HEBREW = sentence(
    "Maria/PROPN/2/nsubj קיבלה/VERB/0/root פרס/NOUN/2/obj בשבוע/NOUN/2/obl שעבר/ADJ/4/amod "
    "./PUNCT/2/punct",
    [
        FrameRecord(
            1,
            "receive.01",
            [ArgumentRecord("ARG0", 0), ArgumentRecord("ARG1", 2), ArgumentRecord("ARGM-TMP", 3)],
        )
    ],
    [("S", 0, 6), ("NP", 0, 1), ("VP", 1, 5), ("NP", 2, 3), ("NP", 3, 5)],
)
