//! The interpreter, which runs a program over batches of points with the processor's widest vector
//! instructions.

use natconv_support::vectorised;

use crate::compile::{Instruction, Program};
use crate::expr::{Expr, Variable};
use crate::function::{Binary, Unary};
use crate::vector_math;

const BATCH: usize = 96;

#[derive(Clone)]
#[repr(align(64))]
struct Register([f64; BATCH]);

/// A [`Program`] at one time, with room for a batch of points.
#[derive(Clone)]
pub struct Evaluator<'a> {
    program: &'a Program,
    /// The instructions that run for each batch.
    varying: Vec<usize>,
    registers: Vec<Register>,
}

impl Expr {
    /// The value at one point. For many points, compile a [`Program`].
    pub fn value_at(&self, point: &[f64], time: f64) -> f64 {
        let mut value = [0.0];
        Program::new(std::slice::from_ref(self)).at_time(time).evaluate(
            1,
            |axis, _, out| out[0] = point.get(axis).copied().unwrap_or(0.0),
            |_, _, values| value.copy_from_slice(values),
        );
        value[0]
    }
}

impl Program {
    /// Computes all that depends on time alone.
    pub fn at_time(&self, time: f64) -> Evaluator<'_> {
        let count = self.registers.iter().max().map_or(0, |last| last + 1);
        let mut registers = vec![Register([0.0; BATCH]); count];
        let (varying, uniform): (Vec<_>, Vec<_>) =
            (0..self.instructions.len()).partition(|&index| self.varies[index]);
        for index in uniform {
            let value = |operand: usize| registers[self.registers[operand]].0[0];
            let result = match self.instructions[index] {
                Instruction::Constant(constant) => constant,
                Instruction::Unary(f, a) => f.apply(value(a)),
                Instruction::Binary(f, a, b) => f.apply(value(a), value(b)),
                _ => time,
            };
            registers[self.registers[index]].0.fill(result);
        }
        Evaluator { program: self, varying, registers }
    }
}

impl Evaluator<'_> {
    /// Evaluates every formula at `count` points, a batch at a time.
    ///
    /// `coordinates(axis, first, out)` fills `out` for the points from `first` on, and
    /// `results(formula, first, values)` takes their values. `first` is a multiple of 16. The
    /// program's inputs count as the axes from 3 on.
    pub fn evaluate(
        &mut self,
        count: usize,
        mut coordinates: impl FnMut(usize, usize, &mut [f64]),
        mut results: impl FnMut(usize, usize, &[f64]),
    ) {
        for first in (0..count).step_by(BATCH) {
            let length = BATCH.min(count - first);
            self.run(length, &mut |axis, out| coordinates(axis, first, out));
            for (formula, &output) in self.program.outputs.iter().enumerate() {
                results(
                    formula,
                    first,
                    &self.registers[self.program.registers[output]].0[..length],
                );
            }
        }
    }

    fn run(&mut self, length: usize, coordinates: &mut dyn FnMut(usize, &mut [f64])) {
        vectorised(
            #[inline(always)]
            || {
                let mut cosines = [0.0; BATCH];
                for &index in &self.varying {
                    let target = self.program.registers[index];
                    let (before, rest) = self.registers.split_at_mut(target);
                    let (out, after) = rest.split_at_mut(1);
                    let out = &mut out[0].0[..length];
                    let read = |operand: usize| match self.program.registers[operand] {
                        register if register < target => &before[register].0[..length],
                        register => &after[register - target - 1].0[..length],
                    };
                    match self.program.instructions[index] {
                        Instruction::Constant(_) | Instruction::Variable(Variable::T) => {}
                        Instruction::Variable(axis) => coordinates(axis as usize, out),
                        Instruction::Input(place) => {
                            coordinates(Variable::SPACE.len() + place, out)
                        }
                        Instruction::Unary(f, a) => unary(f, read(a), out),
                        Instruction::Binary(f, a, b) => binary(f, read(a), read(b), out),
                        Instruction::SineAndCosine(a) => {
                            vector_math::sin_cos(read(a), out, &mut cosines[..length]);
                        }
                        Instruction::Cosine => out.copy_from_slice(&cosines[..length]),
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn unary(function: Unary, a: &[f64], out: &mut [f64]) {
    match function {
        Unary::Neg => each(a, a, out, |a, _| -a),
        Unary::Sqrt => each(a, a, out, |a, _| a.sqrt()),
        Unary::Exp => vector_math::exp(a, out),
        Unary::Tanh => each(
            a,
            a,
            out,
            #[inline(always)]
            |a, _| vector_math::tanh(a),
        ),
        Unary::Erf => each(
            a,
            a,
            out,
            #[inline(always)]
            |a, _| vector_math::erf(a),
        ),
        Unary::Abs => each(a, a, out, |a, _| a.abs()),
        _ => each(a, a, out, |a, _| function.apply(a)),
    }
}

#[inline(always)]
fn binary(operator: Binary, a: &[f64], b: &[f64], out: &mut [f64]) {
    match operator {
        Binary::Add => each(a, b, out, |a, b| a + b),
        Binary::Sub => each(a, b, out, |a, b| a - b),
        Binary::Mul => each(a, b, out, |a, b| a * b),
        Binary::Div => each(a, b, out, |a, b| a / b),
        Binary::Min => each(a, b, out, |a, b| Binary::Min.apply(a, b)),
        Binary::Max => each(a, b, out, |a, b| Binary::Max.apply(a, b)),
        _ => each(a, b, out, |a, b| operator.apply(a, b)),
    }
}

#[inline(always)]
fn each(a: &[f64], b: &[f64], out: &mut [f64], operation: impl Fn(f64, f64) -> f64) {
    // A check of the bounds would leave the last sixteen to scalar code.
    let (a, b) = (&a[..out.len()], &b[..out.len()]);
    for i in 0..out.len() {
        out[i] = operation(a[i], b[i]);
    }
}
