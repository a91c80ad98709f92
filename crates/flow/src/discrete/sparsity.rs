//! Sparsity patterns between fields, and the assembly of forms on them.

use std::cell::OnceCell;

use std::sync::Arc;

use natconv_fem::{CellForms, Integration, Pattern, Sample};
use natconv_solvers::Csr;

use super::spaces::Spaces;
use crate::model::Component;

/// A sink assembles some forms into a storage of its own. It is a trait object, so that each form
/// is compiled once.
pub(crate) type Sink<'a, const D: usize, const J: usize, const K: usize> =
    &'a mut dyn FnMut(&CellForms<D, J, K>);

/// Gives the mass matrix of a field to a `sink`.
pub(crate) fn mass<const D: usize>(spaces: &Spaces<D>, component: Component, sink: Sink<D, 1, 1>) {
    let space = spaces.space(component);
    sink(&Integration::new(&spaces.grid, 2 * space.element().degree(D), &[]).cell_forms(
        [space; 2],
        #[inline(always)]
        |_, trial| [[Sample::source(trial.value)]],
    ));
}

/// The sparsity patterns between fields. Each is built once for a pair of elements.
pub(crate) struct Patterns<'a, const D: usize> {
    spaces: &'a Spaces<D>,
    /// By the first fields that have the test element and the trial element.
    built: Vec<Vec<OnceCell<Pattern>>>,
}

impl<'a, const D: usize> Patterns<'a, D> {
    pub fn new(spaces: &'a Spaces<D>) -> Self {
        let count = spaces.components().count();
        Self { spaces, built: vec![vec![OnceCell::new(); count]; count] }
    }

    fn place(&self, components: [Component; 2]) -> [usize; 2] {
        let elements = components.map(|component| self.spaces.space(component).element());
        elements
            .map(|element| self.spaces.elements.fields(D).take_while(|&own| own != element).count())
    }

    /// The pattern between two fields, which has a row for each node of the first.
    pub fn get(&self, components: [Component; 2]) -> &Pattern {
        let [test, trial] = components.map(|component| self.spaces.space(component));
        let [row, column] = self.place(components);
        self.built[row][column].get_or_init(|| test.pattern(trial))
    }

    /// Takes a pattern that is not needed here again.
    pub fn take(&mut self, components: [Component; 2]) -> Pattern {
        let [test, trial] = components.map(|component| self.spaces.space(component));
        let [row, column] = self.place(components);
        self.built[row][column].take().unwrap_or_else(|| test.pattern(trial))
    }

    /// Takes the patterns of some pairs of fields, once no other is needed.
    pub fn into_shared(mut self, pairs: impl Iterator<Item = [Component; 2]>) -> Vec<Arc<Csr<()>>> {
        let mut shared = vec![vec![None; self.built.len()]; self.built.len()];
        let take = |components: [Component; 2]| {
            let [row, column] = self.place(components);
            let new = || {
                let Pattern { starts, columns } = self.take(components);
                Arc::new(Csr { values: vec![(); columns.len()], starts, columns })
            };
            shared[row][column].get_or_insert_with(new).clone()
        };
        pairs.map(take).collect()
    }

    /// The mass matrix of a field.
    pub fn mass(&self, component: Component) -> Vec<[[f64; 1]; 1]> {
        self.entries([component; 2], |sink| mass(self.spaces, component, sink))
    }

    /// The entries of the forms between two fields that `give` hands over.
    pub fn entries<const J: usize, const K: usize>(
        &self,
        components: [Component; 2],
        give: impl FnOnce(Sink<D, J, K>),
    ) -> Vec<[[f64; K]; J]> {
        let mut entries = vec![];
        give(&mut |forms| entries = forms.on_pattern(self.get(components)));
        entries
    }
}
