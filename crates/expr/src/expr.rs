//! The expression graph.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use crate::function::{Binary, Unary};

/// What a formula may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    /// The first coordinate.
    X,
    /// The second coordinate.
    Y,
    /// The third coordinate.
    Z,
    /// Time.
    T,
}

impl Variable {
    /// The coordinates, by axis.
    pub const SPACE: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// The scope that holds `x`, `y`, `z` and `t` alone.
    pub fn lookup(name: &str) -> Option<Expr> {
        let variable = match name {
            "x" => Self::X,
            "y" => Self::Y,
            "z" => Self::Z,
            "t" => Self::T,
            _ => return None,
        };
        Some(variable.into())
    }
}

const IN_SPACE: u8 = 0b111;
const PIECEWISE: u8 = 1 << 4;
const HAS_INPUT: u8 = 1 << 5;
const HAS_SLOT: u8 = 1 << 6;

/// A function of position that the caller supplies point by point, or one of its derivatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Input {
    /// The caller's number for the function.
    pub function: u8,
    /// How often it is differentiated along each axis.
    pub orders: [u8; 3],
}

impl Input {
    /// The function itself.
    pub fn value_of(function: u8) -> Self {
        Self { function, orders: [0; 3] }
    }

    /// How often it is differentiated in all.
    pub fn order(self) -> usize {
        self.orders.into_iter().map(usize::from).sum()
    }

    /// The first axis along which it is differentiated.
    pub fn axis(self) -> Option<usize> {
        self.orders.iter().position(|&order| order > 0)
    }
}

pub(crate) enum Operation {
    Constant(f64),
    Variable(Variable),
    Input(Input),
    Slot(usize),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
}

struct Shared {
    operation: Operation,
    fingerprint: u128,
    depth: usize,
    /// One bit for each [`Variable`], and [`PIECEWISE`], [`HAS_INPUT`] and [`HAS_SLOT`].
    variables: u8,
}

/// A formula. Cloning shares it.
#[derive(Clone)]
pub struct Expr(Arc<Shared>);

impl Expr {
    pub(crate) fn new(operation: Operation) -> Self {
        let (words, depth, variables) = match &operation {
            Operation::Constant(value) => ([0, value.to_bits().into(), 0], 0, 0),
            Operation::Variable(v) => ([1, *v as u128, 0], 0, 1 << *v as u8),
            Operation::Input(Input { function, orders: [x, y, z] }) => {
                ([2, u32::from_le_bytes([*function, *x, *y, *z]).into(), 0], 0, HAS_INPUT)
            }
            Operation::Slot(number) => ([3, *number as u128, 0], 0, HAS_SLOT),
            Operation::Unary(f, a) => {
                ([100 + *f as u128, a.fingerprint(), 0], a.depth(), a.0.variables)
            }
            Operation::Binary(f, a, b) => (
                [200 + *f as u128, a.fingerprint(), b.fingerprint()],
                a.depth().max(b.depth()),
                a.0.variables | b.0.variables,
            ),
        };
        let switches = matches!(
            operation,
            Operation::Unary(Unary::Abs | Unary::Sign | Unary::Floor | Unary::Ceil, _)
                | Operation::Binary(Binary::Min | Binary::Max, ..)
        );
        let variables =
            variables | if switches && variables & IN_SPACE != 0 { PIECEWISE } else { 0 };
        let fingerprint = xxh3_128(words.map(u128::to_le_bytes).as_flattened());
        Self(Arc::new(Shared { operation, fingerprint, depth: depth + 1, variables }))
    }

    pub(crate) fn operation(&self) -> &Operation {
        &self.0.operation
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.depth
    }

    /// A hash of the structure, which stands for the formula in maps and cache keys.
    pub fn fingerprint(&self) -> u128 {
        self.0.fingerprint
    }

    /// Whether `variable` occurs in the formula.
    pub fn depends_on(&self, variable: Variable) -> bool {
        self.0.variables & (1 << variable as u8) != 0
    }

    /// Whether a coordinate occurs in it.
    pub fn varies_in_space(&self) -> bool {
        self.0.variables & IN_SPACE != 0
    }

    /// Whether a coordinate occurs inside `abs`, `sign`, `floor`, `ceil`, `min` or `max`.
    pub fn is_piecewise(&self) -> bool {
        self.0.variables & PIECEWISE != 0
    }

    /// Whether an [`Input`] occurs in it.
    pub fn has_inputs(&self) -> bool {
        self.0.variables & HAS_INPUT != 0
    }

    pub(crate) fn has_slots(&self) -> bool {
        self.0.variables & HAS_SLOT != 0
    }

    /// A number that is not known yet, and is [filled in](Self::filled) before evaluating.
    pub fn slot(number: usize) -> Self {
        Self::new(Operation::Slot(number))
    }

    /// The value of a formula that has no variables.
    pub fn as_constant(&self) -> Option<f64> {
        match self.0.operation {
            Operation::Constant(value) => Some(value),
            _ => None,
        }
    }
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Self {
        Self::new(Operation::Variable(variable))
    }
}

impl From<Input> for Expr {
    fn from(input: Input) -> Self {
        Self::new(Operation::Input(input))
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::new(Operation::Constant(value))
    }
}

/// Prints the fingerprint: written out, a formula that shares its parts can be exponentially long.
impl std::fmt::Debug for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.as_constant() {
            Some(value) => write!(f, "{value:?}"),
            None => write!(f, "#{:032x}", self.fingerprint()),
        }
    }
}
