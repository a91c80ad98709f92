//! What is to be solved, before any mesh or element is chosen.

use std::collections::BTreeMap;

use natconv_expr::{Expr, Variable};

use crate::formulas::Formulas;

/// The system of equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Equations {
    /// Natural convection.
    Boussinesq,
    /// The modified Stokes projection of the exact or the reference flow.
    StokesProjection,
}

/// A flow given by formulas.
#[derive(Clone, Debug)]
pub struct Flow {
    /// One component for each axis.
    pub velocity: Vec<Expr>,
    /// The pressure.
    pub pressure: Expr,
    /// The temperature.
    pub temperature: Expr,
}

impl Flow {
    /// The formulas in the order of the unknowns.
    pub(crate) fn fields(&self) -> Vec<Expr> {
        self.velocity.iter().chain([&self.pressure, &self.temperature]).cloned().collect()
    }
}

/// Right-hand sides of the momentum and the heat equation.
#[derive(Clone, Debug)]
pub struct Source {
    /// One component for each axis.
    pub force: Vec<Expr>,
    /// The heat put in per volume and time.
    pub heat: Expr,
}

/// The thermal condition of a wall.
#[derive(Clone, Debug)]
pub enum Heat {
    /// A given θ.
    Temperature(Expr),
    /// A given ∂θ/∂n along the outward normal.
    Flux(Expr),
}

/// What is given on a wall. `None` takes the exact flow's value, or else no slip and insulation.
#[derive(Clone, Debug, Default)]
pub struct WallValues {
    /// The velocity.
    pub velocity: Option<Vec<Expr>>,
    /// The temperature or the heat flux.
    pub heat: Option<Heat>,
    /// Whether its mean temperature is measured.
    pub reports_temperature: bool,
}

/// The equations, their coefficients and their data.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The equations.
    pub equations: Equations,
    /// 1/Re.
    pub viscosity: f64,
    /// 1/(Re·Pr).
    pub diffusivity: f64,
    /// Ra/(Pr·Re²).
    pub buoyancy: f64,
    /// The solution, from which forcing, initial state and wall values follow.
    pub exact: Option<Flow>,
    /// The initial state or the first guess, in place of the exact flow's.
    pub initial: Option<Flow>,
    /// The right-hand sides, where there is no exact flow.
    pub source: Option<Source>,
    /// Conditions by the wall's name.
    pub walls: BTreeMap<String, WallValues>,
}

/// The axis along which buoyancy acts, in 2D and in 3D.
pub(crate) const UP: usize = 1;

impl Problem {
    /// A wall's velocity; `None` for no slip.
    pub(crate) fn wall_velocity(&self, wall: &str) -> Option<&[Expr]> {
        let own = self.walls.get(wall).and_then(|values| values.velocity.as_deref());
        let velocity = own.or(self.exact.as_ref().map(|exact| &exact.velocity[..]));
        velocity.filter(|velocity| velocity.iter().any(|u| u.as_constant() != Some(0.0)))
    }

    /// A wall's thermal condition; `None` for insulation.
    pub(crate) fn wall_heat(&self, wall: &str) -> Option<Heat> {
        let own = self.walls.get(wall).and_then(|values| values.heat.clone());
        let heat =
            own.or(self.exact.as_ref().map(|exact| Heat::Temperature(exact.temperature.clone())));
        heat.filter(|_| self.equations == Equations::Boussinesq)
    }

    pub(crate) fn reports_temperature(&self, wall: &str) -> bool {
        self.equations == Equations::Boussinesq
            && self.walls.get(wall).is_some_and(|values| values.reports_temperature)
    }

    /// Whether a wall has a given temperature.
    pub fn holds_temperature(&self, wall: &str) -> bool {
        matches!(self.wall_heat(wall), Some(Heat::Temperature(_)))
    }

    /// One formula for each field of the initial state or the first guess; none for rest.
    pub(crate) fn starting_formulas(&self) -> Vec<Formulas> {
        let (origin, flow) = match (&self.initial, &self.exact) {
            (Some(flow), _) => ("initial", flow),
            (None, Some(flow)) => ("exact", flow),
            (None, None) => return vec![],
        };
        let names =
            std::iter::repeat_n("velocity", flow.velocity.len()).chain(["pressure", "temperature"]);
        names
            .zip(flow.fields())
            .map(|(name, formula)| Formulas::new(&[origin, name], &[formula]))
            .collect()
    }

    /// The right-hand sides: the user's own, or those that make the exact flow a solution.
    pub(crate) fn sources(&self) -> Option<Source> {
        let Some(Flow { velocity, pressure, temperature }) = &self.exact else {
            return self.source.clone();
        };
        let transport = |f: &Expr, diffusion: f64| {
            let along = |(u, &axis): (&Expr, &Variable)| {
                let slope = f.derivative(axis);
                u.clone() * slope.clone() - slope.derivative(axis) * diffusion
            };
            f.derivative(Variable::T)
                + velocity.iter().zip(&Variable::SPACE).map(along).sum::<Expr>()
        };
        let momentum = |(u, &axis): (&Expr, &Variable)| {
            transport(u, self.viscosity) + pressure.derivative(axis)
        };
        let mut force: Vec<Expr> = velocity.iter().zip(&Variable::SPACE).map(momentum).collect();
        force[UP] = force[UP].clone() - temperature.clone() * self.buoyancy;
        Some(Source { force, heat: transport(temperature, self.diffusivity) })
    }
}
