//! Symbolic differentiation.

use std::collections::HashMap;
use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use crate::expr::{Expr, Input, Operation, Variable};
use crate::function::{Binary, Unary};

impl Expr {
    /// The partial derivative. At a kink of `abs`, `min` or `max` it is the mean of the two sides.
    pub fn derivative(&self, variable: Variable) -> Self {
        differentiate(self, Along::Variable(variable), &mut HashMap::new())
    }

    /// The derivative by the value of an input, with all else held.
    pub fn derivative_by(&self, input: Input) -> Self {
        differentiate(self, Along::Input(input), &mut HashMap::new())
    }
}

#[derive(Clone, Copy)]
enum Along {
    Variable(Variable),
    Input(Input),
}

/// `known` keeps the work linear where parts are shared.
fn differentiate(f: &Expr, variable: Along, known: &mut HashMap<u128, Expr>) -> Expr {
    if !f.has_inputs() && !matches!(variable, Along::Variable(own) if f.depends_on(own)) {
        return 0.0.into();
    }
    if let Some(derivative) = known.get(&f.fingerprint()) {
        return derivative.clone();
    }
    let derivative = match f.operation() {
        Operation::Constant(_) | Operation::Slot(_) => 0.0.into(),
        Operation::Input(input) => match variable {
            Along::Input(own) => f64::from(own == *input).into(),
            Along::Variable(Variable::T) => 0.0.into(),
            Along::Variable(axis) => {
                let mut orders = input.orders;
                orders[axis as usize] = orders[axis as usize].saturating_add(1);
                Input { orders, ..*input }.into()
            }
        },
        Operation::Variable(_) => 1.0.into(),
        Operation::Unary(function, a) => {
            differentiate(a, variable, known) * outer_derivative(*function, a, f)
        }
        Operation::Binary(operator, a, b) => {
            let derivatives =
                [differentiate(a, variable, known), differentiate(b, variable, known)];
            binary_derivative(*operator, [a.clone(), b.clone()], derivatives, f.clone())
        }
    };
    known.insert(f.fingerprint(), derivative.clone());
    derivative
}

/// The derivative of `value = function(a)` with respect to `a`.
fn outer_derivative(function: Unary, a: &Expr, value: &Expr) -> Expr {
    let one = Expr::from(1.0);
    let inverse_root = |radicand: Expr| Expr::from(1.0) / radicand.call(Unary::Sqrt);
    match function {
        Unary::Neg => -one,
        Unary::Sin => a.call(Unary::Cos),
        Unary::Cos => -a.call(Unary::Sin),
        Unary::Tan => one + value.powi(2),
        Unary::Asin => inverse_root(one - a.powi(2)),
        Unary::Acos => -inverse_root(one - a.powi(2)),
        Unary::Atan => one / (a.powi(2) + 1.0),
        Unary::Sinh => a.call(Unary::Cosh),
        Unary::Cosh => a.call(Unary::Sinh),
        Unary::Tanh => one - value.powi(2),
        Unary::Asinh => inverse_root(a.powi(2) + 1.0),
        Unary::Acosh => inverse_root(a.powi(2) - 1.0),
        Unary::Atanh => one / (-a.powi(2) + 1.0),
        Unary::Exp => value.clone(),
        Unary::Log => one / a.clone(),
        Unary::Log10 => one / (a.clone() * LN_10),
        Unary::Sqrt => one / (value.clone() * 2.0),
        Unary::Abs => a.call(Unary::Sign),
        Unary::Sign | Unary::Floor | Unary::Ceil => 0.0.into(),
        Unary::Erf => (-a.powi(2)).call(Unary::Exp) * FRAC_2_SQRT_PI,
    }
}

fn binary_derivative(
    operator: Binary,
    [a, b]: [Expr; 2],
    [da, db]: [Expr; 2],
    value: Expr,
) -> Expr {
    match operator {
        Binary::Add => da + db,
        Binary::Sub => da - db,
        Binary::Mul => da * b + a * db,
        Binary::Div => (da - value * db) / b,
        // A constant exponent drops the logarithm, which a negative base does not have.
        Binary::Pow => {
            let through_exponent = db * value * a.call(Unary::Log);
            da * b.clone() * Expr::combine(Binary::Pow, a, b - 1.0) + through_exponent
        }
        Binary::Atan2 => (da * b.clone() - db * a.clone()) / (a.powi(2) + b.powi(2)),
        Binary::Min | Binary::Max => {
            let lead = if operator == Binary::Max { a - b } else { b - a };
            let fraction = (lead.call(Unary::Sign) + 1.0) * 0.5;
            da * fraction.clone() + db * (-fraction + 1.0)
        }
    }
}
