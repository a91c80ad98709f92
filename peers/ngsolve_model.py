#!/usr/bin/env python3
"""natconv's general model, with laws and eigenvalues, on NGSolve, written to be right and not to be fast.

    ngsolve_model.py run STUDY.yaml --out DIR

It writes DIR/measurements.csv. The Jacobian is NGSolve's own linearisation, and eigenvalues come from
dense matrices. See README.md for what it leaves out.
"""

import argparse
import csv
import math
import os
from pathlib import Path
from typing import Any

import netgen.meshing as nm
import ngsolve as ng
import numpy as np
import scipy.linalg
import scipy.sparse
import yaml
from ngsolve import CF, BilinearForm, GridFunction, IfPos, Parameter, grad
from numpy import ndarray as Array

from ngsolve_meshes import Nodal, make_mesh, space
from ngsolve_study import XYZ, expand

DEGREE = int(os.environ.get("PEER_DEGREE", 10))
ZERO = CF(0)
LAWS = {"viscosity": 1, "conductivity": 1, "buoyancy": "theta", "drag": 0, "enthalpy": "theta", "inertia": 1}


def tanh(x: CF) -> CF:
    e = ng.exp(-2 * IfPos(x, x, -x))
    return IfPos(x, 1, -1) * (1 - e) / (1 + e)


FUNCTIONS = {k: getattr(ng, k) for k in ("sin", "cos", "tan", "exp", "log", "sqrt", "atan", "sinh", "cosh")} | {
    "pi": math.pi,
    "tanh": tanh,
    "abs": lambda x: IfPos(x, x, -x),
    "sign": lambda x: IfPos(x, 1, -1),
    "min": lambda a, b: IfPos(a - b, b, a),
    "max": lambda a, b: IfPos(a - b, a, b),
}


def evaluate(text: object, names: dict) -> Any:
    return eval(str(text).replace("^", "**"), FUNCTIONS, names)


def dense(matrix: ng.BaseMatrix, keep: Array) -> Array:
    rows, columns, values = matrix.COO()
    whole = scipy.sparse.csr_matrix((np.array(values), (np.array(rows), np.array(columns))), shape=(matrix.height,) * 2)
    return whole[keep][:, keep].toarray()


def wall_nodes(mesh: ng.Mesh, wall: str) -> Array:
    return np.unique([v.nr for e in mesh.Elements(ng.BND) if e.mat == wall for v in e.vertices])


def join(mesh: ng.Mesh, pairs: list[list[str]]) -> ng.Mesh:
    """Identifies the vertices of each pair of walls, which are translates of each other."""
    for number, pair in enumerate(pairs, 1):
        a, b = (wall_nodes(mesh, wall) for wall in pair)
        shifted = mesh.points[a] + mesh.points[b].mean(0) - mesh.points[a].mean(0)
        for i, point in zip(a, shifted):
            j = b[np.abs(mesh.points[b] - point).sum(1).argmin()]
            mesh.ngmesh.AddPointIdentification(nm.PointId(int(i) + 1), nm.PointId(int(j) + 1), identnr=number, type=2)
    joined = ng.Mesh(mesh.ngmesh)
    joined.h, joined.points, joined.cells = mesh.h, mesh.points, mesh.cells
    return joined


class Model:
    def __init__(self, study: dict, scheme: dict, n: int, folder: Path) -> None:
        self.study, self.scheme, self.t = study, scheme, Parameter(0)
        self.stability = study["stability"] if isinstance(study.get("stability"), dict) else {}
        pairs = study.get("periodic", [])
        mesh = make_mesh(study["mesh"], n, folder)
        self.mesh = mesh = join(mesh, pairs) if pairs else mesh
        self.d = d = mesh.dim
        self.constants = {"h": mesh.h}
        for name, text in study.get("parameters", {}).items():
            self.constants[name] = evaluate(text, self.constants)
        self.exact = self.fields(study["exact"]) if "exact" in study else []
        joined = {wall for pair in pairs for wall in pair}
        self.walls = {b: study.get("boundary", {}).get(b, {}) for b in sorted(set(mesh.GetBoundaries()) - joined)}
        given: list[dict] = [{} for _ in range(d + 2)]
        for wall, spec in sorted(self.walls.items(), key=lambda item: "velocity" not in item[1]):
            velocity = spec.get("velocity")
            normal = [int(np.ptp(mesh.points[wall_nodes(mesh, wall)], axis=0).argmin())]
            for i in [] if velocity == "open" else normal if velocity == "slip" else range(d):
                given[i][wall] = (
                    self.cf(velocity[i]) if isinstance(velocity, list) else self.exact[i] if self.exact else CF(0)
                )
            if "temperature" in spec or (self.exact and "heat_flux" not in spec):
                given[d + 1][wall] = self.cf(spec["temperature"]) if "temperature" in spec else self.exact[d + 1]
        kinds = scheme["elements"].split("-")
        plain = [space(mesh, kind, "|".join(g)) for kind, g in zip([kinds[0]] * d + kinds[1:], given)]
        self.plain, self.given = plain, given
        self.is_open = any(spec.get("velocity") == "open" for spec in self.walls.values())
        self.penalty = evaluate(scheme.get("penalty", 0), self.constants)
        multiplier = [] if self.is_open or self.penalty else [ng.NumberSpace(mesh)]
        self.X = ng.FESpace([ng.Periodic(s) if pairs and s.globalorder else s for s in plain] + multiplier)
        self.w = GridFunction(self.X)
        self.state = list(self.w.components)[: d + 2]

    def names(self, theta: CF = ZERO) -> dict:
        names = self.constants | {"x": ng.x, "y": ng.y, "z": ng.z, "t": self.t, "theta": theta}
        for name, text in self.study.get("define", {}).items():
            names[name] = evaluate(text, names)
        return names

    def cf(self, text: object, theta: CF = ZERO) -> CF:
        return CF(evaluate(text, self.names(theta)))

    def law(self, name: str, theta: CF) -> CF:
        return self.cf(self.study.get("material", {}).get(name, LAWS[name]), theta)

    def fields(self, spec: dict) -> list[CF]:
        return [self.cf(f) for f in spec.get("velocity", [0] * self.d)] + [
            self.cf(spec.get(k, 0)) for k in ("pressure", "temperature")
        ]

    def nodal(self, i: int, wall: str | None = None) -> Nodal:
        s = self.plain[i]
        return Nodal(s, None if wall is None else np.array(list(s.GetDofs(self.mesh.Boundaries(wall)))))

    def measure_on(self, wall: str | None = None) -> ng.comp.DifferentialSymbol:
        kind = {1: ng.SEGM, 2: ng.TRIG, 3: ng.TET}[self.d - bool(wall)]
        is_polynomial = not (
            wall or {"exact", "material", "source"} & set(self.study) or "P1b" in self.scheme["elements"]
        )
        rules = {kind: ng.IntegrationRule(kind, 5 if is_polynomial else DEGREE)}
        return ng.ds(wall, intrules=rules) if wall else ng.dx(intrules=rules)

    def terms(self, w: list, slope: list) -> dict[int, tuple[CF, list[CF]]]:
        """For each carried field, the factors of its test function and of that function's gradient."""
        d, c, theta = self.d, self.constants, w[self.d + 1]
        nu, kappa, beta = 1 / c["Re"], 1 / (c["Re"] * c["Pr"]), c["Ra"] / (c["Pr"] * c["Re"] ** 2)
        gravity = [self.cf(g) for g in self.study.get("gravity", [0, -1, 0][:d])]
        skew = 0.5 * sum(slope[i][i] for i in range(d)) if self.scheme.get("convection") == "skew" else 0

        def carry(k: int) -> CF:
            return sum(w[j] * slope[k][j] for j in range(d)) + skew * w[k]

        is_symmetric = "viscosity" in self.study.get("material", {})

        def law(name: str) -> CF:
            return self.law(name, theta)

        terms = {
            i: (
                law("inertia") * carry(i) + law("drag") * w[i] + beta * law("buoyancy") * gravity[i],
                [
                    nu * law("viscosity") * (slope[i][j] + is_symmetric * slope[j][i]) - (i == j) * w[d]
                    for j in range(d)
                ],
            )
            for i in range(d)
        }
        return terms | {d + 1: (carry(d + 1), [kappa * law("conductivity") * slope[d + 1][j] for j in range(d)])}

    def build(self) -> None:
        (u, v), d, c = self.X.TnT(), self.d, self.constants
        self.kappa, heat = 1 / (c["Re"] * c["Pr"]), d + 1
        slope: list = [None if k == d else grad(u[k]) for k in range(d + 2)]
        form = sum(a * v[k] + sum(b[j] * grad(v[k])[j] for j in range(d)) for k, (a, b) in self.terms(u, slope).items())
        form += (sum(slope[i][i] for i in range(d)) + self.penalty * u[d]) * v[d]
        if len(u) > d + 2:
            form += u[-1] * v[d] + u[d] * v[-1]
        if "pressure_diffusion" in self.scheme:
            form += evaluate(self.scheme["pressure_diffusion"], c) * grad(u[d]) * grad(v[d])
        self.bdf, self.past = [Parameter(0) for _ in range(3)], [GridFunction(self.X) for _ in range(2)]
        states = [u, *(g.components for g in self.past)]
        for a, w in zip(self.bdf, states):
            form += a * (
                self.law("inertia", u[heat]) * sum(w[i] * v[i] for i in range(d))
                + self.law("enthalpy", w[heat]) * v[heat]
            )
        source = self.study.get("source", {})
        load = dict(enumerate(map(self.cf, source.get("force", [0] * d)))) | {heat: self.cf(source.get("heat", 0))}
        if e := self.exact:
            exact = self.terms(e, [[f.Diff(x) for x in XYZ[:d]] for f in e])
            load = {k: a - sum(b[j].Diff(XYZ[j]) for j in range(d)) for k, (a, b) in exact.items()}
            for i in range(d):
                load[i] += self.law("inertia", e[heat]) * e[i].Diff(self.t)
            load[heat] += self.law("enthalpy", e[heat]).Diff(self.t)
            self.L = ng.LinearForm(self.X)
            for wall, spec in self.walls.items():
                natural = [*range(d)] * (spec.get("velocity") in ("slip", "open")) + [heat] * (
                    spec.get("heat_flux") == "exact"
                )
                for k in natural:
                    self.L += (
                        CF(tuple(exact[k][1]))
                        * ng.specialcf.normal(d)
                        * self.outward(wall)
                        * v[k]
                        * self.measure_on(wall)
                    )
        else:
            self.L = ng.LinearForm(self.X)
        self.L += CF(sum(f * v[k] for k, f in load.items())).Compile() * self.measure_on()
        self.A = BilinearForm(self.X)
        self.A += form.Compile() * self.measure_on()
        for wall, spec in self.walls.items():
            if spec.get("heat_flux", "exact") != "exact":
                self.A += (
                    -self.kappa * (self.cf(spec["heat_flux"], u[heat]) + 0 * u[heat]) * v[heat] * self.measure_on(wall)
                )
        self.r, self.step, self.free = (
            self.w.vec.CreateVector(),
            self.w.vec.CreateVector(),
            np.array(list(self.X.FreeDofs())),
        )

    def outward(self, wall: str) -> CF:
        """The facets of a box are not oriented, so their normal takes its sign from the centre."""
        away = CF(tuple(x - c for x, c in zip(XYZ, self.mesh.points.mean(0))))
        return IfPos(away * ng.specialcf.normal(self.d), 1, -1)

    def residual(self) -> None:
        self.A.Apply(self.w.vec, self.r)
        self.r.data -= self.L.vec

    def newton(self) -> None:
        for i, walls in enumerate(self.given):
            for wall, f in walls.items():
                self.nodal(i, wall).set(self.state[i], f)
        self.L.Assemble()
        moving = np.zeros(self.X.ndof, bool)
        for k in [*range(self.d), self.d + 1]:
            moving[self.X.Range(k).start : self.X.Range(k).stop] = True

        def correction() -> Array:
            self.residual()
            self.step.data = inverse * self.r
            return self.step.FV().NumPy().copy()

        x = self.w.vec.FV().NumPy()
        for _ in range(60):
            self.A.AssembleLinearization(self.w.vec)
            inverse = self.A.mat.Inverse(self.X.FreeDofs(), inverse="umfpack")
            start, step, length = x.copy(), correction(), 1.0
            x[:] = start - step
            if np.abs(step[moving]).max() < 1e-7 * max(1, np.abs(start[moving]).max()):
                return
            # Damped until the next correction is the smaller, which no scaling of the equations affects.
            while length > 1e-3 and not np.linalg.norm(correction()[moving]) < np.linalg.norm(step[moving]):
                length /= 2
                x[:] = start - length * step
        raise RuntimeError("Newton did not converge")

    def solve(self) -> None:
        self.build()
        start = self.fields(self.study["initial"]) if "initial" in self.study else self.exact
        for i in [*range(self.d), self.d + 1] if start else []:
            self.nodal(i).set(self.state[i], start[i])
        if self.stability.get("about") == "initial":
            self.L.Assemble()
            return
        if "time" not in self.study:
            return self.newton()
        end = evaluate(self.study["time"]["end"], self.constants)
        steps = math.ceil(end / evaluate(self.study["time"]["step"], self.constants) - 1e-9)
        for m in range(1, steps + 1):
            self.t.Set(m * end / steps)
            self.past[1].vec.data, self.past[0].vec.data = self.past[0].vec, self.w.vec
            for parameter, a in zip(
                self.bdf, (1, -1, 0) if m == 1 or self.study["time"].get("scheme") == "bdf1" else (1.5, -2, 0.5)
            ):
                parameter.Set(a * steps / end)
            self.newton()

    def integral(self, f: CF, wall: str | None = None) -> float:
        return ng.Integrate(CF(f) * self.measure_on(wall), self.mesh)

    def mean(self, f: CF, wall: str | None = None) -> float:
        return self.integral(f, wall) / self.integral(1, wall)

    def reaction(self, field: int, wall: str) -> float:
        self.residual()
        one = GridFunction(self.plain[field])
        self.nodal(field, wall).set(one, 1)
        return self.r.FV().NumPy()[self.X.Range(field).start : self.X.Range(field).stop] @ one.vec.FV().NumPy()

    def leading_eigenvalue(self) -> complex:
        matrices = []
        for a in 0, 1:
            self.bdf[0].Set(a)
            self.A.AssembleLinearization(self.w.vec)
            matrices.append(dense(self.A.mat, self.free))
        self.bdf[0].Set(0)
        inverses = scipy.linalg.eigvals(scipy.linalg.solve(matrices[1], matrices[1] - matrices[0], check_finite=False))
        return max(1 - 1 / inverses[np.abs(inverses) > 1e-4], key=lambda value: value.real)

    def measure(self) -> dict[str, float]:
        d, w, out = self.d, self.state, {}

        def nusselt(wall: str) -> float:
            return self.reaction(d + 1, wall) / self.kappa / self.integral(1, wall)

        if e := self.exact:
            value = [a - b for a, b in zip(w, e)]

            def slope(k: int) -> CF:
                return sum((grad(w[k])[j] - e[k].Diff(XYZ[j])) ** 2 for j in range(d))

            squares = {
                "u_l2": sum(f * f for f in value[:d]),
                "p_l2": (value[d] - self.mean(value[d])) ** 2,
                "theta_l2": value[d + 1] ** 2,
            }
            squares |= {
                "u_h1": squares["u_l2"] + sum(map(slope, range(d))),
                "theta_h1": squares["theta_l2"] + slope(d + 1),
            }
            out = {name: self.integral(f) ** 0.5 for name, f in squares.items()}
        else:
            out = {"nusselt:" + wall: nusselt(wall) for wall in self.given[d + 1]}
        names = self.names(w[d + 1]) | dict(zip("uvw", w[:d])) | {"p": w[d] - (0 if self.is_open else self.mean(w[d]))}
        names |= {wall: wall for wall in self.mesh.GetBoundaries()} | {
            "integral": self.integral,
            "mean": self.mean,
            "nusselt": nusselt,
        }
        names["at"] = lambda f, *point: CF(f)(self.mesh(*point))
        for j, axis in enumerate("xyz"[:d]):
            names["d" + axis] = lambda f, j=j: grad(f)[j]
            names["force_" + axis] = lambda wall, j=j: -self.reaction(j, wall)
        out |= {name: evaluate(text, names) for name, text in self.study.get("quantities", {}).items()}
        if self.study.get("stability"):
            sigma = self.leading_eigenvalue()
            out |= {"growth_rate": sigma.real, "frequency": abs(sigma.imag) / (2 * math.pi)}
        return out


def inf_sup(study: dict, scheme: dict, n: int, folder: Path) -> tuple[float, dict]:
    mesh = make_mesh(study["mesh"], n, folder)
    kinds, d = scheme["elements"].split("-"), mesh.dim
    X = ng.FESpace([space(mesh, kinds[0], ".*")] * d + [space(mesh, kinds[1])])
    (u, v), free = X.TnT(), np.array(list(X.FreeDofs()))
    form = sum(grad(u[i]) * grad(v[i]) + grad(u[i])[i] * v[d] for i in range(d)) + u[d] * v[d]
    whole, m = dense(BilinearForm(form * ng.dx(bonus_intorder=4)).Assemble().mat, free), X.components[d].ndof
    A, B, M = whole[:-m, :-m], whole[-m:, :-m], whole[-m:, -m:]
    values = scipy.linalg.eigh(B @ scipy.linalg.solve(A, B.T, assume_a="pos"), M, eigvals_only=True)
    return mesh.h, {"inf_sup": values[values > 1e-10][0] ** 0.5, "spurious_modes": (values <= 1e-10).sum() - 1}


def boussinesq(study: dict, scheme: dict, n: int, folder: Path) -> tuple[float, dict]:
    def at(changes: dict) -> tuple[Model, dict]:
        model = Model(study | {"parameters": study["parameters"] | changes}, scheme, n, folder)
        model.solve()
        return model, model.measure()

    model, out = at({})
    if name := model.stability.get("critical"):
        points = [(model.constants[name], out["growth_rate"])]
        value = 1.05 * points[0][0]
        while abs(value / points[-1][0] - 1) > 1e-7:
            out = at({name: value})[1]
            (a, fa), (b, fb) = points[-1], (value, out["growth_rate"])
            points.append((b, fb))
            value = b - fb * (b - a) / (fb - fa)
        out = {"critical:" + name: value, "frequency": out["frequency"]}
    return model.mesh.h, out


def main() -> None:
    cli = argparse.ArgumentParser()
    cli.add_argument("verb", choices=["run"])
    cli.add_argument("study", type=Path)
    cli.add_argument("--out", type=Path, required=True)
    args, _ = cli.parse_known_args()
    study = yaml.safe_load(args.study.read_text())
    solve = inf_sup if study.get("problem") == "inf-sup" else boussinesq
    args.out.mkdir(parents=True, exist_ok=True)
    with open(args.out / "measurements.csv", "w", 1) as f:
        table = csv.writer(f, lineterminator="\n")
        table.writerow("elements penalty convection n h quantity value".split())
        for scheme in expand(study["schemes"]):
            for n in study.get("levels", [1]):
                h, values = solve(study, scheme, n, args.study.parent)
                key = [
                    scheme["elements"],
                    scheme.get("penalty", 0),
                    scheme.get("convection", "convective"),
                    n,
                    f"{h:.8g}",
                ]
                table.writerows([*key, name, f"{value:.6e}"] for name, value in values.items())


if __name__ == "__main__":
    main()
