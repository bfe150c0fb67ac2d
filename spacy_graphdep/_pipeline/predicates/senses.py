"""Which senses a predicate may take (che2009 §3)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..._arrays import Floats, Ints
from ..._formats.rolesets import Roleset

_FRAME_FILE_POS = {"VERB": "v", "AUX": "v", "NOUN": "n", "PROPN": "n", "ADJ": "j"}


def count_senses(predicates: Iterable[tuple[str, str, str]]) -> tuple[list[str], dict[str, Any]]:
    """From each training predicate's (lemma, form, sense): the senses, and who has which."""
    counts: dict[str, dict[str, Counter]] = {
        key: defaultdict(Counter) for key in ("lemmas", "forms")
    }
    for lemma, form, sense in predicates:
        counts["lemmas"][lemma][sense] += 1
        counts["forms"][form][sense] += 1
    senses = sorted({sense for seen in counts["lemmas"].values() for sense in seen})
    index = {sense: number for number, sense in enumerate(senses)}
    return senses, {
        key: {word: [[index[s], n] for s, n in seen.most_common()] for word, seen in table.items()}
        for key, table in counts.items()
    }


def offer_senses(
    tables: dict[str, Any], lemmas: Sequence[str], forms: Sequence[str], senses: Sequence[int]
) -> None:
    """Make each sense a candidate of its word. A new one starts level with the commonest."""
    for key, spellings in (("lemmas", lemmas), ("forms", forms)):
        for spelling, sense in zip(spellings, senses):
            if sense >= 0 and sense not in dict(seen := tables[key].setdefault(spelling, [])):
                seen.append([sense, seen[0][1] if seen else 1])


def first_rolesets(rolesets: Sequence[Roleset]) -> dict[str, dict[str, str]]:
    """For each alias, its first roleset by part of speech, and under "" its first of all."""
    candidates = [
        (
            alias,
            roleset.sense.rpartition(".")[0] != alias,
            roleset.sense.rpartition(".")[2],
            pos,
            roleset.sense,
        )
        for roleset in rolesets
        for alias, pos in roleset.aliases
    ]
    firsts: dict[str, dict[str, str]] = defaultdict(dict)
    for alias, _, _, pos, sense in sorted(candidates):
        firsts[alias].setdefault("", sense)
        firsts[alias].setdefault(pos, sense)
    return {
        alias: {pos: sense for pos, sense in by_pos.items() if not pos or sense != by_pos[""]}
        for alias, by_pos in firsts.items()
    }


def candidate_senses(
    tables: dict[str, Any], lemmas: Sequence[str], forms: Sequence[str]
) -> tuple[Ints, Floats]:
    """Each predicate's senses from training, padded with -1, and the log of their counts."""
    seen = [
        tables["lemmas"].get(lemma) or tables["forms"].get(form, ())
        for lemma, form in zip(lemmas, forms)
    ]
    # An unseen lemma has one sense, which is not among these.
    seen = [senses or [(-1, 1)] for senses in seen]
    lengths = list(map(len, seen))
    filled = np.arange(max(lengths, default=1)) < np.array(lengths)[:, None]
    pairs = np.fromiter(chain.from_iterable(chain.from_iterable(seen)), np.int32)
    candidates = np.full(filled.shape, -1, np.int32)
    priors = np.full(filled.shape, -1e4, np.float32)
    candidates[filled], priors[filled] = pairs[::2], np.log(pairs[1::2])
    return candidates, priors


def unseen_sense(tables: dict[str, Any], lemma: str, upos: str) -> str:
    """The frame files' first roleset for a lemma, or else the lemma's own `.01`."""
    if by_pos := tables["aliases"].get(lemma):
        return by_pos.get(_FRAME_FILE_POS.get(upos, ""), by_pos[""])
    return f"{'_'.join(lemma.split())}.01"
