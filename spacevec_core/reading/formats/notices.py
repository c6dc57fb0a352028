"""Notes and warnings about single formats. Tables and COMTRADE have their own."""

from collections.abc import Sequence

from spacevec_core.notices import notice
from spacevec_core.reading.columns import listed
from spacevec_core.wording import counted


@notice()
def cev_secondary_values() -> str:
    return "The report holds secondary values, which are not converted to primary ones."


@notice()
def cev_checksums_ignored() -> str:
    return "Many rows fail their checksums, as after an edit; they are read as they stand."


@notice()
def cev_damaged_rows(rows: int) -> str:
    return f"The report has {counted(rows, 'damaged row')}, taken as missing."


@notice()
def cev_nominal_frequency_used(f0_hz: float) -> str:
    return f"The report has no measured frequency, so its rate follows from the nominal {f0_hz:g} Hz."


@notice()
def cev_length_differs(cycles: float, stated_cycles: float) -> str:
    return (
        f"The report holds {cycles:.6g} cycles where its summary says {stated_cycles:g}. A lost or repeated row looks "
        "like a phase jump, so fetch the report from the relay again."
    )


@notice()
def cev_samples_scaled() -> str:
    return "The relay scales a sine's peak to its RMS value, so the samples were multiplied by √2."


@notice()
def pl4_cut_short() -> str:
    return "The file does not end where its header says, so the simulation or the copy was cut short."


@notice()
def tdms_cut_short() -> str:
    return "The file ends within a segment, so the recording is cut short."


@notice()
def tdms_scale_unknown(names: Sequence[str]) -> str:
    return (
        f"{listed(names)} have a scale of a kind that is not read, so they hold the converter's counts; "
        "log them as scaled data, or export them as CSV."
    )


@notice()
def xls_sheet_full(rows: int) -> str:
    return f"The sheet has all the {rows:,} rows that .xls allows, so it may be cut short."


@notice()
def mat_objects_left_out() -> str:
    return (
        "The file also holds MATLAB objects, such as a timeseries, a table or a Simulink Dataset, which only MATLAB "
        "can open; they are left out."
    )


@notice()
def pqdif_ratios_applied() -> str:
    return "Secondary values were converted to primary ones, as the monitor's settings ask."


@notice()
def pqdif_calibration_not_applied(names: Sequence[str]) -> str:
    return (
        f"The monitor's settings ask for a calibration of {listed(names)}, which is not applied; "
        "export the waveforms with the calibration applied."
    )


@notice()
def pscad_channels_missing(names: Sequence[str]) -> str:
    return f"The .inf also names {listed(names)}, but their .out file is not there."
