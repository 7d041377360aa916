"""Find where the hazard has no limit as the mesh is refined, and whether that is a real part of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from femfatigue.arrays import Flags, Floats
from femfatigue.mesh.element import CORNER_COUNTS
from femfatigue.mesh.selection import Selector
from femfatigue.mesh.solid import Mesh
from femfatigue.mesh.soundness import place
from femfatigue.result.caution import Caution, percent
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral
from femfatigue.result.solving.solid import Solved
from femfatigue.result.wording import length_unit
from femfatigue.stresses.singularities import INNER_CORNER, Singularity, edge_orders, material_borders, singular_edges
from femfatigue.stresses.supports import held_faces

REAL_SHARE, REAL_CHANGE = 0.02, 0.01
IMPORTED_SHARE = 0.1
"""With imported stresses nothing can be refined, so the share alone decides."""
_SPIKE = 0.7
_CARRYING = 1e-4
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Finding:
    cells: Flags
    caution: Caution


def singular_in_solution(solved: Solved) -> list[Finding]:
    problem, mesh = solved.problem, solved.problem.mesh
    if problem.case.averaging_length:
        return []
    edges, ratio, exponent = (
        problem.selector.edges,
        float(np.max(problem.material.poisson_ratio)),
        _exponent(solved.integrals),
    )
    orders = problem.selector.kept.get(edge_orders, partial(edge_orders, edges, problem.held, ratio))
    candidates = singular_edges(orders, exponent) + material_borders(edges, problem.material, exponent)

    spread = problem.selector.kept.get(_held_on_faces, partial(_held_on_faces, mesh, problem.held))
    candidates.append(
        Singularity("a point or line support", np.flatnonzero(np.any((solved.reactions > _CARRYING) & ~spread, axis=1)))
    )
    for name, forces in problem.fixed_loads.items():
        if forces.nodes is not None and not problem.case.loads[name].steady:
            candidates.append(Singularity(f"the point or line load {name}", forces.nodes))

    shares, changes = solved.after / (solved.after.sum() or 1), np.abs(solved.after - solved.before)
    found = [(one, mesh.touching(one.nodes)) for one in _with_flaws(candidates, solved.integrals)]
    return [
        _finding(problem.selector, one, cells, shares)
        for one, cells in found
        if shares[cells].sum() > REAL_SHARE and changes[cells].sum() > REAL_CHANGE
    ][:_MOST_NAMED]


def _held_on_faces(mesh: Mesh, held: Flags) -> Flags:
    """(nodes, 3): where a whole face is held that way."""
    faces = mesh.faces[0]
    faces = faces[held[mesh.cells[faces.cells]].any(axis=(1, 2))]
    on_faces = held_faces(mesh, held, faces)
    return np.column_stack([np.isin(np.arange(mesh.size), mesh.face_nodes(faces[own])) for own in on_faces.T])


def singular_in_import(
    selector: Selector, held: Flags, integrals: Sequence[Integral], severity: Floats
) -> list[Caution]:
    """An inner corner may just run along the stress, so a cell counts only if hottest there."""
    mesh, shares = selector.mesh, Gauge(integrals).in_cells(integrals)
    in_cells, found = severity[mesh.cells], []
    for one in _with_flaws(singular_edges(edge_orders(selector.edges, held, 0.3), _exponent(integrals)), integrals):
        cells = (in_cells * np.isin(mesh.cells, one.nodes)).max(axis=1) > 0.98 * in_cells.max(axis=1)
        cells = cells if one.what == INNER_CORNER else mesh.touching(one.nodes)
        if shares[cells].sum() > IMPORTED_SHARE:
            found.append(_finding(selector, one, cells, shares).caution)

    # Point loads and supports are not known, but show as a spike at one node.
    flawed = np.unique(np.concatenate([part.flawed_nodes for part in integrals]))
    if len(flawed) and not found:
        peak = flawed[[severity[flawed].argmax()]]
        cells = mesh.touching(peak)
        corners = np.setdiff1d(
            mesh.cells[cells][np.arange(mesh.cells.shape[1]) < CORNER_COUNTS[mesh.kinds[cells], None]], peak
        )
        if shares[cells].sum() > IMPORTED_SHARE and severity[corners].max() < _SPIKE * severity[peak[0]]:
            found.append(
                _finding(selector, Singularity("what seems a point load or support", peak), cells, shares).caution
            )
    return found


def _with_flaws(candidates: list[Singularity], integrals: Sequence[Integral]) -> list[Singularity]:
    flawed = np.concatenate([part.flawed_nodes for part in integrals])
    return [Singularity(one.what, np.unique(one.nodes[np.isin(one.nodes, flawed, kind="table")])) for one in candidates]


def _exponent(integrals: Sequence[Integral]) -> float:
    """A shape that flattens at high damage is judged by its slope where the hazard now is."""
    gauge = Gauge(integrals)
    real = [part for part in integrals if gauge.at_points(part).sum() > REAL_SHARE]
    return max((gauge.exponent(part) * (1 + part.population.on_surface) for part in real), default=0)


def _finding(selector: Selector, singularity: Singularity, cells: Flags, shares: Floats) -> Finding:
    mesh = selector.mesh
    around = np.bincount(mesh.cells[mesh.is_node], np.repeat(shares, mesh.is_node.sum(axis=1)))
    volumes = np.bincount(mesh.cells[mesh.is_node], np.repeat(mesh.cell_volumes, mesh.is_node.sum(axis=1)))
    name, size = length_unit(mesh.unit)
    length_name = name if np.isclose(size, mesh.unit) else "the mesh's unit"
    worst = singularity.nodes[np.argmax((around / volumes)[singularity.nodes])]
    message = (
        f"The elements at {singularity.what}, near {place(mesh, mesh.points[worst])} in {length_name}, carry "
        f"{percent(min(shares[cells].sum(), 0.99))} of the hazard. The stress is unbounded there, so a finer mesh "
        "only shortens the life. Model the real radius or bearing; or under [fatigue], leave that place out with "
        "exclude, or give the material's averaging_length."
    )
    return Finding(cells, Caution("singular", message))
