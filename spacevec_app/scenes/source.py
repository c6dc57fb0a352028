"""The recording that a page's controls point to: an upload, a built-in example or a simulated fault."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import zip_longest
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.kit import Choice, Control, Count, OptionalNumber, Slot, State, Text, parts
from spacevec_app.kit.content import parse_query
from spacevec_app.kit.page import remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.runtime.listing import list_sources
from spacevec_app.runtime.workers import in_background
from spacevec_app.scenes import fault_case, meter_examples
from spacevec_app.uploads import routes
from spacevec_app.uploads.loading import Loaded, read_once
from spacevec_app.uploads.saved_studies import saved_study, study_files
from spacevec_app.uploads.store import Upload
from spacevec_core.wording import counted

NO_CHANNEL = "(none)"
_MOST_OPTIONS = 300
"""Columns of a file that a channel menu offers."""
_MOST_SHEETS = 20
"""Sheets of a workbook that get a button."""
_METER_TITLES = {key: example.title for key, example in meter_examples.EXAMPLES.items()}


def uploaded(state: State) -> bool:
    return bool(state[UPLOAD])


# fmt: off
UPLOAD = Text("upload", "Upload", "")
FILE = Count("file", "Recording in the upload", 1, 1, 1_000_000)
EXAMPLE = Choice("example", "Example", "", {"": "The page's own", **sv.EXAMPLES, **_METER_TITLES})
SIMULATED = Text("simulated", "Simulated fault", "")
SHEET = Text("sheet", "Sheet", "")
CHANNELS = [Text(f"v{phase}", f"Phase {phase}", "", when=uploaded) for phase in "abc"]
RATE = OptionalNumber("fs", "Sample rate", "", 1, 1e10, unit="Hz", when=uploaded,
                      help="Needed for a file without a time column; it overrides the file's own times.")
# fmt: on
SHEETS: Slot[Any] = Slot("sheets", lambda scene: scene.selection.sheets())
PHONE_BUTTON = html.Button("Choose files", id="choose-files", type="button", className="button primary phone-only")
PICKER_NOTE = "If the voltages are here, pick them under Channels. Give the sample rate if no column is time."
UNSEEN: list[Control[Any]] = [UPLOAD, FILE, EXAMPLE, SIMULATED, SHEET]

Menus = dict[Control[Any], Mapping[str, Any]]


_example = lru_cache(maxsize=16)(sv.example)


@dataclass(frozen=True)
class Origin:
    """Where a recording comes from. Any process can load it from this, so it also serves as a cache key."""

    example: str = ""
    simulated: str = ""
    """The query string of the Faults page's controls. It takes precedence over the example."""
    source: sv.Source | None = None
    """An uploaded file. It takes precedence over the other two."""
    reading: sv.ReadOptions = field(default_factory=sv.ReadOptions)

    def load(self) -> Loaded:
        found = self._read()
        if self.reading.currents and isinstance(found, sv.Recording):
            return found.with_currents(self.reading.currents)
        return found

    def _read(self) -> Loaded:
        if self.source:
            # The currents are chosen after reading, so that choosing others does not read the file again.
            reading = replace(self.reading, currents=None)
            return read_once(sv.read, self.source, reading=reading, limits=routes.store().settings.limits)
        if not self.simulated:
            return meter_examples.load(self.example) if self.example in _METER_TITLES else _example(self.example)
        return fault_case.recorder(self.fault).record_fault(fault_case.fault(self.fault))

    @property
    def fault(self) -> State:
        """The values of the simulated fault's controls. Raises ParameterError if one is bad."""
        state = State(fault_case.CONTROLS, parse_query(self.simulated))
        if state.errors:
            key = next(iter(state.errors))
            raise sv.ParameterError(
                f"The link's simulated fault has a bad “{key}”. Send it again from the Faults page."
            )
        return state


def filled_in(picked: Sequence[str], found: Sequence[str]) -> list[str]:
    """Return the channel that the user picked for each phase or, where they picked none, the one that was found."""
    return [own or automatic for own, automatic in zip_longest(picked, found, fillvalue="")]


@cached
def _sources(upload: Upload, limits: sv.Limits) -> list[sv.Source]:
    studies = study_files(upload)
    return list_sources([each for each in upload.files if each not in studies], limits, in_background)


class Selection:
    """The recording that one request points to. Every request checks again that an upload belongs to its browser."""

    def __init__(self, state: State, example: str) -> None:
        self._state = state
        self._example = state[EXAMPLE] or example
        self._sheet = state[SHEET] or None

    @property
    def limits(self) -> sv.Limits:
        return routes.store().settings.limits

    @remembered
    def upload(self) -> Upload:
        return routes.open_upload(self._state[UPLOAD])

    @remembered
    def recordings(self) -> list[sv.Source]:
        """The upload's recordings. Unlike `sources`, this is simply empty if the upload holds only a saved study."""
        return _sources(self.upload, self.limits) if uploaded(self._state) else []

    @property
    def has_saved_study(self) -> bool:
        return uploaded(self._state) and bool(study_files(self.upload))

    @remembered
    def saved(self) -> sv.SiteStudy:
        """The upload's saved study, which is empty if it holds none."""
        return saved_study(self.upload, self.limits) if uploaded(self._state) else sv.SiteStudy()

    @remembered
    def sources(self) -> list[sv.Source]:
        """The upload's recordings. There are none for an example or a simulated fault."""
        if not uploaded(self._state):
            return []
        found = self.recordings
        if not found and self.has_saved_study:
            raise sv.ReadError("A saved study holds no waveforms. Open it on Classify, or drop a recording.")
        if not found:
            raise sv.ReadError(
                "There is no recording among these files. Drop a table of samples, or a recorder's own file."
            )
        return found

    @property
    def source(self) -> sv.Source | None:
        if self.sources and self._state[FILE] > len(self.sources):
            raise sv.ReadError(f"This upload holds only {counted(len(self.sources), 'recording')}; check the link.")
        return self.sources[self._state[FILE] - 1] if self.sources else None

    @remembered
    def origin(self) -> Origin:
        if self.source is None:
            return Origin(self._example, self._state[SIMULATED])
        picked = [self._state[control] for control in CHANNELS]
        if any(picked) and not all(picked):
            picked = filled_in(picked, self._automatic_voltages(self._with_channels(())))
        return self._with_channels([name for name in picked if name and name != NO_CHANNEL])

    def _with_channels(self, channels: Sequence[str]) -> Origin:
        reading = sv.ReadOptions(channels=channels or None, fs=self._state[RATE], sheet=self._sheet)
        return Origin(source=self.source, reading=reading)

    def _automatic_voltages(self, automatic: Origin) -> Sequence[str]:
        """Return the voltages that the page shows while the user picks none."""
        return automatic.load().voltage_names

    @remembered
    def recording(self) -> Loaded:
        return self.origin.load()

    @property
    def preview(self) -> sv.Preview | None:
        return self._preview(self._sheet)

    def _preview(self, sheet: str | None) -> sv.Preview | None:
        try:
            return read_once(sv.preview, self.source, limits=self.limits, sheet=sheet) if self.source else None
        except sv.SpacevecError:
            return None

    def menus(self) -> Menus:
        """Return the options of the three channel menus."""
        if not uploaded(self._state):
            return {}
        names = self.preview.columns[:_MOST_OPTIONS] if self.preview else ()
        menus: Menus = {}
        for control in CHANNELS:
            offered = ["", *names, NO_CHANNEL] if control is CHANNELS[2] else ["", *names]
            values = dict.fromkeys([*offered, self._state[control]])
            labels = {"": "Automatic", NO_CHANNEL: "None: two line voltages"}
            menus[control] = {"options": [{"label": labels.get(value, value), "value": value} for value in values]}
        return menus

    def sheets(self) -> Component | None:
        """Return a button for each sheet of a workbook that has several."""
        found = self._preview(None)
        titles = found.sheets[:_MOST_SHEETS] if found else ()
        if len(titles) < 2 and not self._sheet:
            return None
        cleared = {control.key: "" for control in CHANNELS}
        buttons = [
            parts.setter(
                title[:40] or "Automatic",
                cleared | {SHEET.key: title},
                "button primary" if title == (self._sheet or "") else "button",
            )
            for title in ("", *titles)
        ]
        return html.Div([html.P("Sheet", className="note"), parts.actions(*buttons)])

    def preview_table(self) -> Component | None:
        shown = self.preview
        if shown is None or not shown.columns:
            return None
        rows = [[cell[:24] for cell in row[:40]] for row in shown.rows if row]
        return parts.table([name[:40] for name in shown.columns[:40]], rows, "The first rows of the file")

    def picker(self) -> Component | None:
        """Return the first rows of a file if it cannot be read. The user can often mend that by naming its columns."""
        try:
            _ = self.recording
        except sv.SpacevecError:
            return self.preview_table()
        return None

    def status(self, named: bool = True) -> Component:
        """Return a line that says what is open. An upload also gets a button that removes it.

        With `named`, the line names the open file. Without it, the line counts the upload's recordings.
        """
        if not uploaded(self._state):
            return html.P(f"Open: {self.recording.name}", className="note")
        if named and self.source:
            name = self.source.name
        else:
            recordings = [counted(len(self.recordings), "recording")] if self.recordings else []
            name = " and ".join([*(name for name, _ in study_files(self.upload)), *recordings])
        place = f" ({self._state[FILE]} of {len(self.sources)})" if named and len(self.sources) > 1 else ""
        remove = html.Button(
            "Remove it now", type="button", className="plain-link", **parts.attributes(data_remove=self.upload.id)
        )
        return html.P(
            [
                html.Strong(name),
                f"{place}. Only this browser can open the upload, for {routes.store().lifetime}. ",
                remove,
            ],
            className="note",
        )


def carried(state: State, *more: Control[Any]) -> dict[str, str]:
    """Return the controls' texts that make another page open the same recording."""
    return {
        c.key: state.texts[c.key] for c in [*UNSEEN, *CHANNELS, RATE, *more] if state[c] and c.key not in state.errors
    }


def drop_zone(reset: Iterable[Control[Any]], view: str) -> Component:
    """Return the place to drop files. A new upload opens on `view`, with the controls in `reset` at their defaults."""
    opens = {control.key: control.default_text for control in [*UNSEEN, *CHANNELS, RATE, *reset]}
    opens |= {"view": view, "step": "0"}
    return html.Div(id="drop", **parts.attributes(data_opens=json.dumps(opens)))


def example_links(path: str, more: str = "", keeps: Sequence[Control[Any]] = ()) -> Component:
    return html.Ul(
        [
            html.Li(parts.link(title, path, f"example={key}{more}", "", keeps=keeps))
            for key, title in sv.EXAMPLES.items()
        ],
        className="bullets",
    )
