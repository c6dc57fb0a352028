"""One recording in, one JSON object out, whatever goes wrong."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from typing import Any, TypeAlias

import spacevec_core as sv
from spacevec_app.runtime.workers import KILLED, new_pool
from spacevec_core.wording import counted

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

    def read(self, source: sv.Source, limits: sv.Limits) -> sv.Recording | sv.PhasorTable:
        return sv.read(source, channels=self.channels, fs=self.fs, limits=limits, sheet=self.sheet)

    def classify(self, recording: sv.Recording | sv.PhasorTable) -> sv.Report:
        detector = sv.Detector(self.threshold, self.confirm, self.sliding)
        return sv.classify(
            recording,
            f0=self.f0,
            nominal=self.nominal,
            noise=self.noise,
            detector=detector,
            sliding_rms=self.sliding_rms,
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


def type_counts(results: Sequence[Outcome]) -> dict[str, int]:
    """An interruption within a sag is counted with that sag."""
    counts = Counter(event["type"] for result in results for event in result["events"] if not event["within_sag"])
    return {name: counts[name] for name in sv.SAG_TYPES}


def summary(results: Sequence[Outcome]) -> str:
    """Return a batch's result in a sentence."""
    counts, failed = type_counts(results), sum(bool(result["error"]) for result in results)
    quiet = sum(not result["error"] and not result["events"] for result in results)
    kinds = ", ".join(f"{count} {name}" for name, count in counts.items() if count)
    parts = [
        f"{counted(sum(counts.values()), 'event')} in {counted(len(results), 'recording')}"
        + (f" ({kinds})" if kinds else "")
    ]
    parts += [f"{quiet} had no event"] if quiet else []
    parts += [f"{failed} could not be classified"] if failed else []
    return "; ".join(parts) + "."
