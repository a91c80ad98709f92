#!/usr/bin/env python3
"""Steady natural convection at Pr = 0.71, for the least time to a given relative accuracy of the heat flow.

    ngsolve_accurate.py CASE [--order K --n N] [--threads T]

    cavity-1e6    side-heated square, to 1e-8        floor-strip   a hot strip in the floor, Ra = 1e5, to 1e-6
    cavity-1e8    side-heated square, to 1e-6        cube-1e5      side-heated cube, to 1e-5

In units of free fall, with nu = sqrt(Pr/Ra) and kappa = nu/Pr,
    u.grad u - nu lap u + grad p = theta e_y,    div u = 0,    u.grad theta - kappa lap theta = 0.
The heat flow is the residual of the last equation, tested with a function that is one on the hot wall.
No symmetry is used.
"""

import argparse
import itertools
import json
import os
import time
from collections.abc import Callable

os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")  # the dense blocks are too small to share

import ngsolve as ng
import numpy as np
from netgen import meshing
from ngsolve import grad
from numpy import ndarray as Array
from numpy.polynomial import legendre
from scipy.linalg import eigh


def graded(n: int, strength: float) -> Array:
    """n cells on [0, 1], which a tanh map makes cosh(strength)^2 times as fine at the ends as in the middle."""
    return (1 + np.tanh(strength * np.linspace(-1, 1, n + 1)) / np.tanh(strength)) / 2


def quadrilaterals(xs: Array, ys: Array) -> list[Array]:
    return [
        np.array([(a, c), (b, c), (b, d), (a, d)]) for a, b in itertools.pairwise(xs) for c, d in itertools.pairwise(ys)
    ]


def rings(cells: list[Array], point: tuple, layers: int, ratio: float) -> list[Array]:
    """Cuts each cell that has `point` as a corner into `layers` pairs of trapezoids, each smaller by `ratio`."""
    out = []
    for cell in cells:
        for corner in np.flatnonzero(abs(cell - point).sum(1) < 1e-14):
            cell = np.roll(cell, -corner, 0)
            for _ in range(layers):
                inner = point + ratio * (cell - point)
                out += [np.array([inner[i], cell[i], cell[i + 1], inner[i + 1]]) for i in (1, 2)]
                cell = inner
        out.append(cell)
    return out


def make_mesh(cells: list[Array], wall: Callable[[float, float], str]) -> ng.Mesh:
    """`wall` names each boundary edge by its midpoint: hot, cold or adiabatic."""
    mesh, edges = meshing.Mesh(dim=2), set()
    number: dict = {}
    inside, names = (
        mesh.AddRegion("fluid", dim=2),
        {name: mesh.AddRegion(name, dim=1) for name in ("hot", "cold", "adiabatic")},
    )
    for cell in cells:
        corners = list(map(tuple, cell.round(14)))
        number |= {c: mesh.Add(meshing.MeshPoint(meshing.Pnt(*c, 0))) for c in corners if c not in number}
        mesh.Add(meshing.Element2D(inside, [number[c] for c in corners]))
        edges |= set(itertools.pairwise(corners + corners[:1]))
    for a, b in sorted(edges - {(b, a) for a, b in edges}):
        mesh.Add(meshing.Element1D([number[a], number[b]], index=names[wall(*np.add(a, b) / 2)]))
    return ng.Mesh(mesh)


def cavity(n: int, gx: float, gy: float) -> ng.Mesh:
    return make_mesh(
        quadrilaterals(graded(n, gx), graded(n, gy)), lambda x, y: {0.0: "hot", 1.0: "cold"}.get(x, "adiabatic")
    )


def strip(layers: int, ratio: float = 0.15) -> ng.Mesh:
    """At the strip's ends theta is like r^(1/2), so each layer multiplies that part of the heat's error by ratio."""
    cells = quadrilaterals([0, 0.1, 0.3, 0.4, 0.5, 0.6, 0.7, 0.9, 1], [0, 0.1, 0.4, 0.8, 1])
    cells = rings(rings(cells, (0.4, 0), layers, ratio), (0.6, 0), layers, ratio)
    return make_mesh(cells, lambda x, y: "hot" if y == 0 and 0.4 < x < 0.6 else "cold" if x in (0, 1) else "adiabatic")


def anderson(correction: Callable[[], Array], x: Array, scale: Array | float, tolerance: float, depth: int) -> bool:
    """Accelerates x -= correction(), in place. True if the mixed correction's scaled norm fell below `tolerance`."""
    steps, images, gram = np.empty((depth, x.size)), np.empty((depth, x.size)), np.empty((depth, depth))
    for k in range(depth):
        step, m = correction(), k + 1
        steps[k], images[k] = scale * step, x - step
        gram[k, :m] = gram[:m, k] = steps[:m] @ steps[k]
        weights = np.linalg.solve(gram[:m, :m] * (1 + 1e-13 * np.eye(m)), np.ones(m))
        x[:] = weights @ images[:m] / weights.sum()
        if weights.sum() * tolerance**2 > 1:
            return True
    return False


class Elements:
    """Taylor-Hood elements Q(k) - Q(k-1) - Q(k). The velocity is a list of scalars, which skips zero blocks."""

    def __init__(self, mesh: ng.Mesh, order: int, Pr: float = 0.71, condense: bool = True) -> None:
        V, T, d = ng.H1(mesh, order=order, dirichlet=".*"), ng.H1(mesh, order=order, dirichlet="hot|cold"), mesh.dim
        X = ng.FESpace([V] * d + [T, ng.H1(mesh, order=order - 1)])
        self.state, self.nu, self.rate, self.Pr = ng.GridFunction(X), ng.Parameter(1), ng.Parameter(0), Pr
        self.x, self.r, self.free = (
            self.state.vec.FV().NumPy(),
            self.state.vec.CreateVector(),
            ng.BitArray(X.FreeDofs(condense)),
        )
        self.free.Clear(X.Range(d + 1).start)  # fixes the pressure's constant
        self.hot = X.Range(d).start + np.flatnonzero(list(T.GetDofs(mesh.Boundaries("hot")))[: mesh.nv])  # its vertices
        self.x[self.hot] = 1
        (*f, p), (*g, q) = X.TnT()
        *now, _ = self.state.components
        dx = ng.dx(intrules={kind: ng.IntegrationRule(kind, 2 * order) for kind in (ng.QUAD, ng.HEX)})

        def carried(wind: list, fields: list) -> ng.CF:
            return sum(ng.CF(tuple(wind[:-1])) * grad(c) * test for c, test in zip(fields, g))

        linear = sum(self.nu / s * grad(c) * grad(test) for s, c, test in zip([1] * d + [Pr], f, g)) - f[-1] * g[1]
        linear -= sum(p * grad(g[i])[i] + q * grad(f[i])[i] for i in range(d))
        inertia = self.rate * sum(c * test for c, test in zip(f, g))
        self.equations = ng.BilinearForm((linear + carried(f, f)).Compile() * dx, nonassemble=True)
        self.jacobian = ng.BilinearForm(
            (inertia + linear + carried(now, f) + carried(f, now)).Compile() * dx, condense=condense
        )
        mass = (
            ng.BilinearForm(V.TrialFunction() * V.TestFunction() * dx, diagonal=True)
            .Assemble()
            .mat.AsVector()
            .FV()
            .NumPy()
        )
        self.scale = np.r_[
            np.tile(mass**0.5, d + 1), np.zeros(X.components[-1].ndof)
        ]  # like the L2 norm, without the pressure

    def start_from(self, other: "Elements") -> None:
        """Interpolates a solution from any mesh, and keeps the walls' own values."""
        walls = self.x.copy()
        for mine, theirs in zip(self.state.components, other.state.components):
            mine.Set(theirs, dual=True)
        np.copyto(self.x, walls, where=~np.fromiter(self.state.space.FreeDofs(), bool))

    def solve(self, Ra: float, rate: float, tolerance: float, depth: int) -> bool:
        """Iterates on one factorisation of the condensed Jacobian, with a pseudo-time step 1/rate."""
        self.nu.Set((self.Pr / Ra) ** 0.5), self.rate.Set(rate)
        a, one, step = self.jacobian.Assemble(), ng.IdentityMatrix(), self.r.CreateVector()
        inverse = a.mat.Inverse(self.free, inverse="umfpack")
        if a.condense:
            inverse = (one + a.harmonic_extension) @ inverse @ (one + a.harmonic_extension_trans) + a.inner_solve

        def correction() -> Array:
            self.equations.Apply(self.state.vec, self.r)
            step.data = inverse * self.r
            return step.FV().NumPy()

        return anderson(correction, self.x, self.scale, tolerance, depth)

    def heat_flow(self) -> float:
        self.equations.Apply(self.state.vec, self.r)
        return self.r.FV().NumPy()[self.hot].sum() * self.Pr / self.nu.Get()


def along(matrix: Array, f: Array, axis: int) -> Array:
    """Applies a one-dimensional operator along one of three axes."""
    return (
        (matrix @ f.reshape(len(f), -1)).reshape(-1, *f.shape[1:])
        if axis == 0
        else matrix @ f
        if axis == 1
        else f @ matrix.T
    )


def across(matrices: list[Array], f: Array) -> Array:
    return along(matrices[0], matrices[1] @ f @ matrices[2].T, 0)


class Brick:
    """The side-heated cube as one element Q(k) - Q(k-2) - Q(k), with theta = 1/2 - x + a part that is zero on
    both walls. The Laplacian is diagonal in the eigenfunctions of d^2/dx^2, and all else is a
    product of one-dimensional operators."""

    def __init__(self, order: int, Pr: float = 0.71) -> None:
        points, weights = legendre.leggauss(order + 2)
        norms, root = np.sqrt(2 * np.arange(order + 2) + 1), np.sqrt(weights / 2)
        L, dL = (
            root[:, None] * legendre.legval(points, c).T for c in (np.diag(norms), 2 * legendre.legder(np.diag(norms)))
        )
        self.L, self.Pr, self.root = (
            L,
            Pr,
            np.einsum("i,j,k", root, root, root),
        )  # grid values carry their weights' roots
        self.slope, self.conduction = dL @ L.T, -points[:, None, None] / 2 * self.root

        def eigenfunctions(B: Array) -> tuple[Array, Array]:
            values, vectors = eigh(B.T @ self.slope.T @ self.slope @ B, B.T @ B)
            return values, B @ vectors

        (fixed, D), (free, N), P = (
            eigenfunctions((L / norms)[:, :-3] - (L / norms)[:, 2:-1]),
            eigenfunctions(L[:, :-1]),
            L[:, :-3],
        )
        self.bases, self.laplacians = (
            [[D] * 3] * 3 + [[D, N, N], [P] * 3],
            [sum(np.ix_(fixed, v, v)) for v in (fixed, free)],
        )
        self.divergence = [[P.T @ (self.slope @ D if i == j else D) for j in range(3)] for i in range(3)]
        self.buoyancy, self.lift = [D.T @ B for B in self.bases[3]], across([D.T] * 3, self.conduction)
        values, self.modes = eigh(
            *(B @ B.T for B in self.divergence[0][:2])
        )  # these diagonalise the pressure's Laplacian
        self.poisson = np.asarray(sum(np.ix_(values, values, values)))
        self.poisson[0, 0, 0] = np.inf  # leaves the pressure's constant alone
        shapes = [[B.shape[1] for B in basis] for basis in self.bases]
        self.x = np.zeros((ends := np.cumsum(np.prod(shapes, 1)))[-1])
        self.fields = [part.reshape(shape) for part, shape in zip(np.split(self.x, ends[:-1]), shapes)]

    def start_from(self, other: "Brick") -> None:
        prolong = self.L[:, : len(other.L)] @ other.L.T
        for mine, basis, theirs, coarse in zip(self.fields, self.bases, other.fields, other.bases):
            mine[:] = across([A.T @ prolong @ B for A, B in zip(basis, coarse)], theirs)

    def convection(self) -> list[Array]:
        grid = [across(basis, f) for basis, f in zip(self.bases, self.fields[:-1])]
        wind = [u / self.root for u in grid[:-1]]
        grid[-1] += self.conduction
        return [sum(w * along(self.slope, f, i) for i, w in enumerate(wind)) for f in grid]

    def gradient(self, p: Array) -> list[Array]:
        return [-across([B.T for B in div], p) for div in self.divergence]

    def correction(self, rate: float) -> Array:
        """One projection step of length 1/rate in pseudo-time, with Cahouet and Chabard's Schur complement."""
        (*u, theta, p), r = (
            self.fields,
            [across([B.T for B in basis], c) for basis, c in zip(self.bases, self.convection())],
        )
        viscous, conductive = self.nu * self.laplacians[0], self.nu / self.Pr * self.laplacians[1]
        heat = (conductive * theta + r[-1]) / (conductive + rate)
        r[1] -= self.lift + across(self.buoyancy, theta - heat)
        flow = [(viscous * c + s + g) / (viscous + rate) for c, s, g in zip(u, r, self.gradient(p))]
        mass = sum(across(div, c - s) for div, c, s in zip(self.divergence, u, flow))
        pressure = self.nu * mass + rate * across([self.modes] * 3, across([self.modes.T] * 3, mass) / self.poisson)
        return np.concatenate(
            [*(s - g / (viscous + rate) for s, g in zip(flow, self.gradient(pressure))), heat, pressure], axis=None
        )

    def solve(self, Ra: float, rate: float, tolerance: float, depth: int) -> bool:
        self.nu = (self.Pr / Ra) ** 0.5
        return anderson(lambda: self.correction(rate), self.x, 1, tolerance, depth)

    def heat_flow(self) -> float:
        return 1 + (self.convection()[-1] * (self.conduction + self.root / 2)).sum() * self.Pr / self.nu


# Each case has the discretisation for (order, n), the rough stages (order, n, Ra, Ra...),
# and the last stage (order, n, Ra, tolerance).
CASES: dict[str, tuple] = {
    "cavity-1e6": (lambda k, n: Elements(cavity(n, 1.7, 1.5), k), [(3, 4, 1e3, 3e4, 3e5, 1e6)], (8, 6, 1e6, 1e-8)),
    "cavity-1e8": (
        lambda k, n: Elements(cavity(n, 2.1, 1.8), k),
        [(3, 6, 1e3, 1e4, 1e5, 1e6, 3e6, 1e7), (4, 12, 3e7, 6e7, 1e8, 1e8)],
        (8, 11, 1e8, 1e-6),
    ),
    "floor-strip": (lambda k, n: Elements(strip(n), k), [(3, 1, 1e3, 1e4, 1e5)], (6, 5, 1e5, 1e-6)),
    "cube-1e5": (lambda k, n: Brick(k), [(10, 1, 1e4, 1e5)], (18, 1, 1e5, 2e-6)),
}


def solve(build: Callable, stages: list[tuple], last: tuple) -> Elements | Brick:
    """Follows Ra on the rough stages, each of which starts the next, and converges only on the last."""
    (order, n, Ra, tolerance), coarse = last, None
    for k, cells, *path in [*stages, (order, n)]:
        level = build(k, cells)
        if coarse:
            level.start_from(coarse)
        brick, coarse = isinstance(level, Brick), level
        for before, step in zip(
            [0, *path], path
        ):  # above 1e7 a new Ra needs pseudo-time, which damps the core's internal waves
            level.solve(step, *((0.4, 3e-4, 40) if brick else (0.03 * (step > max(before, 1e7)), 1e-3, 8)))
    if not any(level.solve(Ra, 0.4 * brick, tolerance, 80 if brick else 20) for _ in range(5)):
        raise RuntimeError("the iteration did not converge")
    return level


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("case", choices=CASES)
    cli.add_argument("--order", type=int, help="the degree of velocity and temperature")
    cli.add_argument("--n", type=int, help="cells along a side, or layers round the strip's ends; the cube is one cell")
    cli.add_argument("--threads", type=int, default=1)
    args = cli.parse_args()
    ng.SetNumThreads(args.threads)
    (build, stages, (order, n, *target)), start = CASES[args.case], time.perf_counter()
    with ng.TaskManager():
        level = solve(build, stages, (args.order or order, n if args.n is None else args.n, *target))
        value = level.heat_flow()
    print(
        json.dumps(
            {
                "case": args.case,
                "value": value,
                "unknowns": level.x.size,
                "seconds": round(time.perf_counter() - start, 4),
            }
        )
    )


if __name__ == "__main__":
    main()
