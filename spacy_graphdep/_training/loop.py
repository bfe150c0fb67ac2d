"""spaCy's training loop, with checkpoints that are saved whole and can be resumed."""

import gc
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice
from typing import Any

from spacy.language import Language
from spacy.schemas import ConfigSchemaTraining
from spacy.training import Example
from spacy.training.loop import (
    create_before_to_disk_callback,
    create_evaluation_callback,
    update_meta,
)
from spacy.util import registry, resolve_dot_names
from thinc.api import fix_random_seed
from tqdm import tqdm

from .checkpoints import Progress, RunFolder
from .parallel import parallel_updates
from .rehearsal import Batches, Rehearsal
from .updates import updates


def run_loop(
    nlp: Language,
    folder: RunFolder,
    progress: Progress,
    rehearsal: Rehearsal | None = None,
    saved_disabled: Sequence[str] = (),
    jobs: int = 1,
) -> None:
    config = nlp.config.interpolate()
    settings = registry.resolve(config["training"], schema=ConfigSchemaTraining)
    corpus, dev = resolve_dot_names(config, [settings["train_corpus"], settings["dev_corpus"]])
    optimizer, frozen, done = settings["optimizer"], settings["frozen_components"], progress.steps
    if done:
        folder.restore(nlp, optimizer)
        for _ in range(done):
            optimizer.step_schedules()
    if settings["seed"] is not None:
        fix_random_seed(settings["seed"] + done)
    examples = list(corpus(nlp))
    batches = _batches(examples, settings["batcher"], settings["max_epochs"], settings["seed"])
    if rehearsal:
        rehearsal.complete(examples)
    total, frequency = settings["max_steps"], settings["eval_frequency"]
    evaluate = create_evaluation_callback(nlp, dev, settings["score_weights"])
    before_to_disk = create_before_to_disk_callback(settings["before_to_disk"])
    with nlp.select_pipes(disable=frozen):
        log_step, finish_log = settings["logger"](nlp, sys.stderr, sys.stderr)

    def checkpoint(info: dict[str, Any]) -> bool:
        with nlp.use_params(optimizer.averages):
            info["score"], info["other_scores"] = evaluate()
            if is_best := info["score"] > progress.best_score:
                progress.best_score = float(info["score"])
            with nlp.select_pipes(disable=frozen):
                update_meta(settings, nlp, info)
            saved = before_to_disk(nlp)
            with saved.select_pipes(disable=saved_disabled):
                folder.save(saved, optimizer, progress, is_best)
        with tqdm.external_write_mode(file=sys.stderr):
            log_step({**info, "step": progress.steps})
            sys.stderr.flush()
        info["losses"].clear()
        return is_best

    # Evaluation happens here instead, so that it falls on the last step and after a resume too.
    remaining: Batches = islice(batches, done, total or None)
    if rehearsal:
        words = sum(map(len, examples)) // (1 + bool(getattr(corpus, "also_alone", False)))
        remaining = rehearsal.mixed_into(remaining, nlp.vocab, words)
    if jobs > 1:
        steps = parallel_updates(nlp, remaining, settings, jobs, done)
    else:
        steps = updates(nlp, remaining, settings)
    best_step, info = done, None
    bar = tqdm(total=total or None, initial=done, unit="step", disable=None, leave=False)
    with bar:
        for info in steps:
            progress.steps += 1
            bar.update()
            if progress.steps % frequency == 0 and progress.steps != total:
                if checkpoint(info):
                    best_step = progress.steps
                elif 0 < settings["patience"] <= progress.steps - best_step:
                    break
    progress.finished = True
    if info is not None:
        checkpoint(info)
    finish_log()


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Or Python would search the whole corpus for garbage again and again."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 50_000))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _batches(
    examples: list[Example], batcher: Callable, max_epochs: int, seed: int | None
) -> Iterator[tuple[int, Iterable[Example]]]:
    """The same batches for the same seed, so that a resumed run can skip those it has had."""
    shuffler = random.Random(seed)
    for epoch in range(max_epochs) if max_epochs > 0 else count():
        shuffler.shuffle(examples)
        for batch in batcher(examples):
            yield epoch, batch
