//! Interval arithmetic (Moore, 1966): bounds on a formula over a box, which no peak between samples
//! can escape. They are not rounded outwards, and so hold up to round-off.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::compile::{Instruction, Program};
use crate::function::{Binary, Unary};

/// The numbers between two ends, which may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// An interval for each of x, y, z and t.
pub type Bounds = [Interval; 4];

impl Interval {
    const EVERYTHING: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The least interval that holds some numbers. One that is undefined could be anything.
    pub fn around(numbers: impl IntoIterator<Item = f64>) -> Self {
        let nothing = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
        numbers.into_iter().fold(nothing, |Self { low, high }, number| match number.is_nan() {
            true => Self::EVERYTHING,
            false => Self { low: low.min(number), high: high.max(number) },
        })
    }

    /// The distance between its ends.
    pub fn width(self) -> f64 {
        if self.low == self.high { 0.0 } else { self.high - self.low }
    }

    /// The number halfway between its ends.
    pub fn middle(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    /// The absolute values of its numbers.
    pub fn abs(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low) }
    }

    /// Its image under a function that only rises or only falls.
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::around([self.low, self.high].map(function))
    }

    fn clamp(self, low: f64, high: f64) -> Self {
        self.map(|end| end.clamp(low, high))
    }

    /// Whether it holds `phase` plus some multiple of `period`.
    fn reaches(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() <= (self.high - phase) / period
    }

    /// Its image under the sine or the cosine, which has a crest at this phase.
    fn wave(self, function: Unary, crest: f64) -> Self {
        let ends = self.map(|end| function.apply(end));
        Self {
            low: if self.reaches(crest + PI, TAU) { -1.0 } else { ends.low },
            high: if self.reaches(crest, TAU) { 1.0 } else { ends.high },
        }
    }

    fn unary(self, function: Unary) -> Self {
        let monotone_part = match function {
            Unary::Sin => return self.wave(function, FRAC_PI_2),
            Unary::Cos => return self.wave(function, 0.0),
            Unary::Tan if self.reaches(FRAC_PI_2, PI) => return Self::EVERYTHING,
            Unary::Abs | Unary::Cosh => self.abs(),
            Unary::Sqrt | Unary::Log | Unary::Log10 => self.clamp(0.0, f64::INFINITY),
            Unary::Asin | Unary::Acos | Unary::Atanh => self.clamp(-1.0, 1.0),
            Unary::Acosh => self.clamp(1.0, f64::INFINITY),
            _ => self,
        };
        monotone_part.map(|end| function.apply(end))
    }

    fn binary(self, operator: Binary, other: Self) -> Self {
        let holds_zero = |own: Self| own.abs().low == 0.0;
        let at_corners = |first: Self| {
            let corners = [first.low, first.high].map(|a| {
                [other.low, other.high].map(|b| match operator {
                    // An infinite end is never reached, so zero times it is zero.
                    Binary::Mul if a == 0.0 || b == 0.0 => 0.0,
                    _ => operator.apply(a, b),
                })
            });
            Self::around(corners.into_iter().flatten())
        };
        match operator {
            Binary::Div if holds_zero(other) => Self::EVERYTHING,
            Binary::Atan2 if holds_zero(self) && other.low <= 0.0 => Self { low: -PI, high: PI },
            Binary::Pow if self.low < 0.0 => {
                let size = at_corners(self.abs()).high;
                Self { low: -size, high: size }
            }
            _ => at_corners(self),
        }
    }
}

impl From<f64> for Interval {
    fn from(number: f64) -> Self {
        Self::around([number])
    }
}

impl Program {
    /// An interval that holds every value of the first formula within some bounds, whatever its
    /// inputs.
    pub fn enclose(&self, bounds: &Bounds) -> Interval {
        let mut values: Vec<Interval> = Vec::with_capacity(self.instructions.len());
        let mut angle = Interval::EVERYTHING;
        for &instruction in &self.instructions {
            values.push(match instruction {
                Instruction::Constant(number) => number.into(),
                Instruction::Variable(variable) => bounds[variable as usize],
                Instruction::Input(_) => Interval::EVERYTHING,
                Instruction::Unary(function, a) => values[a].unary(function),
                // The two factors of a square vary together, which keeps it from being negative.
                Instruction::Binary(Binary::Mul, a, b) if a == b => values[a].abs().map(|x| x * x),
                Instruction::Binary(operator, a, b) => values[a].binary(operator, values[b]),
                Instruction::SineAndCosine(a) => {
                    angle = values[a];
                    angle.unary(Unary::Sin)
                }
                Instruction::Cosine => angle.unary(Unary::Cos),
            });
        }
        values[self.outputs[0]]
    }
}
