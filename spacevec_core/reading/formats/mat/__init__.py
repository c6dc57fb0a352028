"""MATLAB's MAT files up to version 7, through SciPy."""

import io
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats import notices
from spacevec_core.reading.formats.damage import refusing_damage
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.formats.mat.layout import DAMAGED, check_layout
from spacevec_core.reading.formats.mat.variables import Workspace
from spacevec_core.reading.formats.tables.groups import Group, joined, recordings_among
from spacevec_core.reading.last_file import LastFile
from spacevec_core.reading.text import is_binary

_VERSION = slice(124, 128)
_LEVEL_5 = (b"\0\1IM", b"\1\0MI")  # the version in either byte order
_HDF5 = (b"\0\2IM", b"\2\0MI")
_OBJECTS = "MATLAB objects, such as a timeseries, a table or a Simulink Dataset, which only MATLAB can open"


class _Loaded(NamedTuple):
    groups: list[Group]
    """Their columns are views of the file's arrays, in the file's own types. They must not be changed."""
    parts: list[Part]
    has_objects: bool


_last_file: LastFile[_Loaded] = LastFile()


def _loaded(file: OpenFile) -> _Loaded:
    loaded = _last_file.take(file.identity) or _load(file)
    if len(loaded.parts) > 1:
        _last_file.keep(file.identity, loaded)
    return loaded


def _load(file: OpenFile) -> _Loaded:
    if file.start[_VERSION] in _HDF5 or file.start.startswith(b"MATLAB 7.3"):
        raise ReadError(
            "This MAT file is of version 7.3, which is not read; in MATLAB, load it and save the waveforms as "
            "arrays with save(name, '-v7')."
        )
    file.stream.seek(0)
    data = file.stream.read()
    is_level_4 = 0 in data[:4]  # as SciPy tells them apart
    has_objects = not is_level_4 and check_layout(data, file.limits)
    with refusing_damage(DAMAGED), warnings.catch_warnings(action="ignore"):  # about repeated names
        from scipy.io import loadmat  # most files do not need it

        variables = loadmat(io.BytesIO(data))  # type: ignore[arg-type]  # the stubs leave out streams
    with np.errstate(all="ignore"):
        groups = Workspace(variables).groups()
    if not groups:
        held = f"only {_OBJECTS}" if has_objects else "no vector or matrix of samples"
        raise ReadError(f"The MAT file holds {held}; save the waveforms as arrays or as a structure with time.")
    return _Loaded(groups, recordings_among(groups), has_objects)


def _parse(file: OpenFile) -> RawFile:
    groups, parts, has_objects = _loaded(file)
    key = file.part or parts[0].key
    log = Log(warnings=[notices.mat_objects_left_out()] if has_objects else [])
    return joined([_copied(groups[n]) for n in key], "MATLAB MAT", log)


def _copied(group: Group) -> Group:
    columns = [replace(column, values=column.values.astype(float)) for column in group.columns]
    return replace(group, columns=columns, times=None if group.times is None else group.times.copy())


def _is_mat(file: OpenFile) -> bool:
    if file.start[_VERSION] in (*_LEVEL_5, *_HDF5):
        return True
    # Level 4 has no signature, so the name must do. But MATLAB also saves plain text as .mat.
    return (file.suffix == ".mat" or file.start.startswith(b"MATLAB ")) and is_binary(file.start)


FORMAT = Format(recognises=_is_mat, parse=_parse, parts=lambda file: _loaded(file).parts, suffixes=(".mat",))
