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
        self.with_leaves(&Self::has_slots, |leaf| match leaf {
            Operation::Slot(number) => Some(value(*number).into()),
            _ => None,
        })
    }

    /// Substitutes a formula for an input.
    pub fn with_input(&self, input: Input, formula: &Self) -> Self {
        self.with_inputs(|own| (own == input).then(|| formula.clone()))
    }

    /// Substitutes a formula for each input that `replacement` has one for.
    pub fn with_inputs(&self, replacement: impl Fn(Input) -> Option<Self>) -> Self {
        self.with_leaves(&Self::has_inputs, |leaf| match leaf {
            Operation::Input(input) => replacement(*input),
            _ => None,
        })
    }

    /// The formula at one time.
    pub fn at_time(&self, time: f64) -> Self {
        self.with_leaves(&|part| part.depends_on(Variable::T), |_| Some(time.into()))
    }

    /// Applies `change` to the base of each root and fractional power that reads an input, from
    /// the innermost on.
    pub fn with_bases(&self, change: impl Fn(&Self) -> Self) -> Self {
        self.rebuilt(&mut HashMap::new(), &Self::has_inputs, &|_| None, &|part| match part
            .operation()
        {
            Operation::Unary(Unary::Sqrt, base) => change(base).sqrt(),
            Operation::Binary(Binary::Pow, base, power) if base.has_inputs() => {
                Self::combine(Binary::Pow, change(base), power.clone())
            }
            _ => part,
        })
    }

    /// Splits a sum into the terms that read no input and those that do.
    pub fn split_by_inputs(&self) -> [Self; 2] {
        self.split_among(&mut HashMap::new())
    }

    fn split_among(&self, known: &mut HashMap<u128, [Self; 2]>) -> [Self; 2] {
        if let Some(parts) = known.get(&self.fingerprint()) {
            return parts.clone();
        }
        let mut split = |part: &Self| part.split_among(known);
        let parts = match self.operation() {
            _ if !self.has_inputs() => [self.clone(), 0.0.into()],
            Operation::Unary(Unary::Neg, a) => split(a).map(|part| -part),
            Operation::Binary(f @ (Binary::Add | Binary::Sub), a, b) => {
                let [a, b] = [split(a), split(b)];
                [0, 1].map(|k| Self::combine(*f, a[k].clone(), b[k].clone()))
            }
            _ => [0.0.into(), self.clone()],
        };
        known.insert(self.fingerprint(), parts.clone());
        parts
    }

    fn with_leaves(
        &self,
        is_entered: &dyn Fn(&Self) -> bool,
        replacement: impl Fn(&Operation) -> Option<Self>,
    ) -> Self {
        self.rebuilt(&mut HashMap::new(), is_entered, &replacement, &|part| part)
    }

    /// Rebuilds the parts for which `is_entered` holds. A leaf may get a `replacement`, and any
    /// other part a `change` after its operands.
    fn rebuilt(
        &self,
        known: &mut HashMap<u128, Self>,
        is_entered: &dyn Fn(&Self) -> bool,
        replacement: &dyn Fn(&Operation) -> Option<Self>,
        change: &dyn Fn(Self) -> Self,
    ) -> Self {
        if !is_entered(self) {
            return self.clone();
        }
        if let Some(formula) = known.get(&self.fingerprint()) {
            return formula.clone();
        }
        let mut rebuilt = |part: &Self| part.rebuilt(known, is_entered, replacement, change);
        let formula = match self.operation() {
            Operation::Unary(f, a) => change(rebuilt(a).call(*f)),
            Operation::Binary(f, a, b) => change(Self::combine(*f, rebuilt(a), rebuilt(b))),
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
