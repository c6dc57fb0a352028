"""Prints the figures of the docs for lines as relays record them: `python -m tests.simulation.line_figures`.

The circuits are built from the parts of ../shared/reference/networks.py. They have what its own families lack: load
flow in either direction, shunt reactors, high resistances, faults on other lines and poor line data, all at once.
No polarity is given. The method was developed on seeds below 200.
"""

from dataclasses import replace

import numpy as np

import spacevec_core as sv
from tests.simulation.diagnosis_figures import first_found, outcomes
from tests.simulation.location_figures import (
    Case,
    as_recording,
    figures,
    from_both_ends,
    line_of,
    simulator,
    with_poor_data,
)

SEEDS = range(200, 240)
KINDS = ("on the line", "high resistance", "on another line")
EARTH = [0, 0, 0]


def drawn_line(networks, rng):
    """A line of 230 or 500 kV, and of 36 to 368 km."""
    model, km = (networks.LINE, rng.uniform(36, 160)) if rng.random() < 0.5 else (networks.LONG, rng.uniform(100, 368))
    return replace(model, km=km, **{key: getattr(model, key) * km / model.km for key in ("z1", "z0", "c1", "c0")})


def add_source(networks, rng, circuit, emf):
    """Return a busbar, and a place on the line between it and its source."""
    bus, behind = circuit.new(), circuit.new()
    z, part = rng.uniform(8, 70) * np.exp(1j * rng.uniform(1.35, 1.52)), rng.uniform(0.05, 0.4)
    circuit.branch(behind, bus, part * networks.phases(z, 3 * z))
    circuit.branch(EARTH, behind, networks.phases(z, z * rng.uniform(0.7, 2)), emf * networks.TURNS)
    for nodes in (bus, behind):
        circuit.shunt(nodes, 1e-7, 0.001)
    return bus, behind


def both_ends(networks, kind, seed):
    """Return the near end's record of one fault. Its `far` is the other end's."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    line, draw, is_external = drawn_line(networks, rng), rng.uniform, kind == "on another line"
    circuit, hz, onset, share = (
        networks.Circuit(line.hz),
        line.hz * draw(0.999, 1.001),
        draw(0.1, 0.14),
        draw(0.03, 0.97),
    )
    emf = line.kv * 816.5 * np.exp(2j * np.pi * draw())
    lags = (0, rng.choice([-1, 1]) * draw(0.02, 0.3))
    buses, behind = zip(*(add_source(networks, rng, circuit, emf * np.exp(-1j * lag)) for lag in lags), strict=True)
    meters, amps = zip(*map(circuit.meter, buses), strict=True)
    start, skew = circuit.new(), draw(0, 0.04)
    spot = circuit.line(start, line, share, skew)
    ends = start, circuit.line(spot, line, 1 - share, skew)
    if line.km > 150 and draw() < 0.5:
        for nodes in ends:
            circuit.branch(nodes, EARTH, (0.005 + 1j) / (2 * np.pi * hz * line.c1 * draw(0.25, 0.4)) * np.eye(3))

    is_high, one_pole = kind == "high resistance", draw() < 0.4
    ohms = draw(60, 300) if is_high else 10 ** draw(-0.3, 1.5)
    trip = onset + (draw(3, 15) if is_high and seed % 2 else draw(1.6, 3.2)) / hz
    types = ["g"] if is_high or one_pole else ["g"] * 5 + ["ll", "llg", "lll"]
    live = [(onset, trip if is_external else trip + draw(0.03, 0.15))]
    faulted = networks.short_circuit(rng, circuit, behind[seed % 2] if is_external else spot, types, ohms, live)
    for meter, end in zip(meters, ends, strict=True):
        opens = trip + draw() / hz
        for phase in range(3):
            stays_closed = is_external or (one_pole and phase != faulted)
            circuit.gaps.append(networks.Gap(meter[phase], end[phase], 0.01, [(0, 9 if stays_closed else opens)]))

    solved, records = circuit.solve(hz, trip + draw(0.1, 0.25)), []
    for number, (nodes, part) in enumerate(zip(ends if draw() < 0.7 else buses, (share, 1 - share), strict=True)):
        volts = networks.through_cvt(rng, solved[nodes], line, hz) if draw() < 0.6 else solved[nodes]
        side = "upstream" if is_external and number == seed % 2 else "downstream"
        km = None if is_external else part * line.km
        records.append(networks.recorded(rng, line, volts, solved[amps[number]], onset, side=side, km=km))
    return replace(records[0], far=records[1])


def print_kind(networks, kind):
    rng, pairs, one_end, two_ends = np.random.default_rng(0), [], [], []
    for seed in SEEDS:
        near = both_ends(networks, kind, seed)
        line = with_poor_data(line_of(near), rng)
        two_ends.append(from_both_ends(near, line))
        for record in (near, near.far):
            found = first_found(as_recording(record), installation=sv.Installation(line=line))
            pairs.append((record, found))
            one_end.append(Case(record.km or np.nan, line, found.location))
    print(f"{kind}: {outcomes(pairs)}\n  one end: {figures(one_end)}\n  both ends: {figures(two_ends)}")


if __name__ == "__main__":
    for each in KINDS:
        print_kind(simulator("networks"), each)
