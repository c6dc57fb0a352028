"""The recording that a page's controls point to: an upload, a built-in example or a simulated fault."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.kit import Choice, Control, Count, OptionalNumber, Slot, State, Text, parts
from spacevec_app.kit.content import parse_query
from spacevec_app.kit.page import remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import fault_case
from spacevec_app.uploads import routes
from spacevec_app.uploads.loading import Loaded, read_once
from spacevec_app.uploads.store import Upload
from spacevec_core.wording import counted

NO_CHANNEL = "(none)"
_MOST_OPTIONS, _MOST_SHEETS = 300, 20


def uploaded(state: State) -> bool:
    return bool(state[UPLOAD])


# fmt: off
UPLOAD = Text("upload", "Upload", "")
FILE = Count("file", "Recording in the upload", 1, 1, 1_000_000)
EXAMPLE = Choice("example", "Example", "", {"": "The page's own", **sv.EXAMPLES})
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
    """Enough to load a recording in any process, and so a key for what is computed from it."""

    example: str = ""
    simulated: str = ""
    source: sv.Source | None = None
    channels: tuple[str, ...] | None = None
    fs: float | None = None
    sheet: str | None = None
    currents: tuple[str, ...] | None = None

    def load(self) -> Loaded:
        found = self._read()
        return found.with_currents(self.currents) if self.currents and isinstance(found, sv.Recording) else found

    def _read(self) -> Loaded:
        if self.source:
            limits = routes.store().settings.limits
            return read_once(sv.read, self.source, channels=self.channels, fs=self.fs, limits=limits, sheet=self.sheet)
        if not self.simulated:
            return _example(self.example)
        return fault_case.recorder(self.fault).record_fault(fault_case.fault(self.fault))

    @property
    def fault(self) -> State:
        """The controls of the simulated fault."""
        state = State(fault_case.CONTROLS, parse_query(self.simulated))
        for key in state.errors:
            raise sv.ParameterError(
                f"The link's simulated fault has a bad “{key}”. Send it again from the Faults page."
            )
        return state


@cached
def _sources(upload: Upload, limits: sv.Limits) -> list[sv.Source]:
    return sv.find_sources(upload.files, limits=limits)


class Selection:
    """Reads the source controls of one request. An upload is checked against the asking browser every time."""

    def __init__(self, state: State, example: str) -> None:
        self._state, self._example, self._sheet = state, state[EXAMPLE] or example, state[SHEET] or None

    @property
    def limits(self) -> sv.Limits:
        return routes.store().settings.limits

    @remembered
    def upload(self) -> Upload:
        return routes.open_upload(self._state[UPLOAD])

    @remembered
    def sources(self) -> list[sv.Source]:
        found = _sources(self.upload, self.limits) if uploaded(self._state) else []
        if uploaded(self._state) and not found:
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
            # The channels that the user has left alone stay as they are found.
            found = Origin(source=self.source, fs=self._state[RATE], sheet=self._sheet).load().voltage_names
            picked = [own or other for own, other in zip(picked, [*found, "", "", ""], strict=False)]
        channels = tuple(name for name in picked if name and name != NO_CHANNEL) or None
        return Origin(source=self.source, channels=channels, fs=self._state[RATE], sheet=self._sheet)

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
            values = dict.fromkeys(
                ["", *names, *([NO_CHANNEL] if control is CHANNELS[2] else []), self._state[control]]
            )
            labels = {"": "Automatic", NO_CHANNEL: "None: two line voltages"}
            menus[control] = {"options": [{"label": labels.get(value, value), "value": value} for value in values]}
        return menus

    def sheets(self) -> Component | None:
        """Return a button for each sheet of a workbook that has several."""
        titles = found.sheets[:_MOST_SHEETS] if (found := self._preview(None)) else ()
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
        """Return the top of a file that cannot be read, since the cure is often to name its columns."""
        try:
            _ = self.recording
        except sv.SpacevecError:
            return self.preview_table()
        return None

    def status(self, named: bool = True) -> Component:
        """Return what is open, and for an upload, a way to remove it."""
        if not uploaded(self._state):
            return html.P(f"Open: {self.recording.name}", className="note")
        name = self.source.name if self.source and named else counted(len(self.sources), "recording")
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
    """Return the texts with which another page opens the same recording."""
    return {
        c.key: state.texts[c.key] for c in [*UNSEEN, *CHANNELS, RATE, *more] if state[c] and c.key not in state.errors
    }


def drop_zone(reset: Iterable[Control[Any]], view: str) -> Component:
    """Return the place to drop files. A new upload opens on `view`, with the controls in `reset` at their defaults."""
    opens = {control.key: control.default_text for control in [*UNSEEN, *CHANNELS, RATE, *reset]} | {
        "view": view,
        "step": "0",
    }
    return html.Div(id="drop", **parts.attributes(data_opens=json.dumps(opens)))


def example_links(path: str, more: str = "") -> Component:
    return html.Ul(
        [html.Li(parts.link(title, path, f"example={key}{more}", "")) for key, title in sv.EXAMPLES.items()],
        className="bullets",
    )
