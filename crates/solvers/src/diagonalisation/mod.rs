//! Fast diagonalisation (Lynch, Rice and Thomas, 1964) of the system
//!
//! ```text
//! [ σ − νΔ   ∇     w    ] [u]
//! [  div     0     0    ] [p]
//! [   0      0  σ − κΔ  ] [θ]
//! ```
//!
//! on a box, where each block is a sum of Kronecker products. The diagonal blocks are inverted in
//! products of one-dimensional eigenfunctions. The pressure takes Cahouet and Chabard's (1988)
//! approximation to the Schur complement's inverse, ν·M⁻¹ + σ·(B·M⁻¹·Bᵀ)⁻¹. All is done in single
//! precision, on a box that is scaled to the size one.

mod line;

use std::array::from_fn;
use std::ops::Range;

use faer::Mat;
use natconv_support::SortOn;
use natconv_support::kronecker::{Factor, Kronecker};
use natconv_support::vector::norm;
use natconv_support::{parallel, vectorised};

pub use line::Ends;
use line::{Eigenbasis, inverse, product, projected, with_transpose};

/// One scalar field of the system.
#[derive(Clone)]
pub struct Unknown<const D: usize> {
    /// Its entries in a vector, with x running fastest.
    pub range: Range<usize>,
    /// The degree of its polynomials.
    pub degree: usize,
    /// Its conditions along each axis.
    pub ends: [Ends; D],
    /// The factors of −Δ and of the field itself in its equation.
    pub factors: [f64; 2],
}

/// The system, by its fields and its one-dimensional matrices.
pub struct Separable<'a, const D: usize> {
    /// The components of the velocity, which have the same factors.
    pub velocity: [Unknown<D>; D],
    /// The pressure, whose factors are not read.
    pub pressure: Unknown<D>,
    /// The temperature, and any other fields that only diffuse.
    pub scalars: Vec<Unknown<D>>,
    /// The factor w of the first scalar in each equation of the velocity.
    pub weight: [f64; D],
    /// About the length of the box.
    pub length: f64,
    /// The integrals along an axis between the functions of a test and of a trial field, each
    /// differentiated so many times.
    pub matrix: LineMatrix<'a, D>,
}

type LineMatrix<'a, const D: usize> = &'a dyn Fn(usize, [&Unknown<D>; 2], [usize; 2]) -> Factor;

/// A Kronecker product, and its transpose.
struct Transform<const D: usize>([[Factor<f32>; 2]; D]);

impl<const D: usize> Transform<D> {
    fn new(factor: impl Fn(usize) -> Mat<f64>) -> Self {
        Self(from_fn(|axis| with_transpose(&factor(axis))))
    }

    fn factors(&self) -> [&Factor<f32>; D] {
        self.0.each_ref().map(|[own, _]| own)
    }

    fn transposed(&self) -> [&Factor<f32>; D] {
        self.0.each_ref().map(|[_, own]| own)
    }
}

/// A field in its eigenfunctions.
struct Modal<const D: usize> {
    range: Range<usize>,
    to_nodes: Transform<D>,
    /// The inverse of its operator.
    gains: Vec<f32>,
    /// The size that its equation had before it was scaled to one, and the size of its unit.
    scales: [f64; 2],
    modes: Vec<f32>,
    /// Room for its values at the nodes, and for other modes.
    nodal: Vec<f32>,
    spare: Vec<f32>,
    kronecker: Kronecker<f32>,
}

impl<const D: usize> Modal<D> {
    /// `gain` takes the entries of the Laplacian and of the mass matrix.
    fn new(
        own: &Unknown<D>,
        bases: &[Eigenbasis; D],
        scales: [f64; 2],
        gain: impl Fn([f64; 2]) -> f64,
    ) -> Self {
        let entries = bases.iter().rev().fold(vec![[0.0, 1.0]], |outer, basis| {
            let with = |[k, m]: [f64; 2]| {
                basis.diagonals.iter().map(move |own| [k * own[1] + m * own[0], m * own[1]])
            };
            outer.into_iter().flat_map(with).collect()
        });
        // A null vector is left alone.
        let finite = |own: f64| if own.is_finite() { own as f32 } else { 0.0 };
        let modes = vec![0.0; entries.len()];
        Self {
            range: own.range.clone(),
            to_nodes: Transform::new(|axis| bases[axis].vectors.clone()),
            gains: entries.into_iter().map(gain).map(finite).collect(),
            scales,
            spare: modes.clone(),
            modes,
            nodal: vec![0.0; own.range.len()],
            kronecker: Kronecker::default(),
        }
    }

    fn read(&mut self, residual: &[f64], size: f64) {
        let scale = (self.scales[0] * size).recip();
        let pairs = self.nodal.iter_mut().zip(&residual[self.range.clone()]);
        vectorised(
            #[inline(always)]
            || pairs.for_each(|(to, from)| *to = (from * scale) as f32),
        );
        self.kronecker.write(&self.to_nodes.transposed(), &self.nodal, &mut self.modes);
    }

    fn amplify(&mut self) {
        self.modes.iter_mut().zip(&self.gains).for_each(|(mode, gain)| *mode *= gain);
    }

    fn write(&mut self, step: &mut [f64], size: f64) {
        self.kronecker.write(&self.to_nodes.factors(), &self.modes, &mut self.nodal);
        let (pairs, scale) = (step.iter_mut().zip(&self.nodal), self.scales[1] * size);
        vectorised(
            #[inline(always)]
            || pairs.for_each(|(to, &from)| *to = f64::from(from) * scale),
        );
    }
}

/// A component of the velocity, with its blocks between modes.
struct Component<const D: usize> {
    field: Modal<D>,
    divergence: Transform<D>,
    /// The block −w, from the first scalar.
    lift: Option<Transform<D>>,
    /// Its divergence.
    dilatation: Vec<f32>,
}

/// An approximate inverse of a [`Separable`] system.
pub struct Diagonalised<const D: usize> {
    velocity: Vec<Component<D>>,
    pressure: Modal<D>,
    /// The pressure's ν·M⁻¹.
    viscous: Transform<D>,
    scalars: Vec<Modal<D>>,
}

impl<const D: usize> Diagonalised<D> {
    /// Finds the eigenfunctions. It is `None` if a mass matrix is singular.
    pub fn new(system: &Separable<D>) -> Option<Self> {
        let Separable { velocity, pressure, scalars, weight, length, .. } = system;
        let matrix = |axis: usize, fields: [&Unknown<D>; 2], orders: [usize; 2]| {
            let scale = length.powi((orders[0] + orders[1]) as i32 - 1);
            let own = (system.matrix)(axis, fields, orders).dense();
            Mat::from_fn(own.nrows(), own.ncols(), |i, j| scale * own[(i, j)])
        };
        let mut known: Vec<(_, Eigenbasis)> = Vec::new();
        let mut bases_of = |own: &Unknown<D>| {
            all_axes(|axis| {
                let key = (axis, own.degree, own.ends[axis]);
                if known.iter().all(|(other, _)| *other != key) {
                    let [stiffness, mass] = [1, 0].map(|order| matrix(axis, [own; 2], [order; 2]));
                    let extension = own.ends[axis].extension(mass.nrows());
                    known.push((key, Eigenbasis::new([&stiffness, &mass], 1.0, &extension)?));
                }
                known.iter().find(|(other, _)| *other == key).map(|(_, basis)| basis.clone())
            })
        };
        let volume = length.powi(D as i32);
        // Each equation is divided by the sum of its two factors.
        let factors = |own: &Unknown<D>| {
            let [diffusion, reaction] = [own.factors[0] / length.powi(2), own.factors[1]];
            ([diffusion, reaction].map(|part| part / (diffusion + reaction)), diffusion + reaction)
        };
        let modal = |own: &Unknown<D>, bases: &[Eigenbasis; D]| {
            let ([diffusion, reaction], sum) = factors(own);
            Modal::new(own, bases, [sum * volume, 1.0], |[k, m]| {
                (diffusion * k + reaction * m).recip()
            })
        };
        let of_velocity: [[Eigenbasis; D]; D] = all_axes(|own| bases_of(&velocity[own]))?;
        let of_scalars: Vec<_> = scalars.iter().map(&mut bases_of).collect::<Option<_>>()?;

        // The divergence of a component, along an axis, from its modes to the pressure's nodes.
        let divergence = |own: usize, axis: usize| {
            let block = matrix(axis, [pressure, &velocity[own]], [0, usize::from(own == axis)]);
            product(block.as_ref(), of_velocity[own][axis].vectors.as_ref())
        };
        // All components but the one along an axis have the same conditions there.
        let of_pressure: [Eigenbasis; D] = all_axes(|axis| {
            let blocks = [axis, (axis + 1) % D].map(|own| divergence(own, axis));
            let squares = blocks.map(|own| product(own.as_ref(), own.transpose()));
            Eigenbasis::new(
                squares.each_ref(),
                1.0,
                &pressure.ends[axis].extension(squares[0].nrows()),
            )
        })?;
        let ([viscosity, inertia], sum) = factors(&velocity[0]);
        let inverse_masses: [_; D] = all_axes(|axis| {
            let modes = &of_pressure[axis].vectors;
            inverse(&projected(modes, &matrix(axis, [pressure; 2], [0, 0]), modes))
        })?;
        let scaled = |own: &Mat<f64>, axis: usize, scale: f64| {
            Mat::from_fn(own.nrows(), own.ncols(), |i, j| {
                own[(i, j)] * if axis == 0 { scale } else { 1.0 }
            })
        };
        let pressure_modes =
            Modal::new(pressure, &of_pressure, [volume / length, sum * length], |[k, _]| {
                inertia / k
            });
        let component = |own: usize| Component {
            field: modal(&velocity[own], &of_velocity[own]),
            divergence: Transform::new(|axis| {
                product(of_pressure[axis].vectors.transpose(), divergence(own, axis).as_ref())
            }),
            lift: scalars.first().filter(|_| weight[own] != 0.0).map(|scalar| {
                Transform::new(|axis| {
                    let mass = matrix(axis, [&velocity[own], scalar], [0, 0]);
                    let block = projected(
                        &of_velocity[own][axis].vectors,
                        &mass,
                        &of_scalars[0][axis].vectors,
                    );
                    scaled(&block, axis, -weight[own] / sum)
                })
            }),
            dilatation: pressure_modes.modes.clone(),
        };
        Some(Self {
            velocity: (0..D).map(component).collect(),
            viscous: Transform::new(|axis| scaled(&inverse_masses[axis], axis, viscosity)),
            scalars: scalars
                .iter()
                .zip(&of_scalars)
                .map(|(own, bases)| modal(own, bases))
                .collect(),
            pressure: pressure_modes,
        })
    }

    /// Writes about the step that removes a `residual`.
    pub fn solve(&mut self, residual: &[f64], step: &mut [f64]) {
        // Single precision has too few exponents for a residual in any units.
        let sizes = self.fields().map(|own| norm(&residual[own.range.clone()]) / own.scales[0]);
        let size = sizes.fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        parallel::for_each(self.fields(), |_, own| own.read(residual, size));
        let Self { velocity, pressure, viscous, scalars } = self;
        scalars.iter_mut().for_each(Modal::amplify);
        parallel::for_each(
            &mut *velocity,
            |_, Component { field, divergence, lift, dilatation }| {
                if let Some(lift) = lift {
                    field.kronecker.add(&lift.factors(), &scalars[0].modes, &mut field.modes);
                }
                field.amplify();
                field.kronecker.write(&divergence.factors(), &field.modes, dilatation);
            },
        );
        for own in &*velocity {
            pressure.modes.iter_mut().zip(&own.dilatation).for_each(|(mode, part)| *mode -= part);
        }
        pressure.spare.copy_from_slice(&pressure.modes);
        pressure.amplify();
        pressure.kronecker.add(&viscous.factors(), &pressure.spare, &mut pressure.modes);
        parallel::for_each(&mut *velocity, |_, Component { field, divergence, .. }| {
            field.kronecker.write(&divergence.transposed(), &pressure.modes, &mut field.spare);
            let changes = field.spare.iter().zip(&field.gains);
            field
                .modes
                .iter_mut()
                .zip(changes)
                .for_each(|(mode, (force, gain))| *mode += force * gain);
        });
        let mut fields = Vec::from_iter(self.fields());
        fields.sort_on(|own| own.range.start);
        let mut rest = step;
        let parts = fields
            .into_iter()
            .filter_map(|own| Some((rest.split_off_mut(..own.range.len())?, own)));
        parallel::for_each(parts, |_, (part, own)| own.write(part, size));
    }

    fn fields(&mut self) -> impl Iterator<Item = &mut Modal<D>> {
        let velocity = self.velocity.iter_mut().map(|own| &mut own.field);
        velocity.chain([&mut self.pressure]).chain(&mut self.scalars)
    }
}

fn all_axes<T, const D: usize>(entry: impl FnMut(usize) -> Option<T>) -> Option<[T; D]> {
    (0..D).map(entry).collect::<Option<Vec<T>>>()?.try_into().ok()
}
