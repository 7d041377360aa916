"""The paper's I-beam in NGSolve, at second order, from the mesh to the integral of s^4.5."""

from itertools import product

import ngsolve as ng
import numpy as np
from netgen import meshing

from beam_cells import EXPONENT, FLANGE, HEIGHT, LAME, LENGTH, SHEAR, WEB, WIDTH, answer


def build_mesh(along: int, up: int, across: int) -> ng.Mesh:
    xs = np.linspace(0, LENGTH, along + 1)
    ys = [-HEIGHT / 2, *np.linspace(FLANGE - HEIGHT / 2, HEIGHT / 2 - FLANGE, up + 1), HEIGHT / 2]
    zs = [*np.linspace(-WIDTH / 2, -WEB / 2, across + 1), *np.linspace(WEB / 2, WIDTH / 2, across + 1)]
    mesh = meshing.Mesh(dim=3)
    body, ends, road = mesh.AddRegion("body", 3), mesh.AddRegion("ends", 2), mesh.AddRegion("road", 2)
    vertices: dict[tuple[int, int, int], meshing.PointId] = {}

    def vertex(i: int, j: int, k: int) -> meshing.PointId:
        if (i, j, k) not in vertices:
            vertices[i, j, k] = mesh.Add(meshing.MeshPoint(meshing.Pnt(xs[i], ys[j], zs[k])))
        return vertices[i, j, k]

    ring = (0, 0), (0, 1), (1, 1), (1, 0)
    section = [(j, k) for j, k in product(range(up + 2), range(2 * across + 1)) if j in (0, up + 1) or k == across]
    for i, (j, k) in product(range(along), section):
        near, far = ([vertex(station, j + dj, k + dk) for dj, dk in ring] for station in (i, i + 1))
        mesh.Add(meshing.Element3D(body, near + far))
        for face in [near] * (i == 0) + [far] * (i == along - 1):
            mesh.Add(meshing.Element2D(ends, face))
        if (j, k) == (up + 1, across):
            mesh.Add(meshing.Element2D(road, [near[3], near[2], far[2], far[3]]))
    return ng.Mesh(mesh)


def stress(displacement: ng.CoefficientFunction) -> ng.CoefficientFunction:
    gradient = ng.Grad(displacement)
    return SHEAR * (gradient + gradient.trans) + LAME * ng.Trace(gradient) * ng.Id(3)


def integral(divisions: list[int], footprint: float, centres: np.ndarray) -> float:
    mesh = build_mesh(*divisions)
    space = ng.VectorH1(mesh, order=2, dirichlety="ends", dirichletz="ends")
    unknown = ng.BitArray(space.FreeDofs())
    unknown[0] = False  # One vertex is held along the span. No force acts that way, so any will do.
    trial, test = space.TnT()
    stiffness = ng.BilinearForm(ng.InnerProduct(stress(trial), ng.Grad(test)) * ng.dx, symmetric=True).Assemble()
    inverse = stiffness.mat.Inverse(unknown, inverse="sparsecholesky")

    position, displacement = ng.Parameter(0), ng.GridFunction(space)
    pressure = ng.IfPos(footprint / 2 - ng.Norm(ng.x - position), 1 / (footprint * WEB), 0)
    force = ng.LinearForm(-pressure * test[1] * ng.ds("road"))
    rule = ng.IntegrationRule(ng.HEX, 5)
    points = mesh.MapToAllElements(rule, ng.VOL)
    von_mises = (np.sqrt(1.5) * ng.Norm(ng.Deviator(stress(displacement)))).Compile()
    severity = np.zeros(len(points))
    for centre in centres:
        position.Set(centre)
        displacement.vec.data = inverse * force.Assemble().vec
        severity = np.maximum(severity, von_mises(points).ravel())

    volumes = np.array(ng.Integrate(ng.CF(1), mesh, element_wise=True))
    return volumes @ severity.reshape(len(volumes), -1) ** EXPONENT @ rule.weights


if __name__ == "__main__":
    with ng.TaskManager():
        answer(integral)
