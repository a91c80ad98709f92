//! What a reader meets first: the summary, the overview and the top of a study's page.

use crate::{CAVITY, Desk};

/// Pure conduction, whose Nusselt number is 1 on every mesh.
const SLAB: &str = "\
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
boundary: {left: {temperature: 1}, right: {temperature: 0}}
schemes: [{elements: P2-P1-P2}]
levels: [2, 3, 4]
";

/// Asserts that a page has these texts, in this order.
#[track_caller]
fn assert_in_order(page: &str, texts: &[&str]) {
    let page = page.replace('\u{a0}', " ");
    let mut rest = &page[..];
    for text in texts {
        rest = rest.split_once(text).unwrap_or_else(|| panic!("`{text}` is missing or early")).1;
    }
}

#[test]
fn the_summary_has_a_line_for_each_study_and_tells_of_each_failure() {
    let many = CAVITY
        .replace("Re^(1/2)*h", "[h, 2*h, 3*h, 4*h, 5*h, 6*h]")
        .replace("[4, 8]", "[2, 3, 4, 5, 6, 8]");
    let desk = Desk::with(&[
        ("all/many.yaml", &many),
        ("all/singular.yaml", &CAVITY.replace("Re^(1/2)*h", "0")),
        ("all/slow.yaml", &CAVITY.replace("*h}", "*h, expect: {u_h1: 4}}")),
    ]);
    let ran = desk.natconv("run all --summary");
    ran.assert(1, "failure: singular: P1-P1-P1, γ = 0, n = 4: singular system")
        .assert(1, "failure: slow: the order of u_h1 should be 4.00")
        .assert(1, "γ = Re½ h")
        .assert(1, "See results");
    assert!(ran.errors.matches(": ok, ").count() <= 20 && ran.output.lines().count() < 24);

    let rows = desk.rows("results/many/measurements.csv");
    let finest = rows.iter().filter(|row| row["quantity"] == "u_l2" && row["n"] == "8");
    let orders: Vec<_> =
        finest.map(|row| format!("{:.2}", row["rate"].parse::<f64>().unwrap())).collect();
    let line = ran.output.lines().find(|line| line.starts_with("many")).unwrap();
    assert!(
        orders.len() == 6 && line.contains("36/36") && line.ends_with(&orders.join(" ")),
        "{line}"
    );

    desk.natconv("run all")
        .assert(1, "L² error of the velocity (u_l2)")
        .assert(1, "γ = Re^(1/2)*h");
}

#[test]
fn the_overview_links_to_each_published_table_in_the_order_of_print() {
    let study = |case: &str| {
        format!("published: {{file: t.csv, source: S., where: {{case: {case}}}}}\n{CAVITY}")
    };
    let desk = Desk::with(&[
        ("all/a.yaml", SLAB),
        ("all/b.yaml", &study("late")),
        ("all/c.yaml", &study("early")),
        ("all/t.csv", "table,case,quantity,n,value\n10,late,u_l2,4,9.99\n9,early,p_l2,8,7.77"),
    ]);
    desk.natconv("run all").assert(0, "");
    let overview = desk.read("results/index.html");
    let links = ["c/index.html#table-9", "b/index.html#table-10"];
    let cards = ["c/costs.csv", "b/costs.csv", "Further studies", "a/costs.csv"];
    assert_in_order(&overview, &[&["2 are not reproduced"], &links[..], &cards].concat());
    assert!(!overview.contains("<table"));

    let ours: f64 = desk.rows("results/b/audit.csv")[0]["value"].parse().unwrap();
    let digits = format!("✗ {}", &format!("{ours:.2e}")[..4]);
    let page = desk.read("results/b/index.html");
    assert_in_order(&page, &["id=\"table-10\"", "9.99e+00", &digits, "In detail"]);
}

#[test]
fn a_gallery_opens_with_its_values_and_says_where_they_disagree() {
    let study = |study: &str, value: &str| {
        format!(
            "{study}benchmarks: [{{quantity: 'nusselt:left', value: {value}, source: <Fourier>}}]"
        )
    };
    let coarse = CAVITY.replace("reference", "#");
    let desk = Desk::with(&[
        ("all/exact.yaml", &study(SLAB, "1")),
        (
            "all/rounded.yaml",
            &study(&SLAB.replace("temperature: 1}", "temperature: 1.004}"), "1.00"),
        ),
        ("all/unbounded.yaml", &study(&coarse, "2.24475")),
        ("all/vague.yaml", &study(&coarse.replace("[4, 8]", "[4, 6, 8]"), "2.24475")),
        ("all/wrong.yaml", &study(SLAB, "1.25")),
    ]);
    desk.natconv("run all --summary")
        .assert(0, "wrong: The published or exact value disagrees with ours, by 20 %");
    let verdicts =
        ["✓ agrees", "✓ agrees (0.40 %)", "not judged", "not judged", "✗ disagrees (20 %)"];
    let opening = [
        "1 disagrees by 20 %",
        "wrong/index.html",
        "<table",
        "CPU seconds",
        "1.00000",
        "±",
        "&lt;Fourier&gt;",
    ];
    assert_in_order(
        &desk.read("results/index.html"),
        &[&opening[..], &verdicts, &["</table>", "<article>"]].concat(),
    );
}

#[test]
fn a_page_opens_with_the_plot_that_answers_its_study() {
    let rivals = CAVITY.replace("P1-P1-P1", "[P1-P1-P1, P2-P1-P2]");
    let desk = Desk::with(&[
        ("all/orders.yaml", CAVITY),
        ("all/rivals.yaml", &rivals),
        ("all/value.yaml", SLAB),
    ]);
    desk.natconv("run all").assert(0, "");
    for (name, answer, plot) in [
        ("orders", "The L² error of the velocity falls at order", "error-u_l2.svg"),
        ("rivals", "For a given L² error of the velocity, the cheapest is", "accuracy-u_l2.svg"),
        ("value", "The Nusselt number on left is 1.0000", "value-nusselt-left.svg"),
    ] {
        let page = desk.read(&format!("results/{name}/index.html"));
        assert_in_order(page.split_once("<img").unwrap().0, &[answer, plot]);
        assert!(
            !page.contains("<script")
                && !page.contains("http")
                && !page.contains(['\u{1}', '\u{2}'])
        );
    }

    // One scheme's errors share a plot, with their orders, and its law is set as mathematics.
    let rate: f64 = desk
        .rows("results/orders/measurements.csv")
        .iter()
        .find_map(|row| row["rate"].parse().ok())
        .unwrap();
    let plot = desk.read("results/orders/plots/error-u_l2.svg");
    assert_in_order(
        &plot,
        &["1/2</tspan>", "of the velocity", &format!("order {rate:.2}"), "of the temperature"],
    );
    assert!(!plot.contains("u_l2") && !desk.path("results/orders/plots/error-p_l2.svg").exists());
    assert_in_order(&desk.read("results/orders/index.html"), &["γ = Re<sup>1&#x2f;2</sup> h"]);
    assert!(desk.read("results/orders/tables.tex").contains(r"Re\textsuperscript{1/2}"));
}

#[test]
fn the_summary_explains_a_value_without_an_uncertainty() {
    let study = "parameters: {Ra: 1e3, Pr: 1, Re: 1}\nmesh: square\nlevels: [4, 6]\n\
        boundary: {left: {temperature: 1}, right: {temperature: 0}}\nschemes: [{elements: P2-P1-P2}]";
    Desk::with(&[("two.yaml", study)])
        .natconv("run two.yaml --summary")
        .assert(0, "A value with ± ? has no uncertainty");
}
