"""Reasons not to trust the stresses on a user's mesh or CAD part."""

from collections.abc import Iterator, Sequence

import numpy as np

from femfatigue.case.schema import Case
from femfatigue.mesh.pieces import Pieces
from femfatigue.mesh.shapes import TETRAHEDRON
from femfatigue.mesh.solid import Mesh, row_labels
from femfatigue.mesh.soundness import place
from femfatigue.result.caution import UNCONVERGED, Caution, percent
from femfatigue.result.gauge import Gauge
from femfatigue.result.integral import Integral
from femfatigue.result.solving.convergence import Convergence
from femfatigue.result.solving.refinement import TOLERANCE, Refined
from femfatigue.result.solving.singular import singular_in_solution
from femfatigue.result.solving.solid import Solved
from femfatigue.stresses.problem import Problem
from femfatigue.stresses.supports import rigid_parts

_LARGE_MOTION = 0.1
_SMALLEST, _LARGEST = 2e-4, 3e3


def of_solid(refined: Refined) -> list[Caution]:
    solved, mesh = refined.solved, refined.solved.problem.mesh
    kept = solved.problem.selector.kept
    singular = [finding.caution for finding in singular_in_solution(solved)]
    others = (
        *_too_stiff(solved),
        *kept.get(_unjoined, lambda: list(_unjoined(mesh))),
        *_distorted(solved),
        *_odd_size(mesh),
        *_large_motion(solved),
        *kept.get(_partly_held, lambda: list(_partly_held(solved.problem))),
        *_not_as_written(solved),
        *solved.tie.warnings,
    )
    return [*singular, *_unconverged(refined, bool(singular)), *others, *refined.warnings]


def of_import(case: Case, integrals: Sequence[Integral], error: float) -> list[Caution]:
    mesh, found = integrals[0].mesh, []
    if error > UNCONVERGED:
        found.append(Caution("unconverged", f"Q may be off by {percent(error)}: the quadrature reached its limit."))
    shares = Gauge(integrals).in_cells(integrals)
    if case.averaging_length and (size := shares @ mesh.cell_sizes) > 3 * case.averaging_length * (
        1 if mesh.is_linear else 2
    ):
        message = (
            f"Where the hazard is, the elements are {size / case.averaging_length:.2g} times averaging_length, too "
            "large to average over it."
        )
        found.append(Caution("unconverged", f"{message} Solve again on a finer mesh."))
    if _has_linear_tetrahedra(mesh):
        message = (
            "These stresses are on linear tetrahedra, which are too stiff. If they were solved so, the life is too "
            "long."
        )
        found.append(Caution("linear-elements", f"{message} Solve again with quadratic ones."))
    return [*found, *_odd_size(mesh)]


def with_convergence(given: list[Caution], study: Convergence, raises_the_error: bool) -> list[Caution]:
    messages = []
    if len(study.levels) == 1:
        messages.append(
            "No finer mesh fits the memory or the limit on work, so there is no study. Start it from a coarser one."
        )
    elif study.rate is None and not study.singular:
        messages.append(
            "Each refinement changes the life about as much as the one before, so the study shows no limit. Look for "
            "a sharp corner or a support at the first hot spot."
        )
    if raises_the_error and study.error > UNCONVERGED:
        given = [caution for caution in given if not caution.message.startswith("Q may be off")]
        messages.append(f"The study shows that Q is off by {percent(study.error)} or more. Take a finer mesh.")
    return given + [Caution("unconverged", message) for message in messages]


def _unconverged(refined: Refined, singular: bool) -> Iterator[Caution]:
    solved, case = refined.solved, refined.solved.problem.case
    reasons = []
    if solved.error > (
        min(case.structure.tolerance or TOLERANCE, UNCONVERGED) if refined.stopped_short else UNCONVERGED
    ):
        parts = ("mesh", solved.mesh_error), ("load's step", solved.step_error), ("quadrature", solved.quadrature_error)
        reasons.append(
            f"Q may be off by {percent(solved.error)}, mostly from the {max(parts, key=lambda part: part[1])[0]}."
        )
    if solved.passage and solved.passage.length / solved.passage.steps > case.vehicle.footprint[0] * (1 + 1e-9):
        reasons.append("The load's steps are longer than its footprint, so the stress under it is missed.")
    if reasons and solved.under_small_loads > solved.error / 3:
        reasons.append("A load is much smaller than the elements under it, which miss the stress there.")
    if not solved.settled:
        reasons.append("The error's estimate did not settle, as happens with very thin elements, and may be too low.")
    if singular:
        remedy = "Deal with the singularity first."
    elif refined.stopped_short and case.structure.cad:
        remedy = "Refinement stopped at its limit: raise max_elements, or start from a smaller element_size."
    else:
        remedy = (
            f"Refine the mesh at the hot spots, or set a smaller element_size{' and step' * bool(solved.passage)}. "
            "--converge shows the trend."
        )
    if reasons:
        yield Caution("unconverged", " ".join([*reasons, remedy]))


def _has_linear_tetrahedra(mesh: Mesh) -> bool:
    return mesh.is_linear and any(element.shape is TETRAHEDRON for element in mesh.elements.values())


def _too_stiff(solved: Solved) -> Iterator[Caution]:
    mesh = solved.problem.mesh
    if _has_linear_tetrahedra(mesh) or (mesh.is_linear and solved.mesh_error > TOLERANCE):
        what = "tetrahedra are too stiff" if _has_linear_tetrahedra(mesh) else "elements are too stiff in bending"
        yield Caution(
            "linear-elements",
            f"Linear {what}, and miss peaks of stress. Add order = 2 under [structure] to make them quadratic.",
        )


def _unjoined(mesh: Mesh) -> Iterator[Caution]:
    nodes = mesh.face_nodes(mesh.surface)
    labels = row_labels(np.rint(mesh.points[nodes] / (1e-8 * mesh.extent)).astype(np.intp))
    twins, parts = nodes[np.bincount(labels)[labels] > 1], rigid_parts(mesh).max() + 1
    if parts > 1:
        found = f"The mesh is {parts:,} parts that share no face"
    elif len(twins):
        found = (
            f"{len(twins):,} nodes lie on others, the first at {place(mesh, mesh.points[twins[0]])}, which leaves a "
            "slit"
        )
    else:
        return
    yield Caution("unjoined", f"{found}. Contacts and ties are not used: where load should pass, merge the nodes.")


def _distorted(solved: Solved) -> Iterator[Caution]:
    mesh = solved.problem.mesh
    if (shares := solved.before * mesh.distorted).sum() > TOLERANCE:
        worst = place(mesh, mesh.points[np.unique(mesh.cells[shares.argmax()])].mean(axis=0))
        message = (
            f"Elements that are flat or folded at a node, as near {worst}, carry {percent(min(shares.sum(), 0.99))} "
            "of the hazard."
        )
        yield Caution("distorted", f"{message} Mesh that place again.")


def _partly_held(problem: Problem) -> Iterator[Caution]:
    case, mesh = problem.case, problem.mesh
    for index, support in enumerate(case.supports):
        where = problem.selector.select(support.on, "supports")
        if where.box and len(where.faces):
            whole, held = (
                Pieces.of(mesh, where.faces),
                Pieces.of(mesh, problem.selector.faces_within(where.nodes, where.faces)),
            )
            touched, asked, got = (
                np.linalg.norm(own.rule().weights, axis=2).sum() for own in (whole, whole.within(where.box), held)
            )
            if asked - got > 0.1 * max(asked, touched - got):
                ends = " to ".join(place(mesh, end(mesh.points[where.nodes], axis=0)) for end in (np.min, np.max))
                message = (
                    f"{case.key('supports', index, 'on')} holds whole nodes, from {ends}, and so only "
                    f"{got / asked:.0%} of the surface in its box."
                )
                yield Caution(
                    "support", f"{message} Give the mesh nodes on the box's limits, or the part a face there."
                )


def _not_as_written(solved: Solved) -> Iterator[Caution]:
    problem, case = solved.problem, solved.problem.case
    if case.moving_name and problem.route.least_covered < 0.9:
        message = (
            f"In places only {problem.route.least_covered:.0%} of the footprint is on the surface, and that part "
            "takes the whole force."
        )
        yield Caution("footprint", f"{message} Check the path and the footprint.")
    if not solved.elastic.largest_displacement and any(load.value for load in case.loads.values() if not load.steady):
        yield Caution(
            "unloaded", "The loads cause no stress: they cancel, or lie on the supports. Check their on and direction."
        )


def _odd_size(mesh: Mesh) -> Iterator[Caution]:
    if not _SMALLEST < mesh.extent < _LARGEST:
        yield Caution("units", f"The structure is {mesh.extent:.3g} m across. Check unit under [structure].")


def _large_motion(solved: Solved) -> Iterator[Caution]:
    problem = solved.problem
    largest = problem.case.magnitude * solved.elastic.largest_displacement
    if largest > _LARGE_MOTION * problem.mesh.extent:
        message = (
            f"The structure moves by {largest:.3g} m and is {problem.mesh.extent:.3g} m across, beyond linear "
            "elasticity."
        )
        yield Caution(
            "units", f"{message} Check the units of the mesh, the loads and youngs_modulus, and the supports."
        )
