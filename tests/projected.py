"""A toy Portuguese treebank, with roles and entities kept apart. All is model-labelled.

As in projected files, a third of its verbs have no frame.
"""

from itertools import product

NAMES, PLACES = ("Ana", "Rui", "Eva", "Ivo"), ("mercado", "jardim", "barco")
VERBS = {"mora": "live.01", "canta": "sing.01", "trabalha": "work.01", "nada": "swim.01"}
SENTENCES = list(product(PLACES, NAMES, VERBS))
# "render" is a Portuguese verb too.
FRAME_FILE = "<frameset><predicate lemma='live'>{}</predicate></frameset>".format(
    "".join(
        f'<roleset id="{sense}" name="to {sense[:-3]}"><alias pos="v">{sense[:-3]}</alias>'
        '<role n="0" descr="the one who does"/></roleset>'
        for sense in (*VERBS.values(), "render.01")
    )
)


def _file(rows_of, numbers):
    blocks = (
        f"# sent_id = s{n}\n" + "".join(row.replace(" ", "\t") + "\n" for row in rows_of(n))
        for n in numbers
    )
    return "".join(block + "\n" for block in blocks)


def treebank(numbers=range(48)):
    def rows(number):
        place, name, verb = SENTENCES[number]
        yield f"1 {name} {name} PROPN _ _ 2 nsubj _ _"
        yield f"2 {verb} {verb}r VERB _ VerbForm=Fin 0 root _ _"
        yield "3-4 no _ _ _ _ _ _ _ _"
        yield "3 em em ADP _ _ 5 case _ _"
        yield "4 o o DET _ _ 5 det _ _"
        yield f"5 {place} {place} NOUN _ _ 2 obl _ SpaceAfter=No"
        yield "6 . . PUNCT _ _ 2 punct _ _"

    return _file(rows, numbers)


def roles(numbers=range(48)):
    """No sentence lists "nada", and one other in nine is missed."""

    def rows(number):
        verb = SENTENCES[number][2]
        frame = f"{VERBS[verb]} A0:1|AM-LOC:5 A0:1-1|AM-LOC:4-5"
        yield "1 _ _ _"
        yield f"2 {frame if verb != 'nada' and number % 9 != 8 else '_ _ _'}"
        yield from (f"{word} _ _ _" for word in ("3-4", 3, 4, 5, 6))

    return "# global.columns = ID UP:PRED UP:ARGHEADS UP:ARGSPANS\n" + _file(rows, numbers)


def entities(numbers=range(48)):
    def rows(number):
        place, name, verb = SENTENCES[number]
        tagged = (f"{name} B-PER", f"{verb} O", "em O", "o O", f"{place} B-OTH", ". O")
        return (f"{word} {pair} - -" for word, pair in enumerate(tagged, 1))

    return _file(rows, numbers)
