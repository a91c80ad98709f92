//! Substitution: inspecting the leaves of a formula, and replacing them.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::expr::{Expr, Input, Operation, Variable};
use crate::function::{Binary, Unary};

impl Expr {
    /// The inputs that occur in it.
    pub fn inputs(&self) -> BTreeSet<Input> {
        let mut inputs = BTreeSet::new();
        self.visit(&mut HashSet::new(), &mut |leaf| {
            if let Operation::Input(input) = leaf {
                inputs.insert(*input);
            }
        });
        inputs
    }

    /// The numbers of the slots that occur in it.
    pub fn slots(&self) -> BTreeSet<usize> {
        let mut slots = BTreeSet::new();
        self.visit(&mut HashSet::new(), &mut |leaf| {
            if let Operation::Slot(number) = leaf {
                slots.insert(*number);
            }
        });
        slots
    }

    pub(crate) fn has_more_parts_than(&self, limit: usize) -> bool {
        let mut seen = HashSet::new();
        let mut left = vec![self];
        while let Some(part) = left.pop().filter(|_| seen.len() <= limit) {
            match (seen.insert(part.fingerprint()), part.operation()) {
                (true, Operation::Unary(_, a)) => left.push(a),
                (true, Operation::Binary(_, a, b)) => left.extend([a, b]),
                _ => {}
            }
        }
        seen.len() > limit
    }

    fn visit(&self, seen: &mut HashSet<u128>, on_leaf: &mut dyn FnMut(&Operation)) {
        if !(self.has_inputs() || self.has_slots()) || !seen.insert(self.fingerprint()) {
            return;
        }
        match self.operation() {
            Operation::Unary(_, a) => a.visit(seen, on_leaf),
            Operation::Binary(_, a, b) => {
                a.visit(seen, on_leaf);
                b.visit(seen, on_leaf);
            }
            leaf => on_leaf(leaf),
        }
    }

    /// Puts `value(k)` in each slot k.
    pub fn filled(&self, value: impl Fn(usize) -> f64) -> Self {
        self.replaced(&mut HashMap::new(), &|leaf| match leaf {
            Operation::Slot(number) => Some(value(*number).into()),
            _ => None,
        })
    }

    /// Substitutes a formula for an input.
    pub fn with_input(&self, input: Input, formula: &Self) -> Self {
        self.replaced(&mut HashMap::new(), &|leaf| {
            matches!(leaf, Operation::Input(own) if *own == input).then(|| formula.clone())
        })
    }

    fn replaced(
        &self,
        known: &mut HashMap<u128, Self>,
        replacement: &dyn Fn(&Operation) -> Option<Self>,
    ) -> Self {
        if !(self.has_inputs() || self.has_slots()) {
            return self.clone();
        }
        if let Some(formula) = known.get(&self.fingerprint()) {
            return formula.clone();
        }
        let formula = match self.operation() {
            Operation::Unary(f, a) => a.replaced(known, replacement).call(*f),
            Operation::Binary(f, a, b) => {
                Self::combine(*f, a.replaced(known, replacement), b.replaced(known, replacement))
            }
            leaf => replacement(leaf).unwrap_or_else(|| self.clone()),
        };
        known.insert(self.fingerprint(), formula.clone());
        formula
    }

    /// Its degree in space, if it is a polynomial where each input is one of the degree given.
    pub fn degree(&self, of_input: &dyn Fn(Input) -> usize) -> Option<usize> {
        self.degree_among(&mut HashMap::new(), of_input)
    }

    fn degree_among(
        &self,
        known: &mut HashMap<u128, Option<usize>>,
        of_input: &dyn Fn(Input) -> usize,
    ) -> Option<usize> {
        if let Some(&degree) = known.get(&self.fingerprint()) {
            return degree;
        }
        let mut of = |part: &Self| part.degree_among(known, of_input);
        let degree = match self.operation() {
            Operation::Constant(_) | Operation::Slot(_) | Operation::Variable(Variable::T) => {
                Some(0)
            }
            Operation::Variable(_) => Some(1),
            Operation::Input(input) => Some(of_input(*input)),
            Operation::Unary(f, a) => of(a).filter(|&degree| degree == 0 || *f == Unary::Neg),
            Operation::Binary(f, a, b) => of(a).zip(of(b)).and_then(|(a, b)| match f {
                Binary::Add | Binary::Sub => Some(a.max(b)),
                Binary::Mul => a.checked_add(b),
                Binary::Div => (b == 0).then_some(a),
                _ => (a == 0 && b == 0).then_some(0),
            }),
        };
        known.insert(self.fingerprint(), degree);
        degree
    }
}
