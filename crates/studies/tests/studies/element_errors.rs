//! Elements of any degree, as a study spells them.

use natconv_testing::{CAVITY, changed, read};

use crate::input_errors::assert_refused;

const SWEEP: &str = "parameters: {Ra: 1e4, Pr: 0.71, Re: 100, k: [3, 4], j: k - 2}";

fn elements(changes: &str) -> Vec<String> {
    let study = read(&changed(&changed(CAVITY, SWEEP), changes)).unwrap();
    study.series.into_iter().map(|series| series.elements).collect()
}

#[test]
fn a_degree_may_be_a_formula() {
    assert_eq!(elements("schemes: [{elements: P(k)-P(k-1)-P(k)}]"), ["P3-P2-P3", "P4-P3-P4"]);
    assert_eq!(
        elements("schemes: [{elements: 'q(16*k) – Q(min(j, (k-1)-1)) - Q (2*k)'}]"),
        ["Q48-Q1-Q6", "Q64-Q2-Q8"]
    );
}

#[test]
fn unknowns_are_counted_by_the_nodes() {
    // On n cells along each axis, both families of degree k have kn + 1 nodes along it.
    for (mesh, dimension) in [("square", 2), ("cube", 3)] {
        let schemes = "schemes: [{elements: [P5-P4-P5, Q5-Q4-Q5]}]\nlevels: [3]";
        let study = read(&changed(CAVITY, &format!("mesh: {mesh}\n{schemes}"))).unwrap();
        let expected = u64::from(dimension + 1) * 16_u64.pow(dimension) + 13_u64.pow(dimension);
        assert_eq!(Vec::from_iter(study.runs().map(|own| own.1.task.unknowns())), [expected; 2]);
    }
}

#[test]
fn bad_elements_are_refused_with_some_that_would_do() {
    let base = changed(CAVITY, SWEEP);
    let shaped = "boundary: {left: {temperature: 1, shape: x - 0.1*y*(1 - y)}}";
    for (elements, rest, underlined, message) in [
        ("P7-P6-P7", "", "P7", "no element P of degree 7 P goes from P0 to P6"),
        ("Q65-Q2-Q4", "", "Q65", "Q64-Q62-Q64"),
        ("Q2-Q0-Q2", "", "Q0", "no element Q of degree 0"),
        ("P(2*k)-P2-P3", "", "P(2*k)", "degree 8, with k = 4"),
        ("P2-P(-k)-P2", "", "P(-k)", "degree -3, with k = 3"),
        ("P(1e300)-P1-P2", "", "P(1e300)", "no element P"),
        ("P(k/2)-P1-P2", "", "P(k/2)", "a whole number, and this is 1.5, with k = 3"),
        ("P3-P(m-1)-P3", "", "m", "unknown name"),
        ("P(x)-P1-P2", "", "", "must be a constant"),
        ("Pk-P1-P2", "", "Pk", "did you mean `P(k)`?"),
        ("P2.5-P1-P2", "", "P2.5", "unknown element"),
        ("é-P1-P2", "", "é", "unknown element"),
        ("Q8-P1-Q8", "", "", "do not mix take P6-P5-P6 or Q8-Q7-Q8"),
        ("Q3-Q1-Q1", "", "", "Q1 serves for the pressure only take Q3-Q2-Q3"),
        ("Q4-Q3-Q4", shaped, "", "gives simplices take P4-P3-P4"),
        ("Q9-Q8-Q9", "mesh: {box: [[0, 1], [0, 1]], diagonals: alternating}", "", "P6-P5-P6"),
        ("P3-P3-P3", "", "", "not below the velocity's take P3-P2-P3"),
        ("P2-P4-P2", "", "", "P2-P4 is unstable"),
        ("Q8-Q8-Q8", "", "", "take Q8-Q6-Q8"),
        ("Q(2*k)-Q5-Q6", "levels: [1, 2]", "", "along two axes, with k = 3 take Q6-Q4-Q6"),
    ] {
        let change = format!("schemes: [{{elements: {elements}, penalty: 0}}]\n{rest}");
        let underlined = if underlined.is_empty() { elements } else { underlined };
        assert_refused(&base, &[[&change, "schemes[0].elements", underlined, message]]);
    }
}

#[test]
fn an_unstable_pair_passes_with_a_stabilisation_or_to_find_its_constant() {
    for scheme in ["P3-P3-P3, penalty: h^2", "Q4-Q3-Q4, pressure_diffusion: h^2", "P3-P0-P3"] {
        let changes = format!("schemes: [{{elements: {scheme}}}]\nlevels: [1]");
        read(&changed(CAVITY, &changes)).unwrap();
    }
    read("{problem: inf-sup, mesh: square, schemes: [{elements: [Q4-Q4, Q4-Q3, P3-P3]}]}").unwrap();
}

#[test]
fn a_reference_of_high_degree_may_have_few_cells() {
    let is_warned = |reference: &str| {
        let study = read(&changed(CAVITY, &format!("reference: {reference}\nlevels: [32]")));
        study.unwrap().warnings.is_some()
    };
    assert!(!is_warned("{elements: Q24-Q22-Q24, level: 1}"));
    assert!(is_warned("{elements: Q4-Q2-Q4, level: 1}"));
}
