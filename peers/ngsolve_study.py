#!/usr/bin/env python3
"""An independent implementation, on NGSolve, of natconv's studies without laws.

    ngsolve_study.py run STUDY.yaml --out DIR [--full]

It writes DIR/measurements.csv and DIR/costs.csv. It gives the right values for a study and is the tuned
peer for timing: compiled forms, an extrapolated first guess, one factorisation kept across steps,
nested iteration, two threads. See README.md for what it leaves out.
"""

import argparse
import csv
import itertools
import math
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ngsolve as ng
import numpy as np
import yaml
from ngsolve import CF, BilinearForm, GridFunction, InnerProduct, LinearForm, Parameter, ds, dx, grad

from ngsolve_meshes import Nodal, evaluate, make_mesh, space

ng.ngsglobals.msg_level = 0
INVERSE = os.environ.get("PEER_INVERSE", "umfpack")
TOLERANCE = float(os.environ.get("PEER_TOL", 1e-10))
REAL_COMPILE = bool(int(os.environ.get("PEER_COMPILE", 0)))
XYZ = (ng.x, ng.y, ng.z)
# The C++ compiler's time is not charged to a run.
SECONDS = {"compiling": 0.0}


def compiled(cf: CF) -> CF:
    start = time.time()
    cf = cf.Compile(REAL_COMPILE, wait=True, maxderiv=0)
    SECONDS["compiling"] += time.time() - start
    return cf


class Run:
    def __init__(self, study: dict, scheme: dict, n: int, folder: Path, reference: Any = None) -> None:
        self.study, self.scheme, self.t = study, scheme, Parameter(0)
        self.mesh = mesh = make_mesh(study["mesh"], n, folder)
        self.d = d = mesh.dim
        self.names = names = {"h": mesh.h, "x": ng.x, "y": ng.y, "z": ng.z, "t": self.t}
        for k, v in {**study["parameters"], **study.get("define", {})}.items():
            names[k] = evaluate(v, names)
        self.heat = study.get("problem", "boussinesq") == "boussinesq"
        self.exact = self.fields(study["exact"]) if "exact" in study else []
        self.target = reference.state if reference else self.exact
        self.reference = reference
        walls = {b: study.get("boundary", {}).get(b, {}) for b in set(mesh.GetBoundaries())}
        self.given: list[dict] = [{} for _ in range(d + 2)]
        self.flux = {}
        for b, w in sorted(walls.items()):
            for i in range(d):
                self.given[i][b] = (
                    self.cf(w["velocity"][i]) if "velocity" in w else self.exact[i] if self.exact else CF(0)
                )
            if "heat_flux" in w:
                self.flux[b] = self.cf(w["heat_flux"])
            elif self.heat and ("temperature" in w or self.exact):
                self.given[d + 1][b] = self.cf(w["temperature"]) if "temperature" in w else self.exact[d + 1]
        kinds = scheme["elements"].split("-")
        kinds = [kinds[0]] * d + kinds[1:]
        self.X = ng.FESpace([space(mesh, k, "|".join(g)) for k, g in zip(kinds, self.given)])
        self.w = GridFunction(self.X)
        self.state = list(self.w.components)
        self.setters = [
            (i, Nodal(s, np.array(list(s.GetDofs(mesh.Boundaries(b))))), f)
            for i, s in enumerate(self.X.components)
            for b, f in self.given[i].items()
        ]
        self.degree = {"P1": 1, "P2": 2, "P1b": d + 1}[kinds[0]]

    def cf(self, text: object) -> CF:
        return CF(evaluate(text, self.names))

    def fields(self, spec: dict) -> list[CF]:
        return [self.cf(f) for f in spec.get("velocity", [0] * self.d)] + [
            self.cf(spec.get(k, 0)) for k in ("pressure", "temperature")
        ]

    def gradient(self, f: CF) -> CF:
        return grad(f) if isinstance(f, GridFunction) else CF(tuple(f.Diff(c) for c in XYZ[: self.d]))

    def rule(self, order: int, boundary: str | None = None) -> ng.comp.DifferentialSymbol:
        kind = {1: ng.SEGM, 2: ng.TRIG, 3: ng.TET}[self.d - bool(boundary)]
        rules = {kind: ng.IntegrationRule(kind, order)}
        return ds(boundary, intrules=rules) if boundary else dx(intrules=rules)

    def impose(self) -> None:
        for i, nodal, f in self.setters:
            nodal.set(self.state[i], f)

    def stokes(self, u: list, gu: list, v: list, exact: bool = False) -> CF:
        d, Re = self.d, self.names["Re"]
        form = sum(gu[i] * grad(v[i]) / Re - u[d] * grad(v[i])[i] for i in range(d))
        if not exact:
            form += v[d] * sum(gu[i][i] for i in range(d))
            # A vanishing penalty fixes the pressure's mean where none is asked for.
            form += (evaluate(self.scheme.get("penalty", 0), self.names) or 1e-10) * u[d] * v[d]
            if "pressure_diffusion" in self.scheme:
                form += evaluate(self.scheme["pressure_diffusion"], self.names) * grad(u[d]) * grad(v[d])
        return form

    def projection_load(self, X: ng.FESpace) -> ng.BaseVector:
        v, d, f = X.TestFunction(), self.d, list(self.target)
        f[d] = f[d] - self.mean(f[d], self.reference)
        form = self.stokes(f, [self.gradient(c) for c in f[:d]], [*v[:d], -v[d]], True)
        return LinearForm(form * self.rule(3 if self.reference else 8)).Assemble().vec

    def restricted_load(self) -> ng.BaseVector:
        """The load of a P1 or P0 basis function is a sum of those on the nested mesh of the reference."""
        mesh, load = self.reference.mesh, self.w.vec.CreateVector()
        X = ng.FESpace([space(mesh, f"P{s.globalorder}") for s in self.X.components])
        whole = self.projection_load(X)
        for i, s in enumerate(self.X.components):
            part = whole.FV().NumPy()[X.Range(i).start : X.Range(i).stop]
            at = self.mesh(*(mesh.points if s.globalorder else mesh.points[mesh.cells].mean(1)).T)
            if s.globalorder:
                weights = np.stack([at[k] for k in "xyz"[: self.d]], 1)
                weights = np.c_[weights, 1 - weights.sum(1)]
                part = np.bincount(self.mesh.cells[at["nr"]].ravel(), (weights * part[:, None]).ravel(), s.ndof)
            else:
                part = np.bincount(at["nr"], part, s.ndof)
            load.FV().NumPy()[self.X.Range(i).start : self.X.Range(i).stop] = part
        return load

    def project(self) -> None:
        (u, v), d = self.X.TnT(), self.d
        A = BilinearForm(self.stokes(u, [grad(c) for c in u[:d]], [*v[:d], -v[d]]) * dx).Assemble()  # quasi-definite
        load = self.restricted_load() if self.reference else self.projection_load(self.X)
        self.impose()
        inverse = A.mat.Inverse(self.X.FreeDofs(), inverse="sparsecholesky")  # PARDISO returns garbage on P1-P0
        for _ in range(3):
            step = (inverse * (load - A.mat * self.w.vec).Evaluate()).Evaluate()
            self.w.vec.data += step
        assert step.Norm() < 1e-6 * self.w.vec.Norm(), "the linear solve failed"

    def forms(self) -> None:
        (u, v), d, N, w = self.X.TnT(), self.d, self.names, self.state
        kappa, lift = 1 / (N["Re"] * N["Pr"]), N["Ra"] / (N["Pr"] * N["Re"] ** 2)
        carried, skew = [*range(d), d + 1], self.scheme.get("convection") == "skew"

        def convect(a: list, b: list) -> CF:
            wind, div = CF(tuple(a[:d])), sum(grad(a[i])[i] for i in range(d))
            return sum((wind * grad(b[i]) + 0.5 * div * b[i] if skew else wind * grad(b[i])) * v[i] for i in carried)

        linear = (
            self.stokes(u, [grad(c) for c in u[:d]], v)
            + kappa * grad(u[d + 1]) * grad(v[d + 1])
            - lift * u[d + 1] * v[1]
        )
        exact_rule = self.rule(3 * self.degree - 1)
        self.K = BilinearForm(linear * exact_rule).Assemble().mat
        self.M = BilinearForm(sum(u[i] * v[i] for i in carried) * exact_rule).Assemble().mat
        self.C = BilinearForm(self.X, nonassemble=True)
        self.C += compiled(convect(u, u)) * exact_rule
        self.J = BilinearForm(compiled(convect(w, u) + convect(u, w)) * exact_rule)
        self.L = LinearForm(self.X)
        if e := self.exact:

            def transport(f: CF, nu: float) -> CF:
                return f.Diff(self.t) + sum(e[k] * f.Diff(XYZ[k]) - nu * f.Diff(XYZ[k]).Diff(XYZ[k]) for k in range(d))

            load = sum(
                (transport(e[i], 1 / N["Re"]) + e[d].Diff(XYZ[i]) - (lift * e[d + 1] if i == 1 else 0)) * v[i]
                for i in range(d)
            )
            self.L += compiled(load + transport(e[d + 1], kappa) * v[d + 1]) * self.rule(
                int(os.environ.get("PEER_LOAD_ORDER", 8))
            )
        for b, f in self.flux.items():
            self.L += kappa * f * v[d + 1] * self.rule(8, b)
        self.L.Assemble()
        self.kappa, self.inverse, self.factorisations, self.solves = kappa, None, 0, 0
        self.r, self.step, self.history = (self.w.vec.CreateVector() for _ in range(3))
        self.history[:] = 0
        self.moving = np.ones(self.X.ndof, bool)
        self.moving[self.X.Range(d).start : self.X.Range(d).stop] = False

    def residual(self, a0: float) -> None:
        self.C.Apply(self.w.vec, self.r)
        self.r.data += self.K * self.w.vec - self.L.vec
        if a0:
            self.step.data = a0 * self.w.vec + self.history
            self.r.data += self.M * self.step

    def newton(self, a0: float) -> None:
        last = math.inf
        for iteration in range(60):
            self.residual(a0)
            if self.inverse is None:
                self.J.Assemble()
                self.J.mat.AsVector().data += self.K.AsVector() + a0 * self.M.AsVector()
                self.inverse = self.J.mat.Inverse(self.X.FreeDofs(), inverse=INVERSE)
                self.factorisations += 1
            self.step.data = self.inverse * self.r
            self.w.vec.data -= self.step
            self.solves += 1
            size = np.abs(self.step.FV().NumPy()[self.moving]).max()
            if size < TOLERANCE:
                return
            if size > (0.05 if a0 else 0.15) * last or (not a0 and size > 0.02):
                self.inverse = None
            last = size
        raise RuntimeError("Newton did not converge")

    def solve(self, guess: "Run | None" = None) -> dict[str, float]:
        if not self.heat:
            self.project()
            return self.measure()
        self.forms()
        start = guess.state if guess else self.fields(self.study["initial"]) if "initial" in self.study else self.exact
        for i in [*range(self.d), self.d + 1] if start else []:
            Nodal(self.X.components[i]).set(self.state[i], start[i])
        if "time" not in self.study:
            self.impose()
            self.newton(0)
            return self.measure()
        end = evaluate(self.study["time"]["end"], self.names)
        steps = math.ceil(end / evaluate(self.study["time"]["step"], self.names) - 1e-9)
        dt, x = end / steps, self.w.vec.FV().NumPy()
        sums: dict[str, float] = {}
        past = [x.copy()]
        for m in range(1, steps + 1):
            self.t.Set(m * dt)
            a = (1, -1) if m == 1 or self.study["time"].get("scheme") == "bdf1" else (1.5, -2, 0.5)
            self.history.FV().NumPy()[:] = sum(c / dt * p for c, p in zip(a[1:], past))
            x[:] = sum(c * p for c, p in zip([(1,), (2, -1), (3, -3, 1)][len(past) - 1 if m > 3 else 0], past))
            self.inverse = None if m == 2 else self.inverse
            self.L.Assemble()
            self.impose()
            self.newton(a[0] / dt)
            past = [x.copy(), *past[:2]]
            if self.target and not os.environ.get("PEER_FINAL_ONLY"):
                for k, e in self.errors().items():
                    sums[k] = sums.get(k, 0) + dt * e * e
        return self.measure(a[0] / dt) | {k + "l2": s**0.5 for k, s in sums.items() if k.endswith("_l2")}

    def mean(self, f: CF, on: "Run | None" = None) -> float:
        mesh = (on or self).mesh
        return ng.Integrate(f, mesh, order=2 if on else 10) / ng.Integrate(1, mesh)

    def errors(self) -> dict[str, float]:
        d, state, mesh, order = self.d, self.state, self.mesh, 10
        if self.reference:  # nested meshes: carry the coarse field to the fine mesh and integrate there
            mesh, order, state = self.reference.mesh, 4, []
            for f in self.state:
                g = GridFunction(space(mesh, f"P{f.space.globalorder}"))
                if f.space.globalorder:
                    Nodal(g.space).set(g, f)
                else:
                    g.Set(f)
                state.append(g)
        value = [a - b for a, b in zip(state, self.target)]

        def slope(i: int) -> CF:
            return grad(state[i]) - self.gradient(self.target[i])

        parts = [
            sum(e * e for e in value[:d]),
            sum(InnerProduct(slope(i), slope(i)) for i in range(d)),
            (value[d] - self.mean(value[d], self.reference)) ** 2,
        ]
        if self.heat:
            parts += [value[d + 1] ** 2, InnerProduct(slope(d + 1), slope(d + 1))]
        s = ng.Integrate(CF(tuple(parts)).Compile(), mesh, order=order)
        out = {"u_l2": s[0], "u_h1": s[0] + s[1], "p_l2": s[2]} | (
            {"theta_l2": s[3], "theta_h1": s[3] + s[4]} if self.heat else {}
        )
        return {k: v**0.5 for k, v in out.items()}

    def measure(self, a0: float = 0) -> dict[str, float]:
        out = self.errors() if self.target else {}
        if self.heat and not self.exact:
            self.residual(a0)
            r, s = self.r.FV().NumPy()[self.X.Range(self.d + 1).start :], self.X.components[self.d + 1]
            for b in self.given[self.d + 1]:
                one, wall = GridFunction(s), self.mesh.Boundaries(b)
                Nodal(s, np.array(list(s.GetDofs(wall)))).set(one, 1)
                out["nusselt:" + b] = r @ one.vec.FV().NumPy() / self.kappa / ng.Integrate(CF(1) * ds(b), self.mesh)
        return out


def expand(schemes: list[dict]) -> Iterator[dict]:
    for s in schemes:
        for values in itertools.product(*(v if isinstance(v, list) else [v] for v in s.values())):
            yield dict(zip(s, values))


def main() -> None:
    cli = argparse.ArgumentParser()
    cli.add_argument("verb", choices=["run"])
    cli.add_argument("study", type=Path)
    cli.add_argument("--out", type=Path, required=True)
    cli.add_argument("--full", action="store_true")
    cli.add_argument("--threads", type=int, default=os.cpu_count())
    args, _ = cli.parse_known_args()
    ng.SetNumThreads(args.threads)
    study, folder = yaml.safe_load(args.study.read_text()), args.study.parent
    study |= study.get("full", {}) if args.full else {}
    args.out.mkdir(parents=True, exist_ok=True)

    def nested(study: dict, scheme: dict, n: int, reference: Run | None = None) -> tuple[Run, dict]:
        """A steady flow with no exact solution starts from the solution on a mesh half as fine."""
        guess = None
        if (
            "exact" not in study
            and "time" not in study
            and study.get("problem", "boussinesq") == "boussinesq"
            and n >= 20
        ):
            guess = reference or nested(study, scheme, n // 2)[0]
        run = Run(study, scheme, n, folder, reference)
        values = run.solve(guess)
        run.inverse = run.J = run.K = run.M = None
        return run, values

    with ng.TaskManager(), open(args.out / "measurements.csv", "w", 1) as f, open(args.out / "costs.csv", "w", 1) as g:
        table, costs, reference = csv.writer(f, lineterminator="\n"), csv.writer(g, lineterminator="\n"), None
        table.writerow("elements penalty convection n h dofs quantity value".split())
        costs.writerow("elements penalty n wall_seconds cpu_seconds factorisations solves".split())
        if r := study.get("reference"):
            reference = nested(study | {"problem": "boussinesq"}, r, r["level"])[0]
        for scheme in expand(study["schemes"]):
            for n in study.get("levels", [1]):
                wall, cpu = time.time() - SECONDS["compiling"], time.process_time()
                run, values = nested(study, scheme, n, reference)
                key = [scheme["elements"], scheme.get("penalty", 0)]
                table.writerows(
                    [*key, scheme.get("convection", "convective"), n, f"{run.mesh.h:.8g}", run.X.ndof, q, f"{v:.6e}"]
                    for q, v in values.items()
                )
                costs.writerow(
                    [
                        *key,
                        n,
                        f"{time.time() - SECONDS['compiling'] - wall:.2f}",
                        f"{time.process_time() - cpu:.2f}",
                        getattr(run, "factorisations", 1),
                        getattr(run, "solves", 3),
                    ]
                )


if __name__ == "__main__":
    main()
