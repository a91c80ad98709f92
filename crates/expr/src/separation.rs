//! Separation of variables: writing a formula as a sum of products of a function of time and a
//! function of position.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use crate::expr::{Expr, Operation, Variable};
use crate::function::{Binary, Unary};

/// No expansion has more products than this, nor a product more factors than the second.
const MOST_PRODUCTS: usize = 1024;
const MOST_FACTORS: usize = 24;

/// One term of a [separated](Expr::separated) formula.
#[derive(Clone, Debug)]
pub struct Term {
    /// The factor that has no coordinate.
    pub in_time: Expr,
    /// The factor that has no time.
    pub in_space: Expr,
}

/// The fingerprints of a product's factors in rising order: those in time, and those in space.
type Factors = [Vec<u128>; 2];
/// Products, each with its coefficient.
type Sum = BTreeMap<Factors, f64>;

#[derive(Default)]
struct Expansion {
    factors: HashMap<u128, Expr>,
    known: HashMap<u128, Rc<Sum>>,
}

impl Expr {
    /// Terms that add up to the formula. It sees through sums, products, quotients, and `sin`,
    /// `cos` and `exp` of a time plus a position; `None` for any other mixture of the two.
    ///
    /// The terms may be far larger than their sum, so the caller must watch for cancellation.
    pub fn separated(&self) -> Option<Vec<Term>> {
        if self.has_inputs() || self.has_slots() {
            return None;
        }
        let mut expansion = Expansion::default();
        let sum = expansion.expand(self)?;
        [0, 1].map(|side| expansion.grouped(&sum, side)).into_iter().min_by_key(Vec::len)
    }

    fn mixes_time_and_space(&self) -> bool {
        self.varies_in_space() && self.depends_on(Variable::T)
    }
}

impl Expansion {
    fn expand(&mut self, formula: &Expr) -> Option<Rc<Sum>> {
        if let Some(sum) = self.known.get(&formula.fingerprint()) {
            return Some(sum.clone());
        }
        let is_mixed = formula.mixes_time_and_space();
        let sum = match formula.operation() {
            Operation::Constant(value) => Some(Sum::from([(Factors::default(), *value)])),
            Operation::Unary(Unary::Neg, a) => added(&Sum::new(), -1.0, &*self.expand(a)?),
            Operation::Binary(Binary::Mul, a, b) => product(&*self.expand(a)?, &*self.expand(b)?),
            _ if !is_mixed => None,
            Operation::Binary(Binary::Add, a, b) => {
                added(&*self.expand(a)?, 1.0, &*self.expand(b)?)
            }
            Operation::Binary(Binary::Sub, a, b) => {
                added(&*self.expand(a)?, -1.0, &*self.expand(b)?)
            }
            Operation::Binary(Binary::Div, a, b) => {
                product(&*self.expand(a)?, &self.reciprocal(b)?)
            }
            Operation::Unary(f, argument) => self.by_addition_theorem(*f, argument),
            _ => None,
        };
        let sum = Rc::new(sum.or_else(|| (!is_mixed).then(|| self.factor(formula)))?);
        self.known.insert(formula.fingerprint(), sum.clone());
        Some(sum)
    }

    /// A formula of time alone or of position alone, as it is.
    fn factor(&mut self, formula: &Expr) -> Sum {
        let mut factors = Factors::default();
        if let Some(value) = formula.as_constant() {
            return Sum::from([(factors, value)]);
        }
        factors[usize::from(formula.varies_in_space())].push(formula.fingerprint());
        self.factors.insert(formula.fingerprint(), formula.clone());
        Sum::from([(factors, 1.0)])
    }

    fn both(&mut self, [in_time, in_space]: [Expr; 2]) -> Option<Sum> {
        product(&self.factor(&in_time), &self.factor(&in_space))
    }

    fn reciprocal(&mut self, formula: &Expr) -> Option<Sum> {
        let sum = self.expand(formula)?;
        let (factors, coefficient) = sum.first_key_value().filter(|_| sum.len() == 1)?;
        let [in_time, in_space] = factors.each_ref().map(|factors| self.formula(factors));
        self.both([Expr::from(coefficient.recip()) / in_time, Expr::from(1.0) / in_space])
    }

    fn by_addition_theorem(&mut self, function: Unary, argument: &Expr) -> Option<Sum> {
        use Unary::{Cos, Exp, Sin};
        let mut parts = [Expr::from(0.0), Expr::from(0.0)];
        for (factors, &coefficient) in &*self.expand(argument)? {
            let side = usize::from(factors[0].is_empty());
            factors[1 - side].is_empty().then_some(())?;
            parts[side] = parts[side].clone() + self.formula(&factors[side]) * coefficient;
        }
        let mut of = |f: Unary, g: Unary| self.both([parts[0].call(f), parts[1].call(g)]);
        match function {
            Exp => of(Exp, Exp),
            Sin => added(&of(Sin, Cos)?, 1.0, &of(Cos, Sin)?),
            Cos => added(&of(Cos, Cos)?, -1.0, &of(Sin, Sin)?),
            _ => None,
        }
    }

    fn formula(&self, factors: &[u128]) -> Expr {
        factors.iter().fold(1.0.into(), |product, key| product * self.factors[key].clone())
    }

    /// One term for each distinct product on one side, which is 0 for time and 1 for space.
    fn grouped(&self, sum: &Sum, side: usize) -> Vec<Term> {
        let mut groups: BTreeMap<&[u128], Expr> = BTreeMap::new();
        for (factors, &coefficient) in sum {
            let group = groups.entry(&factors[side]).or_insert(0.0.into());
            *group = group.clone() + self.formula(&factors[1 - side]) * coefficient;
        }
        let term = |(shared, rest): (&[u128], Expr)| match side {
            0 => Term { in_time: self.formula(shared), in_space: rest },
            _ => Term { in_time: rest, in_space: self.formula(shared) },
        };
        groups.into_iter().map(term).collect()
    }
}

/// `a` + `sign`·`b`.
fn added(a: &Sum, sign: f64, b: &Sum) -> Option<Sum> {
    let signed = b.iter().map(|(factors, coefficient)| (factors.clone(), sign * coefficient));
    collected(a.clone().into_iter().chain(signed))
}

fn product(a: &Sum, b: &Sum) -> Option<Sum> {
    (a.len() * b.len() <= MOST_PRODUCTS).then_some(())?;
    collected(a.iter().flat_map(|(left, x)| {
        b.iter().map(move |(right, y)| {
            let mut factors = [0, 1].map(|side| [&left[side][..], &right[side]].concat());
            factors.iter_mut().for_each(|factors| factors.sort_unstable());
            (factors, x * y)
        })
    }))
}

fn collected(products: impl Iterator<Item = (Factors, f64)>) -> Option<Sum> {
    let mut sum = Sum::new();
    for (factors, coefficient) in products {
        (factors[0].len() + factors[1].len() <= MOST_FACTORS).then_some(())?;
        *sum.entry(factors).or_default() += coefficient;
    }
    sum.retain(|_, coefficient| *coefficient != 0.0);
    (sum.len() <= MOST_PRODUCTS).then_some(sum)
}
