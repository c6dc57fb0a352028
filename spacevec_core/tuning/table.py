"""A tuning as a table, with a row for each setting. `Tuning.to_frame` and `spacevec tune --csv` both give it."""

from spacevec_core.detection.comparison import PHASES
from spacevec_core.tables import Columns, Row
from spacevec_core.tuning.results import Setting, Tuning

COLUMNS: Columns = {
    "role": "text",
    "statistic": "text",
    "threshold": "number",
    "confirm": "count",
    "sliding": "number",
    "alarms": "count",
    "alarms_per_day": "number",
    "alarms_per_day_upper": "number",
    "time_in_alarm": "number",
    "delay_s": "number",
    "depth_one_phase": "number",
    "depth_two_phase": "number",
    "depth_three_phase": "number",
}
"""A new column goes last."""


def rows(tuning: Tuning) -> list[Row]:
    """Return the chosen setting, each other one that was tuned to the same budget, and that of the white-noise law."""
    found = {tuning.detector: _row(tuning, "chosen")}
    for each in (*tuning.alternatives, *tuning.statistics, *tuning.meter):
        found.setdefault(each.detector, _row(each, "rival"))
    return [*found.values(), _row(tuning.white_noise, "white noise")]


def _row(setting: Setting, role: str) -> Row:
    own = {name: value for name, value in vars(setting).items() if name in COLUMNS}
    return own | {"role": role} | {f"depth_{phases}": setting.shallowest_sag[phases] for phases in PHASES}
