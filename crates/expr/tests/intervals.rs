//! Interval arithmetic against sampling, and the features that it finds.

use natconv_expr::{Expr, Interval, Program, Variable};

fn formula(text: &str) -> Expr {
    Expr::parse(text, &Variable::lookup).unwrap()
}

#[test]
fn an_enclosure_holds_every_value_in_its_box() {
    let mut random = fastrand::Rng::with_seed(3);
    let of_one = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log10 sqrt abs sign floor ceil erf";
    let of_two =
        "x*y|x/y|x - y|x^y|x^2*y^3|(x - y)^70|min(x, y)|max(x, t)|atan2(x, y)|sin(t*x)*cos(t*x)";
    let texts = of_one.split(' ').map(|name| format!("{name}(x*y - t)"));
    for text in texts.chain(of_two.split('|').map(String::from)) {
        let own = formula(&text);
        let program = Program::new(std::slice::from_ref(&own));
        let mut bounded = 0;
        for _ in 0..200 {
            let bounds = [(); 4].map(|()| {
                let low = 6.0 * random.f64() - 3.0;
                Interval { low, high: low + 2.0 * random.f64().powi(3) }
            });
            let range = program.enclose(&bounds);
            bounded += usize::from(range.width().is_finite());
            for _ in 0..10 {
                let [x, y, z, t] = bounds.map(|side| side.low + random.f64() * side.width());
                let value = own.value_at(&[x, y, z], t);
                let slack = 1e-12 * value.abs();
                let is_outside = value < range.low - slack || value > range.high + slack;
                assert!(!is_outside, "{text}: {value} is not in {range:?}");
            }
        }
        assert!(bounded > 20, "{text} is seldom bounded");
    }
}

#[test]
fn a_feature_is_sharp_only_where_it_lies_however_narrow_it_is() {
    let is_sharp = |text: &str, [low, high]: [f64; 2]| {
        let bounds = [Interval { low, high }, 0.0.into(), 0.0.into(), 0.0.into()];
        formula(text).features().iter().any(|feature| feature.is_sharp(&bounds))
    };
    for text in [
        "exp(-((x - 0.37)/1e-9)^2)",
        "sign(1e-9 - abs(x - 0.37))",
        "1/(1 + ((x - 0.37)/1e-4)^2)",
        "tanh((x - 0.37)/1e-3)",
        "floor(x + 0.63)",
        "cos(x - 0.37)^1e5",
    ] {
        assert!(is_sharp(text, [0.3, 0.4]) && !is_sharp(text, [0.8, 0.9]), "{text}");
    }
    assert!(is_sharp("sin(30*x)", [0.3, 0.4]) && !is_sharp("sin(10*x)*exp(x)", [0.3, 0.4]));
}
