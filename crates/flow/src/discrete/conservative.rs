//! The conservative form of convection: the term that it adds to the equation of the heat and of
//! each scalar, on a mesh.
//!
//! It is a pass of its own, so the other forms pay nothing for it.

use natconv_fem::{Field, Geometry, Integration, Sample, Transfer};

use super::spaces::Spaces;
use super::sparsity::Patterns;
use super::totals::ShapeIntegrals;
use super::zones::Zones;
use crate::model::Component::{Pressure, Temperature, Velocity};
use crate::model::equations::conservative_term;
use crate::model::{Coefficients, Component, Fields, Material};

/// The term s(u, p; θ, ψ) of the heat equation.
pub(crate) struct Conservative {
    /// The interpolation Π. Each of the pressure's nodes has some of the temperature's, with their
    /// weights.
    interpolation: Vec<Vec<(usize, f64)>>,
    shapes: ShapeIntegrals,
    /// Whether each cell holds fluid, if any does not.
    fluid: Option<Vec<bool>>,
}

impl Conservative {
    pub fn new<const D: usize>(material: &Material, spaces: &Spaces<D>) -> Self {
        let mesh = spaces.grid.mesh();
        let transfer = Transfer::new(spaces.space(Temperature), spaces.space(Pressure));
        let nodes = 0..spaces.space(Pressure).node_count();
        let solid = || Zones::new(material, mesh).solid(material, mesh);
        Self {
            interpolation: nodes.map(|node| transfer.row(node).collect()).collect(),
            shapes: ShapeIntegrals::new(spaces.space(Temperature)),
            fluid: material.has_solid().then(|| solid().into_iter().map(|is| !is).collect()),
        }
    }

    /// Adds a scalar's term to `out`, with u and p of one state and that scalar of another. It is
    /// linear in each.
    pub fn add<const D: usize>(
        &self,
        (spaces, scalar): (&Spaces<D>, Component),
        coefficients: &Coefficients,
        [flow, carried]: [&[f64]; 2],
        out: &mut [f64],
    ) {
        let theta = spaces.field(carried, scalar);
        let mean = self.shapes.mean(theta.values);
        let interpolate = |row: &Vec<(usize, f64)>| {
            row.iter().map(|&(node, weight)| weight * theta.values[node]).sum::<f64>() - mean
        };
        let interpolant: Vec<f64> = self.interpolation.iter().map(interpolate).collect();
        let mut fields = spaces.primary_fields(flow);
        fields[Temperature.place(D)] = theta;
        fields.push(Field { space: spaces.space(Pressure), values: &interpolant });
        let mut integration = Integration::new(&spaces.grid, exact_degree(spaces), &fields);
        if let Some(fluid) = &self.fluid {
            integration = integration.within(fluid);
        }
        let mut rows = vec![0.0; theta.values.len() + interpolant.len()];
        integration.add_vector(
            &[theta.space, spaces.space(Pressure)],
            &mut rows,
            #[inline(always)]
            |at, out| {
                let mut fields = Fields::from_list(at.fields, Sample::ZERO);
                fields.temperature.value -= mean.into();
                [out[0].value, out[1].value] = conservative_term(
                    coefficients,
                    &fields,
                    &at.fields[at.fields.len() - 1],
                    at.inverse_radius(),
                );
            },
        );
        let (own, interpolated) = rows.split_at(theta.values.len());
        let out = &mut out[spaces.range(scalar)];
        out.iter_mut().zip(own).for_each(|(row, term)| *row += term);
        for (row, term) in self.interpolation.iter().zip(interpolated) {
            row.iter().for_each(|&(node, weight)| out[node] += weight * term);
        }
    }

    /// Gives `add` the terms of its derivative by θ, each with its row's node and its column's.
    /// They are for a preconditioner, and leave out θ̄ and the pressure's diffusion.
    pub fn add_matrix<const D: usize>(
        &self,
        (spaces, patterns): (&Spaces<D>, &Patterns<D>),
        coefficients: &Coefficients,
        state: &[f64],
        add: &mut dyn FnMut([usize; 2], f64),
    ) {
        let coefficients = &Coefficients { pressure_diffusion: 0.0, ..*coefficients };
        let fields = spaces.primary_fields(state);
        // At a high degree Π is dense, and the whole term is too small to be worth its cost.
        for trial in
            [Temperature, Pressure].into_iter().filter(|_| !spaces.elements.is_high_order())
        {
            let components = [Temperature, trial];
            let integration = Integration::new(&spaces.grid, exact_degree(spaces), &fields);
            let entries = patterns.entries::<1, 1>(components, |sink| {
                sink(&integration.cell_forms(
                    components.map(|component| spaces.space(component)),
                    #[inline(always)]
                    |at, function| {
                        let mut fields = Fields::from_list(at.fields, Sample::ZERO);
                        let [theta, interpolant] = match trial {
                            Temperature => [*function, Sample::ZERO],
                            _ => [Sample::ZERO, *function],
                        };
                        fields.temperature = theta;
                        [[Sample::source(
                            conservative_term(
                                coefficients,
                                &fields,
                                &interpolant,
                                at.inverse_radius(),
                            )[0],
                        )]]
                    },
                ))
            });
            let pattern = patterns.get(components);
            let places = (0..pattern.starts.len() - 1)
                .flat_map(|row| pattern.row(row).iter().map(move |&own| [row, own as usize]));
            for ([row, column], [[entry]]) in places.zip(entries) {
                if trial == Temperature {
                    add([row, column], entry);
                    continue;
                }
                // The term in Πψ is the transpose of that in Πθ, with the other sign.
                for &(node, weight) in &self.interpolation[column] {
                    add([row, node], weight * entry);
                    add([node, row], -weight * entry);
                }
            }
        }
    }
}

fn exact_degree<const D: usize>(spaces: &Spaces<D>) -> usize {
    let [of_p, of_theta] = [Pressure, Temperature].map(|own| spaces.space(own).element().degree(D));
    spaces.space(Velocity(0)).element().derivative_degree(D, 1).max(of_p)
        + of_theta.max(of_p)
        + of_theta
}
