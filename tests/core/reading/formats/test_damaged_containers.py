"""Damage gives a recording or a `ReadError`, quickly and in bounded memory, whatever sizes a file claims."""

import io
import struct
import time
import tracemalloc
import zlib
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading import Limits, find_sources, preview, read
from spacevec_core.recording import Recording
from tests.simulation.recorder_files import WAVEFORM, cev, data_source, observation, pl4, pqdif, xls

CLAIMS = [struct.pack("<i", n) for n in (0, 1, -1, 64, 2**15, 2**24, 2**31 - 1, -(2**31))]
CLAIMS += [struct.pack("<d", x) for x in (1e300, 1e-300, 1e9, np.nan, -1)] + [b"9" * 9, b"e99", b",", b'"', b"\n"]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 100).map(lambda n: 4 * n) | st.integers(0, 6000),
        st.sampled_from(["over", "over", "over", "insert", "cut"]),
        st.sampled_from(CLAIMS) | st.binary(min_size=1, max_size=4),
    ),
    min_size=1,
    max_size=4,
)
NAMES = ["a.cev", "a.pl4", "a.pqd", "packed.pqd", "a.xls", "a.mat", "old.mat", "a.tdms", "a.parquet", "pmu.csv"]


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def make_originals(wave):
    t, v = wave.t[:96:4], dict(zip(("Va", "Vb", "Vc"), wave.v[:, :96:4], strict=True))
    source = data_source([(name, n, 1, WAVEFORM) for n, name in enumerate(v, 1)])
    capture = observation([(n, None if n else 800, values) for n, values in enumerate(v.values())])

    def tdms(file):
        with TdmsWriter(file) as writer:
            writer.write_segment([ChannelObject("g", name, x, {"wf_increment": 1 / 800}) for name, x in v.items()])

    pmu = "time,Va mag,Va ang,Vb mag,Vb ang,Vc mag,Vc ang\n" + "".join(
        f"{n / 50},9,0,9,-120,9,120\n" for n in range(12)
    )
    contents = [
        cev(v, per_cycle=16, trigger=4),
        pl4([(4, name, "", values) for name, values in v.items()], t, 1 / 800),
        pqdif(source, capture, packed=False),
        pqdif(source, capture, capture),
        xls({"Data": [["t", *v], *zip(t, *v.values(), strict=True)]}),
        written(lambda file: savemat(file, {"s": {"t": t, **v, "about": np.array(["x", 1], object)}})),
        written(lambda file: savemat(file, {"t": t, **v}, format="4")),
        written(tdms),
        written(pd.DataFrame(v, t).to_parquet),
        pmu.encode(),
    ]
    return dict(zip(NAMES, contents, strict=True))


@pytest.fixture(scope="module")
def originals(fixed_wave, tmp_path_factory):
    found = make_originals(fixed_wave)
    for name, data in found.items():
        (path := tmp_path_factory.getbasetemp() / name).write_bytes(data)
        assert isinstance(read(path), Recording)
    return found


def damaged(original, edits):
    data = bytearray(original)
    for place, how, piece in edits:
        start = place % (len(data) + 1)
        data[start : {"over": start + len(piece), "insert": start, "cut": len(data)}[how]] = piece
    return data


def check(path):
    started = time.process_time()
    tracemalloc.start()
    try:
        for source in find_sources(path):
            with suppress(ReadError):
                preview(source)
                assert not np.isinf(getattr(read(source), "samples", 0)).any()
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
    assert time.process_time() - started < 3


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(edits=EDITS)
def test_damaged_files(name, edits, originals, tmp_path_factory):
    (path := tmp_path_factory.getbasetemp() / name).write_bytes(damaged(originals[name], edits))
    check(path)


def test_pqdif_records_in_a_circle(originals, save):
    data = bytearray(originals["a.pqd"])
    last = data.rindex(data[:16])
    data[last + 40 : last + 44] = struct.pack("<i", last)
    with pytest.raises(ReadError, match="damaged"):
        read(save(data, "a.pqd"))


def test_what_unpacks_beyond_the_limit(originals, save):
    bomb = zlib.compress(bytes(3_000_000))
    mat = originals["a.mat"][:128] + struct.pack("<II", 15, len(bomb)) + bomb
    for name, data in (("a.mat", mat), ("a.pqd", pqdif((0x89738619, {1: np.zeros(400_000)})))):
        with pytest.raises(LimitError):
            read(save(data, name), limits=Limits(file_bytes=1_000_000))


def test_mat_structure_that_claims_a_billion_members(originals, save):
    data = originals["a.mat"]
    with pytest.raises(ReadError, match="damaged"):
        read(save(data[:160] + struct.pack("<ii", 2**15, 2**15) + data[168:], "a.mat"))
