"""One view of the variables in either container of Exodus: netCDF 3 through SciPy, netCDF 4 through h5py."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.formats.hdf import array_of, open_hdf, text_of

SORT = "an Exodus file"


class Variables:
    def __init__(self, stored: Any) -> None:
        self._stored = stored
        self.names: set[str] = set(stored)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def read(self, name: str, index: tuple[int, ...] = ()) -> Any:
        variable = self._stored[name]
        if not hasattr(variable, "attrs"):
            return np.array(variable.data[index])
        return variable[index] if index else array_of(variable)

    def element_type(self, name: str) -> str:
        variable = self._stored[name]
        return text_of(variable.attrs["elem_type"] if hasattr(variable, "attrs") else variable.elem_type)


@contextmanager
def open_netcdf(path: Path) -> Iterator[Variables]:
    with path.open("rb") as stream:
        start = stream.read(4)
    if start == b"CDF\x05":
        raise InputError("is in netCDF's CDF-5 form, which cannot be read. Convert it with nccopy -k nc4.")
    if start == b"\x89HDF":
        with open_hdf(path, SORT) as file:
            yield Variables(file)
    elif start in (b"CDF\x01", b"CDF\x02"):
        with _open_classic(path) as file:
            yield Variables(file.variables)
    else:
        raise InputError("is not an Exodus file: it does not start as netCDF does. Export it again.")


def _open_classic(path: Path) -> Any:
    from scipy.io import netcdf_file

    try:
        return netcdf_file(path, mmap=True)
    except (ValueError, IndexError, TypeError):
        raise InputError("is cut short or damaged in its netCDF data. Export or copy it again.") from None
