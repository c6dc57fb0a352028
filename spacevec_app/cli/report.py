"""The page that `spacevec classify --report` writes. Its drawing code is slow to import, so that is done late."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import spacevec_core as sv
from spacevec_app.batch.one_file import Opened, failure, open_file
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.events.voltage_sets import as_reported
from spacevec_core.recording.long_recording import Progress, unwatched

if TYPE_CHECKING:
    from spacevec_app.reports.html import Detail


def overview_page(outcomes: Sequence[Outcome]) -> str:
    from spacevec_app.reports import html

    return html.render(outcomes)


@dataclass
class RecordingPage:
    """The page of a single recording. The figures are drawn while the file is open, so a long file is read once."""

    options: sv.Options
    limits: sv.Limits
    event: int | None
    """The number, from 1, of the only event to show."""
    _details: "list[Detail] | None" = None
    _problem: Exception | None = None
    """Why there are no figures. `render` raises it, so that the outcome is printed first."""

    def classify(self, source: sv.Source, progress: Progress) -> Outcome:
        """Return the file's outcome, and keep its figures for `render`."""
        from spacevec_app.reports import html

        shown = range(html.MOST_DETAILED) if self.event is None else [self.event - 1]
        warnings: Sequence[sv.Notice] = ()
        outcome = None
        try:
            with open_file(source, self.options.reading, self.limits, progress, in_blocks=True) as recording:
                warnings = recording.warnings
                report = sv.classify(
                    recording,
                    installation=self.options.installation,
                    detector=self.options.detector,
                    remote=self.options.remote,
                    limits=self.limits,
                    progress=progress,
                    track_events=shown,
                )
                outcome = Outcome.classified(source.name, report)
                self._details = self._draw(as_reported(recording, report), report)
        except Exception as error:
            self._problem = error
            return outcome or failure(error, source, warnings)
        return outcome

    def _draw(self, recording: Opened, report: sv.Report) -> "list[Detail]":
        from spacevec_app.reports import html

        if self.event is None:
            return html.details(recording, report)
        if self.event > len(report.events):
            raise sv.ParameterError(f"There is no event {self.event}: the recording has {len(report.events)}.")
        return [html.detail(recording, report, self.event)]

    def render(self, source: sv.Source, outcome: Outcome) -> str:
        from spacevec_app.reports import html

        if outcome.report is None:
            return html.render([outcome])
        if self._details is None and self._problem is None:  # The outcome came from a cluster or an earlier run.
            self.classify(source, unwatched)
        if self._problem is not None:
            raise self._problem
        return html.render([outcome], self._details or ())
