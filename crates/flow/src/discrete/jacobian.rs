//! The Jacobian as matrices, from which preconditioners are built.

use std::sync::Arc;

use natconv_fem::{Sample, unrolled};
use natconv_solvers::direct::{Block, BlockMatrix};

use super::linearisation::{Around, Varied, linearised};
use super::operator::Operator;
use super::sparsity::{Patterns, Sink};
use crate::model::structure::Degree;
use crate::model::{Component, PerField};

/// The equations, linearised at a state.
pub struct Jacobian<'a, const D: usize> {
    pub(crate) operator: Operator<D>,
    pub(crate) state: &'a [f64],
}

impl<const D: usize> Jacobian<'_, D> {
    /// Matrices between a test and a trial space, from a `form` of the state and the trial function
    /// whose integrands are like `integrand`.
    pub(crate) fn matrices<const J: usize, const K: usize>(
        &self,
        sink: Sink<D, J, K>,
        components: [Component; 2],
        integrand: Degree,
        form: impl Fn(&Around<D>, &Sample<D>) -> [[Sample<D>; K]; J] + Sync,
    ) {
        let Operator { spaces, structure, medium, degree, .. } = &self.operator;
        let reads_state = integrand.reads_state || medium.is_some();
        let fields = if reads_state { self.operator.fields_of_state(self.state) } else { vec![] };
        // The matrix takes the residual's rule, since another would see a sharp law elsewhere.
        let degree = if integrand.reads_state && !structure.is_polynomial {
            *degree
        } else if spaces.elements.have_large_cells() {
            integrand.degree.unwrap_or(0).min(*degree)
        } else {
            integrand.degree.unwrap_or(0)
        };
        sink(&self.operator.integration(degree, &fields).cell_forms(
            components.map(|component| spaces.space(component)),
            #[inline(always)]
            |at, trial| form(&self.operator.around(at, at.fields), trial),
        ));
    }

    /// The blocks between `K` test components and `J` trial components, each set on one space. The
    /// two functions name them, and are inlined so that only those derivatives are computed.
    pub(crate) fn blocks<const J: usize, const K: usize>(
        &self,
        sink: Sink<D, J, K>,
        test: impl Fn(usize) -> Component + Sync,
        trial: impl Fn(usize) -> Component + Sync,
    ) {
        let Operator { coefficients, structure, .. } = &self.operator;
        let integrands =
            (0..J * K).map(|index| structure.block([test(index % K), trial(index / K)]));
        self.matrices(
            sink,
            [test(0), trial(0)],
            integrands.fold(Degree::default(), |sum, integrand| sum + integrand),
            #[inline(always)]
            |state, function| {
                let mut out = [[Sample::ZERO; K]; J];
                unrolled!(for j in ..J {
                    let derivatives = linearised(
                        coefficients,
                        state,
                        Varied::All,
                        #[inline(always)]
                        |own| (own == trial(j)).then_some(function),
                    );
                    unrolled!(for k in ..K {
                        out[j][k] = derivatives[test(k)];
                    });
                });
                out
            },
        )
    }

    /// Whether the block between a test field and a trial field has any entry.
    fn has_block(&self, [test, trial]: [Component; 2]) -> bool {
        let Operator { structure, robin, further, .. } = &self.operator;
        structure.block([test, trial]).degree.is_some()
            || robin.couples([test, trial])
            || further.as_ref().is_some_and(|own| own.couples([test, trial]))
    }

    /// Gives `add` the terms of a block that the compiled kernels lack, by their places in its
    /// pattern. They are the further terms, and those of the surfaces and of the conservative form.
    pub(crate) fn add_further_terms(
        &self,
        patterns: &Patterns<D>,
        components: [Component; 2],
        add: &mut dyn FnMut(usize, f64),
    ) {
        let Operator { spaces, conservative, coefficients, .. } = &self.operator;
        if let Some(form) = self.operator.further_form() {
            let entries = self.operator.in_setting(self.state, |setting| {
                patterns.entries(components, |sink| form.matrix(setting, components, sink))
            });
            entries.into_iter().enumerate().for_each(|(place, [[entry]])| add(place, entry));
        }
        let mut add = |nodes, term| add(patterns.get(components).place(nodes), term);
        self.add_surface_terms(components, &mut add);
        if let Some(term) = conservative
            .as_ref()
            .filter(|_| components[0] == components[1] && components[0].is_scalar())
        {
            term.add_matrix((spaces, patterns), coefficients, self.state, &mut add);
        }
    }

    /// Gives `add` a block's terms of Robin's conditions and of radiation, each with its row's node
    /// and its column's. The irradiation would fill the matrix, and is left to the iteration.
    pub(crate) fn add_surface_terms(
        &self,
        components: [Component; 2],
        add: &mut dyn FnMut([usize; 2], f64),
    ) {
        let Operator { spaces, robin, radiation, coefficients, .. } = &self.operator;
        robin.add_matrix(spaces, self.state, components, &mut *add);
        if let (Some(radiation), [Component::Temperature, Component::Temperature]) =
            (radiation, components)
        {
            let theta = &self.state[spaces.range(Component::Temperature)];
            radiation
                .add_local_matrix(theta, |nodes, own| add(nodes, coefficients.diffusivity * own));
        }
    }

    /// The whole matrix, with rows and columns multiplied by `scales`. Unless it `is_coupled`, the
    /// scalars' dependence on the flow is left out.
    pub fn matrix(&self, scales: PerField, is_coupled: bool) -> BlockMatrix {
        let spaces = &self.operator.spaces;
        let mut builder = Builder::new(self);
        builder.add_rows::<D>(Component::Velocity, true);
        builder.add_rows::<1>(pressure, true);
        builder.add_rows::<1>(|_| Component::Temperature, is_coupled);
        let is_kept = |[test, trial]: [Component; 2]| {
            self.has_block([test, trial]) && (is_coupled || !test.is_scalar() || trial.is_scalar())
        };
        for test in spaces.elements.further.components() {
            for trial in spaces.components().filter(|&trial| is_kept([test, trial])) {
                builder.add_further_block([test, trial]);
            }
        }
        let mut weights = vec![1.0; spaces.size()];
        spaces.scale(&mut weights, scales);
        BlockMatrix { blocks: builder.finish(), weights }
    }

    /// The block of `shift` times a field's mass matrix.
    pub(crate) fn mass(&self, component: Component, shift: f64) -> Vec<Block> {
        let mut builder = Builder::new(self);
        let entries = builder.patterns.mass(component).into_iter().map(|[[entry]]| shift * entry);
        builder.blocks.push(([component; 2], Arc::new(entries.collect()), [0, 1]));
        builder.finish()
    }
}

/// Names the pressure for [`Jacobian::blocks`]. Each closure in its place would get a kernel of its own.
pub(crate) fn pressure(_: usize) -> Component {
    Component::Pressure
}

/// Two fields, the entries of some blocks, and the slot of theirs among those.
type Assembled = ([Component; 2], Arc<Vec<f64>>, [usize; 2]);

struct Builder<'a, const D: usize> {
    jacobian: &'a Jacobian<'a, D>,
    patterns: Patterns<'a, D>,
    blocks: Vec<Assembled>,
}

impl<'a, const D: usize> Builder<'a, D> {
    fn new(jacobian: &'a Jacobian<'a, D>) -> Self {
        Self { jacobian, patterns: Patterns::new(&jacobian.operator.spaces), blocks: vec![] }
    }

    fn add_rows<const K: usize>(
        &mut self,
        test: impl Fn(usize) -> Component + Sync + Copy,
        reads_flow: bool,
    ) {
        if reads_flow {
            self.add_blocks::<D, K>(test, Component::Velocity);
            self.add_blocks::<1, K>(test, pressure);
        }
        let further = self.jacobian.operator.spaces.elements.further.components();
        for trial in [Component::Temperature].into_iter().chain(further) {
            if reads_flow || trial.is_scalar() {
                self.add_blocks::<1, K>(test, move |_| trial);
            }
        }
    }

    /// Adds a block of a further field's equation.
    fn add_further_block(&mut self, components: [Component; 2]) {
        let mut entries = vec![0.0; self.patterns.get(components).columns.len()];
        self.jacobian.add_further_terms(&self.patterns, components, &mut |place, term| {
            entries[place] += term
        });
        self.blocks.push((components, entries.into(), [0, 1]));
    }

    /// Adds those blocks between the test and the trial components that are not zero.
    fn add_blocks<const J: usize, const K: usize>(
        &mut self,
        test: impl Fn(usize) -> Component + Sync + Copy,
        trial: impl Fn(usize) -> Component + Sync + Copy,
    ) {
        let mut pairs: Vec<(usize, usize)> =
            (0..J * K).map(|index| (index / K, index % K)).collect();
        pairs.retain(|&(j, k)| self.jacobian.has_block([test(k), trial(j)]));
        if !pairs.is_empty() {
            let mut entries = self.patterns.entries([test(0), trial(0)], |sink| {
                self.jacobian.blocks::<J, K>(sink, test, trial)
            });
            for &(j, k) in &pairs {
                let add = &mut |place: usize, term: f64| entries[place][j][k] += term;
                self.jacobian.add_further_terms(&self.patterns, [test(k), trial(j)], add);
            }
            let values = Arc::new(entries.into_flattened().into_flattened());
            let block = |(j, k)| ([test(k), trial(j)], values.clone(), [j * K + k, J * K]);
            self.blocks.extend(pairs.into_iter().map(block));
        }
    }

    fn finish(self) -> Vec<Block> {
        let spaces = &self.jacobian.operator.spaces;
        let patterns = self.patterns.into_shared(self.blocks.iter().map(|own| own.0));
        let block = |((components, values, slot), pattern): (Assembled, _)| Block {
            corner: components.map(|own| spaces.range(own).start),
            pattern,
            values,
            slot,
        };
        self.blocks.into_iter().zip(patterns).map(block).collect()
    }
}
