"""The element, the assembly and the solvers, on problems with exact answers."""

import itertools
import sys
from contextlib import contextmanager

import numpy as np
import pytest
import skfem
from scipy import sparse
from skfem.io.meshio import INV_HEX_MAPPING
from skfem.models.elasticity import lame_parameters, linear_elasticity

from femfatigue import InputError, SolveError
from femfatigue.mesh.element import ELEMENTS, KINDS, gauss_rule
from femfatigue.mesh.solid import Mesh
from femfatigue.stresses import statics
from femfatigue.stresses.assembly import symmetric_product, upper_stiffness
from femfatigue.stresses.factorisation import choose_solver, factorise
from femfatigue.stresses.finite_element import FiniteElementStresses
from femfatigue.stresses.material import Elastic
from femfatigue.stresses.statics import solve_displacements

HEX20 = ELEMENTS[KINDS["hex20"]]
STEEL = Elastic(210e3, 0.3)
LAME, SHEAR = 210e3 * 0.3 / (1.3 * 0.4), 210e3 / 2.6


@pytest.fixture(params=["pardiso", "superlu"])
def solver(request, monkeypatch):
    if request.param == "pardiso":
        pytest.importorskip("pypardiso", reason="MKL has no wheel for this platform")
    monkeypatch.setenv("FEMFATIGUE_SOLVER", request.param)
    return choose_solver()


def cube(count, distortion=0.0):
    """A unit cube of straight-edged cells, and the unknowns on its boundary."""
    origins = np.array(list(itertools.product(range(count), repeat=3)))
    points, cells = np.unique((origins[:, None] + HEX20.nodes).reshape(-1, 3), axis=0, return_inverse=True)
    cells = cells.reshape(-1, 20)
    outside = ((points == 0) | (points == count)).any(axis=1)
    points[~outside] += distortion * np.random.default_rng(1).uniform(-1, 1, (np.sum(~outside), 3))
    trilinear = (1 - np.abs(HEX20.nodes[:, None] - HEX20.nodes[:8])).prod(axis=2)
    points[cells] = trilinear @ points[cells[:, :8]]
    return Mesh(points / count, cells, np.full(len(cells), KINDS["hex20"])), np.flatnonzero(np.repeat(outside, 3))


def hooke(gradient):
    strain = (gradient + gradient.swapaxes(-1, -2)) / 2
    stress = 2 * SHEAR * strain + LAME * np.trace(strain, axis1=-2, axis2=-1)[..., None, None] * np.eye(3)
    return stress[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def stresses(mesh, displacements):
    """(cells, 27, 6), with the points and their weights."""
    local, weights = gauss_rule(3)
    source = FiniteElementStresses(mesh, STEEL, displacements.reshape(-1, 1))
    chunk = source.chunk(np.arange(len(mesh.cells)), local[None])
    return chunk.stress[..., 0].swapaxes(1, 2), chunk.points, chunk.measure * weights


def test_patch_of_distorted_cells_has_uniform_stress(solver):
    mesh, boundary = cube(3, distortion=0.25)
    gradient = 1e-3 * np.array([[1, 2, -3], [0.5, -1, 4], [2, 7, 3]])
    exact = (mesh.points @ gradient.T).ravel()
    held = np.zeros_like(exact)
    held[boundary] = exact[boundary]
    loads = sparse.csc_array(-symmetric_product(upper_stiffness(mesh, STEEL), held[:, None]))

    solved = held + solve_displacements(mesh, STEEL, boundary, loads, solver)[:, 0]

    assert solved == pytest.approx(exact, abs=1e-13)
    assert np.abs(stresses(mesh, solved)[0] - hooke(gradient)).max() < 1e-7


def stress_error_for_sines(count):
    """u = a sin πx sin πy sin πz, under the body force that holds it there."""
    mesh, boundary = cube(count)
    amplitude = np.array([1, -2, 0.5])

    def derivative(points, *axes):
        orders = np.bincount(np.array(axes, int), minlength=3)
        return (np.pi**orders * np.sin(np.pi * points + orders * np.pi / 2)).prod(axis=-1)

    _, points, weights = stresses(mesh, np.zeros(mesh.points.size))
    hessian = np.stack([np.stack([derivative(points, i, j) for i in range(3)], -1) for j in range(3)], -1)
    force = -(LAME + SHEAR) * hessian @ amplitude + 3 * np.pi**2 * SHEAR * derivative(points)[..., None] * amplitude
    loads = np.zeros_like(mesh.points)
    np.add.at(loads, mesh.cells, np.einsum("cp,pn,cpi->cni", weights, HEX20.functions.values(gauss_rule(3)[0]), force))

    solved = solve_displacements(mesh, STEEL, boundary, sparse.csc_array(loads.reshape(-1, 1)), choose_solver())
    exact = hooke(amplitude[:, None] * np.stack([derivative(points, i) for i in range(3)], -1)[..., None, :])
    return np.sqrt(np.einsum("cp,cpi", weights, (stresses(mesh, solved)[0] - exact) ** 2).sum())


def test_stress_converges_at_second_order():
    assert np.log2(stress_error_for_sines(6) / stress_error_for_sines(12)) == pytest.approx(2, abs=0.1)


def test_stiffness_equals_that_of_the_bilinear_form():
    mesh, _ = cube(2, distortion=0.25)
    vertices, corners = np.unique(mesh.cells[:, :8], return_inverse=True)
    theirs = skfem.MeshHex(mesh.points[vertices].T.copy(), corners.reshape(-1, 8).T[INV_HEX_MAPPING[:8]].copy())
    basis = skfem.Basis(theirs, skfem.ElementVector(skfem.ElementHexS2()), intorder=5)
    reference = linear_elasticity(*lame_parameters(210e3, 0.3)).assemble(basis).toarray()
    node = np.linalg.norm(basis.doflocs.T[:, None] - mesh.points, axis=2).argmin(axis=1)
    order = 3 * node + np.arange(basis.N) % 3

    ours = symmetric_product(upper_stiffness(mesh, STEEL), np.eye(basis.N))

    assert np.abs(ours[np.ix_(order, order)] - reference).max() < 1e-12 * np.abs(reference).max()


def random_loads(mesh, count):
    return sparse.csc_array(np.random.default_rng(2).normal(size=(mesh.points.size, count)))


def test_every_block_of_loads_is_solved(solver):
    mesh, boundary = cube(2)
    loads = random_loads(mesh, statics.LOADS_PER_BLOCK + 1)
    free = np.setdiff1d(np.arange(mesh.points.size), boundary)
    forces = symmetric_product(upper_stiffness(mesh, STEEL), solve_displacements(mesh, STEEL, boundary, loads, solver))
    assert forces[free] == pytest.approx(loads.toarray()[free], abs=1e-10)


def test_a_body_that_is_not_held_is_refused(solver):
    mesh, _ = cube(2)
    with pytest.raises(SolveError):
        solve_displacements(mesh, STEEL, np.arange(3), random_loads(mesh, 1), solver)


def test_one_slightly_wrong_solution_among_many_is_caught(monkeypatch):
    @contextmanager
    def faulty(upper, solver):
        with factorise(upper, solver) as solve:
            yield lambda loads: solve(loads) * np.where(np.arange(loads.shape[1]) == 40, 1.001, 1)

    monkeypatch.setattr(statics, "factorise", faulty)
    mesh, boundary = cube(3)
    with pytest.raises(SolveError, match="residual"):
        solve_displacements(mesh, STEEL, boundary, random_loads(mesh, 50), "superlu")


def test_a_stiffness_that_leaks_force_is_out_of_equilibrium(monkeypatch):
    """Springs to the ground leave no residual: only the reactions show them."""
    mesh, boundary = cube(2)
    leaky = upper_stiffness(mesh, STEEL) + 1e3 * sparse.eye_array(mesh.points.size, format="csr")
    monkeypatch.setattr(statics, "upper_stiffness", lambda *_: leaky.tobsr((3, 3)))
    with pytest.raises(SolveError, match=r"residual is \S+e-1\d .* \S+e-0[0-4] out of equilibrium"):
        solve_displacements(mesh, STEEL, boundary, random_loads(mesh, 1), "superlu")


def test_superlu_stands_in_where_pardiso_does_not_load(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypardiso", None)
    monkeypatch.delenv("FEMFATIGUE_SOLVER", raising=False)
    assert choose_solver() == "superlu"
    for name in "pardiso", "umfpack":
        monkeypatch.setenv("FEMFATIGUE_SOLVER", name)
        with pytest.raises(InputError, match="FEMFATIGUE_SOLVER"):
            choose_solver()
