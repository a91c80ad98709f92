//! The formula language against arithmetic and against dual numbers.

use natconv_expr::{Expr, ParseErrorKind, Program, Variable};
use num_dual::{Dual2_64, DualNum};

fn parse(text: &str) -> Expr {
    Expr::parse(text, &Variable::lookup).unwrap()
}

#[test]
fn precedence_is_that_of_mathematics() {
    for (text, value) in [
        ("-2^2", -4.0),
        ("2^-1", 0.5),
        ("2^3^2", 512.0),
        ("2**3 * 2", 16.0),
        ("8/4/2", 1.0),
        ("1 - 2 - 3", -4.0),
        ("2*-3", -6.0),
        ("1e-7", 1e-7),
        ("1E-07", 1e-7),
        ("1.e-7", 1e-7),
        (".5", 0.5),
        ("−3 × 1e−1", -3.0 * 0.1),
        ("cos(pi)", -1.0),
        ("max(1,2) - min(3, 4)", -1.0),
    ] {
        assert_eq!(parse(text).as_constant(), Some(value), "{text}");
    }
    assert_eq!(parse("-x^2").value_at(&[3.0], 0.0), -9.0);
}

#[test]
fn a_syntax_error_names_its_place() {
    for (text, culprit, cause) in [
        ("2*why + 1", "why", "unknown name `why`"),
        ("sine(x)", "sine", "unknown function `sine`"),
        ("0,71", ",", "decimal comma"),
        ("2 x", "x", "expected an operator"),
        ("(x + 1", "", "`)`"),
        ("x +", "", "expected a number"),
        ("", "", "expected a number"),
        ("1.2.3", "1.2.3", "not a number"),
        ("x²", "²", "no meaning"),
        ("atan2(x)", ")", "two arguments"),
    ] {
        let error = Expr::parse(text, &Variable::lookup).unwrap_err();
        assert_eq!(&text[error.span.clone()], culprit, "{text}");
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn refuses_formulas_past_the_limits() {
    let kind = |text: String| Expr::parse(&text, &Variable::lookup).unwrap_err().kind;
    assert_eq!(kind("(".repeat(100_000)), ParseErrorKind::TooNested);
    assert_eq!(kind("-".repeat(100_000)), ParseErrorKind::TooNested);
    assert_eq!(kind("x+".repeat(100_000)), ParseErrorKind::TooDeep);
}

#[test]
fn derivatives_agree_with_dual_numbers() {
    type Oracle = fn(Dual2_64) -> Dual2_64;
    let cases: [(&str, Oracle); 12] = [
        ("sin(3*x)*cos(x^2)", |x| (x * 3.0).sin() * (x * x).cos()),
        ("tan(x)/(1 + x)", |x| x.tan() / (x + 1.0)),
        ("asin(x) - acos(x/2) + atan(4*x)", |x| x.asin() - (x / 2.0).acos() + (x * 4.0).atan()),
        ("sinh(x)*cosh(2*x)*tanh(x)", |x| x.sinh() * (x * 2.0).cosh() * x.tanh()),
        ("asinh(x) + acosh(x + 2) + atanh(x)", |x| x.asinh() + (x + 2.0).acosh() + x.atanh()),
        ("exp(-x^2)*log(x) + log10(x)", |x| (-x * x).exp() * x.ln() + x.log10()),
        ("sqrt(x) + x^(2/3)", |x| x.sqrt() + x.powf(2.0 / 3.0)),
        ("x^x + 2^x", |x| x.powd(x) + x.exp2()),
        ("(x - 2)^5 + (x - 2)^-3 + (x - 2)^71", |x| {
            (x - 2.0).powi(5) + (x - 2.0).powi(-3) + (x - 2.0).powi(71)
        }),
        ("abs(x - 2)^3", |x| -(x - 2.0).powi(3)),
        ("min(x^2, x^3) + 2*max(x^2, x^3)", |x| x.powi(3) + x.powi(2) * 2.0),
        ("atan2(x^2, 1 + x)", |x| (x * x / (x + 1.0)).atan()),
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for (text, oracle) in cases {
        let f = parse(text);
        let first = f.derivative(Variable::X);
        let second = first.derivative(Variable::X);
        for _ in 0..20 {
            let x = 0.1 + 0.8 * random.f64();
            let dual = oracle(Dual2_64::new(x, 1.0, 0.0));
            for (ours, theirs) in [(&f, dual.re), (&first, dual.v1), (&second, dual.v2)] {
                let ours = ours.value_at(&[x], 0.0);
                assert!((ours - theirs).abs() < 1e-12 * (1.0 + theirs.abs()), "{text} at {x}");
            }
        }
    }
}

#[test]
fn batches_agree_with_plain_arithmetic() {
    let texts = ["sin(x + t)*cos(x + t) - y*z", "exp(t)*x*x + cos(y)/sin(y + 2)", "t^2", "x", "7"];
    let plain = |[x, y, z]: [f64; 3], t: f64| {
        let first = (x + t).sin() * (x + t).cos() - y * z;
        [first, t.exp() * x * x + y.cos() / (y + 2.0).sin(), t * t, x, 7.0]
    };
    let mut random = fastrand::Rng::with_seed(3);
    let points: Vec<[f64; 3]> = (0..301).map(|_| [(); 3].map(|()| random.f64())).collect();
    let mut seen = 0;
    Program::new(&texts.map(parse)).at_time(0.3).evaluate(
        points.len(),
        |axis, first, out| out.iter_mut().zip(&points[first..]).for_each(|(o, p)| *o = p[axis]),
        |formula, first, values| {
            for (value, &point) in values.iter().zip(&points[first..]) {
                assert!((value - plain(point, 0.3)[formula]).abs() < 1e-14);
                seen += 1;
            }
        },
    );
    assert_eq!(seen, texts.len() * points.len());
}

#[test]
fn shared_parts_do_not_multiply() {
    // 2⁶⁰ operations if written out.
    let mut f = parse("x");
    for _ in 0..60 {
        f = Expr::parse("(f + f*f/f)/2", &|_| Some(f.clone())).unwrap();
    }
    assert!((f.derivative(Variable::X).value_at(&[0.7], 0.0) - 1.0).abs() < 1e-12);
}

#[test]
fn derivatives_can_be_written_and_their_names_stay_free() {
    let scope = |name: &str| if name == "dx" { Some(0.5.into()) } else { Variable::lookup(name) };
    let formula = Expr::parse("dx*dx(dy(x^2*y^3)) + dz(z*t)", &scope).unwrap();
    assert_eq!(formula.value_at(&[2.0, 3.0, 9.0], 7.0), 54.0 + 7.0);
    let nested = format!("{}exp(sin(x*y))/(1 + x^2){}", "dx(dy(".repeat(40), "))".repeat(40));
    assert!(Expr::parse(&nested, &scope).unwrap_err().to_string().contains("limit"));
}

#[test]
fn separated_terms_add_up_to_the_formula() {
    let cases = [
        ("3", 1),
        ("sin(x)*y + exp(z)", 1),
        ("sign(t - 0.4)*x^2", 1),
        ("sin(2*pi*(x - t) + 1)", 2),
        ("exp(-t*3 + x*y)/(x*(2 + t))", 1),
        ("cos(x + 0.1*t)^2*sin(y - t^2)", 6),
        ("(x - t)^3 - x*(1 + t)", 4),
        ("(x^64)^64*t", 1),
    ];
    for (text, count) in cases {
        let formula = Expr::parse(text, &Variable::lookup).unwrap();
        let terms = formula.separated().unwrap();
        assert_eq!(terms.len(), count, "{text}");
        let (point, time) = ([0.9, -0.7, 0.2], 1.3);
        let value = |term: &natconv_expr::Term| {
            term.in_time.value_at(&[5.0; 3], time) * term.in_space.value_at(&point, 9.0)
        };
        let (sum, whole) = (terms.iter().map(value).sum::<f64>(), formula.value_at(&point, time));
        assert!((sum - whole).abs() <= 1e-13 * whole.abs(), "{text}");
    }
    for text in ["sin(x*t)", "exp(-(x - t)^2)", "abs(x - t)", "1/(x + t)", "(x + y*t + t)^60"] {
        assert!(Expr::parse(text, &Variable::lookup).unwrap().separated().is_none(), "{text}");
    }
}
