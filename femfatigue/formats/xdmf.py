"""XDMF 2 and 3, as FEniCS, meshio and ParaView write it. Grids that have the same nodes are one mesh."""

from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.collector import Collector
from femfatigue.formats.contents import Contents
from femfatigue.formats.labels import Placed, mark_cells, mark_points
from femfatigue.formats.node_order import order_by_position
from femfatigue.formats.worker import read_in_worker
from femfatigue.formats.xdmf_fields import Grid, fields_of
from femfatigue.formats.xdmf_grids import Cells, cells_of, points_of, series_in
from femfatigue.formats.xdmf_items import Document, stated


def read(path: Path) -> Contents:
    return read_in_worker(_read, path, "an XDMF file")


def _read(path: Path) -> Contents:
    document = Document(path)
    all_series = [each for domain in document.children(document.root, "Domain") for each in series_in(document, domain)]
    if not all_series:
        raise InputError("holds no grid with cells. Export it again with its mesh.")
    points, ranges = _merged([points_of(document, series[0][1]) for series in all_series])
    collector = Collector(points)
    grids = []
    for series, nodes in zip(all_series, ranges, strict=True):
        grids.append(Grid(series, nodes, [_add(collector, cells, nodes) for cells in cells_of(document, series[0][1])]))
        _mark_labels(collector, document, grids[-1])
        _mark_sets(collector, document, grids[-1])
    return collector.contents("XDMF", fields_of(collector, document, grids))


def _merged(arrays: list[Floats]) -> tuple[Floats, list[slice]]:
    """The distinct arrays one after another, and the rows of each given one."""
    kept: list[Floats] = []
    ranges = []
    for points in arrays:
        place = next((index for index, other in enumerate(kept) if np.array_equal(points, other)), len(kept))
        kept[place : place + 1] = [points]
        start = sum(map(len, kept[:place]))
        ranges.append(slice(start, start + len(points)))
    return np.concatenate(kept), ranges


def _add(collector: Collector, cells: Cells, own: slice) -> Placed:
    """Tags and fields come on grids of their own, which list some or all of the mesh's cells again."""
    nodes = collector.checked(cells.nodes, "an element", own.stop - own.start) + own.start
    if cells.kind == "hex27":
        nodes = nodes[:, order_by_position(collector.points, cells.kind, nodes)]
    for batch in collector.batches:
        if (batch.kind, batch.nodes.shape[1]) == (cells.kind, nodes.shape[1]):
            rows = _rows_of(nodes, batch.nodes)
            if (rows >= 0).all():
                return Placed(batch, rows, cells.places)
            if batch.solid and (rows >= 0).any():
                raise InputError("has grids that share some of their elements. Export one mesh to a file of its own.")
    return Placed(collector.add(cells.kind, nodes), np.arange(len(nodes)), cells.places)


def _rows_of(nodes: Indices, among: Indices) -> Indices:
    if np.array_equal(nodes, among):
        return np.arange(len(nodes))
    labels = np.unique(np.sort(np.vstack([among, nodes]), axis=1), axis=0, return_inverse=True)[1].ravel()
    rows = np.full(len(labels), -1)
    rows[labels[: len(among)]] = np.arange(len(among))
    return rows[labels[len(among) :]]


def _mark_labels(collector: Collector, document: Document, grid: Grid) -> None:
    for attribute in document.children(grid.series[0][1], "Attribute"):
        items, center = document.items(attribute), stated(attribute, "Center") or "node"
        if len(items) != 1 or items[0].format not in ("hdf", "xml", "binary"):
            continue
        if center == "cell" and items[0].size == grid.cell_count:
            mark_cells(collector, attribute.get("Name", "tag"), items[0].load()[:, None], grid.cells)
        elif center == "node" and items[0].size == grid.node_count and items[0].dtype[1] != "f":
            mark_points(collector, attribute.get("Name", "tag"), items[0].load()[:, None], grid.nodes.start)


def _mark_sets(collector: Collector, document: Document, grid: Grid) -> None:
    for element in document.children(grid.series[0][1], "Set"):
        name, sort = element.get("Name", "set"), stated(element, "SetType", "Type")
        if sort == "node":
            nodes = collector.checked(document.items(element)[0].load(), f"the set {name!r}", grid.node_count)
            collector.mark_nodes(name, grid.nodes.start + nodes)
        elif sort == "cell":
            members = document.items(element)[0].load()
            if ((members < 0) | (members >= grid.cell_count)).any():
                raise InputError(f"has the set {name!r} with an element that it lacks. Export it again.")
            for placed in grid.cells:
                collector.mark(name, placed.batch, placed.rows[np.isin(placed.places, members)])
