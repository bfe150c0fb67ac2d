"""Small treebanks, model-labelled for these tests. A | between spaces stands for a tab."""

from spacy_graphdep._formats.options import ReadOptions
from spacy_graphdep._formats.reading import read_sources
from spacy_graphdep._formats.sources import Source
from spacy_graphdep._formats.writing import encode_sentences


def tabbed(text):
    return text.lstrip("\n").replace(" | ", "\t") + "\n"


def read(data, format=None, **options):
    data = data.encode() if isinstance(data, str) else data
    return list(read_sources([Source.from_bytes("sample", data)], ReadOptions(format, **options)))


def write(sentences, format):
    data = b"".join(encode_sentences(sentences, format))
    return data if format == "spacy" else data.decode()


CONLLU = tabbed("""
# newdoc id = notes
# sent_id = notes-1
# text = Zoë didn't pay 10 000 €.
1 | Zoë | Zoë | PROPN | NNP | Number=Sing | 4 | nsubj | 4:nsubj | _
2-3 | didn't | _ | _ | _ | _ | _ | _ | _ | _
2 | did | do | AUX | VBD | Tense=Past | 4 | aux | 4:aux | _
3 | n't | not | PART | RB | Polarity=Neg | 4 | advmod | 4:advmod | _
4 | pay | pay | VERB | VB | VerbForm=Inf | 0 | root | 0:root | Gloss=a_b
5 | 10 000 | 10 000 | NUM | CD | NumForm=Digit|NumType=Card | 6 | nummod | 6:nummod | _
6 | € | € | SYM | $ | _ | 4 | obj | 4:obj | SpaceAfter=No
7 | . | . | PUNCT | . | _ | 4 | punct | 4:punct | _

# sent_id = notes-2
# text = Al likes tea, Bo coffee
1 | Al | Al | PROPN | NNP | Number=Sing | 2 | nsubj | 2:nsubj | _
2 | likes | like | VERB | VBZ | Tense=Pres | 0 | root | 0:root | _
3 | tea | tea | NOUN | NN | Number=Sing | 2 | obj | 2:obj | SpaceAfter=No
4 | , | , | PUNCT | , | _ | 5 | punct | 5.1:punct | _
5 | Bo | Bo | PROPN | NNP | Number=Sing | 2 | conj | 5.1:nsubj | _
5.1 | likes | like | VERB | VBZ | _ | _ | _ | 2:conj | CopyOf=2
6 | coffee | coffee | NOUN | NN | Number=Sing | 5 | orphan | 5.1:obj | _
""")

UP = tabbed("""
# sent_id = 1
# text = Renée wants to give up
1 | Renée | Renée | PROPN | NNP | _ | 2 | nsubj | _ | _ | _ | ARG0 | ARG0
2 | wants | want | VERB | VBZ | _ | 0 | root | _ | _ | want.01 | V | _
3 | to | to | PART | TO | _ | 4 | mark | _ | _ | _ | _ | _
4 | give | give | VERB | VB | _ | 2 | xcomp | _ | _ | give_up.07 | ARG1 | V
5 | up | up | ADP | RP | _ | 4 | compound:prt | _ | _ | _ | _ | C-V

# sent_id = 2
# text = Nice
1 | Nice | nice | ADJ | JJ | _ | 0 | root | _ | _ | _

# propbank = no-up
# sent_id = 3
# text = Go home
1 | Go | go | VERB | VB | _ | 0 | root | _ | _ | _
2 | home | home | ADV | RB | _ | 1 | advmod | _ | _ | _
""")

UP_OTHER = tabbed("""
1 | Hola | hola | INTJ | INTJ | _ | 0 | root | _ | _

1 | Voy | ir | VERB | VERB | _ | 0 | root | Y | go.01 | _
2-3 | al | _ | _ | _ | _ | _ | _ | _ | _
2 | a | a | ADP | ADP | _ | 4 | case | _ | _ | _
3 | el | el | DET | DET | _ | 4 | det | _ | _ | _
4 | río | río | NOUN | NOUN | _ | 1 | nmod | _ | _ | A4
""")

CONLL09 = tabbed("""
1 | José | josé | jose | n | a | g=m | _ | 2 | 3 | suj | mod | _ | _ | A0|A1 | _
2 | se_lava | lavar | lavar | v | v | _ | _ | 0 | 0 | sentence | sentence | Y | a2 | _ | _
3 | cantando | cantar | cantar | v | v | _ | _ | 2 | 2 | cc | cc | Y | v-w3f1 | AM-MNR | A1

1 | Sí | sí | sí | r | r | _ | _ | 0 | 0 | sentence | sentence | _ | _
""")

CONLL08 = tabbed("""
1 | Oslo-based | oslo-based | JJ | JJ | Oslo | oslo | NNP | 3 | HMOD | _ | AM-LOC | _
2 | _ | _ | _ | _ | - | - | HYPH | 1 | HYPH | _ | _ | _
3 | _ | _ | _ | _ | based | base | VBN | 4 | NMOD | base.01 | _ | _
4 | cafés | café | NNS | NN | cafés | café | NN | 5 | SBJ | _ | A1 | A1
5 | grew | grow | VBD | VBD | grew | grow | VBD | 0 | ROOT | grow.01 | _ | _
""")

CONLLX = tabbed("""
1 | Bären | Bär | N | NN | nom|pl | 2 | SB | 2 | SB
2 | schlafen | schlafen | V | VVFIN | 3|pl | 0 | ROOT | 0 | ROOT

1 | Ja | ja | ITJ | ITJ | _ | 0 | ROOT | 0 | ROOT
""")

PROPBANK = """\
web/00/a.xml  0  0  Renée  NNP  (TOP(S(NP*)  -     -           (ARG0*)  (ARG0*)
web/00/a.xml  0  1  wants  VBZ  (VP*         want  want.01     (V*)     *
web/00/a.xml  0  2  to     TO   (S(VP*       -     -           (ARG1*   *
web/00/a.xml  0  3  give   VB   (VP*         give  give_up.07  *        (V*)
web/00/a.xml  0  4  up     RP   *))))))      -     -           *)       (C-V*)

web/00/a.xml  1  0  Nice   JJ   (TOP*)       -     -

"""

TREEBANKS = {
    "conllu": ("conllu", CONLLU),
    "up": ("up", UP),
    "up-other": ("up", UP_OTHER),
    "conll09": ("conll09", CONLL09),
    "conll08": ("conll08", CONLL08),
    "conllx": ("conllx", CONLLX),
    "propbank": ("propbank", PROPBANK),
}
