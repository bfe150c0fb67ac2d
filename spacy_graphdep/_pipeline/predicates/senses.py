"""Which senses a predicate may take (che2009 §3), and how likely each is before the scorer speaks.

A lemma's options are its senses in training and its rolesets in the frame files, for its part of
speech. One that names a particle is a candidate only where the particle is there.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import log1p
from typing import Any

import numpy as np
from spacy.attrs import SENT_START
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..._formats.rolesets import Roleset
from .candidates import NO_CANDIDATE, Candidates
from .clues import LIGHT, describe, index_aliases, named_particles
from .context import UNTAGGED, VERB, Context, Spelling
from .evidence import FEATURES, Family, Link, Options, feature
from .prior import first_weights, fit_weights, traits

# A part of speech is closed if the frame files list this share of its lemmas in training.
CLOSED_SHARE = 0.9
MAX_FITTED = 40_000  # predicates, which bounds the time that fitting takes
_NO_OPTIONS = Options()


class SenseInventory:
    """A view of a component's tables, which are saved as JSON.

    `seen` has [sense, part of speech, count, particles] for each lemma's senses in training, and
    `form_lemmas` each inflected form's lemma by part of speech. `aliases` and `clues` come from
    `index_aliases` and `describe`, and `weights` has features and their weights in hundredths.
    `refuted` counts, by lemma, how often `update` has corrected each unseen sense.
    """

    def __init__(self, tables: dict[str, Any], labels: Mapping[str, int]) -> None:
        self._tables, self._labels = tables, labels
        self._seen, self._form_lemmas = tables["seen"], tables["form_lemmas"]
        self._weights = np.zeros(FEATURES, np.float32)
        self._weights[tables["weights"][0]] = np.divide(tables["weights"][1], 100)
        self._options: dict[str, dict[str, Options]] = defaultdict(dict)

    def __reduce__(self) -> tuple:
        return type(self), (self._tables, self._labels)

    def candidates(self, context: Context, rows: slice = slice(None)) -> Candidates:
        """Of some of its predicates."""
        spellings = context.spellings[rows]
        found = {each: self._options_for(each) for each in set(spellings)}
        options = list(map(found.__getitem__, spellings))
        allowed, labels, priors = context.priors(options, rows, self._weights)

        def senses(columns: list[int]) -> list[str | None]:
            places = map(allowed.item, range(len(columns)), columns)
            return [each.names[at] if at >= 0 else None for each, at in zip(options, places)]

        return Candidates(labels, priors, senses)

    def is_closed(self, pos: str) -> bool:
        """Whether a word of this part of speech is a predicate only if it has a candidate."""
        return pos in self._tables["closed"]

    def favour_particles(self, log_odds: float) -> None:
        """Add this to the prior of each sense whose particle is the predicate's own dependent."""
        self._weights[feature(Family.LINK, Link.CHILD, 0)] += log_odds
        self._tables["weights"] = _rounded(self._weights)

    def offer(self, context: Context, senses: Sequence[str]) -> None:
        """Let the scorer learn these gold senses of the predicates."""
        for row, ((lemma, form, pos), sense) in enumerate(zip(context.spellings, senses)):
            word = lemma or self._usual_lemma(form, pos) or form
            seen = self._seen.get(word, [])
            if not sense or any(each[0] == sense and _serves(each[1], pos) for each in seen):
                continue
            # Nothing else speaks for a sense of the user's own, so it starts with the commonest.
            counts = () if sense in self._tables["definitions"] else (each[2] for each in seen)
            particles = _particles(self._tables, word, sense, [context.nearby(row)])
            self._seen[word] = [*seen, [sense, pos, max(counts, default=1), particles]]
            if lemma != form:
                self._form_lemmas.setdefault(form, {}).setdefault(pos, word)
            self._options.pop(word, None)
        self._refute_rivals(context, senses)

    def _refute_rivals(self, context: Context, senses: Sequence[str]) -> None:
        """Lower the prior of an unseen sense that would beat the gold one whatever its score."""
        candidates = self.candidates(context)
        is_gold = candidates.labels == np.array([self._labels.get(s, -2) for s in senses])[:, None]
        best = candidates.probabilities(np.where(is_gold, 0, NO_CANDIDATE / 2)).argmax(axis=1)
        rivals = candidates.senses(best.tolist())
        for row in np.flatnonzero(is_gold.any(axis=1)).tolist():
            if rivals[row] != senses[row]:
                lemma, form, pos = context.spellings[row]
                word = lemma or self._usual_lemma(form, pos) or form
                refuted = self._tables["refuted"].setdefault(word, {})
                refuted[rivals[row]] = refuted.get(rivals[row], 0) + 1
                self._options.pop(word, None)

    def _usual_lemma(self, form: str, pos: str) -> str:
        for own_pos, lemma in self._form_lemmas.get(form, {}).items():
            if _serves(own_pos, pos):
                return lemma
        return ""

    def _options_for(self, spelling: Spelling) -> Options:
        """The lemma's; or where that is missing or wrong, those that the form leads to."""
        lemma, form, pos = spelling
        usual = form in self._form_lemmas and self._usual_lemma(form, pos)
        # A form is listed as its own lemma when `offer` met it without one.
        for word in (form,) if usual == form else (lemma, usual or form, form):
            if word in self._seen or word in self._tables["aliases"]:
                by_pos = self._options[word]
                options = by_pos.get(pos) or by_pos.setdefault(pos, self._build(word, pos))
                if options.names:
                    return options
        return _NO_OPTIONS

    def _build(self, lemma: str, pos: str, held_out: str = "") -> Options:
        """`held_out` is a sense that is counted once less."""
        listed = dict(_listed(self._tables["aliases"].get(lemma, {}), pos))
        counts: dict[str, int] = {}
        others: dict[str, int] = {}
        particles = {}
        for sense, own_pos, count, needed in self._seen.get(lemma, ()):
            tally = counts if _serves(own_pos, pos) else others
            tally[sense] = tally.get(sense, 0) + count
            particles[sense] = needed
        if held_out in counts:
            counts[held_out] -= 1
            counts = {sense: count for sense, count in counts.items() if count}
        senses = {**listed, **{sense: particles[sense] for sense in counts}}
        if not senses and not self.is_closed(pos):
            senses = {sense: particles[sense] for sense in others}
        firsts = {tuple(needed): sense for sense, needed in reversed(listed.items())}.values()
        options = Options()
        for sense, needed in senses.items():
            examples, roles, bags = self._tables["clues"].get(sense, (0, "", ""))
            name, _, number = sense.rpartition(".")
            own = {
                "count as another part of speech": log1p(others.get(sense, 0)),
                "no alias": sense not in listed,
                "first": sense in firsts,
                "named after the word": name.partition("_")[0] == lemma,
                "examples": log1p(examples),
                "long number": len(number) > 2,
                "times refuted": self._tables["refuted"].get(lemma, {}).get(sense, 0),
            }
            options.add(
                sense,
                self._labels.get(sense, -1) if sense in particles else -1,
                list(map(hash_string, needed)),
                traits(sense, senses, counts, own),
                list(map(hash_string, roles.split())),
                bags,
            )
        return options

    def _fit(self, context: Context, senses: Sequence[str], rows: list[int]) -> None:
        """Each predicate is left out of the counts, so a sense seen once stands for the unseen."""
        rows = rows[:: 1 + len(rows) // MAX_FITTED]
        cases = [
            (lemma or form, pos, sense)
            for (lemma, form, pos), sense in zip(context.spellings, senses)
        ]
        built = {case: self._build(*case) for case in {cases[row] for row in rows}}
        rows = [row for row in rows if senses[row] in built[cases[row]].names]
        options = [built[cases[row]] for row in rows]
        truths = np.array([each.names.index(senses[row]) for each, row in zip(options, rows)])
        evidence = context.evidence(options, rows)
        self._weights = fit_weights(evidence, evidence.options == truths[:, None])
        self._tables["weights"] = _rounded(self._weights)


def learn_senses(
    context: Context, senses: Sequence[str], rolesets: Sequence[Roleset]
) -> dict[str, Any]:
    """The tables of a `SenseInventory`, from gold predicates with their senses, and frame files."""
    definitions = {roleset.sense: roleset.definition for roleset in rolesets}
    tables: dict[str, Any] = {"definitions": definitions, "aliases": index_aliases(rolesets)}
    sentences = _sentences(context)
    # A corpus may show a sentence twice: alone, and among its neighbours.
    rows = [row for row in dict(zip(sentences, range(len(senses)))).values() if senses[row]]
    tables |= _count(tables, context, senses, rows)
    tables |= {"closed": _closed(tables), "refuted": {}}
    rivals = _rivals(tables)
    tables["clues"] = describe(rolesets, rivals) if rolesets else {}
    tables["weights"] = _rounded(first_weights())
    # A roleset's own examples would make its clues look surer than they are.
    examples = {
        (roleset.sense, "".join(example.words))
        for roleset in rolesets
        if roleset.sense in rivals
        for example in roleset.examples()
    }
    rows = [row for row in rows if (senses[row], sentences[row][0]) not in examples]
    SenseInventory(tables, {})._fit(context, senses, rows)
    # The frame files define the light sense of only some verbs.
    light = [definitions[sense] for sense in sorted(definitions) if sense.endswith(f".{LIGHT}")]
    for sense in sorted(set(senses)) if light else ():
        if sense.endswith(f".{LIGHT}"):
            definitions.setdefault(sense, min(light, key=len))
    return tables


def _sentences(context: Context) -> list[tuple[str, int]]:
    """For each predicate, its sentence's text without spaces, and its place there."""
    words = context.words
    starts = np.union1d(np.flatnonzero(words.columns([SENT_START]) == 1), words.doc_starts)
    forms = words.strings(words.orths)
    texts = ["".join(forms[start:end]) for start, end in zip(starts, starts[1:])]
    owners = starts.searchsorted(context.predicates, "right") - 1
    places = (context.predicates - starts[owners]).tolist()
    return [(texts[owner], place) for owner, place in zip(owners.tolist(), places)]


def _count(
    tables: dict[str, Any], context: Context, senses: Sequence[str], rows: list[int]
) -> dict[str, Any]:
    cases: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    spellings: Counter[tuple[str, str, str]] = Counter()
    for row in rows:
        lemma, form, pos = context.spellings[row]
        cases[lemma or form, senses[row], pos].append(row)
        spellings[form, pos, lemma or form] += 1
    seen = defaultdict(list)
    for (lemma, sense, pos), own in cases.items():
        particles = _particles(tables, lemma, sense, map(context.nearby, own))
        seen[lemma].append([sense, pos, len(own), particles])
    commonest = {(form, pos): lemma for (form, pos, lemma), _ in reversed(spellings.most_common())}
    form_lemmas: dict[str, dict[str, str]] = {}
    for (form, pos), lemma in reversed(commonest.items()):
        if lemma != form:
            form_lemmas.setdefault(form, {})[pos] = lemma
    return {"seen": dict(seen), "form_lemmas": form_lemmas}


def _particles(
    tables: dict[str, Any], lemma: str, sense: str, sightings: Iterable[list[str]]
) -> list[str]:
    """Those that the frame files ask of this word, or else those that it was mostly seen with.

    So give_up.07 needs none as the sense of a Portuguese verb.
    """
    if needed := dict(_listed(tables["aliases"].get(lemma, {}), UNTAGGED)).get(sense):
        return needed
    if not (named := named_particles(lemma, sense)):
        return []
    present = [set(named).issubset(nearby) for nearby in sightings]
    return named if 2 * sum(present) >= len(present) else []


def _serves(own_pos: str, pos: str) -> bool:
    return own_pos == pos or UNTAGGED in (own_pos, pos)


def _listed(by_pos: Mapping[str, str], pos: str) -> Iterator[tuple[str, list[str]]]:
    """A word's rolesets for a part of speech, with their particles, from `index_aliases`."""
    for own_pos, entries in by_pos.items():
        if _serves(own_pos, pos):
            for entry in entries.split("\n"):
                sense, _, particles = entry.partition("\t")
                yield sense, particles.split()


def _closed(tables: dict[str, Any]) -> list[str]:
    """Never verbs, since a new verb is a predicate whatever the files say."""
    listed = defaultdict(list)
    for lemma, entries in tables["seen"].items():
        for pos in {entry[1] for entry in entries} - {VERB, UNTAGGED}:
            listed[pos].append(pos in tables["aliases"].get(lemma, ()))
    return sorted(pos for pos, flags in listed.items() if sum(flags) >= CLOSED_SHARE * len(flags))


def _rivals(tables: dict[str, Any]) -> set[str]:
    """The senses that share a word with another. Only they need clues."""
    rivals: set[str] = set()
    for word in {*tables["aliases"], *tables["seen"]}:
        by_pos, seen = tables["aliases"].get(word, {}), tables["seen"].get(word, ())
        for pos in {*by_pos, *(entry[1] for entry in seen)}:
            senses = {*dict(_listed(by_pos, pos)), *(entry[0] for entry in seen if entry[1] == pos)}
            rivals.update(senses if len(senses) > 1 else ())
    return rivals


def _rounded(weights: np.ndarray) -> list[list[int]]:
    hundredths = np.rint(100 * weights).astype(int)
    return [hundredths.nonzero()[0].tolist(), hundredths[hundredths != 0].tolist()]
