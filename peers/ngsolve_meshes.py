"""The meshes, spaces and nodal interpolation that the NGSolve programs share."""

import itertools
import math
from pathlib import Path
from typing import Any

import netgen.meshing as nm
import ngsolve as ng
import numpy as np
from ngsolve import CF, GridFunction
from numpy import ndarray as Array


def evaluate(text: object, names: dict) -> Any:
    functions = {k: getattr(ng, k) for k in ("sin", "cos", "tan", "exp", "log", "sqrt", "atan", "sinh", "cosh")}
    return eval(str(text).replace("^", "**"), {"pi": math.pi, **functions}, names)


def build_mesh(points: Array, cells: Array, facets: dict[str, Array]) -> ng.Mesh:
    dim = points.shape[1]
    m = nm.Mesh(dim=dim)
    m.AddPoints(np.ascontiguousarray(points, dtype=float))
    m.AddElements(
        dim=dim, index=m.AddRegion("fluid", dim=dim), data=np.ascontiguousarray(cells, dtype=np.int32), base=0
    )
    for name, data in facets.items():
        m.AddElements(
            dim=dim - 1, index=m.AddRegion(name, dim=dim - 1), data=np.ascontiguousarray(data, dtype=np.int32), base=0
        )
    mesh = ng.Mesh(m)
    volume = np.abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])).sum()
    mesh.h, mesh.points, mesh.cells = (volume / len(cells)) ** (1 / dim), points, cells
    return mesh


def box_mesh(box: list, counts: list[int]) -> ng.Mesh:
    """Each brick is cut into d! simplices around its main diagonal."""
    dim, shape = len(box), [c + 1 for c in counts]
    index = np.indices(shape).reshape(dim, -1).T
    points = np.array([b[0] for b in box]) + index / counts * np.array([b[1] - b[0] for b in box])
    stride = np.array([math.prod(shape[k + 1 :]) for k in range(dim)])
    corner = np.indices(counts).reshape(dim, -1).T @ stride
    cells = np.vstack(
        [corner[:, None] + np.r_[0, np.cumsum(stride[list(p)])] for p in itertools.permutations(range(dim))]
    )
    faces = np.vstack([cells[:, list(f)] for f in itertools.combinations(range(dim + 1), dim)])
    names = [("left", "right"), ("bottom", "top"), ("front", "back")]
    facets = {names[k][s]: faces[(index[faces, k] == s * counts[k]).all(1)] for k in range(dim) for s in (0, 1)}
    return build_mesh(points, cells, facets)


def make_mesh(spec: Any, n: int, folder: Path) -> ng.Mesh:
    if spec in ("square", "cube"):
        spec = {"box": [[0, 1]] * (2 if spec == "square" else 3)}
    if "box" in spec:
        box = [[evaluate(end, {}) for end in axis] for axis in spec["box"]]
        return box_mesh(box, [c * n for c in spec.get("cells", [1] * len(spec["box"]))])
    import meshio

    assert n == 1, "mesh files are not refined here"
    m = meshio.read(folder / spec["file"])
    dim = 3 if "tetra" in m.cells_dict else 2
    cell, facet = [("triangle", "line"), ("tetra", "triangle")][dim - 2]
    cells = m.cells_dict[cell]
    faces = np.sort(np.vstack([cells[:, list(f)] for f in itertools.combinations(range(dim + 1), dim)]), 1)
    faces, count = np.unique(faces, axis=0, return_counts=True)
    owner = {tuple(f): "unnamed" for f in faces[count == 1]}
    for name, (tag, group_dim) in m.field_data.items():
        if group_dim == dim - 1:
            tagged = np.sort(m.cells_dict[facet][m.cell_data_dict["gmsh:physical"][facet] == tag], 1)
            owner |= {f: name for f in map(tuple, tagged) if f in owner}
    facets = {name: np.array([f for f in owner if owner[f] == name]) for name in set(owner.values())}
    return build_mesh(m.points[:, :dim], cells, facets)


def space(mesh: ng.Mesh, name: str, dirichlet: str = "") -> ng.FESpace:
    if name == "P0":
        return ng.L2(mesh, order=0)
    s = ng.H1(mesh, order=int(name[1]), dirichlet=dirichlet)
    if name == "P1b":
        s.SetOrder(*((ng.TRIG, 3) if mesh.dim == 2 else (ng.TET, 4)))
        s.Update()
        s.FinalizeUpdate()
    return s


def edge_ends(mesh: ng.Mesh) -> Array:
    if not hasattr(mesh, "ends"):
        mesh.ends = np.array([[w.nr for w in e.vertices] for e in mesh.edges])
    return mesh.ends


class Nodal:
    """Lagrange interpolation into NGSolve's hierarchical basis, on the unknowns in `mask`."""

    def __init__(self, s: ng.FESpace, mask: Array | None = None) -> None:
        mesh = s.mesh
        mask = np.ones(s.ndof, bool) if mask is None else mask
        self.v = np.flatnonzero(mask[: mesh.nv])
        self.at_v, self.e = mesh(*mesh.points[self.v].T), None
        if s.globalorder == 2:
            self.e = np.flatnonzero(mask[mesh.nv :])
            self.ends = edge_ends(mesh)[self.e]
            self.at_e, g = mesh(*mesh.points[self.ends].mean(1).T), GridFunction(s)
            g.vec.FV().NumPy()[mesh.nv :] = 1
            self.unit, self.nv = g(self.at_e)[:, 0], mesh.nv

    def set(self, gf: GridFunction, cf: CF) -> None:
        out, cf = gf.vec.FV().NumPy(), CF(cf)
        out[self.v] = cf(self.at_v)[:, 0]
        if self.e is not None:
            out[self.nv + self.e] = (cf(self.at_e)[:, 0] - out[self.ends].mean(1)) / self.unit
