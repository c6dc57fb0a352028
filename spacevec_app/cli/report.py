"""The page that `spacevec classify --report` writes. What draws it is slow to import, and so is imported on use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, Outcome, explained, failure, success
from spacevec_core.recording.long_recording import Progress, unwatched

if TYPE_CHECKING:
    from spacevec_app.reports.html import Detail


def overview_page(results: Sequence[Outcome]) -> str:
    from spacevec_app.reports import html

    return html.render(results)


@dataclass
class Detailed:
    """That of a single recording. Its figures are drawn while it is open, so that a long file is read only once."""

    options: Options
    limits: sv.Limits
    event: int | None
    _details: "list[Detail] | Exception | None" = None

    def outcome(self, source: sv.Source, progress: Progress) -> Outcome:
        from spacevec_app.reports import html

        options, index = self.options, self.event and self.event - 1
        warnings: Sequence[str] = ()
        result = None
        try:
            with options.opened(source, self.limits, progress) as recording:
                warnings = recording.warnings
                shown = range(html.MOST_DETAILED) if index is None else [index]
                found = sv.classify(recording, progress=progress, track_events=shown, **options.choices)
                result = success(source.name, found)
                if options.polarity == "reversed" and not isinstance(recording, sv.PhasorTable):
                    recording = recording.with_reversed_currents()
                if index is None:
                    self._details = html.details(recording, found, options.line_km)
                elif index < len(found.events):
                    self._details = [html.detail(recording, found, index, options.line_km)]
                else:
                    raise sv.ParameterError(f"There is no event {self.event}: the recording has {len(found.events)}.")
        except Exception as error:
            self._details = error  # What only the report lacks is raised once the result has been printed.
            return result or failure(source.name, explained(error, source), warnings)
        return result

    def page(self, source: sv.Source, result: Outcome) -> str:
        from spacevec_app.reports import html

        if result["error"]:
            return html.render([result])
        if self._details is None:  # The result came from a cluster, or from an earlier run.
            self.outcome(source, unwatched)
        if isinstance(self._details, Exception):
            raise self._details
        return html.render([result], self._details or (), overview=len(self._details or ()) != 1)
