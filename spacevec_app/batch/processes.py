"""Classifying the command line's files in several processes of this machine."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass

import spacevec_core as sv
from spacevec_app.batch import tasks
from spacevec_app.batch.one_file import classify_file
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.batch.watching import Board, Reporter
from spacevec_app.runtime.workers import KILLED, kill_all, new_pool
from spacevec_core.reading.read_ahead import ahead
from spacevec_core.recording.long_recording import Progress, unwatched


def outcomes(
    sources: Sequence[sv.Source], options: sv.Options, limits: sv.Limits, jobs: int = 1, progress: Progress = unwatched
) -> Generator[Outcome, None, None]:
    """Yield the outcomes in order, working in `jobs` processes.

    `progress` is told of the work on a long file while its outcome is the next one due.
    """
    if min(jobs, len(sources)) <= 1:
        for source in sources:
            yield classify_file(source, options, limits, progress, in_blocks=True)
        return
    work = _Work(options, limits, progress)
    done = 0
    suspects = 0
    while done < len(sources):
        # A killed process does not say which file it had. So the next files are tried one at a time, as suspects.
        if suspects:
            attempt = work.one_at_a_time(sources[done : done + suspects])
        else:
            attempt = work.side_by_side(sources[done:], jobs)
        try:
            for outcome in attempt:
                done += 1
                yield outcome
            suspects = 0
        except BrokenExecutor:
            if suspects:
                yield Outcome.failed(sources[done].name, KILLED, is_temporary=True)
                done += 1
                suspects = 0
            else:
                suspects = len(next(tasks.split(sources[done:], jobs))) + tasks.MOST_FILES
        finally:
            attempt.close()


@dataclass(frozen=True)
class _Work:
    options: sv.Options
    limits: sv.Limits
    progress: Progress

    def side_by_side(self, sources: Sequence[sv.Source], jobs: int) -> Generator[Outcome, None, None]:
        return self._in_pool(tasks.split(sources, jobs), min(jobs, len(sources)), lead=tasks.TASKS_AHEAD * jobs)

    def one_at_a_time(self, sources: Sequence[sv.Source]) -> Generator[Outcome, None, None]:
        return self._in_pool([[source] for source in sources], workers=1, lead=0)

    def _in_pool(self, to_do: Iterable[Sequence[sv.Source]], workers: int, lead: int) -> Generator[Outcome, None, None]:
        """Yield the tasks' outcomes from a new pool. Up to `lead` tasks are started before their turn."""
        board = Board(lead + 1)
        pool = new_pool(workers, start=board.adopt, may_fork=True)

        def started() -> Iterator[tuple[Future[list[Outcome]], Reporter]]:
            for number, task in enumerate(to_do):
                reporter = board.reporter(number)
                yield pool.submit(tasks.run, task, self.options, self.limits, reporter, in_blocks=True), reporter

        try:
            for future, reporter in ahead(started(), lambda: lead):
                yield from board.result(future, reporter, self.progress)
        except (KeyboardInterrupt, GeneratorExit):
            kill_all()  # Otherwise the shutdown would wait for the long files that are being worked on.
            raise
        finally:
            pool.shutdown(cancel_futures=True)
