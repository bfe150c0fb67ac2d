"""The English verb forms that a statement needs and its sentence does not hold."""

from collections.abc import Sequence

from ..word_tree import WordTree

_CONTRACTIONS = {"'m": "am", "'re": "are", "'ve": "have", "'ll": "will", "'d": "would", "'s": "is"}
_CONTRACTIONS_OF_HAVE = {"'d": "had", "'s": "has"}
_PAST_PASSIVE = ("was", "were", "got")
_PRESENT_PASSIVE = ("am", "is", "are", "get", "gets")
_PASSIVE_AUXILIARIES = frozenset(
    ["be", "been", "being", "gotten", "getting", *_PAST_PASSIVE, *_PRESENT_PASSIVE]
)
_PLURALS = {"has": "have", "is": "are", "was": "were", "does": "do"}
_SINGULARS = {plural: singular for singular, plural in _PLURALS.items()}
# The verbs whose past tense is not their participle, as participle:past. Prefixes may precede.
_PASTS = dict(
    pair.split(":")
    for pair in """beaten:beat begun:began bidden:bade bitten:bit blown:blew born:bore borne:bore
    broken:broke chosen:chose come:came done:did drawn:drew driven:drove drunk:drank eaten:ate
    fallen:fell flown:flew forsaken:forsook frozen:froze given:gave gone:went gotten:got grown:grew
    hewn:hewed hidden:hid known:knew mown:mowed proven:proved ridden:rode run:ran rung:rang
    seen:saw sewn:sewed shaken:shook shaven:shaved shown:showed shrunk:shrank slain:slew
    smitten:smote sown:sowed spoken:spoke sprung:sprang stolen:stole strewn:strewed
    stricken:struck sung:sang sunk:sank swollen:swelled sworn:swore swum:swam taken:took
    thrown:threw torn:tore trodden:trod woken:woke worn:wore woven:wove written:wrote""".split()  # noqa: SIM905
)


def spelt_out(tree: WordTree, word: int) -> str:
    """The word in lower case, and in full if it is a contracted auxiliary."""
    form = tree.forms[word].lower().replace("’", "'")
    if form in _CONTRACTIONS_OF_HAVE and tree.lemmas[word] == "have":
        return _CONTRACTIONS_OF_HAVE[form]
    return _CONTRACTIONS.get(form, form)


def be(past: bool, plural: bool) -> str:
    form = "was" if past else "is"
    return _PLURALS[form] if plural else form


def is_passive(tree: WordTree, verb: int, auxiliaries: Sequence[int]) -> bool:
    """Whether a passive is an English one, by its tag or its auxiliary."""
    forms = (spelt_out(tree, word) for word in auxiliaries)
    return tree.xpos[verb] == "VBN" or not _PASSIVE_AUXILIARIES.isdisjoint(forms)


def active(before: Sequence[str], participle: str, lemma: str, plural: bool) -> str:
    """The active for a passive: "was not written" gives "did not write".

    `before` has the words before the participle, spelt out. `plural` is the new subject's
    number. A participle with no auxiliary is taken as past.
    """
    words = [{"n't": "not", "ca": "can", "wo": "will", "sha": "shall"}.get(w, w) for w in before]
    auxiliary = "was"
    while places := [at for at, word in enumerate(words) if word in _PASSIVE_AUXILIARIES]:
        auxiliary = words.pop(places[-1])
        if auxiliary not in ("being", "getting"):
            break
    if auxiliary in ("be", "being", "getting") or auxiliary == "get" and words:
        verb = lemma
    elif auxiliary in ("been", "gotten"):
        verb = participle
    elif words[:1] == ["not"]:
        words, verb = ["did" if auxiliary in _PAST_PASSIVE else "does", *words], lemma
    elif auxiliary in _PAST_PASSIVE:
        verb = _past(participle)
    else:
        verb = lemma if plural else _third_person(lemma)
    if words:
        words[0] = (_PLURALS if plural else _SINGULARS).get(words[0], words[0])
    return " ".join([*words, verb])


def _past(participle: str) -> str:
    for cut in range(len(participle)):
        if past := _PASTS.get(participle[cut:]):
            return participle[:cut] + past
    return participle


def _third_person(lemma: str) -> str:
    if lemma.endswith(("s", "x", "z", "ch", "sh", "do", "go")):
        return lemma + "es"
    if lemma.endswith("y") and lemma[-2:-1] not in "aeiou":
        return lemma[:-1] + "ies"
    return "has" if lemma == "have" else lemma + "s"
