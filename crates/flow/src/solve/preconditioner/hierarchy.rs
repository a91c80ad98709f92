//! The multigrid hierarchy of a flow: its own elements, then every second degree down to P2–P1,
//! then stabilised P1 on the same mesh and on coarser ones, down to a level that is factorised.
//! It needs no mesh, so an estimate of the memory can follow it too.

use natconv_fem::Element;
use natconv_mesh::Domain;

use crate::discrete::Scales;
use crate::model::{Coefficients, Elements};
use crate::solve::method::FEWEST_GRID_CELLS;

/// A level with at most this many unknowns is factorised, in 2D and in 3D.
const COARSEST: [f64; 2] = [4000.0, 3000.0];
/// Gauss–Seidel smooths centred convection up to this cell Péclet number.
const LARGEST_PECLET: f64 = 1.5;
/// With damping it smooths up to this cell Péclet number, but takes more iterations than factors of
/// that level would.
const LARGEST_DAMPED_PECLET: f64 = 6.0;
/// A level is damped only if it has this fraction of the finest's unknowns, in 2D and in 3D, so
/// that its factors would cost more than all the rest.
const COSTLY_FRACTION: [f64; 2] = [1.0 / 8.0, 1.0 / 64.0];

/// The finest level is damped from this many unknowns on, in 2D and in 3D, up to this Péclet
/// number, which the next level doubles.
const COSTLY_FINEST: [f64; 2] = [2e6, 25e3];
const LARGEST_FINEST_PECLET: f64 = LARGEST_DAMPED_PECLET / 2.0;

/// The mesh, the elements and the coefficients of one level.
#[derive(Clone)]
pub(crate) struct GridLevel {
    pub domain: Domain,
    pub scales: Scales,
}

impl GridLevel {
    pub fn unknowns(&self) -> f64 {
        self.scales.elements.unknowns(&self.domain)
    }

    /// The typical and the worst cell Péclet number of a flow at some `speed`.
    pub fn peclet(&self, speed: f64) -> [f64; 2] {
        let (scales, spacing) = (&self.scales, self.scales.spacing());
        // The smoother takes the sources' own terms explicitly, so they limit it as convection
        // does.
        scales.peclet(speed, spacing).map(|own| own.max(LARGEST_PECLET * scales.damkohler(spacing)))
    }

    /// Whether that flow is slow enough, against diffusion and inertia, for this to be the finest.
    pub fn can_smooth(&self, speed: f64) -> bool {
        let [typical, worst] = self.peclet(speed);
        // Under laws the fastest flow need not meet the least diffusion, so costly factors can
        // wait.
        if self.unknowns() >= COSTLY_FINEST[self.scales.dimension - 2] {
            typical <= LARGEST_FINEST_PECLET || worst > typical
        } else {
            worst <= LARGEST_PECLET
        }
    }

    pub fn needs_damping(&self, speed: f64) -> bool {
        self.peclet(speed)[1] > LARGEST_PECLET
    }

    /// Whether it is factorised, below a level that has the `finest` number of unknowns.
    pub fn is_coarsest(&self, speed: f64, finest: f64) -> bool {
        let Scales { dimension, elements, .. } = self.scales;
        let is_last = self.domain.grid_cells().iter().any(|&count| count < FEWEST_GRID_CELLS)
            || self.domain.coarsened().is_none();
        let is_costly = self.unknowns() > COSTLY_FRACTION[dimension - 2] * finest;
        self.unknowns() <= COARSEST[dimension - 2]
            || is_last && elements.velocity == Element::P1
            || self.peclet(speed)[0]
                > if is_costly { LARGEST_DAMPED_PECLET } else { LARGEST_PECLET }
    }

    pub fn coarser(&self) -> Self {
        let Scales { elements: own, coefficients, .. } = self.scales;
        let linear = Elements {
            velocity: Element::P1,
            pressure: Element::P1,
            temperature: own.temperature.map(|_| Element::P1),
            ..own
        };
        let lowered = || own.lowered_to((own.highest_degree() - 2).max(2));
        let elements = if own.is_high_order() { lowered() } else { linear };
        let domain = self.domain.coarsened().filter(|_| own == elements);
        let domain = domain.unwrap_or(self.domain.clone());
        let k = if elements.is_stable() {
            coefficients
        } else {
            stabilised(coefficients, domain.h()).0
        };
        Self { scales: self.scales.on(&domain, elements, k), domain }
    }
}

/// Adds Brezzi and Pitkäranta's term, which makes equal orders stable, at about the δ that a bubble
/// gives. It also returns the factors of μ, χ and D in 1/δ.
pub(super) fn stabilised(k: Coefficients, h: f64) -> (Coefficients, [f64; 3]) {
    let resistances = [16.0 * k.viscosity / h.powi(2), 8.0 * k.leading_coefficient, 8.0];
    let pressure_diffusion = k.pressure_diffusion.max((resistances[0] + resistances[1]).recip());
    (Coefficients { pressure_diffusion, ..k }, resistances)
}
