//! The files that a run writes, and the exit status.

use std::collections::BTreeSet;

use crate::{CAVITY, Desk};

#[test]
fn a_run_writes_its_tables_and_a_page_without_dead_links() {
    let desk = Desk::with(&[("a.yaml", CAVITY)]);
    let ran = desk.natconv("run a.yaml");
    ran.assert(0, "2 of 2 runs converged").assert(0, "[3/3] a: P1-P1-P1");
    assert!(!ran.errors.contains(['\r', '\x1b']), "a pipe gets plain lines");
    assert!(
        desk.read("results/a/measurements.csv")
            .starts_with("elements,penalty,convection,n,h,dofs,quantity,value,rate,status,")
    );
    assert!(
        desk.read("results/a/costs.csv")
            .starts_with("elements,penalty,convection,n,h,dofs,wall_seconds,cpu_seconds,")
    );

    let rows = desk.rows("results/a/measurements.csv");
    let errors: Vec<_> = rows.iter().filter(|row| row["quantity"] == "u_l2").collect();
    let number = |row: usize, column: &str| errors[row][column].parse::<f64>().unwrap();
    assert_eq!(
        [&errors[0]["rate"], &errors[0]["rate_note"], &errors[1]["dofs"], &errors[1]["h"]],
        ["", "coarsest level", "324", "0.125"]
    );
    assert!((number(1, "rate") - (number(0, "value") / number(1, "value")).log2()).abs() < 1e-5);

    let page = desk.read("results/a/index.html");
    let links = page
        .split(" href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap().replace("&#x2f;", "/"));
    let files: Vec<_> = links.filter(|link| !link.starts_with("data:")).collect();
    assert!(
        files.len() > 10 && files.iter().all(|file| desk.path("results/a").join(file).is_file()),
        "{files:?}"
    );
}

#[test]
fn a_failed_run_has_a_status_and_no_number() {
    let desk = Desk::with(&[("a.yaml", &CAVITY.replace("Re^(1/2)*h", "[0, h]"))]);
    desk.natconv("run a.yaml --out out").assert(1, "2 of 4 runs converged");
    for (file, column) in [("out/measurements.csv", "value"), ("out/costs.csv", "cpu_seconds")] {
        for row in desk.rows(file) {
            let has_failed = row["penalty"] == "0";
            assert_eq!(
                (
                    row[column].is_empty(),
                    row["status"].starts_with("singular"),
                    row["status"] != "ok"
                ),
                (has_failed, has_failed, has_failed)
            );
        }
    }
}

#[test]
fn a_missed_expectation_exits_with_one_and_writes_everything() {
    let desk = Desk::with(&[("a.yaml", &CAVITY.replace("*h}", "*h, expect: {u_h1: 4}}"))]);
    desk.natconv("run a.yaml --out out").assert(1, "0 of 1 expected orders met");
    assert_eq!(desk.rows("out/verdicts.csv")[0]["verdict"], "missed");
    assert!(desk.read("out/index.html").contains("missed"));
}

#[test]
fn a_bad_study_exits_with_two_and_nothing_is_written() {
    let desk = Desk::with(&[
        ("all/good.yaml", CAVITY),
        ("all/bad.yaml", &CAVITY.replace("penalty", "penalti")),
    ]);
    for command in ["run all", "check all/bad.yaml"] {
        desk.natconv(command)
            .assert(2, "bad.yaml:5:32")
            .assert(2, "^^^^^^^")
            .assert(2, "did you mean `penalty`?");
    }
    desk.natconv("run absent.yaml").assert(2, "absent.yaml");
    desk.natconv("run all --only god").assert(2, "the studies are: bad, good");
    desk.natconv("run all/good.yaml --out all/bad.yaml").assert(2, "cannot write all/bad.yaml");
    assert!(!desk.path("results").exists());
}

#[test]
fn a_run_over_the_budget_gets_its_estimate_and_the_others_go_on() {
    let desk = Desk::with(&[("a.yaml", &CAVITY.replace("[4, 8]", "[8, 2000]"))]);
    desk.natconv("check a.yaml --memory 200MB")
        .assert(0, "16,016,004")
        .assert(0, "over the budget");
    desk.natconv("run a.yaml --memory 200MB --out out").assert(1, "1 of 2 runs converged");
    assert!(desk.rows("out/costs.csv")[1]["status"].starts_with("needs an estimated"));
}

#[test]
fn check_estimates_memory_within_thirty_percent() {
    let base = CAVITY.lines().take(3).collect::<Vec<_>>().join("\n");
    let mut cases = Vec::new();
    for (mesh, rest) in [
        (
            "square",
            "schemes: [{elements: P1-P1-P1, penalty: [1e-7, Re^(1/2)*h]}, {elements: P2-P1-P2}]\nlevels: [120]",
        ),
        (
            "square",
            "schemes: [{elements: [P1-P1-P1, P2-P1-P2], penalty: 1}]\nlevels: [70]\ntime: {scheme: bdf2, end: 0.1, step: h}",
        ),
        ("cube", "schemes: [{elements: [P1-P1-P1, P2-P1-P2], penalty: 1e-7}]\nlevels: [14]"),
        (
            "cube",
            "schemes: [{elements: Q20-Q18-Q20, levels: [1]}, {elements: P4-P3-P4, levels: [6]}]",
        ),
        (
            "square",
            "schemes: [{elements: Q6-Q5-Q6, levels: [24]}, {elements: P5-P4-P5, levels: [12]}]",
        ),
    ] {
        cases.push(format!("{}\n{rest}", base.replace("square", mesh)));
    }
    // A strong flow is left to factors, on its own mesh or on a coarser one.
    for (rayleigh, mesh, elements, level) in [
        ("1e5", "cube", "P2-P1-P2", 18),
        ("1e5", "cube", "P2-P1-P2", 12),
        ("1e6", "square", "P2-P1-P2", 100),
        ("1e7", "square", "P2-P1-P2", 80),
        ("1e6", "square", "P5-P4-P5", 16),
    ] {
        let problem = base.replace("square", mesh).replace("1e4", rayleigh);
        cases.push(format!("{problem}\nschemes: [{{elements: {elements}}}]\nlevels: [{level}]"));
    }
    for case in cases {
        let desk = Desk::with(&[("a.yaml", &case)]);
        let plan = desk.natconv("check a.yaml").output;
        let estimates: Vec<f64> = plan
            .lines()
            .filter_map(|line| line.split_once(" MB")?.0.rsplit(' ').next()?.parse().ok())
            .collect();
        desk.natconv("run a.yaml --out out").assert(0, "runs converged");
        let costs = desk.rows("out/costs.csv");
        assert_eq!(estimates.len(), costs.len());
        for (estimate, row) in estimates.iter().zip(costs) {
            let measured = row["memory_bytes"].parse::<f64>().unwrap() / 1e6;
            assert!(
                (estimate / measured - 1.0).abs() < 0.3,
                "{estimate} MB against {measured}: {case}, {} by {}",
                row["elements"],
                row["solver"]
            );
        }
    }
}

#[test]
fn users_text_stays_text() {
    let title = r"=<script>alert(1)</script> & 5% of u_h \input{x} [a](b)";
    let published =
        format!("published: {{file: t.csv, source: '{title}', causes: [{{note: '{title}'}}]}}");
    let study = format!("title: '{title}'\ndescription: '{title}'\n{published}\n{CAVITY}");
    let desk = Desk::with(&[
        ("all/a#<i>.yaml", &study),
        ("all/t.csv", "table,quantity,n,value\n=<script>,u_l2,4,9"),
    ]);
    desk.natconv("run all").assert(0, title);
    for file in ["index.html", "a#<i>/index.html", "a#<i>/tables.md"] {
        let text = desk.read(&format!("results/{file}"));
        assert!(
            text.contains("&lt;script&gt;") && !text.contains("<script") && !text.contains("<i>"),
            "{file}"
        );
    }
    assert!(desk.read("results/index.html").contains("href=\"a%23%3Ci%3E/measurements.csv\""));
    assert!(
        desk.read("results/a#<i>/tables.tex")
            .contains(r"\& 5\% of u\_h \textbackslash{}input\{x\}")
    );
    let audit = &desk.rows("results/a#<i>/audit.csv")[0];
    assert_eq!([&audit["table"], &audit["note"]], ["'=<script>", &format!("'{title}")]);
}

#[test]
fn a_sweep_adds_its_column_and_its_plots() {
    let desk = Desk::with(&[("a.yaml", &CAVITY.replace("Ra: 1e4", "Ra: [1e2, 1e3]"))]);
    desk.natconv("run a.yaml --out out").assert(0, "4 of 4 runs converged");
    assert_eq!(
        desk.rows("out/costs.csv").iter().map(|row| &row["Ra"][..]).collect::<Vec<_>>(),
        ["1e2", "1e2", "1e3", "1e3"]
    );
    assert!(desk.path("out/plots/sweep-ra-nusselt-left.svg").exists());
}

#[test]
fn the_page_and_the_terminal_give_each_value_with_its_uncertainty() {
    let study =
        CAVITY.replace("reference", "#").replace("P1-P1-P1, penalty: Re^(1/2)*h", "P2-P1-P2");
    let desk = Desk::with(&[("a.yaml", &study.replace("[4, 8]", "[8, 16, 32]"))]);
    let ran = desk.natconv("run a.yaml --out .");
    let row = desk.rows("gci.csv").remove(0);
    let [value, uncertainty] =
        ["value", "uncertainty"].map(|column| row[column].parse::<f64>().unwrap());
    // Hortmann et al. (1990), who are good to 10⁻⁴.
    assert!((value - 2.24475).abs() < uncertainty + 1e-4 && uncertainty < 1e-3);
    let (_, rest) = ran.assert(0, "").output.split_once("n = 32: ").unwrap();
    let shown = rest.lines().next().unwrap();
    let (middle, bound) = shown.split_once(" ± ").unwrap();
    let [middle, bound] = [middle, bound].map(|number| number.parse::<f64>().unwrap());
    assert!((middle - value).abs() + uncertainty < bound + 1e-6 && bound < 1.2 * uncertainty);
    let page = desk.read("index.html");
    assert!(page.find(shown).unwrap() < page.find("The problem").unwrap());
}

#[test]
fn an_unstable_steady_flow_is_found_by_continuation_and_the_run_says_so() {
    let metal = "parameters: {Ra: 3e5, Pr: 0.03, Re: sqrt(Ra/Pr)}
mesh: {box: [[0, 1], [0, 1]], grading: 4}
boundary: {left: {temperature: 0.5}, right: {temperature: -0.5}}
schemes: [{elements: P2-P1-P2}]
levels: [12]";
    let desk = Desk::with(&[("a.yaml", metal)]);
    desk.natconv("run a.yaml --out .").assert(0, "Warning: the flow did not settle");
    assert_eq!(desk.rows("costs.csv")[0]["route"], "continuation");
}

#[test]
fn an_unstable_state_is_named_and_its_mode_is_written() {
    let layer = "
parameters: {Ra: 1e4, Pr: 0.71, Re: sqrt(Ra/Pr)}
mesh: square
boundary: {bottom: {temperature: 0.5}, top: {temperature: -0.5}}
schemes: [{elements: P2-P1-P2}]
levels: [6]
";
    let desk = Desk::with(&[("a.yaml", layer), ("b.yaml", &format!("{layer}stability: true"))]);
    desk.natconv("run a.yaml --out a").assert(0, "`time: steady`");
    assert!(desk.read("a/index.html").contains("a steady state is unstable"));

    desk.natconv("run b.yaml --out b --vtu").assert(0, "growth_rate");
    let measured =
        desk.rows("b/measurements.csv").into_iter().find(|row| row["quantity"] == "growth_rate");
    assert_eq!(desk.rows("b/spectrum.csv")[0]["growth_rate"], measured.unwrap()["value"]);
    let page = desk.read("b/index.html");
    assert!(page.contains("spectrum.svg") && page.contains("mode.svg"));
    let fields = std::fs::read_to_string(&desk.find("b/fields", ".vtu")[0]).unwrap();
    assert!(fields.contains("\"mode_temperature\"") && !fields.contains("mode_imaginary"));
}

#[test]
fn no_cell_looks_like_a_formula_and_negative_numbers_stay_numbers() {
    let study = "parameters: {Ra: 10, Pr: 1, Re: 1, a: [-1/2, -0.25, -1e-1]}
mesh: square
boundary: {left: {temperature: a}, right: {temperature: 0}}
time: {scheme: bdf1, end: 1, step: h}
lines: {across: {field: theta, from: [0, 0.5], to: [1, 0.5]}}
schemes: [{elements: P1-P1-P1, penalty: -a*h}]
levels: [2, 4, 8]";
    let desk = Desk::with(&[("a.yaml", study)]);
    desk.natconv("run a.yaml --out out").assert(0, "9 of 9 runs converged");
    for name in ["measurements", "costs", "gci", "history", "lines"] {
        let rows = desk.rows(&format!("out/{name}.csv"));
        let swept: BTreeSet<_> = rows.iter().map(|row| &row["a"][..]).collect();
        assert_eq!(swept, ["'-1/2", "-0.25", "-1e-1"].into(), "{name}");
        assert!(rows.iter().all(|row| row["penalty"] == "'-a*h"), "{name}");
    }
    assert!(desk.rows("out/measurements.csv")[0]["value"].parse::<f64>().unwrap() < 0.0);
}
