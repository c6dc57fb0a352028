"""One recording in, one JSON object out, whatever goes wrong."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import spacevec_core as sv
from spacevec_app.runtime.workers import KILLED, new_pool

Outcome: TypeAlias = dict[str, Any]
"""`file`, `error` and the keys of `Report.to_dict`; after an error, only the first few of those."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Options:
    """What the user overrides."""

    channels: tuple[str, ...] | None = None
    fs: float | None = None
    f0: float | None = None
    nominal: float | None = None
    threshold: float = sv.THRESHOLD
    noise: float | None = None
    confirm: int = 1
    sliding: float | None = None
    sliding_rms: bool = False
    sheet: str | None = None
    currents: tuple[str, ...] | None = None
    polarity: Literal["normal", "reversed"] | None = None
    line_z1: complex | None = None
    line_z0: complex | None = None
    line_km: float | None = None

    def read(self, source: sv.Source, limits: sv.Limits) -> sv.Recording | sv.PhasorTable:
        found = sv.read(source, channels=self.channels, fs=self.fs, limits=limits, sheet=self.sheet)
        return found.with_currents(self.currents) if self.currents and isinstance(found, sv.Recording) else found

    def oriented(self, recording: sv.Recording | sv.PhasorTable) -> sv.Recording | sv.PhasorTable:
        """Return the recording with its currents as `classify` takes them, to be drawn beside its report."""
        return (
            recording.with_reversed_currents()
            if self.polarity == "reversed" and isinstance(recording, sv.Recording)
            else recording
        )

    def classify(self, recording: sv.Recording | sv.PhasorTable) -> sv.Report:
        detector = sv.Detector(self.threshold, self.confirm, self.sliding)
        return sv.classify(
            recording,
            f0=self.f0,
            nominal=self.nominal,
            noise=self.noise,
            detector=detector,
            sliding_rms=self.sliding_rms,
            polarity=self.polarity,
            line_z1=self.line_z1,
            line_z0=self.line_z0,
            line_km=self.line_km,
        )


def success(name: str, report: sv.Report) -> Outcome:
    return {"file": name, "error": None, **report.to_dict()}


def failure(name: str, error: str, warnings: Sequence[str] = ()) -> Outcome:
    return {
        "file": name,
        "error": error,
        "warnings": list(warnings),
        "f0_hz": None,
        "fs_hz": None,
        "channels": [],
        "events": [],
        "minor_events": [],
    }


def outcome(source: sv.Source, options: Options, limits: sv.Limits) -> Outcome:
    warnings: Sequence[str] = ()
    try:
        recording = options.read(source, limits)
        warnings = recording.warnings
        return success(source.name, options.classify(recording))
    except Exception as error:
        return failure(source.name, explained(error, source), warnings)


def explained(error: Exception, source: sv.Source) -> str:
    """Return the sentence for whatever went wrong with one file, which must not stop the others."""
    if isinstance(error, sv.SpacevecError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this file; save a shorter stretch."
    _log.debug("%r failed", source.name, exc_info=error)
    return f"Spacevec failed on this file, which is a fault of ours ({error!r})."


def outcomes(sources: Sequence[sv.Source], options: Options, limits: sv.Limits, jobs: int = 1) -> Iterator[Outcome]:
    """Yield the outcomes in order, working in `jobs` processes."""
    if min(jobs, len(sources)) <= 1:
        yield from (outcome(source, options, limits) for source in sources)
        return
    done, alone = 0, False
    while done < len(sources):
        # When a process is killed, the next file is tried on its own, so that only the guilty one is blamed.
        share = sources[done : done + 1] if alone else sources[done:]
        pool = new_pool(min(jobs, len(share)))
        try:
            for result in pool.map(outcome, share, [options] * len(share), [limits] * len(share)):
                done += 1
                yield result
            alone = False
        except BrokenExecutor:
            if alone:
                yield failure(sources[done].name, KILLED)
                done += 1
            alone = not alone
        finally:
            pool.shutdown(cancel_futures=True)
