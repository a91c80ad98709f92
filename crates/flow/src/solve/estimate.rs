//! A cost model: the memory and the time that a run will take, without building its mesh.

use crate::model::Stepping;
use std::f64::consts::SQRT_2;

use natconv_fem::Element;
use natconv_mesh::{Census, factorial};
use natconv_mesh::{Diagonals, Domain};

use super::method::{Method, Purpose};
use super::nested::nested_levels;
use super::preconditioner::GridLevel;
use super::request::{Level, Request};
use crate::discrete::{Scales, radiation_memory};
use crate::model::{Component, Elements, Equations};

/// The bytes of the factors at the bottom of a multigrid hierarchy, or of nested levels.
const COARSEST_LEVEL: f64 = 8e6;

/// Multigrid levels that are stored by diagonals take this fraction of their memory by rows, in 2D
/// and in 3D.
const BY_DIAGONALS: [f64; 2] = [0.45, 0.6];

/// A heated box's top speed is this fraction of that of free fall.
const TOP_SPEED: f64 = 0.27;
/// Multigrid keeps this many more vectors where its second level is damped, in 2D and in 3D.
const DAMPED_VECTORS: [f64; 2] = [0.0, 12.0];
/// The bytes of an entry of a matrix that is factorised, with its place in a front: up to degree 2,
/// and above it, where long runs of entries share their row.
const BYTES_OF_ENTRY: [f64; 2] = [23.0, 16.0];

/// The bytes of a further field's multigrid levels, for each entry of its finest matrix.
const SCALAR_LEVELS: f64 = 10.0;
/// Periodic boundaries multiply such a run's memory by this, since its levels are then stored by
/// rows and folded.
const PERIODIC: f64 = 1.4;

/// A mesh file takes this many times the memory of a box of its size, for its uneven separators and
/// its refinement.
const UNSTRUCTURED: f64 = 1.3;

/// The fraction of a march that the preconditioners built anew at its checkpoints may take.
const CHECKPOINT_FRACTION: f64 = 0.03;
/// A march takes about this many chosen steps for each of the longest.
const CHOSEN_STEPS: usize = 8;
/// The least work between checkpoints, which keeps the time to write them small too.
const CHECKPOINT_WORK: f64 = 1.0;

/// On factors, a step of a nearly steady flow takes this fraction of a usual step's time: without
/// an exact flow, and with one, whose loads and errors must still be integrated.
const CONVERGED_FRACTIONS: [f64; 2] = [0.4, 0.6];
/// The seconds of a step on factors and of a multigrid solve, for each byte that they hold. Both
/// are bound by memory traffic, and were measured on the paper's problems.
const STEP_SECONDS_PER_BYTE: f64 = 3e-10;
const CYCLE_SECONDS_PER_BYTE: f64 = 6e-9;
/// A factorisation's operations in a second, times the bytes of its precision.
const OPERATION_BYTES_PER_SECOND: f64 = 2.5e11;
/// The vectors that a march keeps: for its steps, and for the terms of a usual exact flow.
const MARCH_VECTORS: [f64; 2] = [18.0, 16.0];
/// A step with a melting front takes about this many factorisations, and the iterations of this
/// many usual steps, as measured on octadecane.
const FRONT_FACTORISATIONS: f64 = 5.0;
const FRONT_STEPS: f64 = 20.0;
/// Laws multiply the memory by this, for longer Krylov bases, their own values, and the earlier
/// states of a step.
const LAWS: f64 = 1.4;
/// The general LU takes this many times the memory of our own factors, as measured on the heated
/// cavity.
const GENERAL_LU: f64 = 8.0;

/// A search for eigenvalues keeps about this many vectors, and asks for more when it needs them.
const ARNOLDI_VECTORS: f64 = 64.0;
/// A search for eigenvalues takes as long as this many factorisations.
const ARNOLDI_WORK: f64 = 10.0;

/// Fast diagonalisation and its iteration keep this many vectors, and take these seconds for each
/// of their bytes.
const MIXED_VECTORS: f64 = 56.0;
const MIXING_SECONDS_PER_BYTE: f64 = 2e-8;

/// The expected needs of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The peak memory in bytes.
    pub memory: f64,
    /// The seconds on one core of a current machine. They are good only for ranking runs.
    pub work: f64,
    /// The linear solver.
    pub method: Method,
    /// An unsteady run makes a checkpoint after this many steps.
    pub checkpoint_interval: usize,
}

/// The fronts of a nested dissection, added up.
#[derive(Default)]
struct Fronts {
    entries: f64,
    operations: f64,
    /// The entries of the largest front.
    largest: f64,
}

impl Estimate {
    /// The estimate for the solver that the run starts with.
    pub fn new(request: &Request) -> Self {
        let level = &request.level();
        let scales = request.scales(level);
        let mut estimate =
            Self::of_method(&scales, request.domain, request.first_method(level, Purpose::Newton));
        if estimate.method == Method::Multigrid {
            let levels =
                if scales.is_unsteady() { vec![level.clone()] } else { nested_levels(request) };
            let needs = levels.iter().map(|own| Self::under_convection(request, own));
            estimate.memory = needs.fold(estimate.memory, f64::max);
        }
        if request.asked.stability.is_some() || request.problem.equations == Equations::InfSup {
            if request.first_method(level, Purpose::Spectrum) == Method::EXACT {
                let exact = Self::of_method(&scales, request.domain, Method::EXACT);
                estimate = Self { method: estimate.method, ..exact };
            }
            estimate.memory += 8.0 * ARNOLDI_VECTORS * scales.elements.unknowns(request.domain);
            estimate.work *= ARNOLDI_WORK;
        }
        if estimate.method == Method::Multigrid
            && has_diagonals(scales.elements, request.domain)
            && !request.problem.periodic.is_empty()
        {
            estimate.memory *= PERIODIC;
        }
        if !request.problem.material.is_plain() {
            estimate.memory *= LAWS;
        }
        estimate.memory += radiation_memory(request.problem, scales.elements, request.domain);
        let per_longest = |time: Stepping| time.tolerance.map_or(1, |_| CHOSEN_STEPS);
        let steps = request.scheme.time.map_or(0, |time| time.steps * per_longest(time));
        if steps > 0 && request.problem.exact.is_some() {
            estimate.memory += 8.0 * MARCH_VECTORS[1] * scales.elements.unknowns(request.domain);
        }
        let converged = CONVERGED_FRACTIONS[usize::from(request.problem.exact.is_some())];
        let (step, least_fraction) = match estimate.method {
            Method::Multigrid => (estimate.work / 2.0, 1.0),
            _ => (STEP_SECONDS_PER_BYTE * estimate.memory, converged),
        };
        let step = if request.problem.material.has_front() {
            FRONT_FACTORISATIONS * estimate.work + FRONT_STEPS * step
        } else {
            step
        };
        let marching = steps as f64 * step;
        let refresh = estimate.work;
        // A melting front outdates its factors anyway.
        let affordable = if request.problem.material.has_front() {
            steps as f64
        } else {
            CHECKPOINT_FRACTION * least_fraction * marching / refresh
        };
        let checkpoints = affordable.min(marching / CHECKPOINT_WORK);
        estimate.checkpoint_interval = steps.div_ceil(checkpoints as usize + 1).max(1);
        estimate.work += marching;
        estimate
    }

    /// The memory of a level's solve, in the flow that buoyancy drives. A fast one is left to
    /// factors, or stops multigrid's hierarchy at a large level and lengthens its Krylov basis.
    fn under_convection(request: &Request, level: &Level) -> f64 {
        let (scales, domain) = (request.scales(level), &level.domain);
        let speed = TOP_SPEED * scales.buoyant_rate(request.problem, domain) * scales.length;
        let finest = GridLevel { domain: domain.clone(), scales };
        let method = request.first_method(level, Purpose::Newton);
        let memory = |method: Method| Self::of_method(&scales, domain, method).memory;
        if method != Method::Multigrid {
            return memory(method);
        } else if !finest.can_smooth(speed) {
            return memory(method.stronger(&scales, domain).unwrap_or(method));
        }
        let mut coarsest = finest.coarser();
        while !coarsest.is_coarsest(speed, finest.unknowns()) {
            coarsest = coarsest.coarser();
        }
        let whole = Method::Factors { is_single: true, is_split: false };
        let factors = Self::of_method(&coarsest.scales, &coarsest.domain, whole).memory;
        let vectors =
            f64::from(finest.coarser().needs_damping(speed)) * DAMPED_VECTORS[scales.dimension - 2];
        memory(method) + (factors - COARSEST_LEVEL).max(0.0) + 8.0 * vectors * finest.unknowns()
    }

    pub(crate) fn of_method(scales: &Scales, domain: &Domain, method: Method) -> Self {
        let (memory, work) = Self::on_box(scales, domain, method);
        let excess = if matches!(domain, Domain::Refined(..)) { UNSTRUCTURED } else { 1.0 };
        Self { memory: excess * memory, work, method, checkpoint_interval: usize::MAX }
    }

    /// The memory and the work of one solve.
    fn on_box(scales: &Scales, domain: &Domain, method: Method) -> (f64, f64) {
        let Scales { dimension, elements, .. } = *scales;
        let unknowns = elements.unknowns(domain);
        let census = domain.census();
        let fields: Vec<Element> = elements.fields(dimension).collect();
        let couplings = |a: Element, b: Element| couplings(domain, a, b);
        let per_cell: usize = [elements.velocity, elements.pressure]
            .iter()
            .map(|e| 7 * closed_nodes(*e, dimension, dimension))
            .sum();
        let per_cell =
            per_cell / if elements.are_tensor_products() { factorial(dimension) } else { 1 };
        let mesh = census.cells * (per_cell + 4 * (dimension + 1)) as f64 + 48.0 * census.vertices;
        let vectors = |count: f64| {
            8.0 * unknowns * (count + if scales.is_unsteady() { MARCH_VECTORS[0] } else { 0.0 })
        };

        let (is_single, is_split) = match method {
            Method::Diagonalisation => {
                let memory = mesh + vectors(MIXED_VECTORS);
                return (COARSEST_LEVEL + memory, MIXING_SECONDS_PER_BYTE * memory);
            }
            Method::Multigrid => {
                let level = |u: Element| {
                    let p = if u == elements.velocity { elements.pressure } else { Element::P1 };
                    12.0 * couplings(u, u) + 40.0 * couplings(u, p) + 8.0 * couplings(p, p)
                };
                let coarse = level(Element::P1)
                    * if elements.velocity == Element::P1 { 1.0 } else { 1.3 }
                    + if elements.is_high_order() { level(Element::P2) } else { 0.0 };
                // GMRES keeps two vectors an iteration, and an unstable pair takes more iterations.
                let vectors = vectors(if elements.is_stable() { 19.0 } else { 27.0 });
                // The hierarchy of a mesh file ends at that mesh, however large it is.
                let base =
                    Fronts::new(&domain.for_sampling(|_| 1), &vec![Element::P1; fields.len()]);
                let fraction =
                    if has_diagonals(elements, domain) { BY_DIAGONALS[dimension - 2] } else { 1.0 };
                let memory = COARSEST_LEVEL.max(8.0 * base.entries)
                    + 2.0 * mesh
                    + fraction * (level(elements.velocity) + coarse)
                    + SCALAR_LEVELS
                        * elements.further.components().count() as f64
                        * couplings(elements.velocity, elements.velocity)
                    + vectors;
                return (memory, CYCLE_SECONDS_PER_BYTE * memory * dimension as f64);
            }
            Method::ProjectedMultigrid => {
                let (memory, work) = Self::on_box(scales, domain, Method::Multigrid);
                // Its scalar matrix reaches two cells, so its separators are as thick as those of
                // two fields.
                let fronts = Fronts::new(domain, &[Element::P1; 2]);
                let bytes = 8.0 * (fronts.entries + 3.0 * fronts.largest);
                return (
                    memory + bytes,
                    3.0 * work + 8.0 * fronts.operations / OPERATION_BYTES_PER_SECOND,
                );
            }
            _ => method.precision_and_split(),
        };
        let (flow, scalars) = fields.split_at(
            Component::Pressure.place(dimension) + 1 + usize::from(elements.further.has_swirl),
        );
        let blocks = if is_split { vec![flow, scalars] } else { vec![&fields[..]] };
        let bytes = if is_single { 4.0 } else { 8.0 };
        let kept = if method == Method::CompactFactors { 2.0 } else { bytes };
        let mut memory = mesh + vectors(16.0);
        let mut work = 0.0;
        for block in blocks {
            let fronts = Fronts::new(domain, block);
            let matrix: f64 =
                block.iter().flat_map(|&a| block.iter().map(move |&b| couplings(a, b))).sum();
            memory += kept * fronts.entries
                + 3.0 * bytes * fronts.largest
                + BYTES_OF_ENTRY[usize::from(elements.is_high_order())] * matrix;
            work += bytes * fronts.operations / OPERATION_BYTES_PER_SECOND + 1e-7 * matrix;
        }
        let excess = if method == Method::GeneralLu { GENERAL_LU } else { 1.0 };
        (excess * memory, excess * work)
    }
}

/// Whether multigrid stores its levels by diagonals, unless boundaries are periodic.
fn has_diagonals(elements: Elements, domain: &Domain) -> bool {
    matches!(elements.velocity, Element::P1 | Element::P2)
        && matches!(domain, Domain::Box(own) if own.diagonals == Diagonals::Parallel)
}

/// The entities of each dimension that a simplex or a brick has, by its own dimension.
const ENTITIES: [[[usize; 4]; 4]; 2] = [
    [[1, 0, 0, 0], [2, 1, 0, 0], [3, 3, 1, 0], [4, 6, 4, 1]],
    [[1, 0, 0, 0], [2, 1, 0, 0], [4, 4, 1, 0], [8, 12, 6, 1]],
];
/// The entities of each dimension for each vertex of a box, by the box's dimension: of simplices,
/// and of bricks.
const PER_VERTEX: [[[usize; 4]; 4]; 2] = [
    [[1, 0, 0, 0], [1, 1, 0, 0], [1, 3, 2, 0], [1, 7, 12, 6]],
    [[1, 0, 0, 0], [1, 1, 0, 0], [1, 2, 1, 0], [1, 3, 3, 1]],
];

/// The nodes of an element on a table's entities of a `part` of some dimension.
fn count_nodes(
    table: &[[[usize; 4]; 4]; 2],
    element: Element,
    [part, dimension]: [usize; 2],
) -> usize {
    let entities = table[usize::from(element.is_tensor_product())][part];
    (0..=part).map(|own| entities[own] * element.nodes_inside(own, dimension)).sum()
}

/// The nodes on an entity of some dimension, with those on its boundary.
fn closed_nodes(element: Element, entity: usize, dimension: usize) -> usize {
    count_nodes(&ENTITIES, element, [entity, dimension])
}

/// The entries of a block between two elements. Inclusion and exclusion over the entities counts
/// each pair of nodes that share a cell once.
fn couplings(domain: &Domain, a: Element, b: Element) -> f64 {
    let dimension = domain.dimension();
    let pairs = |entity: usize| {
        (closed_nodes(a, entity, dimension) * closed_nodes(b, entity, dimension)) as f64
    };
    if a.is_tensor_product() {
        return domain.grid_cells().iter().map(|bricks| bricks * (pairs(1) - 1.0) + 1.0).product();
    }
    let signed = |entity: usize| {
        (-1_f64).powi((dimension - entity) as i32)
            * PER_VERTEX[0][dimension][entity] as f64
            * pairs(entity)
    };
    let Census { vertices, cells, .. } = domain.census();
    // At a high degree most nodes belong to cells, of which a coarse mesh has few for its vertices.
    let size = if a.complete_degree().max(b.complete_degree()) > 2 {
        cells / factorial(dimension) as f64
    } else {
        vertices
    };
    size * (0..=dimension).map(signed).sum::<f64>()
}

impl Fronts {
    /// Halves the box along its longest axis, level by level, with the mean border at each level.
    fn new(domain: &Domain, fields: &[Element]) -> Self {
        let dimension = domain.dimension();
        // This counts the unknowns per vertex in a grid of k dimensions, which has cells only if k
        // is the dimension.
        let density = |k: usize| -> f64 {
            fields.iter().map(|&own| count_nodes(&PER_VERTEX, own, [k, dimension]) as f64).sum()
        };
        let degree = fields.iter().map(|own| own.complete_degree()).max().unwrap_or(1);
        let by_cells = degree > 2 || fields[0].is_tensor_product();
        let mut sides = domain.grid_cells();
        let mut parts = vec![1.0; dimension];
        let mut fronts = Self::default();
        loop {
            let volume: f64 = sides.iter().product();
            let faces = (0..dimension).map(|i| 2.0 * (1.0 - 1.0 / parts[i]) * volume / sides[i]);
            let border = faces.sum::<f64>() * density(dimension - 1);
            let longest =
                (0..dimension).max_by(|&a, &b| sides[a].total_cmp(&sides[b])).unwrap_or(0);
            let inner = |axes: &mut dyn Iterator<Item = usize>| {
                axes.map(|i| {
                    sides[i] - if by_cells { (1.0 - 2.0 / parts[i]) / degree as f64 } else { 0.5 }
                })
                .product::<f64>()
            };
            let is_leaf = match by_cells {
                true => sides[longest] < SQRT_2,
                false => {
                    sides.iter().map(|side| side - 1.0).product::<f64>() <= 9.0
                        && sides[longest] <= 10.0
                }
            };
            let pivots = match is_leaf {
                true => inner(&mut (0..dimension)) * density(dimension),
                false => {
                    inner(&mut (0..dimension).filter(|&i| i != longest)) * density(dimension - 1)
                }
            };
            let count: f64 = parts.iter().product();
            fronts.entries += count * pivots * (pivots + 2.0 * border + 12.0);
            fronts.operations +=
                count * 2.0 * pivots * (pivots * pivots / 3.0 + pivots * border + border * border);
            fronts.largest = fronts.largest.max((pivots + border).powi(2));
            if is_leaf {
                return fronts;
            }
            sides[longest] /= 2.0;
            parts[longest] *= 2.0;
        }
    }
}
