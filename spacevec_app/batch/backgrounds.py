"""Measuring the healthy supply, or background, of many recordings for tuning. A file that fails becomes a warning."""

import pickle
import shutil
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import spacevec_core as sv
from spacevec_app.batch.one_file import explained, open_file
from spacevec_app.runtime.cache import fingerprint
from spacevec_app.runtime.workers import KilledError, in_background
from spacevec_app.uploads.store import Upload, write_whole
from spacevec_core.notices import notice
from spacevec_core.recording.long_recording import Progress, unwatched
from spacevec_core.tuning.background import Background, measure_background
from spacevec_core.tuning.study import Study, study_site
from spacevec_core.wording import counted

_SLICE_S = 1.0
"""Seconds after which one request starts on no further recording."""
_FOLDER = "backgrounds-"
_MOST_NAMED = 3
"""Failed recordings that get a warning of their own. The rest are only counted."""
_KEPT_OPTIONS = 3
"""Backgrounds are kept for this many sets of options, so that two open pages do not delete each other's work."""


@notice()
def failed_recording_left_out(name: str, error: str) -> str:
    return f"“{name}” is left out: {error}"


@notice()
def more_failed_recordings_left_out(count: int) -> str:
    return f"Left out too: {counted(count, 'more recording')}. Classify them to see why."


@dataclass(frozen=True)
class LeftOut:
    name: str
    error: str


def background(
    source: sv.Source, options: sv.Options, limits: sv.Limits, progress: Progress = unwatched, *, in_blocks: bool
) -> Background | LeftOut:
    """Measure one file. The result suits any detector, so that of the options is not used."""
    try:
        with open_file(source, options.reading, limits, progress, in_blocks=in_blocks) as recording:
            return measure_background(recording, options.installation, progress)
    except Exception as error:
        return LeftOut(source.name, explained(error, source))


def study(found: Iterable[Background | LeftOut], detector: sv.Detector) -> Study:
    """Study the measured recordings, with warnings for the others. Raises AnalysisError if every recording failed."""
    results = list(found)
    failed = [each for each in results if isinstance(each, LeftOut)]
    if len(failed) == len(results):
        raise sv.AnalysisError(f"{failed[0].name}: {failed[0].error}")
    whole = study_site([each for each in results if isinstance(each, Background)], detector)
    warnings = [failed_recording_left_out(each.name, each.error) for each in failed[:_MOST_NAMED]]
    if len(failed) > _MOST_NAMED:
        warnings.append(more_failed_recordings_left_out(len(failed) - _MOST_NAMED))
    return replace(whole, site=replace(whole.site, warnings=(*warnings, *whole.site.warnings)))


@dataclass(frozen=True)
class StoredBackgrounds:
    """An upload's backgrounds. Each request measures a few and stores them, so any server process can carry on."""

    upload: Upload
    sources: Sequence[tuple[int, sv.Source]]
    """Each recording's number in the upload, and the recording."""
    options: sv.Options
    limits: sv.Limits

    @property
    def _folder(self) -> Path:
        return self.upload.folder / f"{_FOLDER}{fingerprint(self.options, self.limits)}"

    def _waiting(self) -> list[tuple[Path, sv.Source]]:
        """Return each recording that is not yet measured, after the path at which to store its background."""
        folder = self._folder
        stored = {path.name for path in folder.glob("*")}
        return [(folder / str(number), source) for number, source in self.sources if str(number) not in stored]

    def advance(self) -> int:
        """Measure a few more recordings, and return how many are done."""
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
            # Another user's work may have killed the worker. So the next file is tried alone before it is blamed.
            for path, source in self._waiting()[:1]:
                try:
                    in_background(_store, [(path, source)], self.options, self.limits)
                except KilledError as error:
                    write_whole(path, pickle.dumps(LeftOut(source.name, str(error))))

    def study(self, detector: sv.Detector) -> Study:
        """Study the stored backgrounds. `advance` must have measured all the recordings first."""
        return in_background(_study, [self._folder / str(number) for number, _ in self.sources], detector)


def _store(waiting: Sequence[tuple[Path, sv.Source]], options: sv.Options, limits: sv.Limits) -> None:
    deadline = time.monotonic() + _SLICE_S
    for path, source in waiting:
        write_whole(path, pickle.dumps(background(source, options, limits, in_blocks=False)))
        if time.monotonic() > deadline:
            break


def _study(paths: Sequence[Path], detector: sv.Detector) -> Study:
    # Unpickling is safe: only the server writes in this folder, and an uploaded file's name never chooses its path.
    return study((pickle.loads(path.read_bytes()) for path in paths), detector)
