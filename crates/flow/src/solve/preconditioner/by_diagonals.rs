//! A multigrid level on a box, whose matrices are stored by diagonals.

use natconv_fem::{Diagonals, Lattice};
use natconv_solvers::multigrid::{Band, Bands, Level, Nodes};
use natconv_support::parallel;

use super::forms::{compliance, gradient, transport};
use crate::discrete::{BoundaryConditions, Jacobian, Spaces, mass};
use crate::model::Component::{Pressure, Temperature, Velocity};

/// The lattices of the velocity and of the pressure, if they have any and no node is tied to
/// another.
pub(super) fn lattices<const D: usize>(
    spaces: &Spaces<D>,
    conditions: &BoundaryConditions<D>,
) -> Option<[Lattice; 2]> {
    (conditions.periodic_pairs.is_empty() && conditions.oblique.is_empty()).then_some(())?;
    Some([Lattice::of(spaces.space(Velocity(0)))?, Lattice::of(spaces.space(Pressure))?])
}

pub(super) fn level<const D: usize>(
    jacobian: &Jacobian<D>,
    [own, linear]: &[Lattice; 2],
    nodes: Nodes,
    is_unstable: bool,
    steps: usize,
) -> Level {
    let spaces = &*jacobian.operator.spaces;
    let space = spaces.space(Velocity(0));
    let mut places = vec![[0; 2]; space.node_count()];
    parallel::update(&mut places, 4096, |node, _| own.place(space, node));

    let [mut primal, mut derivatives, mut dual, mut masses] =
        [(); 4].map(|()| Diagonals::default());
    transport(jacobian, &mut |forms| primal = forms.by_diagonals([own; 2]));
    jacobian.add_surface_terms([Temperature; 2], &mut |nodes, term| {
        primal.add(1, nodes.map(|node| places[node]), term)
    });
    gradient(jacobian, &mut |forms| derivatives = forms.by_diagonals([own, linear]));
    compliance(jacobian, &mut |forms| dual = forms.by_diagonals([linear; 2]));
    if is_unstable {
        mass(spaces, Pressure, &mut |forms| masses = forms.by_diagonals([linear; 2]));
    }
    let bands = Bands {
        classes: own.classes(),
        places,
        primal: [0, 1].map(|form| bands(&primal, form)),
        gradient: (0..D).map(|axis| bands(&derivatives, axis)).collect(),
        dual: bands(&dual, 0),
        unstable_mass: is_unstable.then(|| bands(&masses, 0)),
        nodes,
    };
    Level::by_diagonals(bands, steps)
}

fn bands(matrices: &Diagonals, form: usize) -> Vec<Band<&[f32]>> {
    let all = matrices.of_form(form);
    all.map(|(own, values)| Band { classes: own.classes, offset: own.offset, values }).collect()
}
