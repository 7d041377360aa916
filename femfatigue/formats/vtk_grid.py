"""Plain arrays from VTK's readers, which report a fault only as a message and go on with what they have."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError

_LEGACY = re.compile(
    rb"# vtk DataFile Version *([\d.]*)[^\r\n]*(?:\r\n?|\n)[^\r\n]*[\r\n]\s*(ascii|binary)?", re.IGNORECASE
)
_XML = re.compile(rb"""<VTKFile[^>]*?\stype\s*=\s*["'](\w+)""")
_PIECE = re.compile(rb"""<Piece[^>]*?\sNumberOfPoints\s*=\s*["']\s*(\d+)""")
_LAST_WORD = re.compile(rb"</DataArray(?<=(?i:nan|inf)</DataArray)")
_TIMES = "TimeValue", "TIME", "Time", "time"
_HARMLESS = re.compile(r"with older reader version|higher than this reader supports")


@dataclass(frozen=True, eq=False)
class Array:
    name: str
    values: Any
    """(tuples, components), in the type that the file has."""
    components: list[str]


@dataclass(frozen=True, eq=False)
class Grid:
    format: str
    points: Floats
    types: Indices
    offsets: Indices
    connectivity: Indices
    point_arrays: list[Array]
    cell_arrays: list[Array]
    time: float


def load_grid(path: Path) -> Grid:
    content = _plain(path.read_bytes())
    if header := _LEGACY.match(content):
        format, grid = f"VTK legacy {header[1].decode()}", _read_legacy(content, (header[2] or b"").lower() == b"ascii")
    elif header := _XML.search(content[:10_000]):
        format, grid = "VTU", _read_xml(path, content, header[1].decode())
    else:
        raise InputError("is not a VTK file: it does not start as one. Export it again as .vtu.")
    if not grid.GetNumberOfPoints() or not grid.GetNumberOfCells():
        raise InputError("holds no cells, or is cut short before them. Export it again with its elements.")
    points = vtk_to_numpy(grid.GetPoints().GetData())
    types, offsets, connectivity = _cells(grid)
    connectivity = _welded(points, connectivity, [int(count) for count in _PIECE.findall(content)])
    point_arrays, cell_arrays = _arrays(grid.GetPointData(), len(points)), _arrays(grid.GetCellData(), len(types))
    return Grid(format, points, types, offsets, connectivity, point_arrays, cell_arrays, _time(grid))


def _plain(content: bytes) -> bytes:
    """Without what an editor may have put before the first line, and in UTF-8."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        content = re.sub(r"""encoding=["']utf-16["']""", "", content.decode("utf-16"), flags=re.IGNORECASE).encode()
    return content.removeprefix(b"\xef\xbb\xbf").lstrip()


def _read_legacy(content: bytes, is_text: bool) -> Any:
    if is_text:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") + b"\n"
    reader = vtkDataSetReader()
    for sort in "Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields":
        getattr(reader, f"ReadAll{sort}On")()
    reader.ReadFromInputStringOn()
    reader.SetBinaryInputString(content, len(content))
    grid = _updated(reader)
    if grid.IsA("vtkUnstructuredGrid"):
        return grid
    merger = vtkAppendFilter()
    merger.AddInputData(grid)
    return _updated(merger)


def _read_xml(path: Path, content: bytes, dataset: str) -> Any:
    if dataset != "UnstructuredGrid":
        raise InputError(f"holds VTK's {dataset}, not an UnstructuredGrid. Save the solid mesh as one .vtu file.")
    if b"</VTKFile" not in content[-10_000:]:
        raise InputError("is cut short before </VTKFile>. Export it again.")
    # VTK cannot read a NaN that a tag follows directly.
    content = _LAST_WORD.sub(rb" </DataArray", content)
    reader = vtkXMLUnstructuredGridReader()
    if len(content) == path.stat().st_size:
        reader.SetFileName(str(path))
    else:
        reader.ReadFromInputStringOn()
        reader.SetInputString(content, len(content))
    return _updated(reader)


def _updated(algorithm: Any) -> Any:
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    algorithm.Update()
    for message in messages.GetOutput().strip().split("\n\n"):
        if message and not _HARMLESS.search(message):
            cause = re.sub(r"^.*?, line \d+\s*(\w+ \(\w+\): )?", "", " ".join(message.split()))
            raise InputError(f"is cut short or damaged (VTK says: {cause.rstrip('.'):.160}). Export it again.")
    return algorithm.GetOutput()


def _cells(grid: Any) -> tuple[Indices, Indices, Indices]:
    cells = grid.GetCells()
    try:
        types = grid.GetCellTypes()
    except TypeError:  # Before VTK 9.6.
        types = grid.GetCellTypesArray()
    if types is None:
        raise InputError("is cut short before its cell types. Export it again.")
    arrays = types, cells.GetOffsetsArray(), cells.GetConnectivityArray()
    types, offsets, connectivity = (vtk_to_numpy(array).astype(np.intp) for array in arrays)
    if len(offsets) != len(types) + 1 or offsets[0] or offsets[-1] != len(connectivity) or np.diff(offsets).min() < 0:
        raise InputError("is malformed: its cells' types, offsets and nodes do not match. Export it again.")
    return types, offsets, connectivity


def _welded(points: Floats, connectivity: Indices, counts: list[int]) -> Indices:
    """Each piece of a file has its own copies of the nodes that it shares with the others."""
    if len(counts) < 2 or sum(counts) != len(points) or not ((connectivity >= 0) & (connectivity < len(points))).all():
        return connectivity
    _, firsts, labels = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
    first, piece = firsts[labels.ravel()], np.repeat(range(len(counts)), counts)
    return np.where(piece[first] < piece, first, np.arange(len(points)))[connectivity]


def _arrays(attributes: Any, count: int) -> list[Array]:
    arrays = []
    for index in range(attributes.GetNumberOfArrays()):
        array = attributes.GetArray(index)
        if array is None or array.IsA("vtkBitArray"):
            continue
        name, width = _text(array.GetName()) or f"array_{index + 1}", array.GetNumberOfComponents()
        if array.GetNumberOfTuples() != count:
            raise InputError(f"has {array.GetNumberOfTuples():,} values of {name!r}, not {count:,}. Export it again.")
        components = [_text(array.GetComponentName(column)) for column in range(width)]
        arrays.append(Array(name, vtk_to_numpy(array).reshape(count, width), components))
    return arrays


def _text(name: str | bytes | None) -> str:
    return name.decode("latin-1") if isinstance(name, bytes) else name or ""


def _time(grid: Any) -> float:
    arrays = (grid.GetFieldData().GetArray(name) for name in _TIMES)
    return next((array.GetComponent(0, 0) for array in arrays if array is not None and array.GetNumberOfTuples()), 1.0)
