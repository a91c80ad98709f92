//! The left-hand sides of the equations on a mesh, and their derivative without a matrix.

use std::sync::Arc;

use natconv_expr::Expr;
use natconv_fem::{At, Dual, Field, Integration, Lanes, Left, Packed, Sample, by_axis};

use super::conservative::Conservative;
use super::exchange::Exchange;
use super::gravity::Gravity;
use super::medium::{Medium, Warmed};
use super::spaces::Spaces;
use super::zones::Zones;
use crate::model::equations::{Local, Samples, residual};
use crate::model::structure::Structure;
use crate::model::{Coefficients, Component, Fields, Law, Material, Matter, Plain, Problem};
use natconv_support::vectorised;

/// The equations with their coefficients, on some spaces.
#[derive(Clone)]
pub(crate) struct Operator<const D: usize> {
    pub spaces: Arc<Spaces<D>>,
    pub coefficients: Coefficients,
    pub structure: Structure<D>,
    pub gravity: Gravity,
    pub exchange: Exchange<D>,
    /// `None` for the other forms of convection.
    pub conservative: Option<Arc<Conservative>>,
    /// `None` for the paper's fluid.
    pub medium: Option<Medium>,
    /// Of the quadrature rule.
    pub degree: usize,
}

impl<const D: usize> Operator<D> {
    /// At t = 0.
    pub fn new(problem: &Problem, spaces: Arc<Spaces<D>>, coefficients: Coefficients) -> Self {
        let structure = Structure::new(&coefficients, problem, spaces.elements);
        let material = &problem.material;
        let medium = || {
            Medium::new(
                material,
                Zones::new(material, spaces.grid.mesh()),
                spaces.grid.mesh().cell_count(),
                |zone, law| material.law(zone, law),
            )
        };
        // A poorer rule than the paper's fluid takes could make the equations singular.
        let least = || {
            Structure::<D>::new(
                &coefficients,
                &Problem { material: Default::default(), ..problem.clone() },
                spaces.elements,
            )
            .exact_degree
        };
        Self {
            structure,
            medium: (!material.is_plain()).then(medium),
            degree: material
                .quadrature
                .map_or(structure.exact_degree, |degree| degree.max(least())),
            gravity: Gravity::new(&problem.gravity),
            exchange: Exchange::new(problem, &spaces),
            conservative: (coefficients.is_conservative && spaces.has_temperature())
                .then(|| Arc::new(Conservative::new(material, &spaces))),
            spaces,
            coefficients,
        }
    }

    pub fn time(&self) -> f64 {
        self.gravity.time
    }

    pub fn set_time(&mut self, time: f64) {
        self.gravity.time = time;
        if let Some(medium) = &mut self.medium {
            medium.time = time;
        }
        self.exchange.set_time(&self.spaces, time);
    }

    /// An integration that offers gravity to its form. If `fields` start with the velocity and the
    /// temperature, it offers the laws at that temperature too.
    pub fn integration<'a>(
        &'a self,
        degree: usize,
        fields: &'a [Field<'a, D>],
    ) -> Integration<'a, D> {
        self.with_theta_at(D, degree, fields)
    }

    fn with_theta_at<'a>(
        &'a self,
        place: usize,
        degree: usize,
        fields: &'a [Field<'a, D>],
    ) -> Integration<'a, D> {
        let integration = self.gravity.offered(Integration::new(&self.spaces.grid, degree, fields));
        match &self.medium {
            Some(medium) if place < fields.len() => integration.with_response(medium, place),
            _ => integration,
        }
    }

    /// The state that these carried fields give at a point.
    #[inline(always)]
    pub fn around<'a>(&self, at: At<'a, D>, carried: &'a [Sample<D>]) -> Around<'a, D> {
        Around::new(at, carried, self.gravity.at(at))
    }

    /// With laws, adds `weight` times (χu, v) and (H, ψ) of a state at a time. It takes the rule of the equations,
    /// so that no heat is made or lost from step to step.
    pub fn add_stored(&self, state: &[f64], time: f64, weight: f64, out: &mut [f64]) {
        let mut earlier = self.clone();
        if let Some(medium) = &mut earlier.medium {
            medium.time = time;
        }
        let carried = self.spaces.carried_fields(state);
        earlier.integration(self.degree, &carried).without_gradients().add_vector(
            &self.spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let fields = Fields::<_, D>::of_carried(at.fields, &Sample::ZERO);
                for axis in 0..D {
                    out[axis].value =
                        at.response(Law::Inertia as usize) * fields.velocity[axis].value * weight;
                }
                out[Component::Temperature.place(D)].value =
                    at.response(Law::Enthalpy as usize) * weight;
            },
        );
    }

    /// With another formula for each law in each zone.
    pub fn replace_laws(&mut self, material: &Material, law_in: impl Fn(usize, Law) -> Expr) {
        let time = self.time();
        if let Some(medium) = &mut self.medium {
            *medium = Medium::new(
                material,
                medium.zones.clone(),
                self.spaces.grid.mesh().cell_count(),
                law_in,
            );
            medium.time = time;
        }
    }

    /// With other coefficients, which switch on no further term.
    pub fn with(&self, coefficients: Coefficients) -> Self {
        Self { coefficients, ..self.clone() }
    }

    /// Adds the left-hand sides at `state` to `out`.
    pub fn add(&self, state: &[f64], out: &mut [f64]) {
        self.exchange.add(&self.spaces, 1.0, state, out);
        self.add_conservative([state; 2], out);
        let left = self.add_fused([state], out);
        self.add_on(left, state, out);
    }

    /// Adds the conservative form's term, if there is one, with the flow of one state and the heat of another.
    pub fn add_conservative(&self, states: [&[f64]; 2], out: &mut [f64]) {
        if let Some(term) = &self.conservative {
            term.add(&self.spaces, &self.coefficients, states, out);
        }
    }

    /// Their terms on some cells, by the general kernels.
    pub(super) fn add_on(&self, cells: Left, state: &[f64], out: &mut [f64]) {
        let Self { spaces, coefficients, gravity, .. } = self;
        let fields = spaces.fields(state);
        let whole = || self.with_theta_at(Component::Temperature.place(D), self.degree, &fields);
        let Some(integration) = cells.of(whole) else { return };
        integration.add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let k = coefficients;
                let fields = Fields::from_list(at.fields, Sample::ZERO);
                if at.has_responses() {
                    residual(k, &at, &Local::stepping(k, &at, fields, gravity.at(at)))
                        .write_list(out)
                } else {
                    residual(k, &Plain, &Local::stepping(k, &Plain, fields, gravity.at(at)))
                        .write_list(out)
                }
            },
        );
    }

    /// Adds their derivative at `state` in a `direction`.
    pub fn add_derivative(&self, state: &[f64], direction: &[f64], out: &mut [f64]) {
        self.exchange.add_derivative(&self.spaces, state, direction, out);
        self.add_conservative([state, direction], out);
        self.add_conservative([direction, state], out);
        let left = self.add_fused([state, direction], out);
        self.add_derivative_on(left, [state, direction], out);
    }

    pub(super) fn add_derivative_on(
        &self,
        cells: Left,
        [state, direction]: [&[f64]; 2],
        out: &mut [f64],
    ) {
        let Self { spaces, coefficients, .. } = self;
        // The equations are linear in the pressure, so the state's is not read.
        let mut fields = spaces.carried_fields(state);
        let carried = fields.len();
        fields.extend(spaces.fields(direction));
        let Some(integration) = cells.of(|| self.integration(self.degree, &fields)) else { return };
        integration.add_vector(
            &spaces.all(),
            out,
            #[inline(always)]
            |at, out| {
                let (state, direction) = at.fields.split_at(carried);
                let state = &self.around(at, state);
                let direction = Fields::<_, D>::from_fn(
                    #[inline(always)]
                    |own| direction.get(own.place(D)).unwrap_or(&Sample::ZERO),
                );
                // As two paths, since a shared result would pass through memory.
                if at.has_responses() {
                    with_laws(coefficients, at, state.gravity, [direction; 2]).write_list(out);
                } else {
                    slopes(
                        coefficients,
                        &Plain,
                        state.parts(),
                        Varied::All,
                        #[inline(always)]
                        |own| Some(direction[own]),
                    )
                    .write_list(out);
                }
            },
        );
    }
}

/// What the equations are linearised around, at a point.
pub(crate) struct Around<'a, const D: usize> {
    at: At<'a, D>,
    fields: Fields<&'a Sample<D>, D>,
    gravity: [Lanes; D],
}

impl<'a, const D: usize> Around<'a, D> {
    #[inline(always)]
    fn new(at: At<'a, D>, carried: &'a [Sample<D>], gravity: [Lanes; D]) -> Self {
        Self { at, fields: Fields::of_carried(carried, &Sample::ZERO), gravity }
    }

    #[inline(always)]
    fn parts(&self) -> (&Fields<&'a Sample<D>, D>, &[Lanes; D]) {
        (&self.fields, &self.gravity)
    }
}

/// What a direction moves in the convection terms c(w; ·, ·).
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Varied {
    /// Newton's linearisation.
    All,
    /// Picard's, which holds the wind w still.
    Carried,
    /// The difference of the two.
    Wind,
}

/// The derivative of the integrands at a `state`, in the direction that has these components.
#[inline(always)]
pub(crate) fn linearised<'a, const D: usize>(
    coefficients: &Coefficients,
    state: &Around<D>,
    varied: Varied,
    direction: impl Fn(Component) -> Option<&'a Sample<D>>,
) -> Samples<Lanes, D> {
    if !state.at.has_responses() {
        return slopes(coefficients, &Plain, state.parts(), varied, direction);
    }
    let direction = Fields::from_fn(
        #[inline(always)]
        |own| direction(own).unwrap_or(&Sample::ZERO),
    );
    let unless =
        |held: Varied| if varied == held { Fields::from_fn(|_| &Sample::ZERO) } else { direction };
    with_laws(
        coefficients,
        state.at,
        state.gravity,
        [unless(Varied::Wind), unless(Varied::Carried)],
    )
}

/// One copy serves all directions: one for each would quadruple the time of a build. It reads the
/// state again, which lets the caller's stay in registers.
#[inline(never)]
fn with_laws<const D: usize>(
    coefficients: &Coefficients,
    at: At<D>,
    gravity: [Lanes; D],
    [direction, of_wind]: [Fields<&Sample<D>, D>; 2],
) -> Samples<Lanes, D> {
    let laws = Warmed(at, direction.temperature.value);
    vectorised(
        #[inline(always)]
        || {
            let around = Around::new(at, at.fields, gravity);
            slopes_along(
                coefficients,
                &laws,
                around.parts(),
                #[inline(always)]
                |own| Some(direction[own]),
                #[inline(always)]
                |own| Some(of_wind[own]),
            )
        },
    )
}

#[inline(always)]
pub(super) fn slopes<'a, const D: usize, T: Packed + 'a>(
    coefficients: &Coefficients,
    laws: &impl Matter<Dual<T>>,
    state: (&Fields<&Sample<D, T>, D>, &[T; D]),
    varied: Varied,
    direction: impl Fn(Component) -> Option<&'a Sample<D, T>>,
) -> Samples<T, D> {
    slopes_along(
        coefficients,
        laws,
        state,
        #[inline(always)]
        |own| if matches!(varied, Varied::Wind) { None } else { direction(own) },
        #[inline(always)]
        |own| if matches!(varied, Varied::Carried) { None } else { direction(own) },
    )
}

/// With a direction for the fields, and one for the wind.
#[inline(always)]
fn slopes_along<'a, const D: usize, T: Packed + 'a>(
    coefficients: &Coefficients,
    laws: &impl Matter<Dual<T>>,
    (state, gravity): (&Fields<&Sample<D, T>, D>, &[T; D]),
    direction: impl Fn(Component) -> Option<&'a Sample<D, T>>,
    of_wind: impl Fn(Component) -> Option<&'a Sample<D, T>>,
) -> Samples<T, D> {
    let fields = Fields::from_fn(
        #[inline(always)]
        |component| state[component].varied(direction(component)),
    );
    let gravity = by_axis(
        #[inline(always)]
        |axis| Dual { value: gravity[axis], slope: None },
    );
    let mut flow = Local::stepping(coefficients, laws, fields, gravity);
    flow.wind = by_axis(
        #[inline(always)]
        |axis| state.velocity[axis].varied(of_wind(Component::Velocity(axis))),
    );
    let integrands = residual(coefficients, laws, &flow);
    Fields::from_fn(
        #[inline(always)]
        |component| integrands[component].slope(),
    )
}
