#!/usr/bin/env python3
"""The discrete problems of ngsolve_study.py, solved for speed. It takes only studies of the benchmarks' kind.

    ngsolve_fast.py run STUDY.yaml --out DIR [--threads N]

NGSolve meshes, assembles, smooths and measures; SciPy factorises and multiplies, which includes the P1 convection.
Anderson's method drives the true residual to zero, preconditioned by multigrid in a steady cavity and by kept factors
in a march. A march measures its final errors only. In DIR/costs.csv, start-up and the C++ compiler are left out.
"""

import argparse
import csv
import math
import os
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias

# The imports below read these. NGSolve's compiler script lies beside the interpreter.
os.environ.update(
    OPENBLAS_NUM_THREADS="1",
    PEER_COMPILE="1",
    PATH=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]),
)

import ngsolve as ng
import numpy as np
import scipy.sparse as sp
import yaml
from ngsolve import grad
from numpy import ndarray as Array
from pyngcore import Array_D_S, Array_I_S
from scipy.interpolate import BarycentricInterpolator, make_interp_spline
from scipy.sparse.linalg import splu

from ngsolve_meshes import evaluate, make_mesh
from ngsolve_study import SECONDS, XYZ, Run, compiled, expand

Matrix: TypeAlias = sp.csr_array
Map = Callable[[Array], Array]
TOLERANCE = 1e-5  # on the last correction of velocity and temperature
work: Counter[str] = Counter()


def pruned(a: Matrix) -> Matrix:
    a.data[abs(a.data) < 1e-12 * abs(a.data).max()] = 0
    a.eliminate_zeros()
    return a


def assemble(form: ng.comp.SumOfIntegrals) -> Matrix:
    mat = ng.BilinearForm(form).Assemble().mat
    data, columns, rows = (part.NumPy() for part in mat.CSR())
    return pruned(Matrix((data, columns, rows.astype(np.int32)), mat.shape, copy=True))


def averaging(groups: Array) -> Matrix:
    """Row i takes the mean of the entries listed in groups[i]."""
    size, width = groups.size, groups.shape[1]
    return Matrix(
        (np.full(size, 1 / width), groups.ravel().astype(np.int32), np.arange(0, size + 1, width, dtype=np.int32))
    )


def gauss_seidel(a: sp.coo_array, masks: Array) -> list[Map]:
    """For each mask of free unknowns, a symmetric sweep from zero. Its result lasts until the next sweep."""
    triplets = [kind(a.nnz) for kind in (Array_I_S, Array_I_S, Array_D_S)]
    for array, values in zip(triplets, (a.row, a.col, a.data)):
        array.NumPy()[:] = values
    mat = ng.la.SparseMatrixd.CreateFromCOO(*triplets, *a.shape)
    x, b = mat.CreateColVector(), mat.CreateColVector()

    def sweep(smoother: ng.la.Smoother, r: Array) -> Array:
        x[:], b.FV().NumPy()[:] = 0, r
        smoother.Smooth(x, b)
        smoother.SmoothBack(x, b)
        return x.FV().NumPy()

    return [partial(sweep, mat.CreateSmoother(ng.BitArray(free.tolist()))) for free in masks]


def anderson(correction: Map, x: Array, watched: int, tolerance: float) -> None:
    """Accelerates x -= correction(x), in place, until the first `watched` entries settle."""
    steps, images, gram = np.empty((60, watched)), np.empty((60, len(x))), np.empty((60, 60))
    for k in range(60):
        z, m = correction(x), k + 1
        steps[k], images[k] = z[:watched], x - z
        gram[k, :m] = gram[:m, k] = steps[:m] @ steps[k]
        weights = np.linalg.solve(gram[:m, :m] * (1 + 1e-12 * np.eye(m)), np.ones(m))
        weights /= weights.sum()
        x[:] = weights @ images[:m]
        work["solves"] += 1
        if abs(weights @ steps[:m]).max() < tolerance:
            return
    raise RuntimeError("Anderson's method did not converge")


class Level:
    """The linear terms on one mesh, from scalar stiffness K, mass M and derivatives B[k] against the pressure's basis.

    A vector holds the fields f (velocity components, then temperature) and then the pressure p.
    """

    def __init__(
        self, n: int, names: dict, K: Matrix, M: Matrix, B: list[Matrix], free: Array, stabilised: bool
    ) -> None:
        self.n, self.names, self.K, self.M, self.B, self.free, self.stabilised = n, names, K, M, B, free, stabilised
        self.d, self.nv, self.BT, Re, Pr = len(B), B[0].shape[0], [b.T for b in B], names["Re"], names["Pr"]
        self.nu, self.lift = [1 / Re] * self.d + [1 / (Re * Pr)], names["Ra"] / (Pr * Re**2)
        self.Mp, self.mask = M[: self.nv, : self.nv], np.r_[free.ravel(), np.ones(self.nv, bool)]
        self.C = names["gamma"] * self.Mp + (0.04 * Re / n**2 * K if stabilised else 0)

    def split(self, x: Array) -> tuple[Array, Array]:
        return x[: -self.nv].reshape(self.d + 1, -1), x[-self.nv :]

    def linear(self, x: Array) -> Array:
        f, p = self.split(x)
        rows = [nu * (self.K @ c) - (self.BT[i] @ p if i < self.d else 0) for i, (nu, c) in enumerate(zip(self.nu, f))]
        rows[1] -= self.lift * (self.M @ f[-1])
        return np.concatenate([*rows, sum(b @ u for b, u in zip(self.B, f)) + self.C @ p])

    def factors(self, f: Array, a0: float = 0) -> Map:
        """Inverts a P1 Jacobian with lumped convection. In a march, terms that are small beside a0 are dropped."""
        d, diag, real = self.d, sp.diags_array, np.float32 if a0 else np.float64
        wind = sum(diag(w) @ b + b @ diag(w) - diag(b @ w) for w, b in zip(f, self.B)) / 2
        J = [[diag(b @ c) if not a0 else None for b in self.B] + [None, None] for c in f] + [[*self.B, None, self.C]]
        for i, nu in enumerate(self.nu):
            J[i][i] = nu * self.K + a0 * self.M + wind + (J[i][i] if i < d and not a0 else 0)
            J[i][-1] = -self.BT[i] if i < d else None
        J[1][d] = None if a0 else -self.lift * self.M
        inner = sp.block_array(J, format="csc", dtype=real)[self.mask][:, self.mask]
        lu, embed = (
            splu(inner, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}),
            sp.eye_array(len(self.mask), format="csc")[:, self.mask],
        )
        work["factorisations"] += 1
        return lambda r: embed @ lu.solve(r[self.mask].astype(real))

    def oscillations(self, lumped: Array) -> Map:
        """Inverts the Schur complement on P1-P1's rough pressures, by Chebyshev's iteration between two filters."""
        W, scale = sp.diags_array(0.6 * self.free[0] / (self.nu[0] * self.K.diagonal())), sp.diags_array(1 / lumped)
        Q = pruned(scale @ (self.C + sum(b @ W @ b.T for b in self.B))).astype(np.float32)
        F, top, low = sp.eye_array(self.nv) - scale @ self.Mp, float(abs(Q).sum(1).max()), self.names["gamma"] / 3

        def apply(r: Array) -> Array:
            s, mid, half = (F @ (r / lumped)).astype(np.float32), (top + low) / 2, (top - low) / 2
            rho, step, y = half / mid, s / mid, s / mid
            for _ in range(math.ceil(0.4 * math.sqrt(top / low))):
                s -= Q @ step
                last, rho = rho, 1 / (2 * mid / half - rho)
                step = rho * last * step + 2 * rho / half * s
                y += step
            return F @ y

        return apply

    def multigrid(self, f: Array) -> Map:
        """A V-cycle down to stabilised P1 levels with Galerkin matrices. Only the coarsest sees the convection by f."""
        d, n, nv, quadratic = self.d, self.n, self.nv, f.shape[1] > self.nv
        if quadratic:  # the basis is hierarchical
            P, Pp, keep = sp.eye_array(f.shape[1], nv, format="csr"), sp.eye_array(nv, format="csr"), np.arange(nv)
        elif n % 2 or nv < 500:
            return self.factors(f)
        else:
            index, n = np.indices([n + 1] * d).reshape(d, -1), n // 2
            P = Pp = averaging(np.stack([np.ravel_multi_index((index + s) // 2, [n + 1] * d) for s in (0, 1)], 1))
            keep = np.flatnonzero((index % 2 == 0).all(0))
        R, Rp, lumped = P.T.tocsr(), Pp.T.tocsr(), self.Mp.sum(1)
        coarse = Level(
            n,
            self.names,
            pruned(R @ self.K @ P),
            R @ self.M @ P,
            [pruned(Rp @ b @ P) for b in self.B],
            self.free[:, keep],
            True,
        )
        below, schur = coarse.multigrid(f[:, keep]), 0.6 * lumped / self.nu[0] + self.C.diagonal()
        flow, heat = gauss_seidel(self.K.tocoo(), self.free[[0, d]])
        rough = None if quadratic or self.stabilised else self.oscillations(lumped)

        def smooth(r: Array, thorough: bool) -> Array:
            g, q = self.split(r)
            fields = [sweep(c) / nu for sweep, c, nu in zip([flow] * d + [heat], g, self.nu)]
            q = q - sum(b @ u for b, u in zip(self.B, fields))
            p = q / schur + (rough(q) if thorough and rough else 0)
            for i in range(d if thorough else 0):
                fields[i] += flow(self.BT[i] @ p) / self.nu[i]
            return np.concatenate([*fields, p])

        def cycle(r: Array) -> Array:
            z = smooth(r, False)
            g, q = self.split(r - self.linear(z))
            e, p = coarse.split(below(np.concatenate([*(R @ c for c in g), Rp @ q])))
            z += np.concatenate([*(P @ c for c in e), Pp @ p])
            return z + smooth(r - self.linear(z), True)

        return cycle


def on_walls(V: ng.H1, walls: str) -> Array:
    marks = ng.GridFunction(V).vec
    marks[V.GetDofs(V.mesh.Boundaries(walls))] = 1
    return marks.FV().NumPy() > 0


def discretise(V: ng.H1, n: int, names: dict, heated: str, stabilised: bool = False) -> tuple[Level, Map]:
    """The linear terms and the exactly integrated convection term."""
    mesh, d, (u, v) = V.mesh, V.mesh.dim, V.TnT()
    kind = ng.TRIG if d == 2 else ng.TET
    rule = [ng.dx(intrules={kind: ng.IntegrationRule(kind, order)}) for order in range(6)]
    tests = ng.H1(mesh) if V.globalorder == 2 else ng.L2(mesh, order=0)
    G = assemble(grad(u) * (tests**d).TestFunction() * rule[2 * V.globalorder - 2])
    G = [G[k * tests.ndof : (k + 1) * tests.ndof] for k in range(d)]
    if V.globalorder == 1:  # on cells of equal volume, all follows from their gradients G and means E
        E = averaging(mesh.cells)
        ET = E.T.tocsr()
        K, B = pruned(mesh.ne * sum(g.T.tocsr() @ g for g in G)), [pruned(ET @ g) for g in G]
        M = ((d + 1) * ET @ E + sp.diags_array(ET.sum(1))) / ((d + 2) * mesh.ne)

        def convection(f: Array) -> Array:
            wind = [E @ ((d + 1) * w) for w in f[:d]]
            return np.array(
                [ET @ sum(w * (g @ c) for w, g in zip(wind, G)) + sum(w * (b @ c) for w, b in zip(f, B)) for c in f]
            ) / (d + 2)
    else:
        K, M, B, X = assemble(grad(u) * grad(v) * rule[2]), assemble(u * v * rule[4]), G, ng.VectorH1(mesh, order=2) * V
        ((w, theta), (z, psi)), state, out = X.TnT(), ng.BaseVector(X.ndof), ng.BaseVector(X.ndof)
        form = ng.BilinearForm((grad(w) * w * z + w * grad(theta) * psi).Compile() * rule[5], nonassemble=True)

        def convection(f: Array) -> Array:
            state.FV().NumPy()[:] = f.ravel()
            form.Apply(state, out)
            return out.FV().NumPy().reshape(f.shape)

    return Level(n, names, K, M, B, ~np.array([on_walls(V, ".*")] * d + [on_walls(V, heated)]), stabilised), convection


def steady(study: dict, order: int, n: int, names: dict, tolerance: float = TOLERANCE) -> tuple[dict, Array]:
    """Nusselt numbers and vertex values. The guess is a spline through the solution on a mesh a quarter as fine."""
    mesh, walls = make_mesh(study["mesh"], n, Path()), {b: wall["temperature"] for b, wall in study["boundary"].items()}
    V, d, nv, coarsest = ng.H1(mesh, order=order), mesh.dim, mesh.nv, n < 24
    level, convection = discretise(V, n, names, "|".join(walls), coarsest)
    f, p = level.split(x := np.zeros(len(level.mask)))
    if coarsest:
        f[d] = evaluate(study["initial"]["temperature"], names | dict(zip("xyz", mesh.points.T)))
    else:
        guess = steady(study, order if n // 4 >= 24 else 1, n // 4, names, 10.0 ** (-2 - order))[1]
        for _ in range(d):
            guess = make_interp_spline(np.linspace(0, 1, n // 4 + 1), guess, 2 * order + 1)(
                np.linspace(0, 1, order * n + 1)
            )
            guess = np.moveaxis(guess, 0, d - 1)
        guess, at = (
            guess.reshape(-1, d + 2).T,
            np.ravel_multi_index(order * np.indices([n + 1] * d), guess.shape[:d]).ravel(),
        )
        f[:, :nv], p[:] = guess[:-1, at], guess[-1, at]
        if order == 2:  # an edge's basis function is -1/8 at its middle
            edges = ng.HCurl(mesh, order=0).CreateGradient()[0]
            a, b = edges.CSR()[1].NumPy().reshape(-1, 2).T
            f[:, nv:] = 4 * (f[:, a] + f[:, b]) - 8 * guess[:-1, (at[a] + at[b]) // 2]
    f *= level.free
    nodes, carried = {b: np.flatnonzero(on_walls(V, b)[:nv]) for b in walls}, np.zeros_like(x)
    for b, temperature in walls.items():
        f[d, nodes[b]] = temperature

    def correction(x: Array) -> Array:
        carried[: f.size] = convection(f).ravel()
        return cycle(level.mask * (level.linear(x) + carried))

    for _ in range(3 if coarsest else 0):
        cycle = level.factors(f)
        x -= correction(x)
    cycle = cycle if coarsest else level.multigrid(f)
    anderson(correction, x, f.size, tolerance)
    heat = level.split(level.linear(x) + carried)[0][d] / level.nu[d]
    return {f"nusselt:{b}": heat[nodes[b]].sum() for b in walls}, np.c_[f[:, :nv].T, p].reshape(*[n + 1] * d, -1)


def march(run: Run, n: int, names: dict) -> dict:
    """BDF2 from an extrapolated guess. The load is smooth in time, so it is interpolated from Chebyshev points."""
    d, e, V, end = run.d, run.exact, ng.H1(run.mesh), evaluate(run.study["time"]["end"], names)
    steps = math.ceil(end / evaluate(run.study["time"]["step"], names) - 1e-9)
    (level, convection), dt, fields = discretise(V, n, names, ".*"), end / steps, (*e[:d], e[d + 1])
    source = [
        c.Diff(run.t) + sum(w * c.Diff(s) - nu * c.Diff(s).Diff(s) for w, s in zip(e, XYZ[:d]))
        for c, nu in zip(fields, level.nu)
    ]
    source = ng.CF(tuple(source)) + ng.CF(
        (*(e[d].Diff(s) - (level.lift * e[d + 1] if s is ng.y else 0) for s in XYZ[:d]), 0)
    )
    form = ng.LinearForm(compiled(source * (V ** (d + 1)).TestFunction()) * run.rule(2))

    def assembled(t: float) -> Array:
        run.t.Set(t)
        return form.Assemble().vec.FV().NumPy().reshape(d + 1, -1).copy()

    def correction(x: Array) -> Array:
        r = level.linear(x)
        r[: f.size] += (convection(f) + np.array([level.M @ c for c in a[0] / dt * f + history]) - force).ravel()
        return solve(r)

    times, exact, wall = end * np.sin(np.linspace(0, np.pi / 2, 8)) ** 2, ng.CF(fields), ~level.free[0]
    load, check = BarycentricInterpolator(times, [assembled(t) for t in times]), assembled(end / 2)
    assert abs(load(end / 2) - check).max() < 1e-6 * abs(check).max(), "the load is not smooth enough in time"
    (f, p), at = level.split(x := np.zeros(len(level.mask))), run.mesh(*run.mesh.points.T)
    run.t.Set(0)
    f[:] = exact(at).T
    past: list[Array] = []
    for m in range(1, steps + 1):
        run.t.Set(m * dt)
        past, a, k = [x.copy(), *past[:4]], (1, -1) if m == 1 else (1.5, -2, 0.5), min(max(m - 2, 1), 5)
        history, force = sum(c / dt * level.split(y)[0] for c, y in zip(a[1:], past)), load(m * dt)
        x[:] = sum((-1) ** j * math.comb(k, j + 1) * past[j] for j in range(k))
        f[:, wall] = exact(at[wall]).T
        if m % 64 == 1:
            solve = level.factors(f, 1.5 / dt)
        anderson(correction, x, f.size, TOLERANCE)
    run.w.vec.FV().NumPy()[:] = np.r_[f[:d].ravel(), p, f[d]]
    return run.errors()


def measure(study: dict, scheme: dict, n: int) -> dict:
    names = {"h": 1 / n}
    for name, text in (study["parameters"] | {"gamma": scheme.get("penalty", 0)}).items():
        names[name] = evaluate(text, names)
    order, keys = (
        {"P1-P1-P1": 1, "P2-P1-P2": 2}.get(scheme["elements"]),
        set(study) - {"title", "parameters", "define", "schemes", "levels"},
    )
    if order and names["gamma"] > 0 and set(scheme) == {"elements", "penalty"} and study["mesh"] in ("square", "cube"):
        if keys == {"mesh", "exact", "time"} and order == 1 and study["time"].get("scheme", "bdf2") == "bdf2":
            return march(Run(study, scheme, n, Path()), n, names)
        if (
            keys == {"mesh", "boundary", "initial"}
            and n >= 24
            and all(set(w) == {"temperature"} for w in study["boundary"].values())
        ):
            return steady(study, order, n, names)[0]
    sys.exit("this study is not of the benchmarks' kind: use ngsolve_study.py")


def main() -> None:
    cli = argparse.ArgumentParser()
    cli.add_argument("verb", choices=["run"])
    cli.add_argument("study", type=Path)
    cli.add_argument("--out", type=Path, required=True)
    cli.add_argument("--threads", type=int, default=os.cpu_count())
    args = cli.parse_args()
    ng.SetNumThreads(args.threads)
    study = yaml.safe_load(args.study.read_text())
    args.out.mkdir(parents=True, exist_ok=True)
    with ng.TaskManager(), open(args.out / "measurements.csv", "w", 1) as f, open(args.out / "costs.csv", "w", 1) as g:
        table, costs, d = (
            csv.writer(f, lineterminator="\n"),
            csv.writer(g, lineterminator="\n"),
            3 if study["mesh"] == "cube" else 2,
        )
        table.writerow("elements penalty convection n h dofs quantity value".split())
        costs.writerow("elements penalty n wall_seconds cpu_seconds factorisations solves".split())
        for scheme, n in ((s, n) for s in expand(study["schemes"]) for n in study["levels"]):
            work.clear()
            wall, cpu = time.time() - SECONDS["compiling"], time.process_time()
            values, key = measure(study, scheme, n), [scheme["elements"], scheme["penalty"]]
            dofs = (d + 1) * (int(scheme["elements"][1]) * n + 1) ** d + (n + 1) ** d
            table.writerows([*key, "convective", n, f"{1 / n:.8g}", dofs, q, f"{v:.6e}"] for q, v in values.items())
            costs.writerow(
                [
                    *key,
                    n,
                    f"{time.time() - SECONDS['compiling'] - wall:.2f}",
                    f"{time.process_time() - cpu:.2f}",
                    work["factorisations"],
                    work["solves"],
                ]
            )


if __name__ == "__main__":
    main()
