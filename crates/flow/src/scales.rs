//! Orders of magnitude, from dimensional analysis: of the matrix, and of round-off.

use natconv_mesh::Domain;

use crate::Elements;
use crate::spaces::ByKind;
use crate::weak_form::Form;

/// Roughly the lowest eigenvalue of −Δ on a box of size one, and the highest times h².
const LAPLACIAN: f64 = 10.0;

/// Round-off that a smaller penalty amplifies beyond this would pass for an error of the pressure,
/// so it is not excused, and such a run fails.
const EXCUSED_INSTABILITY: f64 = 2e10;

/// A flow that dies away is not followed below this, since norms underflow.
const LEAST_ROUND_OFF: f64 = 1e-100;

#[derive(Clone, Copy)]
pub(crate) struct Scales {
    pub form: Form,
    pub elements: Elements,
    pub dimension: usize,
    pub h: f64,
    /// The size of the domain.
    pub length: f64,
    /// Its shortest side over its longest.
    pub slenderness: f64,
}

impl Scales {
    pub fn new(form: Form, elements: Elements, domain: &Domain) -> Self {
        let dimension = domain.dimension();
        let sides = domain.ranges().iter().map(|[low, high]| high - low);
        Self {
            slenderness: sides.clone().fold(f64::INFINITY, f64::min) / sides.fold(0.0, f64::max),
            form,
            elements,
            dimension,
            h: domain.h(),
            length: domain.volume().powf(1.0 / dimension as f64),
        }
    }

    /// The divergence that a unit pressure of this wavelength causes: the Schur complement over
    /// the mass matrix, where the pair is stable.
    pub fn compliance(&self, wavelength: f64) -> f64 {
        (self.form.viscosity + self.form.inertia * wavelength.powi(2) / LAPLACIAN).recip()
    }

    /// That of the longest wave, which in a slender domain must drive its flow along a narrow gap.
    pub fn least_compliance(&self) -> f64 {
        self.compliance(self.length) * self.slenderness.powi(2).max(1e-4)
    }

    /// The largest compliance over the smallest that an oscillating pressure has. It is the growth
    /// that elimination may suffer, and infinite where the system may be singular.
    pub fn instability(&self) -> f64 {
        let damping = self.form.penalty + LAPLACIAN * self.form.pressure_diffusion / self.h.powi(2);
        if self.elements.is_stable() { 1.0 } else { (self.compliance(self.h) / damping).max(1.0) }
    }

    /// Factors for the rows and the columns that bring the matrix's pivots near one.
    pub fn equilibration(&self) -> ByKind {
        let (form, cell) = (self.form, self.h.powi(self.dimension as i32));
        let diagonal = |diffusion: f64, reaction: f64| {
            cell * (4.0 * diffusion / self.h.powi(2) + reaction / 2.0)
        };
        let schur = diagonal(form.pressure_diffusion, form.penalty + self.compliance(self.h) / 2.0);
        [diagonal(form.viscosity, form.inertia), schur, diagonal(form.diffusivity, form.inertia)]
            .map(|d| d.sqrt().recip())
    }

    /// The speed that pressure and buoyancy of these magnitudes could drive, were they not in balance.
    pub fn drivable_speed(&self, [u, p, theta]: ByKind) -> f64 {
        let Self { form, length, .. } = self;
        let drag = 2.0 * LAPLACIAN * form.viscosity / length.powi(2)
            + form.inertia
            + form.convection * u / length;
        (p / length + form.buoyancy.abs() * theta) / drag
    }

    /// The error that round-off leaves in fields of these magnitudes.
    pub fn round_off(&self, magnitudes @ [u, p, theta]: ByKind) -> ByKind {
        let Self { form, h, length, .. } = *self;
        // Rounding errors add at random over the distance that diffusion spans in one solve.
        let spread =
            |diffusion: f64| 1.0 + 0.3 / h / (length.powi(-2) + form.inertia / diffusion).sqrt();
        let speed = u * spread(form.viscosity) + self.drivable_speed(magnitudes);
        let instability = if self.instability().is_finite() {
            self.instability().min(EXCUSED_INSTABILITY)
        } else {
            (length / h).powi(2)
        };
        let stress = (u + self.drivable_speed(magnitudes))
            * ((1.0 + 0.1 * instability) / (self.compliance(h) * h) + form.inertia * length);
        [speed, p + stress, theta * spread(form.diffusivity)]
            .map(|size| f64::EPSILON * size + LEAST_ROUND_OFF)
    }
}
