"""`classify`: check the options, read the file, walk through its blocks and describe what they hold."""

from collections.abc import Container, Sequence
from dataclasses import replace

from spacevec_core import checks
from spacevec_core.detection import Detector
from spacevec_core.errors import ParameterError
from spacevec_core.events.behind import with_behind
from spacevec_core.events.blocks.walk import walk
from spacevec_core.events.describe_recording import describe_recording
from spacevec_core.events.diagnosis.fault_location.far_end import FarEnd, Remote, open_far_end
from spacevec_core.events.gather import gather
from spacevec_core.events.meters import classify_meter_data
from spacevec_core.events.phasors import classify_table
from spacevec_core.events.results import Report
from spacevec_core.events.voltage_sets import report_on_sets
from spacevec_core.installation import Earthing, Installation, Line, Polarity, Transformer
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.reading.inputs import Data, Loaded, is_file, one_file, read_in_memory, with_named_currents
from spacevec_core.reading.limits import NO_LIMITS, Limits
from spacevec_core.reading.options import ReadOptions
from spacevec_core.recording import MeterData, PhasorTable, Recording
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched
from spacevec_core.transforms.ellipse import THRESHOLD


def classify(
    recording: Loaded | LongRecording | Data,
    *,
    f0: float | None = None,
    nominal: float | None = None,
    threshold: float = THRESHOLD,
    noise: float | None = None,
    confirm: int = 1,
    sliding: float | None = None,
    detector: Detector | None = None,
    sliding_rms: bool = False,
    currents: Sequence[str | int] | None = None,
    polarity: Polarity | None = None,
    line_z1: complex | None = None,
    line_z0: complex | None = None,
    line_km: float | None = None,
    channels: Sequence[str | int] | None = None,
    fs: float | None = None,
    limits: Limits = NO_LIMITS,
    progress: Progress | None = None,
    sheet: str | int | None = None,
    reading: ReadOptions | None = None,
    installation: Installation | None = None,
    track_events: Container[int] = range(20),
    earthing: Earthing | None = None,
    line_tolerance: float | None = None,
    remote: Remote | None = None,
    behind: Transformer | None = None,
) -> Report:
    """Find every sag, swell, interruption and unbalance event, name its type and cause, and say how sure that is.

    Every voltage set of a file is analysed. Unless the channels were chosen, the report is on the set that has the
    incident, and its `channels` say which that is. Each other set gets a note, or a warning if it has an event of its
    own.

    The options come in three groups. Give each group either as keywords or as one object: `reading`, `installation`
    and `detector`.

    Parameters
    ----------
    recording : path, open file, DataFrame, array, Source, Recording, PhasorTable or MeterData
        Anything that `read` takes or gives. An array needs `fs`. Each row of a table of phasors is a case of its own.
        Given its path, a CSV or COMTRADE file of any length is worked through in blocks, and its `track` is thinned.
    f0 : float, optional
        The fundamental frequency. By default it is measured. [Hz]
    nominal : float, optional
        The RMS voltage that counts as 1 pu, for the channels as recorded: line-to-line only if they are. By default
        it is each phase's pre-event voltage. [the recording's unit]
    threshold : float, default 0.933
        A shape index below this is an event even where every RMS value is in bounds. Between 0 and 1.
    noise : float, optional
        The standard deviation of one sample or, in a table, of each part of a phasor. By default it is estimated.
        [the recording's unit]
    confirm : int, default 1
        How many windows in a row must be below the threshold.
    sliding : float, optional
        The time constant of a sliding reference. The threshold is then on the change from it. [s]
    detector : Detector, optional
        `threshold`, `confirm` and `sliding` in one, as `tune` gives them.
    sliding_rms : bool, default False
        Whether 1 pu follows the supply, as the sliding reference of IEC 61000-4-30 does, so that a slow drift is no
        event.
    currents : sequence of str or int, optional
        Three of the recording's channels, by name or by column number; a leading minus reverses one. By default they
        are the recording's `currents`.
    polarity : {"normal", "reversed"}, optional
        Whether positive current flows downstream or upstream. By default it is taken as normal, but where power flows
        backwards there is a warning and the side is in doubt, unless a trip confirms it.
    line_z1, line_z0 : complex, optional
        The positive- and zero-sequence impedances of the whole monitored line. An earth fault needs both. [primary Ω]
    line_km : float, optional
        Its length. With `line_z1`, it gives each downstream fault a `location`. [km]
    channels, fs, limits : optional
        As for `read`. By default there is no limit.
    progress : callable, optional
        Called during the work on a long file, with the step in hand, such as "Reading", and the share of it done.
    sheet : str or int, optional
        As for `read`.
    reading : ReadOptions, optional
        `channels`, `currents`, `fs` and `sheet` in one.
    installation : Installation, optional
        `nominal`, `f0`, `noise`, `polarity`, `earthing`, `behind` and the line's data in one.
    track_events : container of int, optional
        The events, counted from 0, around which the `track` of a long file is not thinned. By default the first 20.
    earthing : {"solid", "resistive", "isolated", "coil"}, optional
        How the network's neutral is earthed. By default it is told from the record, where the record shows it.
    line_tolerance : float, optional
        How far Z₀ may be off, as a standard deviation. Z₁ gets a third of it. Give 3 if they were measured. [percent]
    remote : Recording, path, open file, DataFrame or Source, optional
        The recording of the line's far end. The fault is then located from both ends, with no common clock and
        whatever the polarity. `channels` and `currents` do not apply to it.
    behind : {"Dy11", "Dy1"}, optional
        A transformer between the monitor and the equipment. Each event's `behind` then says how it arrives there.

    Returns
    -------
    Report
        Its `verdict` is one sentence, `events` holds each `Event` in order of time, and `warnings` what could change
        them. `to_frame()` gives a table, `plot()` a figure, and `to_dict()` all of it as JSON values.

    Raises
    ------
    AnalysisError
        If there are no live three-phase voltage waveforms of at least one cycle.
    ParameterError
        If an argument is of the wrong type or out of range.
    ReadError
        If a path cannot be read.

    Examples
    --------
    >>> import spacevec_core as sv
    >>> event = sv.classify(sv.example("earth-fault")).events[0]
    >>> event.kind, event.type, round(event.duration_s, 2)
    ('sag', 'Sa', 0.12)
    """
    reading = checks.object_or_keywords(
        "reading", reading, ReadOptions(channels=channels, currents=currents, fs=fs, sheet=sheet)
    )
    line = Line.if_given(line_z1, line_z0, line_km, line_tolerance)
    by_keywords = Installation(
        nominal=nominal, f0=f0, noise=noise, polarity=polarity, earthing=earthing, line=line, behind=behind
    )
    installation = checks.object_or_keywords("installation", installation, by_keywords)
    detector = checks.object_or_keywords("detector", detector, Detector(threshold, confirm, sliding))
    if sliding_rms:
        detector = replace(detector, sliding_rms=True)
    progress = progress or unwatched
    far_end = open_far_end(remote, installation, limits)

    if is_file(recording):
        with one_file(recording, limits, "classify") as source, opened(source, reading, limits, progress) as found:
            return with_behind(_classify(found, installation, detector, far_end, progress, track_events))
    if isinstance(recording, Loaded | LongRecording):
        found = _already_read(recording, reading)
    else:
        found = read_in_memory(recording, reading, "classify")
    return with_behind(_classify(found, installation, detector, far_end, progress, track_events))


def _already_read(recording: Loaded | LongRecording, reading: ReadOptions) -> Loaded | LongRecording:
    """Check a recording that is given in place of a path. Of the reading options, only the currents still apply."""
    if reading != ReadOptions(currents=reading.currents):
        raise ParameterError("channels, fs and sheet say how to read a file; give them with a path, or to read(path).")
    if not isinstance(recording, LongRecording):
        return with_named_currents(recording, reading)
    if reading.currents is not None:
        raise ParameterError("The currents of a long file are chosen when it is opened; give them with its path.")
    return recording


def _classify(
    recording: Recording | PhasorTable | MeterData | LongRecording,
    installation: Installation,
    detector: Detector,
    far_end: FarEnd | None,
    progress: Progress,
    track_events: Container[int],
) -> Report:
    if isinstance(recording, PhasorTable):
        return classify_table(recording, installation, detector)
    if isinstance(recording, MeterData):
        return classify_meter_data(recording, installation, detector)

    def analyse(one_set: Recording | LongRecording, stated: Installation) -> Report:
        started = walk(one_set, stated, detector, progress)
        found = gather(started, track_events if isinstance(one_set, LongRecording) else None, far_end)
        return describe_recording(started, detector, found)

    return report_on_sets(recording, installation, analyse)
