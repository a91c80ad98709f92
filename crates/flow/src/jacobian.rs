//! The Jacobian as matrices, from which preconditioners are built.

use std::array::from_fn;

use natconv_fem::{At, Field, Integration, Pattern, Sample};
use natconv_solvers::direct::Triplets;

use crate::problem::UP;
use crate::spaces::{ByKind, Spaces};
use crate::weak_form::{Form, exact_degree};

/// The equations, linearised at a state.
#[derive(Clone, Copy)]
pub(crate) struct Jacobian<'a, const D: usize> {
    pub spaces: &'a Spaces<D>,
    pub form: Form,
    pub state: &'a [f64],
    /// Added to α in the heat equation, where that would leave the mean of θ open.
    pub heat_shift: f64,
}

/// The patterns between fields, each built once for a pair of elements.
pub(crate) struct Patterns<'a, const D: usize> {
    spaces: &'a Spaces<D>,
    built: [[std::cell::OnceCell<Pattern>; 4]; 4],
}

impl<'a, const D: usize> Patterns<'a, D> {
    pub fn new(spaces: &'a Spaces<D>) -> Self {
        Self { spaces, built: Default::default() }
    }

    pub fn get(&self, fields: [usize; 2]) -> &Pattern {
        let [test, trial] = fields.map(|field| self.spaces.space(field));
        self.built[test.element() as usize][trial.element() as usize]
            .get_or_init(|| Pattern::new(test, trial))
    }
}

impl<const D: usize> Jacobian<'_, D> {
    /// `K` blocks between a test and a trial field, from forms that read `inputs`.
    fn blocks<const K: usize>(
        &self,
        patterns: &Patterns<D>,
        fields: [usize; 2],
        inputs: &[Field<D>],
        form: impl Fn(At<D>, &Sample<D>) -> [Sample<D>; K] + Sync,
    ) -> Vec<[f64; K]> {
        let spaces = fields.map(|field| self.spaces.space(field));
        let product_degree = spaces.iter().map(|space| space.element().degree(D)).sum::<usize>();
        let degree = if inputs.is_empty() { product_degree } else { exact_degree(self.spaces) };
        Integration::new(&self.spaces.grid, degree, inputs).matrices(
            spaces,
            patterns.get(fields),
            form,
        )
    }

    /// The transport of a field on the space of `field`, for each of several pairs of a diffusion
    /// and an addition to α.
    pub fn transport<const K: usize>(
        &self,
        patterns: &Patterns<D>,
        field: usize,
        kinds: [(f64, f64); K],
    ) -> Vec<[f64; K]> {
        self.blocks(
            patterns,
            [field; 2],
            &self.spaces.fields(self.state)[..D],
            #[inline(always)]
            |at, f| {
                let mut out = [Sample::ZERO; K];
                for (k, (diffusion, shift)) in kinds.into_iter().enumerate() {
                    out[k] = self.form.transport(at.fields, f, diffusion);
                    out[k].value += f.value * shift;
                }
                out
            },
        )
    }

    /// c(du; f, ·) for the state's field f, by the component of du.
    fn reaction(&self, patterns: &Patterns<D>, field: usize) -> Vec<[f64; D]> {
        self.blocks(
            patterns,
            [field, 0],
            &self.spaces.fields(self.state)[field..=field],
            #[inline(always)]
            |at, phi| {
                let mut out = [Sample::ZERO; D];
                for j in 0..D {
                    let mut du = [Sample::ZERO; D];
                    du[j] = *phi;
                    out[j].value = self.form.convect(&du, &at.fields[0]);
                }
                out
            },
        )
    }

    /// The row sums of the blocks of c(du; f, ·), for each carried field f and each component of
    /// du, and then those of the buoyancy. Velocity and temperature must share their space.
    pub fn reaction_sums(&self) -> Vec<f64> {
        let mut carried = self.spaces.fields(self.state);
        carried.remove(D);
        let tests = vec![self.spaces.space(0); (D + 1) * D + 1];
        let mut sums = vec![0.0; tests.len() * tests[0].node_count()];
        let integration =
            Integration::new(&self.spaces.grid, tests[0].element().degree(D), &carried);
        integration.add_vector(
            &tests,
            &mut sums,
            #[inline(always)]
            |at, out| {
                for k in 0..(D + 1) * D {
                    out[k].value = at.fields[k / D].gradient[k % D] * self.form.convection;
                }
                out[(D + 1) * D].value = (-self.form.buoyancy).into();
            },
        );
        sums
    }

    /// (p, div v), by the component of v.
    pub fn coupling(&self, patterns: &Patterns<D>) -> Vec<[f64; D]> {
        self.blocks(
            patterns,
            [0, D],
            &[],
            #[inline(always)]
            |_, p| {
                let mut out = [Sample::ZERO; D];
                for i in 0..D {
                    out[i].gradient[i] = p.value;
                }
                out
            },
        )
    }

    pub fn stabilisation(&self, patterns: &Patterns<D>) -> Vec<[f64; 1]> {
        self.blocks(
            patterns,
            [D; 2],
            &[],
            #[inline(always)]
            |_, p| [self.form.stabilisation(p)],
        )
    }

    pub fn mass(&self, patterns: &Patterns<D>, fields: [usize; 2]) -> Vec<[f64; 1]> {
        self.blocks(
            patterns,
            fields,
            &[],
            #[inline(always)]
            |_, f| [Sample::source(f.value)],
        )
    }

    /// The whole matrix, with rows and columns multiplied by `scales`. Unless it `is_coupled`, the
    /// heat equation's dependence on the velocity is left out.
    pub fn triplets(&self, scales: ByKind, is_coupled: bool) -> Triplets {
        let (spaces, form, patterns) = (self.spaces, self.form, &Patterns::new(self.spaces));
        let mut matrix = Builder { spaces, patterns, scales, triplets: Triplets::default() };
        let heat = D + 1;

        let transport = self.transport(patterns, 0, [(form.viscosity, 0.0)]);
        for i in 0..D {
            if spaces.has_temperature() {
                let reaction = self.reaction(patterns, i);
                (0..D).for_each(|j| {
                    matrix.add([i, j], |k| reaction[k][j] + f64::from(i == j) * transport[k][0])
                });
            } else {
                matrix.add([i, i], |k| transport[k][0]);
            }
        }
        let (coupling, stabilisation) = (self.coupling(patterns), self.stabilisation(patterns));
        for i in 0..D {
            matrix.add([i, D], |k| -coupling[k][i]);
            matrix.add_opposite(coupling.len());
        }
        matrix.add([D, D], |k| stabilisation[k][0]);

        if spaces.has_temperature() {
            let transport = self.transport(patterns, heat, [(form.diffusivity, self.heat_shift)]);
            matrix.add([heat, heat], |k| transport[k][0]);
            let mass = self.mass(patterns, [UP, heat]);
            matrix.add([UP, heat], |k| -form.buoyancy * mass[k][0]);
            if is_coupled {
                let reaction = self.reaction(patterns, heat);
                (0..D).for_each(|j| matrix.add([heat, j], |k| reaction[k][j]));
            }
        }
        matrix.triplets
    }
}

struct Builder<'a, const D: usize> {
    spaces: &'a Spaces<D>,
    patterns: &'a Patterns<'a, D>,
    scales: ByKind,
    triplets: Triplets,
}

impl<const D: usize> Builder<'_, D> {
    /// Adds the block between two fields, given its entries in the order of their pattern.
    fn add(&mut self, fields: [usize; 2], entry: impl Fn(usize) -> f64) {
        let pattern = self.patterns.get(fields);
        let [first_row, first_column]: [u32; 2] =
            from_fn(|k| self.spaces.range(fields[k]).start as u32);
        let scale: f64 =
            fields.iter().map(|field| self.scales[field.saturating_sub(D - 1)]).product();
        self.triplets.places.reserve(pattern.columns.len());
        for row in 0..pattern.starts.len() - 1 {
            let places = pattern
                .row(row)
                .iter()
                .map(|column| [first_row + row as u32, first_column + column]);
            self.triplets.places.extend(places);
        }
        self.triplets.values.extend((0..pattern.columns.len()).map(|k| scale * entry(k)));
    }

    /// Adds minus the transpose of the last `count` entries.
    fn add_opposite(&mut self, count: usize) {
        let Triplets { places, values } = &mut self.triplets;
        for k in places.len() - count..places.len() {
            places.push([places[k][1], places[k][0]]);
            values.push(-values[k]);
        }
    }
}
