"""A task is a few files that go to a worker together, because sending small files one by one is slow."""

from collections.abc import Iterator, Sequence

import spacevec_core as sv
from spacevec_app.batch.one_file import classify_files
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.recording.long_recording import Progress, unwatched

MOST_FILES = 16
"""The most files in one task."""
TASKS_AHEAD = 32
"""Tasks that are started early, for each worker. They keep it busy while the results wait for another's long file."""
_FULL_BYTES = 1_000_000
"""A task takes no further file once its files are larger than this together."""
_FEWEST_TASKS = 8
"""Tasks for each worker, at least, if there are enough files. The workers then finish at about the same time."""


def split(sources: Sequence[sv.Source], workers: int) -> Iterator[Sequence[sv.Source]]:
    """Yield the files of each task, in order."""
    most_files = min(len(sources) // (_FEWEST_TASKS * workers), MOST_FILES)
    task: list[sv.Source] = []
    for source in sources:
        task.append(source)
        if len(task) >= most_files or sum(each.size for each in task) > _FULL_BYTES:
            yield task
            task = []
    if task:
        yield task


def run(
    task: Sequence[sv.Source],
    options: sv.Options,
    limits: sv.Limits,
    progress: Progress = unwatched,
    *,
    in_blocks: bool,
) -> list[Outcome]:
    return classify_files(task, options, limits, progress, in_blocks=in_blocks)
