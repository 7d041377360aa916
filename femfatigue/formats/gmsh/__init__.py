"""Gmsh's .msh files of versions 2.2, 4.0 and 4.1, as text or binary."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Indices
from femfatigue.errors import InputError
from femfatigue.formats.batches import Batch, SortedElements
from femfatigue.formats.contents import Contents, Field
from femfatigue.formats.gmsh.sections import Run, Tag, read_element_blocks, read_element_list, read_entities, read_nodes
from femfatigue.formats.gmsh.stream import Stream
from femfatigue.formats.gmsh.views import View, field_of, read_view
from femfatigue.formats.node_labels import Labels, Nodes

_UNNAMED = "point", "line", "surface", "volume"
_NAME = re.compile(r"([0-3])\s+-?([0-9]{1,18})\s+(.*)")


@dataclass
class _Sections:
    names: dict[Tag, str] = field(default_factory=dict)
    entities: dict[Tag, list[Tag]] = field(default_factory=dict)
    partitioned: dict[Tag, list[Tag]] = field(default_factory=dict)
    nodes: list[tuple[Indices, Floats]] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    views: dict[str, list[View]] = field(default_factory=dict)

    def add(self, stream: Stream) -> None:
        match stream.section:
            case "PhysicalNames":
                self.names.update(_read_name(stream) for _ in range(stream.text_count()))
            case "Entities" if stream.version >= 4:
                self.entities.update(read_entities(stream))
            case "PartitionedEntities" if stream.version >= 4:
                self.partitioned.update(read_entities(stream))
                self.entities.update(self.partitioned)
            case "Nodes" | "ParametricNodes":
                self.nodes += read_nodes(stream)
            case "Elements":
                self.runs += (
                    read_element_list(stream) if stream.version < 4 else read_element_blocks(stream, self.entities)
                )
            case "NodeData" | "ElementData" if view := read_view(stream):
                self.views.setdefault(view.name, []).append(view)

    def require_whole(self) -> None:
        if not self.nodes or not self.runs:
            lacking = "elements" if self.nodes else "nodes"
            raise InputError(f"has no {lacking}: it is cut short, or was saved before meshing. Export it again.")
        # Once there are physical groups, Gmsh saves only what is in them.
        volumes = {entity for entity in self.partitioned if entity[0] == 3}
        saved = {entity for entity in volumes if self.partitioned[entity]} or volumes
        filled = {run.entity for run in self.runs}
        if saved & filled and saved - filled:
            raise InputError("holds only some partitions of a mesh. Export the whole mesh as one file.")

    def name_of(self, group: Tag) -> str:
        return self.names.get(group) or f"{_UNNAMED[group[0]]}_{group[1]}"


def read(path: Path) -> Contents:
    stream, sections = Stream(path), _Sections()
    while stream.next_section():
        sections.add(stream)
    sections.require_whole()
    nodes = Nodes(*(np.concatenate(column) for column in zip(*sections.nodes, strict=True)))
    batches, members = _merge(sections.runs, nodes)
    groups: dict[str, list[Indices]] = {}
    for run in sections.runs:
        for group in run.groups:
            groups.setdefault(sections.name_of(group), []).append(members[run])
    elements = SortedElements(batches)
    joined = {name: np.concatenate(parts) for name, parts in groups.items()}
    contents = elements.contents(f"Gmsh {stream.version:.1f}", nodes.points, joined)
    return replace(contents, fields=_fields(sections.views, nodes, elements, members))


def _read_name(stream: Stream) -> tuple[Tag, str]:
    found = _NAME.fullmatch(stream.text_line())
    if found is None:
        raise stream.damaged("a name lacks its dimension or its number", stream.position - 1)
    return (int(found[1]), int(found[2])), found[3].strip('"').strip()


def _merge(runs: list[Run], nodes: Nodes) -> tuple[list[Batch], dict[Run, Indices]]:
    """A batch for each shape, and each run's members. Version 2 repeats an element for each group that it is in."""
    batches, count = [], 0
    members: dict[Run, Indices] = {}
    for shape in dict.fromkeys(run.shape for run in runs):
        alike = [run for run in runs if run.shape == shape]
        rows = np.concatenate([nodes.of_elements(run.labels, run.nodes) for run in alike])
        _, firsts, repeated = np.unique(np.sort(rows, axis=1), axis=0, return_index=True, return_inverse=True)
        kept = np.sort(firsts)
        places = count + np.searchsorted(kept, firsts[repeated.ravel()])
        ends = np.cumsum([len(run.labels) for run in alike])
        members.update(zip(alike, np.split(places, ends[:-1]), strict=True))
        batches.append(Batch(shape, count + np.arange(len(kept)), rows[kept]))
        count += len(kept)
    return batches, members


def _fields(
    views: dict[str, list[View]], nodes: Nodes, elements: SortedElements, members: dict[Run, Indices]
) -> dict[str, Field]:
    labels = Labels(np.concatenate([run.labels for run in members]))
    # The last entry answers for a label that is not found.
    solid_rows = np.append(elements.solid_rows[np.concatenate(list(members.values()))], -1)
    return {
        name: field_of(alike, nodes.rows, len(nodes.points))
        if alike[0].location == "nodes"
        else field_of(alike, lambda wanted: solid_rows[labels.rows(wanted)], elements.solid_count)
        for name, alike in views.items()
    }
