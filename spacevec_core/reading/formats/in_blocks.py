"""Why a long file may have to be read whole, and not a block at a time."""

from typing import Literal, TypeAlias

from spacevec_core.notices import notice

Reason: TypeAlias = Literal[
    "wide_text",
    "no_line_feeds",
    "needs_reshaping",
    "half_a_record",
    "no_waveforms",
    "late_channel",
    "untimed_samples",
    "time_runs_backwards",
    "uneven_samples",
    "rate_changes",
    "long_run_of_markers",
]


class NeedsWholeError(Exception):
    """A file can only be read rightly in one piece. The user is told the reason, if one is given."""

    def __init__(self, reason: Reason | None = None) -> None:
        super().__init__(reason)
        self.reason = reason


@notice()
def file_read_whole(reason: Reason) -> str:
    because = {
        "wide_text": "it is UTF-16 or UTF-32 text",
        "no_line_feeds": "its lines do not end in a line feed",
        "needs_reshaping": "its cells must be rearranged to form columns",
        "half_a_record": "it is half of a record",
        "no_waveforms": "it holds no three voltage waveforms",
        "late_channel": "a channel is empty in its first rows",
        "untimed_samples": "some of its samples have no time",
        "time_runs_backwards": "its time runs backwards",
        "uneven_samples": "its samples are not evenly spaced",
        "rate_changes": "its sample rate changes",
        "long_run_of_markers": "a channel is either missing or dead for a long stretch",
    }[reason]
    return f"The file was read whole and not in blocks, as {because}."
