"""Join two teachers' analyses of the same sentences, and the frame files' own, into one file.

The second teacher was given the first's tags and trees, and added brackets. Each teacher misses
more predicates and roles than it invents, so the frames are the union of theirs.
"""

import re
from dataclasses import replace
from pathlib import Path

from common import FRAMES
from frame_examples import annotated_frames
from frame_files import read_frame_files

from spacy_graphdep._annotations.frames import FrameRecord
from spacy_graphdep._atomic import atomic_file
from spacy_graphdep._formats.joining import frames_on_heads
from spacy_graphdep._formats.reading import read_sentences
from spacy_graphdep._formats.sentence import Sentence
from spacy_graphdep._formats.writing import encode_sentences
from spacy_graphdep._more_data.ensemble import side_by_side

# An example of several sentences would teach that a full stop ends none.
_INNER_STOP = re.compile(r' [.?!] (" )?[A-Z]')


def _joined(first: Sentence, second: Sentence, annotated: list[FrameRecord]) -> Sentence:
    """Where the teachers differ on a sense or a role, the second's holds."""
    frames = {frame.predicate: frame for frame in first.frames or ()}
    for frame in second.frames or ():
        labels = {argument.role for argument in frame.arguments}
        missed = [
            argument
            for argument in frames.get(frame.predicate, frame).arguments
            if argument.role not in labels
        ]
        roles = {argument.head: argument for argument in (*missed, *frame.arguments)}
        frames[frame.predicate] = frame._replace(arguments=[roles[head] for head in sorted(roles)])
    frames |= {frame.predicate: frame for frame in frames_on_heads(annotated, first)}
    return replace(second, frames=[frames[word] for word in sorted(frames)], head_probs=None)


def join(corpus: Path, parsed: list[Path], output: Path) -> None:
    annotated = annotated_frames(read_frame_files(corpus / FRAMES).values())
    rows = side_by_side(list(map(str, parsed)), list(map(read_sentences, parsed)))
    sentences = [
        _joined(first, second, annotated.get(tuple(first.forms), []))
        for first, second in rows
        if not _INNER_STOP.search(" ".join(first.forms))
    ]
    with atomic_file(output) as stream:
        stream.writelines(encode_sentences(sentences, "json"))
    examples = sum(len(annotated.get(tuple(sentence.forms), ())) for sentence in sentences)
    frames = sum(len(sentence.frames or ()) for sentence in sentences)
    print(f"frames: {frames:,}, of which {examples:,} are the frame files' own")
