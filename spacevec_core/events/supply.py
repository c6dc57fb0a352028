"""The healthy supply that events are measured against: where the record shows it, its voltage and its noise."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.errors import AnalysisError
from spacevec_core.events import rule
from spacevec_core.events.cycles import Cycles, advance, harmonic_basis, mix
from spacevec_core.events.wording import Remarks
from spacevec_core.transforms.components import CLARKE

MAX_STANDING = 0.1
"""|Vn|/|Vp| beyond which a steady state is a fault and not standing unbalance."""
_LOWEST_PHASE = 0.75
"""Likewise for the lowest phase as a share of the highest."""
_STILL = 0.02
"""The change, beyond noise, within which a voltage counts as the same."""
_LONGEST_STRETCH = 100
"""Windows. About a second, which is long enough for any median."""
_SETTLING, _RECOVERY = 24, 0.1
"""The windows, and the change of level, within which a supply settles after an event."""
HIGHEST_SWELL = 1.4
"""A balanced rise by more than this is the recovery from a sag."""
_NOISE_CYCLES, _NOISE_BLOCKS, _NOISE_ORDERS, _NOISE_PERIOD = 4, 12, 40, 256
"""Noise is fitted in blocks of a few cycles, with harmonics to the 40th, thinned to a few hundred samples a cycle."""


@dataclass(frozen=True)
class Stretch:
    """Consecutive steady windows."""

    windows: slice
    healthy: bool


def find_stretch(cycles: Cycles, reverse: bool, nominal: float | None, bases: FloatArray) -> Stretch:
    """Return the first steady, balanced stretch, unless the record goes on to show that it began in an event.

    `bases` are the voltages at which the file's unit suggests that a healthy supply stands.
    """
    forward, backward, zero = np.abs(rule.sequences(cycles.phasors, reverse))
    size = np.abs(cycles.phasors)
    level = np.sqrt((size**2).mean(axis=0))
    clean = cycles.distortion.mean(axis=0) < level**2
    live = clean & (size.max(axis=0) > 0.2 * cycles.highest())
    if not live.any():
        raise AnalysisError(
            "The voltage channels hold more noise than waveform in every cycle; choose live channels, or, if the "
            "record lies inside a three-phase fault, export the cycles before it too."
        )
    steady, tolerance = _steady(cycles, live, level)
    healthy = steady & (backward < MAX_STANDING * forward) & (size.min(axis=0) > _LOWEST_PHASE * size.max(axis=0))
    if nominal is not None and (rated := healthy & (np.abs(forward / nominal - 1) < 1 - rule.SAG)).any():
        healthy = rated
    elif len(bases) and healthy.any():
        apart = np.abs(forward / bases[:, None] - 1).min(axis=0)
        if apart[healthy.argmax()] > 1 - rule.SAG and (rated := healthy & (apart < 2 * _STILL)).any():
            healthy = rated
    if healthy.any():
        first = _first_normal(np.flatnonzero(healthy), forward, backward + zero / 3)
        # The transient that ends an event can pass for a steady window or two.
        alike = np.flatnonzero((healthy & (np.abs(level / level[first] - 1) < _RECOVERY))[first:][:_SETTLING]) + first
        distortion = cycles.distortion[:, alike].sum(axis=0)
        first = int(alike[np.argmax(distortion <= 4 * np.median(distortion) + (5 * _STILL * level[first]) ** 2)])
    else:
        first = int(steady.argmax())
    ahead = size[:, first : first + _LONGEST_STRETCH]
    same = (np.abs(ahead - ahead[:, :1]).max(axis=0) < tolerance * level[first]) & steady[first:][:_LONGEST_STRETCH]
    count = int(np.argmin(np.append(same, False)))
    # The last window may already hold the first samples of what ended the stretch.
    ended = first + count < len(cycles) and count > 1
    return Stretch(slice(first, first + count - ended), bool(healthy.any()))


def _steady(cycles: Cycles, live: BoolArray, level: FloatArray) -> tuple[BoolArray, float]:
    """Return which windows match a neighbour, and the tolerance of that match."""
    _, error = advance(cycles, float(np.median(cycles.period)))
    pairs = live[1:] & live[:-1]
    if not pairs.any():
        return live, _STILL
    tolerance = _STILL + 3 * min(float(np.quantile(error[pairs], 0.25)), 0.03)
    match = pairs & (error < tolerance)
    steady = np.append(match, False) | np.append(False, match)
    if not steady.any():
        return live, tolerance
    # A lone cycle before an event has no neighbour to match, but is no more distorted than a steady one.
    usual = np.median(cycles.distortion[:, steady], axis=1)
    scatter = 1.2 + 4 / np.sqrt(cycles.period[0])
    steady[0] |= live[0] and np.all(cycles.distortion[:, 0] < scatter * usual + (_STILL * level[0]) ** 2)
    return steady, tolerance


def _first_normal(healthy: IntArray, forward: FloatArray, uneven: FloatArray) -> int:
    """Choose between the first healthy-looking window and the state that the record ends in."""
    level, asymmetry = forward[healthy], uneven[healthy] / forward[healthy]
    start_level, end_level = level[0], np.median(level[-9:])
    start_asymmetry, end_asymmetry = asymmetry[0], np.median(asymmetry[-9:])
    like_end = np.abs(level / end_level - 1) < 2 * _STILL
    like_start = np.abs(level / start_level - 1) < 2 * _STILL
    rose = start_level < rule.SAG * end_level and (
        like_end.sum() > like_start.sum() or end_level > HIGHEST_SWELL * start_level
    )
    # A rise that ends where the record began is a swell, however little of the supply lies on either side.
    if abs(forward[-1] / start_level - 1) < 2 * _STILL and end_level < HIGHEST_SWELL * start_level:
        rose = False
    began_lower = healthy[0] > 0 and (1 - 2 * _STILL) * end_level < forward[0] < (1 - 2 * _STILL) * start_level
    fell_back = began_lower and rule.SWELL * end_level < start_level < HIGHEST_SWELL * end_level
    evened = start_asymmetry > max(0.03, 2 * end_asymmetry) and end_level > 0.8 * start_level
    if rose or fell_back or evened:
        return int(healthy[np.argmax(like_end & (asymmetry < end_asymmetry + _STILL / 2))])
    return int(healthy[0])


def phase_nominal(nominal: float, line: bool, levels: FloatArray, unit: str, remarks: Remarks) -> float:
    """Return the phase voltage that `nominal` means, given the phase voltages that the record holds.

    `nominal` is that of the channels as recorded. Where only the other reading fits, that one is taken and said.
    """
    meant, other = (nominal / np.sqrt(3), nominal) if line else (nominal, nominal / np.sqrt(3))
    typical = float(np.quantile(levels, 0.9))
    given = f"The nominal voltage of {nominal:g} {unit}".rstrip()
    recorded = f"{typical * (np.sqrt(3) if line else 1):.4g} {unit}".rstrip()

    def fits(value: float) -> bool:
        return bool(np.mean(np.abs(levels / value - 1) < 1 - rule.SAG) >= min(0.05, 3 / len(levels)))

    if fits(meant):
        return float(meant)
    if fits(other):
        remarks.warnings.append(
            f"{given} was taken as {'phase-to-neutral' if line else 'line-to-line'}, since the channels stand at "
            f"{recorded}, a factor of √3 away."
        )
        return float(other)
    if typical > 3 * meant:
        raise AnalysisError(
            f"{given} is far below the recorded {recorded}; give it as an RMS value in the recording's unit."
        )
    remarks.warnings.append(f"{given} is never met: the channels stand near {recorded}. Check its unit.")
    return float(meant)


def noise_gain(matrix: FloatArray) -> float:
    """Return the noise of one axis of the space vector for unit noise on each channel."""
    return float(np.linalg.norm(CLARKE[:2] @ matrix) / np.sqrt(2))


def estimate_noise(samples: FloatArray, steady: Cycles, matrix: FloatArray) -> float:
    """Return the deviation of one sample: what is left of steady cycles after fitting the supply and its harmonics."""
    period = float(np.median(steady.period))
    first = round(steady.centre[0] - (round(steady.period[0]) - 1) / 2)
    stop = round(steady.centre[-1] + (round(steady.period[-1]) + 1) / 2)
    if len(steady) > 1:
        period /= 1 + float(advance(steady, period)[0].mean())
    stride = max(1, int(period // _NOISE_PERIOD))
    period /= stride
    values = mix(CLARKE[:2] @ matrix, samples[:, first:stop:stride])
    size = min(values.shape[1], round(_NOISE_CYCLES * period))
    count = min(values.shape[1] // size, _NOISE_BLOCKS)
    blocks = values[:, : count * size].reshape(2, count, size)

    # Half the samples stay free. The ramps take up a drift of amplitude or frequency.
    basis = harmonic_basis(size, period, max(1, int(min(_NOISE_ORDERS, period / 2 - 0.25, size / 4))))
    if size >= 12:
        basis = np.hstack([basis, basis[:, :3] * np.linspace(-1, 1, size)[:, None]])
    whole = np.isfinite(blocks).all(axis=(0, 2))
    if not whole.any():
        present = np.isfinite(blocks[:, 0]).all(axis=0)
        return _residual(blocks[:, :1, present], basis[present]) / noise_gain(matrix)
    return _residual(blocks[:, whole], basis) / noise_gain(matrix)


def _residual(blocks: FloatArray, basis: FloatArray) -> float:
    # At this size BLAS starts threads, which on a busy machine cost fifty times the work. einsum does not.
    columns, rows = np.ascontiguousarray(basis.T), blocks.reshape(-1, len(basis))
    gram = np.einsum("ik,jk->ij", columns, columns) + 1e-9 * np.eye(len(columns))
    fit = np.linalg.solve(gram, np.einsum("ik,bk->ib", columns, rows))
    left = (rows - np.einsum("ib,ik->bk", fit, columns)).reshape(blocks.shape)
    variance = (left**2).sum(axis=-1).mean(axis=0) / max(len(basis) - basis.shape[1], 1)
    # A block that a transient has spoilt must not count.
    return float(np.sqrt(variance[variance <= 3 * np.median(variance)].mean()))
