"""The backgrounds of many recordings, for tuning. One that fails is left out, and the result says so."""

import pickle
import shutil
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, explained
from spacevec_app.runtime.cache import fingerprint
from spacevec_app.runtime.workers import KilledError, in_background
from spacevec_app.uploads.store import Upload, write_whole
from spacevec_core.recording.long_recording import Progress
from spacevec_core.tuning.background import Background, measure_background
from spacevec_core.tuning.pipeline import background_of
from spacevec_core.tuning.study import Study, study_site
from spacevec_core.wording import counted

_SLICE_S = 1.0
_FOLDER = "backgrounds-"
_MOST_NAMED = 3
_KEPT_OPTIONS = 3
"""Sets of options whose backgrounds stay beside an upload, so that two open pages do not undo each other's work."""


@dataclass(frozen=True)
class LeftOut:
    name: str
    cause: str


def background(source: sv.Source, options: Options, limits: sv.Limits) -> Background | LeftOut:
    try:
        return measure_background(options.read(source, limits), sv.Installation(f0=options.f0, nominal=options.nominal))
    except Exception as error:
        return LeftOut(source.name, explained(error, source))


def background_in_blocks(
    source: sv.Source, options: Options, limits: sv.Limits, progress: Progress
) -> Background | LeftOut:
    try:
        with options.opened(source, limits, progress) as recording:
            return background_of(recording, sv.Installation(f0=options.f0, nominal=options.nominal), progress)
    except Exception as error:
        return LeftOut(source.name, explained(error, source))


def study(found: Iterable[Background | LeftOut], detector: sv.Detector) -> Study:
    """Raises AnalysisError, with the first cause, if every recording failed."""
    results = list(found)
    failed = [each for each in results if isinstance(each, LeftOut)]
    if len(failed) == len(results):
        raise sv.AnalysisError(f"{failed[0].name}: {failed[0].cause}")
    whole = study_site([each for each in results if isinstance(each, Background)], detector)
    told = [f"“{each.name}” is left out: {each.cause}" for each in failed[:_MOST_NAMED]]
    if rest := failed[_MOST_NAMED:]:
        told.append(f"Left out too: {counted(len(rest), 'more recording')}. Classify them to see why.")
    return replace(whole, site=replace(whole.site, warnings=(*told, *whole.site.warnings)))


@dataclass(frozen=True)
class StoredBackgrounds:
    """Those of an upload, measured a slice a request and kept beside it, so that any server process can carry on."""

    upload: Upload
    sources: Sequence[tuple[int, sv.Source]]
    """Each with its number in the upload."""
    options: Options
    limits: sv.Limits

    @property
    def _folder(self) -> Path:
        return self.upload.folder / f"{_FOLDER}{fingerprint(self.options, self.limits)}"

    def _waiting(self) -> list[tuple[Path, sv.Source]]:
        folder = self._folder
        stored = {path.name for path in folder.glob("*")}
        return [(folder / str(number), source) for number, source in self.sources if str(number) not in stored]

    def advance(self) -> int:
        """Measure a few more, and return how many are done."""
        if waiting := self._waiting():
            try:
                self._make_folder()
                self._measure(waiting)
            except OSError as error:
                raise sv.SpacevecError(f"The server could not store its measurements ({error.strerror}).") from error
            waiting = self._waiting()
        return len(self.sources) - len(waiting)

    def _make_folder(self) -> None:
        self._folder.mkdir(exist_ok=True)
        others = sorted(set(self.upload.folder.glob(f"{_FOLDER}*")) - {self._folder}, key=lambda p: -p.stat().st_mtime)
        for folder in others[_KEPT_OPTIONS - 1 :]:
            shutil.rmtree(folder, ignore_errors=True)

    def _measure(self, waiting: list[tuple[Path, sv.Source]]) -> None:
        try:
            in_background(_store, waiting, self.options, self.limits)
        except KilledError:
            # The next file is tried on its own, so that only the guilty one is blamed.
            for path, source in self._waiting()[:1]:
                try:
                    in_background(_store, [(path, source)], self.options, self.limits)
                except KilledError as error:
                    write_whole(path, pickle.dumps(LeftOut(source.name, str(error))))

    def study(self, detector: sv.Detector) -> Study:
        """Once all are done."""
        return in_background(_study, [self._folder / str(number) for number, _ in self.sources], detector)


def _store(waiting: Sequence[tuple[Path, sv.Source]], options: Options, limits: sv.Limits) -> None:
    deadline = time.monotonic() + _SLICE_S
    for path, source in waiting:
        write_whole(path, pickle.dumps(background(source, options, limits)))
        if time.monotonic() > deadline:
            break


def _study(paths: Sequence[Path], detector: sv.Detector) -> Study:
    # Only the server writes in this folder: an uploaded file's name never chooses its path.
    return study((pickle.loads(path.read_bytes()) for path in paths), detector)
