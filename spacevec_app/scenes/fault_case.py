"""The controls that define a simulated fault. The fault page shows them, and a link carries them to Classify."""

import math
from contextlib import suppress
from typing import Any

import spacevec_core as sv
from spacevec_app.kit import Choice, Control, Impedance, Number, State
from spacevec_app.kit.content import parse_query
from spacevec_app.runtime.cache import cached

# fmt: off
KIND = Choice("fault", "Fault", "ag", {kind: kind for kind in sv.FAULTS},
              help="The faulted phases; g means that the fault also reaches ground.")
LOCATION = Number("x", "Location, x", 0.5, 0, 1, step=0.01, help="From 0 at the busbar to 1 at the line's end.")
RESISTANCE = Number("rf", "Fault resistance", 0, 0, 1e6, unit="Ω", step=0.5, slide=(0, 100),
                    help="It lies between the phase and ground (ag), between the two phases (ab), between the joined "
                         "phases and ground (abg), or from each phase to a floating star (abc).")
REACTANCE = Number("xf", "Fault reactance", 0, -1e6, 1e6, unit="Ω")
NEUTRAL = Choice("neutral", "Neutral", "grounded", {"grounded": "Grounded", "floating": "Floating"})
GROUND = Impedance("zg", "Ground impedance, Zg", "0", unit="Ω", when=NEUTRAL.is_("grounded"),
                   help="From the source's neutral to ground, such as 4j or 10+2j.")
VIEW_FROM = Choice("behind", "Behind a transformer", "none", {"none": "None", "Dy11": "Dy11", "Dy1": "Dy1"},
                   help="A delta–star transformer removes the zero sequence and turns the ellipse by one sector.")
SOURCE = Number("kv", "Line voltage", 33, 0.001, 2000, unit="kV")
SOURCE_Z = Impedance("zeq", "Source impedance, Zeq", "1.23+18.3j", unit="Ω")
LINE_Z = Impedance("zline", "Line impedance", "1.435+3.102j", unit="Ω/km")
LENGTH = Number("km", "Line length", 5, 0, 2000, unit="km", step=0.5, slide=(0.5, 30))
NOISE = Number("noise", "Noise", 2, 0, 100, unit="%", step=0.1, slide=(0, 20),
               help="The standard deviation on each sample, over the healthy RMS phase voltage.")
SAMPLES = Number("samples", "Samples per cycle", 64, 8, 1024, step=8, slide=(8, 256))
F0 = Choice("f0", "Frequency", "50", {"50": "50 Hz", "60": "60 Hz"})
# fmt: on

_LINE_TOLERANCE = 3
"""In percent. The simulated line's data are exact, so it takes the tolerance of a well-measured line."""

CONTROLS: list[Control[Any]] = [KIND, LOCATION, RESISTANCE, REACTANCE, NEUTRAL, GROUND, VIEW_FROM]
CONTROLS += [SOURCE, SOURCE_Z, LINE_Z, LENGTH, NOISE, SAMPLES, F0]


def system(state: State) -> sv.RadialSystem:
    ground = math.inf if state[NEUTRAL] == "floating" else state[GROUND]
    return sv.RadialSystem(1000 * state[SOURCE], state[SOURCE_Z], state[LINE_Z] * state[LENGTH], ground)


def fault_impedance(state: State) -> complex:
    return complex(state[RESISTANCE], state[REACTANCE])


def fault(state: State, kind: str | None = None, x: float | None = None) -> sv.Fault:
    """Return the fault as it is measured, or the same on other phases or at another place."""
    solved = system(state).fault(kind or state[KIND], state[LOCATION] if x is None else x, fault_impedance(state))
    return solved.behind(state[VIEW_FROM])


def along_the_line(state: State, kind: str, places: tuple[float, ...]) -> list[sv.Ellipse]:
    """Return the ellipses of the same fault at other places. They are cached, and do not depend on its own place."""
    return _along_the_line(system(state), kind, places, fault_impedance(state), state[VIEW_FROM])


@cached
def _along_the_line(
    line: sv.RadialSystem, kind: str, places: tuple[float, ...], impedance: complex, view: str
) -> list[sv.Ellipse]:
    found = []
    for x in places:
        with suppress(sv.ParameterError):  # The fault's loop may be in series resonance at this place.
            found.append(line.fault(kind, x, impedance).behind(view).ellipse)
    return found


def noise_volts(state: State) -> float:
    return state[NOISE] / 100 * 1000 * state[SOURCE] / math.sqrt(3)


def recorder(state: State) -> sv.Recorder:
    return sv.Recorder(state[SAMPLES] * int(state[F0]), int(state[F0]), noise_volts(state))


def line(state: State) -> sv.Line | None:
    """Return the simulated line. None if it has no reactance, or the recorder is behind a transformer."""
    z = state[LINE_Z] * state[LENGTH]
    if state[VIEW_FROM] != "none" or z.imag <= 0:
        return None
    return sv.Line(z1=z, z0=z, km=state[LENGTH], tolerance=_LINE_TOLERANCE)


def diagnosed(state: State) -> sv.Diagnosis | None:
    """Return the diagnosis of the fault's recording, or None if it has no event or `line` gives no line."""
    return _diagnosed(State(CONTROLS, state.texts).query()) if line(state) else None


@cached
def _diagnosed(query: str) -> sv.Diagnosis | None:
    state = State(CONTROLS, parse_query(query))
    with suppress(sv.AnalysisError):
        report = sv.classify(recorder(state).record_fault(fault(state)), installation=sv.Installation(line=line(state)))
        if found := report.events or report.minor_events:
            return sv.Diagnosis(**found[0].findings())
    return None
