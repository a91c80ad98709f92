//! Compilation of formulas into a flat program, with common subexpressions computed once.

use std::collections::HashMap;

use crate::expr::{Expr, Input, Operation, Variable};
use crate::function::{Binary, Unary};

/// What an instruction computes, from the values of earlier ones.
#[derive(Clone, Copy)]
pub(crate) enum Instruction {
    Constant(f64),
    Variable(Variable),
    /// An input, by its place in [`Program::inputs`].
    Input(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// The sine; the cosine, which shares its work, becomes the value of the next instruction.
    SineAndCosine(usize),
    Cosine,
}

impl Instruction {
    fn operands(self) -> impl Iterator<Item = usize> {
        let operands = match self {
            Self::Unary(_, a) | Self::SineAndCosine(a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), (a != b).then_some(b)],
            _ => [None, None],
        };
        operands.into_iter().flatten()
    }
}

/// Several formulas, compiled together.
pub struct Program {
    pub(crate) instructions: Vec<Instruction>,
    /// Whether an instruction's value changes from point to point. The others run once a time.
    pub(crate) varies: Vec<bool>,
    /// Where each instruction leaves its batch of values.
    pub(crate) registers: Vec<usize>,
    pub(crate) outputs: Vec<usize>,
    inputs: Vec<Input>,
}

impl Program {
    /// Compiles `formulas`, whose values become the outputs in this order.
    pub fn new(formulas: &[Expr]) -> Self {
        let mut program = Self {
            instructions: vec![],
            varies: vec![],
            registers: vec![],
            outputs: vec![],
            inputs: vec![],
        };
        let mut known = HashMap::new();
        program.outputs = formulas.iter().map(|f| program.emit(f, &mut known)).collect();
        program.allocate_registers();
        program
    }

    /// The number of formulas.
    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// What the formulas read besides the coordinates.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    fn push(&mut self, instruction: Instruction, varies: bool) -> usize {
        self.instructions.push(instruction);
        self.varies.push(varies);
        self.instructions.len() - 1
    }

    fn emit(&mut self, formula: &Expr, known: &mut HashMap<u128, usize>) -> usize {
        if let Some(&value) = known.get(&formula.fingerprint()) {
            return value;
        }
        let varies = formula.varies_in_space() || formula.has_inputs();
        let instruction = match formula.operation() {
            Operation::Constant(value) => Instruction::Constant(*value),
            Operation::Variable(variable) => Instruction::Variable(*variable),
            Operation::Slot(_) => Instruction::Constant(f64::NAN),
            Operation::Input(input) => {
                self.inputs.push(*input);
                Instruction::Input(self.inputs.len() - 1)
            }
            Operation::Unary(Unary::Sin | Unary::Cos, angle) if varies => {
                let pair = Instruction::SineAndCosine(self.emit(angle, known));
                known.insert(angle.call(Unary::Sin).fingerprint(), self.push(pair, true));
                let cosine = self.push(Instruction::Cosine, true);
                known.insert(angle.call(Unary::Cos).fingerprint(), cosine);
                return known[&formula.fingerprint()];
            }
            Operation::Unary(f, a) => Instruction::Unary(*f, self.emit(a, known)),
            Operation::Binary(f, a, b) => {
                Instruction::Binary(*f, self.emit(a, known), self.emit(b, known))
            }
        };
        let value = self.push(instruction, varies);
        known.insert(formula.fingerprint(), value);
        value
    }

    /// Reuses the register of a value after its last use, so that a batch stays in the first cache.
    fn allocate_registers(&mut self) {
        let mut last_use = vec![usize::MAX; self.instructions.len()];
        for (index, instruction) in self.instructions.iter().enumerate() {
            instruction.operands().for_each(|operand| last_use[operand] = index);
        }
        self.outputs.iter().for_each(|&output| last_use[output] = usize::MAX);
        let (mut free, mut count) = (Vec::new(), 0);
        for (index, instruction) in self.instructions.iter().enumerate() {
            let reused = if self.varies[index] { free.pop() } else { None };
            self.registers.push(reused.unwrap_or(count));
            count += usize::from(reused.is_none());
            let spent = instruction.operands().filter(|&a| self.varies[a] && last_use[a] == index);
            free.extend(spent.map(|operand| self.registers[operand]));
        }
    }
}
