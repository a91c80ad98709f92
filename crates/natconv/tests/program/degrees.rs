//! The results of studies with high degrees.

use crate::Desk;

/// Conduction in a square whose left wall has θ = 1 + cos πy and whose right wall has θ = 0.
const PLATE: &str = "\
parameters: {Ra: 0, Pr: 1, Re: 1, k: [8, 10, 12, 14]}
mesh: square
boundary: {left: {temperature: cos(pi*y) + 1}, right: {temperature: 0}}
quantities: {square: integral(theta^2)}
schemes: [{elements: Q(k)-Q(k-2)-Q(k)}]
";

#[test]
fn one_cell_and_several_degrees_give_one_answer_with_twelve_digits() {
    // θ = 1 − x + cos πy · sinh π(1 − x) / sinh π.
    let pi = std::f64::consts::PI;
    let exact = 1.0 / 3.0 + ((2.0 * pi).sinh() / (4.0 * pi) - 0.5) / (2.0 * pi.sinh().powi(2));
    let desk = Desk::with(&[("a.yaml", PLATE)]);
    let ran = desk.natconv("run a.yaml --out . --summary");
    ran.assert(0, "with Q14-Q12-Q14").assert(0, &format!("is {}", &exact.to_string()[..8]));

    let last = |file: &str| desk.rows(file).into_iter().rfind(|row| row["quantity"] == "square");
    let [measured, bounded] = ["measurements.csv", "gci.csv"].map(|file| last(file).unwrap());
    assert_eq!([&measured["k"], &bounded["order"]], ["14", ""]);
    assert_eq!(measured["value"].len(), "1.23456789012e-01".len());
    let [value, bound] = ["value", "uncertainty"].map(|own| bounded[own].parse::<f64>().unwrap());
    assert!((value - exact).abs() < bound && bound < 1e-7, "{value} ± {bound}, not {exact}");
    assert!(desk.read("plots/degree-square.svg").contains("uncertainty"));
    assert!(desk.read("index.html").contains("degree-square.svg"));
}

#[test]
fn errors_are_plotted_against_the_degree_and_have_their_orders_in_h() {
    let study = "\
parameters: {Ra: 0, Pr: 1, Re: 1, k: [2, 3, 4]}
mesh: square
exact: {velocity: [0, 0], pressure: 0, temperature: exp(x)*sin(y)}
schemes: [{elements: P(k)-P(k-1)-P(k), expect: {theta_h1: k}}]
levels: [4, 8]
";
    let single = study.replace(", expect: {theta_h1: k}", "").replace("[4, 8]", "[4]");
    let desk = Desk::with(&[("a.yaml", study), ("b.yaml", &single)]);
    desk.natconv("run a.yaml").assert(0, "3 of 3 expected orders met");
    assert!(desk.read("results/a/plots/degree-theta_h1.svg").contains("n = 8"));

    desk.natconv("run b.yaml --summary").assert(0, "with P4-P3-P4");
    assert!(desk.rows("results/b/measurements.csv").iter().all(|row| row["rate"].is_empty()));
    assert!(desk.read("results/b/plots/degree-u_l2.svg").contains("degree"));
}

#[test]
fn unlike_schemes_share_a_plot_of_the_error_against_the_cost() {
    let schemes = "schemes:
  - {elements: P1-P1-P1, penalty: h, levels: [4, 8]}
  - {elements: P3-P2-P3, levels: [2, 3]}
  - elements: Q(k)-Q(k-2)-Q(k)
benchmarks:
  - {quantity: square, value: 1/3 + (sinh(2*pi)/(4*pi) - 1/2)/(2*sinh(pi)^2), source: exact}
";
    let study = PLATE.replace("schemes: [{elements: Q(k)-Q(k-2)-Q(k)}]\n", schemes);
    let desk = Desk::with(&[("a.yaml", &study)]);
    let ran = desk.natconv("run a.yaml --out . --summary");
    ran.assert(0, "For a given error of square, the cheapest is").assert(0, "agrees with");
    let plot = desk.read("plots/accuracy-square.svg");
    for text in ["P1-P1-P1", "P3-P2-P3", "Q(k)-Q(k-2)-Q(k)", "from the published or exact value"] {
        assert_eq!(plot.matches(text).count(), 1, "{text}");
    }
}
