//! The grammar:
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | atom ["^" signed]
//! atom    = number | name | name "(" sum ["," sum] ")" | "(" sum ")"
//! ```

use std::f64::consts::PI;
use std::ops::Range;

use crate::Expr;
use crate::error::{MAX_DEPTH, MAX_NESTING, ParseError, ParseErrorKind};
use crate::function::{Binary, Unary};
use crate::lexer::{Token, tokens};

/// The names of all functions.
pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    let unary = Unary::NAMED.into_iter().chain(Unary::UNRESERVED).map(|(name, _)| name);
    unary.chain(Binary::NAMED.into_iter().map(|(name, _)| name))
}

/// The names that the language keeps for itself.
pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    let unary = Unary::NAMED.into_iter().map(|(name, _)| name);
    unary.chain(Binary::NAMED.into_iter().map(|(name, _)| name)).chain(["pi", "π"])
}

impl Expr {
    /// Reads a formula. `scope` gives the meaning of every name but `pi` and the functions.
    pub fn parse(text: &str, scope: &dyn Fn(&str) -> Option<Expr>) -> Result<Self, ParseError> {
        let mut parser = Parser { tokens: tokens(text)?, next: 0, nesting: 0, scope };
        let formula = parser.sum()?;
        parser.expect(Token::End, "an operator, such as `*`")?;
        Ok(formula)
    }
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    nesting: usize,
    scope: &'a dyn Fn(&str) -> Option<Expr>,
}

type Parsed = Result<Expr, ParseError>;

impl Parser<'_> {
    fn error(&self, kind: ParseErrorKind) -> ParseError {
        ParseError { kind, span: self.tokens[self.next].1.clone() }
    }

    fn accept(&mut self, symbol: char) -> bool {
        let found = self.tokens[self.next].0 == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, token: Token, description: &'static str) -> Result<(), ParseError> {
        match &self.tokens[self.next.saturating_sub(1)..] {
            _ if self.tokens[self.next].0 == token => {
                self.next += 1;
                Ok(())
            }
            [(Token::Number(_), _), (Token::Symbol(','), _), (Token::Number(_), _), ..] => {
                Err(self.error(ParseErrorKind::DecimalComma))
            }
            _ => Err(self.error(ParseErrorKind::Expected(description))),
        }
    }

    /// Differentiation and dropping recurse, so depth is bounded as the formula grows.
    fn bounded(&self, formula: Expr) -> Parsed {
        if formula.depth() > MAX_DEPTH {
            return Err(self.error(ParseErrorKind::TooDeep));
        }
        Ok(formula)
    }

    fn chain(
        &mut self,
        operators: [(char, Binary); 2],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.accept(*symbol)) {
            let right = operand(self)?;
            left = self.bounded(Expr::combine(operator, left, right))?;
        }
        self.bounded(left)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', Binary::Add), ('-', Binary::Sub)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', Binary::Mul), ('/', Binary::Div)], Self::signed)
    }

    fn signed(&mut self) -> Parsed {
        if self.nesting > MAX_NESTING {
            return Err(self.error(ParseErrorKind::TooNested));
        }
        self.nesting += 1;
        let formula = if self.accept('-') {
            -self.signed()?
        } else if self.accept('+') {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.accept('^') { Expr::combine(Binary::Pow, base, self.signed()?) } else { base }
        };
        self.nesting -= 1;
        Ok(formula)
    }

    fn atom(&mut self) -> Parsed {
        let (token, span) = self.tokens[self.next].clone();
        match token {
            Token::Number(value) => {
                self.next += 1;
                Ok(value.into())
            }
            Token::Name(name) => {
                self.next += 1;
                self.named(name, span)
            }
            _ => {
                self.expect(Token::Symbol('('), "a number, a name or `(`")?;
                self.sum_then(')', "an operator or `)`")
            }
        }
    }

    fn sum_then(&mut self, closer: char, description: &'static str) -> Parsed {
        let inner = self.sum()?;
        self.expect(Token::Symbol(closer), description)?;
        Ok(inner)
    }

    fn named(&mut self, name: &str, span: Range<usize>) -> Parsed {
        const ARGUMENT: &str = "`(` after the function's name";
        let is_called = self.tokens[self.next].0 == Token::Symbol('(');
        let mut unary = Unary::NAMED.iter().chain(Unary::UNRESERVED.iter().filter(|_| is_called));
        if let Some((_, function)) = unary.find(|(known, _)| *known == name) {
            self.expect(Token::Symbol('('), ARGUMENT)?;
            return Ok(self
                .sum_then(')', "`)`: this function takes one argument")?
                .call(*function));
        }
        if let Some((_, function)) = Binary::NAMED.iter().find(|(known, _)| *known == name) {
            self.expect(Token::Symbol('('), ARGUMENT)?;
            let first = self.sum_then(',', "`,`: this function takes two arguments")?;
            let second = self.sum_then(')', "`)`: this function takes two arguments")?;
            return Ok(Expr::combine(*function, first, second));
        }
        let meaning =
            if matches!(name, "pi" | "π") { Some(PI.into()) } else { (self.scope)(name) };
        meaning.ok_or_else(|| {
            let kind = match self.tokens[self.next].0 {
                Token::Symbol('(') => ParseErrorKind::UnknownFunction(name.into()),
                _ => ParseErrorKind::UnknownName(name.into()),
            };
            ParseError { kind, span }
        })
    }
}
