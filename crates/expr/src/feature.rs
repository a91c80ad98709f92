//! The sharp features that a formula can have: jumps, kinks, layers, peaks, waves and poles. Each
//! comes from one function in the formula, and lies where that function's argument changes fast or
//! is critical.

use std::collections::HashSet;
use std::slice::from_ref;

use crate::compile::Program;
use crate::expr::{Expr, Operation};
use crate::function::{Binary, Unary};
use crate::interval::{Bounds, Interval};

/// An exponential below e to this power counts as zero.
const NEGLIGIBLE_EXPONENT: f64 = -25.0;
/// A wave is sharp where its phase changes by more than this, so that it has under three samples a
/// period.
const LARGEST_PHASE_CHANGE: f64 = 2.2;
/// A pole is sharp where its argument changes by more than this factor.
const LARGEST_RATIO: f64 = 3.0;
/// A power above this one makes a peak of its base's largest value.
const LARGEST_GENTLE_POWER: f64 = 8.0;
/// Of more steps than this in one interval, only the first are named.
const MOST_STEPS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    /// A jump or a kink where the argument is zero.
    Switch,
    /// A jump wherever the argument is a whole number.
    Steps,
    /// A smooth passage from one level to another, about where the argument is zero.
    Layer,
    Exponential,
    Wave,
    /// A singularity where the argument is zero, or a peak where it comes near to that.
    Pole,
}

/// One way in which a formula may vary faster than samples show.
pub struct Feature {
    kind: Kind,
    argument: Expr,
    program: Program,
}

impl Feature {
    /// The argument of the function that makes it.
    pub fn argument(&self) -> &Expr {
        &self.argument
    }

    /// The range of that argument within some bounds.
    pub fn range(&self, bounds: &Bounds) -> Interval {
        self.program.enclose(bounds)
    }

    /// Whether it is a jump or a kink, which stays sharp however small the bounds are.
    pub fn is_switch(&self) -> bool {
        matches!(self.kind, Kind::Switch | Kind::Steps)
    }

    /// Whether its function may be too sharp within some bounds for a polynomial of low degree.
    pub fn is_sharp(&self, bounds: &Bounds) -> bool {
        let range = self.range(bounds);
        let width = range.width();
        let size = range.abs();
        width > 0.0
            && match self.kind {
                Kind::Switch => size.low == 0.0,
                Kind::Steps => range.low.ceil() <= range.high,
                // Tails are small, so they may vary by more.
                Kind::Layer => width > 1.0 + size.low / 2.0,
                Kind::Exponential => {
                    range.high > NEGLIGIBLE_EXPONENT && width > 2.0 - range.high.min(0.0) / 2.0
                }
                Kind::Wave => width > LARGEST_PHASE_CHANGE,
                Kind::Pole => size.high > LARGEST_RATIO * size.low,
            }
    }

    /// The values of the argument, strictly within a range, at which the function switches.
    pub fn thresholds(&self, range: Interval) -> Vec<f64> {
        let mut all = match self.kind {
            Kind::Switch | Kind::Layer => vec![0.0],
            Kind::Steps => (1..=MOST_STEPS).map(|k| range.low.floor() + k as f64).collect(),
            _ => vec![],
        };
        all.retain(|&threshold| range.low < threshold && threshold < range.high);
        all
    }
}

impl Expr {
    /// Its features, each after those within its own argument. Functions of an input have none,
    /// since where they are sharp depends on that input.
    pub fn features(&self) -> Vec<Feature> {
        let mut seen = HashSet::new();
        let mut features = Vec::new();
        self.for_each_part(&mut HashSet::new(), &|_| true, &mut |part| {
            let Some((kind, argument)) = own_feature(part) else { return };
            let is_given = !argument.has_inputs() && argument.as_constant().is_none();
            if is_given && seen.insert((kind, argument.fingerprint())) {
                features.push(Feature {
                    kind,
                    program: Program::new(from_ref(&argument)),
                    argument,
                });
            }
        });
        features
    }

    /// Its largest parts that read no input and no slot, but for constants.
    pub fn given_parts(&self) -> Vec<Self> {
        let is_open = |part: &Self| part.has_inputs() || part.has_slots();
        let mut parts = Vec::new();
        self.for_each_part(&mut HashSet::new(), &is_open, &mut |part| {
            parts.extend((!is_open(part) && part.as_constant().is_none()).then(|| part.clone()));
        });
        parts
    }

    /// Visits each distinct part after its operands, which are left out unless it `is_entered`.
    fn for_each_part(
        &self,
        seen: &mut HashSet<u128>,
        is_entered: &dyn Fn(&Self) -> bool,
        visit: &mut dyn FnMut(&Self),
    ) {
        if !seen.insert(self.fingerprint()) {
            return;
        }
        let operands = match self.operation() {
            _ if !is_entered(self) => [None, None],
            Operation::Unary(_, a) => [Some(a), None],
            Operation::Binary(_, a, b) => [Some(a), Some(b)],
            _ => [None, None],
        };
        operands.into_iter().flatten().for_each(|own| own.for_each_part(seen, is_entered, visit));
        visit(self);
    }
}

/// The feature that a formula's outermost function makes, with its argument.
fn own_feature(formula: &Expr) -> Option<(Kind, Expr)> {
    use Unary::*;
    Some(match formula.operation() {
        Operation::Unary(Sign | Abs, a) => (Kind::Switch, a.clone()),
        Operation::Unary(Floor | Ceil, a) => (Kind::Steps, a.clone()),
        Operation::Unary(Tanh | Erf | Atan | Asinh, a) => (Kind::Layer, a.clone()),
        Operation::Unary(Exp, a) => (Kind::Exponential, a.clone()),
        Operation::Unary(Sinh | Cosh, a) => (Kind::Exponential, a.abs()),
        Operation::Unary(Sin | Cos, a) => (Kind::Wave, a.clone()),
        Operation::Unary(Sqrt | Log | Log10, a) => (Kind::Pole, a.clone()),
        Operation::Unary(Tan, a) => (Kind::Pole, a.call(Cos)),
        Operation::Binary(Binary::Min | Binary::Max, a, b) => (Kind::Switch, a.clone() - b.clone()),
        // The angle jumps by 2π across the negative axis.
        Operation::Binary(Binary::Atan2, y, _) => (Kind::Switch, y.clone()),
        Operation::Binary(Binary::Div, _, divisor) => (Kind::Pole, divisor.clone()),
        Operation::Binary(Binary::Pow, base, power) => match power.as_constant() {
            Some(power) if power <= LARGEST_GENTLE_POWER => (Kind::Pole, base.clone()),
            _ => (Kind::Exponential, power.clone() * base.abs().call(Log)),
        },
        _ => return None,
    })
}
