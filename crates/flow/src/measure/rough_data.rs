//! What rough data do to a run's uncertainty. A jump whose integral is put in whole only lowers the
//! order. A peak that fits between the nodes or the steps has a response that no level resolves,
//! and a jump of a coefficient within a cell or a step acts in the wrong place, so those leave no
//! uncertainty.

use natconv_expr::Expr;
use natconv_fem::Subsimplex;
use natconv_mesh::Boundary;

use super::flow_state::FlowState;
use crate::discrete::disjoint_boundaries;
use crate::discrete::rough::{Data, Finding, Roughness, Sampling, Span, all_cells};
use crate::model::{
    Caveat, Component, Condition, Effect, Equations, Heat, Law, place_in_words, rounded,
};

/// The orders that are assumed beside a kink, and beside a jump or a peak.
const ORDER_OF_KINK: f64 = 2.0;
const ORDER_OF_JUMP: f64 = 1.0;

/// How a datum enters the discrete equations.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It is interpolated, with its integral kept.
    Value,
    /// It is integrated, in space and in time.
    Load,
    /// It is part of a boundary's flux that depends on θ, which is integrated in space only.
    Robin,
    /// It is sampled by the rule of the equations.
    Coefficient,
}

/// One datum of a problem.
struct Input {
    /// What a message calls it.
    name: String,
    formulas: Vec<Expr>,
    /// The field on which it acts.
    component: Component,
    role: Role,
    span: Span,
    extent: Extent,
}

enum Extent {
    Domain,
    Zone(usize),
    Boundary(Boundary),
}

/// The caveats for each datum that the run's mesh or steps do not resolve.
pub(super) fn rough_data<const D: usize>(flow_state: &FlowState<D>) -> Vec<Caveat> {
    let discrete = flow_state.discrete;
    let mut caveats = Vec::new();
    for input in inputs(flow_state) {
        let data = Data::new(&input.formulas);
        if data.is_empty() {
            continue;
        }
        let mut simplices = match &input.extent {
            Extent::Boundary(boundary) => {
                boundary.facets.iter().copied().map(Subsimplex::of_facet::<D>).collect()
            }
            _ => all_cells(flow_state.mesh()),
        };
        if let Extent::Zone(zone) = input.extent {
            simplices.retain(|own| discrete.conditions.zones.of(own.cell) == zone);
        }
        let sampling =
            if input.role == Role::Value { Sampling::at_nodes } else { Sampling::integrated };
        let space = discrete.spaces().space(input.component);
        let resolution = data.survey(&sampling(space, &simplices, input.span));
        caveats.extend(resolution.in_space.into_iter().flat_map(|own| in_space::<D>(&input, own)));
        caveats.extend(
            resolution.in_time.into_iter().flat_map(|own| in_time(flow_state, &input, own)),
        );
    }
    caveats
}

/// The data of a problem. An exact flow's errors are measured, so its data need no survey.
fn inputs<const D: usize>(flow_state: &FlowState<D>) -> Vec<Input> {
    use Component::Temperature;
    const VELOCITY: Component = Component::Velocity(0);
    let discrete = flow_state.discrete;
    let problem = discrete.problem;
    let mut all = Vec::new();
    if problem.exact.is_some() || problem.equations != Equations::Boussinesq {
        return all;
    }
    let span = Span::of(discrete.scheme.time);
    let input = |name: String, formulas: &[Expr], component, role, extent| Input {
        name,
        formulas: formulas.into(),
        component,
        role,
        span,
        extent,
    };
    for boundary in disjoint_boundaries(problem, flow_state.mesh(), Condition::Heat) {
        let (key, formula, role) = match problem.boundary_heat(&boundary.name) {
            Some(Heat::Temperature(value)) => ("temperature", value, Role::Value),
            Some(Heat::Flux(flux)) if flux.has_inputs() => ("heat flux", flux, Role::Robin),
            Some(Heat::Flux(flux)) => ("heat flux", flux, Role::Load),
            _ => continue,
        };
        let name = format!("the {key} of `{}`", boundary.name);
        all.push(input(name, &[formula], Temperature, role, Extent::Boundary(boundary)));
    }
    for boundary in disjoint_boundaries(problem, flow_state.mesh(), Condition::Velocity) {
        let Some(velocity) = problem.boundary_velocity(&boundary.name) else { continue };
        let name = format!("the velocity of `{}`", boundary.name);
        all.push(input(name, velocity, VELOCITY, Role::Value, Extent::Boundary(boundary)));
    }
    if let Some(source) = &problem.source {
        all.push(input(
            "the source".into(),
            &source.formulas(),
            Temperature,
            Role::Load,
            Extent::Domain,
        ));
    }
    if let Some(flow) = problem.initial.as_ref().filter(|_| discrete.keeps_initial_data()) {
        // The correction keeps the integral of θ, which is that of the enthalpy only if that is
        // linear.
        let role = if problem.material.has_front() { Role::Coefficient } else { Role::Value };
        let temperature = std::slice::from_ref(&flow.temperature);
        let fields = [
            input(
                "the initial velocity".into(),
                &flow.velocity,
                VELOCITY,
                Role::Value,
                Extent::Domain,
            ),
            input("the initial temperature".into(), temperature, Temperature, role, Extent::Domain),
        ];
        all.extend(fields.map(|own| Input { span: Span::instant(0.0), ..own }));
    }
    if problem.coefficients.buoyancy != 0.0 {
        all.push(input(
            "gravity".into(),
            &problem.gravity,
            VELOCITY,
            Role::Coefficient,
            Extent::Domain,
        ));
    }
    let material = &problem.material;
    for (zone, law) in material.zones().flat_map(|zone| Law::VARIABLE.map(|law| (zone, law))) {
        let name = format!("`{}`", material.path(zone, law).join("."));
        let is_thermal = matches!(law, Law::Conductivity | Law::Enthalpy);
        let component = if is_thermal { Temperature } else { VELOCITY };
        all.push(input(
            name,
            &[material.law(zone, law)],
            component,
            Role::Coefficient,
            Extent::Zone(zone),
        ));
    }
    all
}

fn in_space<const D: usize>(input: &Input, finding: Finding) -> Vec<Caveat> {
    let name = &input.name;
    let place = place_in_words(&finding.point[..D]);
    let is_sampled = input.role == Role::Coefficient;
    match finding.roughness {
        Roughness::Narrow => withheld(
            format!(
                "{name} has a peak, a strip or a wave at {place} that is narrower than the cells"
            ),
            "Refine or grade the mesh until the feature is two cells wide.",
        ),
        Roughness::Abrupt if is_sampled => withheld(
            format!(
                "{name} jumps inside a cell, at {place}, so the levels may all misplace the jump alike"
            ),
            "Put the jump on a line of the mesh on every level, or on the edge of a region of a mesh file; or smooth it over two cells.",
        ),
        Roughness::Abrupt => {
            vec![Caveat::on_order(ORDER_OF_JUMP, format!("{name} jumps at {place}"))]
        }
        Roughness::Kink => {
            vec![Caveat::on_order(ORDER_OF_KINK, format!("{name} has a kink at {place}"))]
        }
    }
}

fn in_time<const D: usize>(
    flow_state: &FlowState<D>,
    input: &Input,
    finding: Finding,
) -> Vec<Caveat> {
    let name = &input.name;
    let time = rounded(finding.time, finding.time.max(1e-3 * flow_state.time));
    let is_sampled = matches!(input.role, Role::Coefficient | Role::Robin);
    match finding.roughness {
        Roughness::Narrow => withheld(
            format!("{name} has a pulse or a cycle at t = {time} that is shorter than the steps"),
            "Shorten the steps until a pulse takes two of them, and a cycle ten.",
        ),
        Roughness::Abrupt if is_sampled => withheld(
            format!(
                "{name} jumps inside a step, at t = {time}, so the levels may all misplace the jump alike"
            ),
            "Take steps that end at the jump on every level, or smooth it over two steps.",
        ),
        Roughness::Abrupt => {
            vec![Caveat::on_order(ORDER_OF_JUMP, format!("{name} jumps at t = {time}"))]
        }
        Roughness::Kink => {
            vec![Caveat::on_order(ORDER_OF_KINK, format!("{name} has a kink at t = {time}"))]
        }
    }
}

/// The caveats of an unresolved feature. A finer level that resolves the feature gets an
/// uncertainty again, but its changes from this one are erratic, so it assumes the first order.
fn withheld(cause: String, remedy: &str) -> Vec<Caveat> {
    let on_finer_levels = Caveat::on_order(ORDER_OF_JUMP, cause.clone());
    vec![
        Caveat { cause, remedy: remedy.into(), quantities: None, effect: Effect::NoUncertainty },
        on_finer_levels,
    ]
}
