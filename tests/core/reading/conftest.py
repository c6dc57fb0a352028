import math

import numpy as np
import pytest


class Wave:
    """A known three-phase voltage, which can be evaluated at any time."""

    fs = 3200.0
    peak = 325.0

    def __init__(self):
        self.t = np.arange(640) / self.fs
        self.v = self.at(self.t)
        self.v[1, 256:448] *= 0.5
        self.i = self.at(self.t - 0.002) / 30

    def at(self, t, f0=50.0):
        return self.peak * np.cos(2 * np.pi * (f0 * t - np.arange(3)[:, None] / 3) + 0.3)

    def text(self, header="time,Va,Vb,Vc", columns=None, sep=",", fmt="{:.8f}"):
        columns = [self.t, *self.v] if columns is None else columns
        rows = [
            sep.join(cell if isinstance(cell, str) else fmt.format(cell) for cell in row)
            for row in zip(*columns, strict=True)
        ]
        if header:
            rows.insert(0, header.replace(",", sep))
        return "\n".join(rows) + "\n"

    def comtrade(self, kind="BINARY", *, year="1999", channels=None, counts=None, rates=None, stamps=None, status=2):
        """A .cfg as text and a .dat as bytes, laid out from the standard. A count is 0.02 V."""
        counts = np.round(self.v / 0.02) if counts is None else counts
        size = counts.shape[1]
        stamps = np.round(np.arange(size) * 1e6 / self.fs) if stamps is None else stamps
        channels = channels or [f"V{p},{p},,V,0.02,0,0,-32767,32767,1,1,P" for p in "ABC"]
        lines = [f"Station,Relay,{year}".rstrip(","), f"{len(channels) + status},{len(channels)}A,{status}D"]
        lines += [f"{n},{line}" for n, line in enumerate(channels, 1)]
        lines += [f"{n + 1},Trip {n},,,0" for n in range(status)]
        lines += ["50", *(rates or ["1", f"3200,{size}"]), *["01/02/2024,10:00:00.000000"] * 2, kind, "1", ""]
        if kind == "ASCII":
            rows = np.vstack([np.arange(1, size + 1), stamps, counts, np.zeros((status, size))]).T.astype(int)
            return "\r\n".join(lines), "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()
        value = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}[kind]
        dat = b"".join(
            np.array([n + 1, stamps[n]], "<u4").tobytes()
            + counts[:, n].astype(value).tobytes()
            + bytes(2 * math.ceil(status / 16))
            for n in range(size)
        )
        return "\r\n".join(lines), dat


@pytest.fixture
def wave():
    return Wave()


@pytest.fixture(scope="session")
def fixed_wave():
    """For property tests, which must not change it."""
    return Wave()


@pytest.fixture
def save(tmp_path):
    def write(content, name="event.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def save_pair(save):
    def write(cfg, dat, encoding="utf-8"):
        save(dat, "event.dat")
        return save(cfg, "event.cfg", encoding)

    return write
