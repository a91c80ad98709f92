//! Bad studies are refused with their key, their place and the cause; odd ones are read as meant.

use natconv_studies::{Size, Study};
use natconv_testing::{CAVITY, PARABOLA, changed, read};

/// Each row is a change, the key, the text that is underlined, and a part of the message.
#[track_caller]
pub fn assert_refused(base: &str, rows: &[[&str; 4]]) {
    let miss = |&[change, key, underlined, message]: &[&str; 4]| {
        let Err(error) = read(&changed(base, change)) else {
            return Some(format!("{change}: accepted"));
        };
        let diagnostic = &error.diagnostics[0];
        let said = format!("{} {}", diagnostic.cause, diagnostic.help.as_deref().unwrap_or(""));
        let place = (&diagnostic.key[..], &error.text[diagnostic.span.clone().unwrap_or_default()]);
        (place != (key, underlined) || !said.contains(message))
            .then(|| format!("{change}: {place:?}: {said}"))
    };
    let misses = Vec::from_iter(rows.iter().filter_map(miss));
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn misspellings_get_the_nearest_spelling() {
    assert_refused(
        CAVITY,
        &[
            ["levles: [4]", "levles", "levles", "did you mean `levels`?"],
            ["full: {levles: [4]}", "full.levles", "levles", "did you mean `levels`?"],
            [
                "boundary: {lefft: {temperature: 1}}",
                "boundary.lefft",
                "lefft",
                "did you mean `left`?",
            ],
            ["boundary: {front: {temperature: 1}}", "boundary.front", "front", "unknown wall"],
            ["mesh: sqare", "mesh", "sqare", "did you mean `square`?"],
            [
                "schemes: [{elements: P1-P1-P1, penalty: re*h}]",
                "schemes[0].penalty",
                "re",
                "did you mean `Re`?",
            ],
            [
                "schemes: [{elements: P1-P1-R3}]",
                "schemes[0].elements",
                "R3",
                "unknown element `R3`",
            ],
            [
                "initial: {temperature: 1 + sinn(x)}",
                "initial.temperature",
                "sinn",
                "did you mean `sin`?",
            ],
            ["parameters: {Ra: 1, pr: 1, Re: 1}", "parameters.pr", "pr", "did you mean `Pr`?"],
        ],
    );
}

#[test]
fn contradictions_and_bad_values_are_named() {
    assert_refused(
        CAVITY,
        &[
            ["parameters: {Ra: 1, Pr: 1, Re: 1, Ra: 2}", "parameters.Ra", "Ra", "given twice"],
            ["parameters: {Ra: 1, Pr: 0,71, Re: 1}", "parameters.Pr", "71", "decimal comma"],
            [
                "parameters: {Ra: 1, Pr: [0,71, 7], Re: 1}",
                "parameters.Pr[1]",
                "71",
                "decimal comma",
            ],
            ["parameters: {Ra: 1, Pr: 1, Re: -1}", "parameters.Re", "-1", "must be positive"],
            ["parameters: {Ra: 1/0, Pr: 1, Re: 1}", "parameters.Ra", "1/0", "not finite"],
            ["define: {a: b, b: a}", "define.a", "b", "circle"],
            ["define: {x: 1}", "define.x", "x", "already has a meaning"],
            [
                "parameters: {Ra: 1, Pr: 1, Re: 1, fraction: [1, 2]}",
                "parameters.fraction",
                "fraction",
                "a column of the results",
            ],
            ["levels: [4, 4]", "levels[1]", "4", "given twice"],
            ["levels: [2.5]", "levels[0]", "2.5", "whole number"],
            ["full: {levels: [0]}", "full.levels[0]", "0", "must be positive"],
            ["mesh: a.msh", "mesh", "a.msh", "{file: a.msh}"],
            ["initial: {velocity: [0, 0, 0]}", "initial.velocity", "velocity", "a list of 2"],
            ["initial: {temperature: z}", "initial.temperature", "z", "two-dimensional"],
            [
                "boundary: {left: {temperature: sin(t)}}",
                "boundary.left.temperature",
                "sin(t)",
                "steady",
            ],
            [
                "boundary: {left: {temperature: 1, heat_flux: 0}}",
                "boundary.left",
                "left",
                "not both",
            ],
            ["schemes: [{elements: P1-P1}]", "schemes[0].elements", "P1-P1", "three elements"],
            [
                "schemes: [{elements: P1-P1-P1, penalty: -h}]",
                "schemes[0].penalty",
                "-h",
                "negative",
            ],
            [
                "schemes: [{elements: P1-P1-P1, penalty: [h, h]}]",
                "schemes",
                "schemes",
                "listed twice",
            ],
            [
                "schemes: [{elements: P2-P1-P2, expect: {u_l2: 3}}]",
                "schemes[0].expect.u_l2",
                "u_l2",
                "unknown quantity",
            ],
        ],
    );
}

#[test]
fn unphysical_data_are_refused() {
    assert_refused(
        CAVITY,
        &[
            [
                "boundary: {left: {velocity: [6*y*(1 - y), 0]}}",
                "boundary",
                "boundary",
                "net inflow of 1.000000e0",
            ],
            [
                "time: {scheme: bdf1, end: 1, step: 0.05}\nboundary: {left: {velocity: ['max(0, t - 0.6)*max(0, 0.9 - t)', 0]}}",
                "boundary",
                "boundary",
                "at t = 0.65",
            ],
            [
                "boundary: {left: {velocity: [1, 0]}, right: {velocity: [1, 0]}, top: {heat_flux: 1}}",
                "boundary",
                "boundary",
                "no temperature",
            ],
            ["boundary: {left: {heat_flux: 1}}", "boundary", "boundary", "sum to zero"],
            [
                "boundary: {left: {temperature: log(x)}}",
                "boundary.left.temperature",
                "log(x)",
                "not finite at x = 0, y = 0",
            ],
        ],
    );
    assert_refused(
        PARABOLA,
        &[
            [
                "exact: {velocity: [x, y]}",
                "exact.velocity",
                "velocity",
                "its divergence is 2.000000e0 at x = ",
            ],
            ["exact: {temperature: log(x)}", "exact.temperature", "log(x)", "not finite at x = 0"],
        ],
    );
    read(&changed(
        CAVITY,
        "boundary: {left: {velocity: [6*y*(1 - y), 0]}, right: {velocity: [pi/2*sin(pi*y), 0]}}",
    ))
    .unwrap();
}

#[test]
fn every_error_is_reported_once_and_in_the_order_of_the_file() {
    let text = "
parameters: {Ra: 1e4, Pr: 0,71, Re: sqrt(Raa/Pr)}
define:
  a: >
    sin(x) +
    coss(y)
mesh: square
boundry:
  lefft: {temperature: Re*a}
  right: {temprature: min(1, max(x, y)), velocity: [p, q]}
time: {scheme: bdf3, end: 1, step: hh}
schemes:
  - {elements: [P1-P9-P1, P2-P1-P2], penalty: [h), 1], convection: skw}
  - penalty: 1
levels: [8, 2.5]
levels: [4]
full: {levels: [0]}
";
    let underlined = |text: &str| {
        let diagnostics = read(text).unwrap_err().diagnostics;
        diagnostics
            .iter()
            .map(|diagnostic| &text[diagnostic.span.clone().unwrap()])
            .collect::<Vec<_>>()
            .join(" ")
    };
    let expected =
        "71 Raa coss boundry lefft temprature max(x p q bdf3 hh P9 ) skw penalty 2.5 levels 0";
    assert_eq!(underlined(text), expected);
    // Walls cannot be judged without their mesh, and all else can.
    assert_eq!(
        underlined(&text.replace("square", "sqare")),
        expected.replace("boundry lefft", "sqare boundry")
    );
}

#[test]
fn what_is_idle_or_too_coarse_is_a_warning() {
    let study = read(&changed(CAVITY, "parameters: {Ra: 1, Pr: 1, Re: 1, chi: 8}")).unwrap();
    assert_eq!(study.warnings.unwrap().diagnostics[0].cause, "nothing uses `chi`");
    let used_at_full_size = "parameters: {Ra: 1, Pr: 1, Re: 1, big: 8}\nfull: {levels: [big]}";
    assert!(read(&changed(CAVITY, used_at_full_size)).unwrap().warnings.is_none());
    let study = read(&changed(CAVITY, "reference: {elements: P2-P1-P2, level: 4}")).unwrap();
    assert!(study.warnings.unwrap().diagnostics[0].cause.contains("no finer than level 8"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text =
        changed(CAVITY, "title: Cavité\nschemes: [{elements: p1-p1-p1, penalty: 1E-07 × 2}]");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let windows_1252: Vec<u8> = text.replace('\n', "\r\n").chars().map(|c| c as u8).collect();
    let folder = tempfile::tempdir().unwrap();
    for bytes in [
        format!("\u{feff}{text}\n").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        windows_1252,
    ] {
        let path = folder.path().join("une étude.yaml");
        std::fs::write(&path, bytes).unwrap();
        let study = Study::read(&path, Size::Quick).unwrap();
        assert_eq!(
            (&study.title[..], study.series[0].label()),
            ("Cavité", "P1-P1-P1, γ = 1E-07 × 2".into())
        );
    }
}

#[test]
fn numbers_and_names_are_read_as_meant() {
    for (spelling, value) in [
        ("1e-7", 1e-7),
        ("1E-07", 1e-7),
        ("1.e-7", 1e-7),
        (".5", 0.5),
        ("\"1e4\"", 1e4),
        ("+2", 2.0),
        ("−3", -3.0),
        ("1e−7", 1e-7),
        ("2 × 10^−3", 2e-3),
        ("010", 10.0),
        ("2**3", 8.0),
    ] {
        let study =
            read(&changed(CAVITY, &format!("parameters: {{Ra: [{spelling}], Pr: 1, Re: 1}}")));
        assert_eq!(study.unwrap().series[0].sweep[0].2, value, "{spelling}");
    }
    let study =
        read(&changed(CAVITY, "mesh: Square\nschemes: [{elements: p1B–p1–P1, convection: Skew}]"));
    assert_eq!(study.unwrap().series[0].label(), "P1b-P1-P1, γ = 0, skew");
}

#[test]
fn anchors_and_merges_stand_for_their_keys() {
    let schemes = "schemes: [&a {elements: P1-P1-P1, penalty: h}, {<<: *a, elements: P2-P1-P2}]";
    assert_eq!(read(&changed(CAVITY, schemes)).unwrap().series[1].label(), "P2-P1-P2, γ = h");
}

#[test]
fn what_a_web_page_adds_to_a_pasted_study_is_named() {
    for (text, help) in [
        (format!("```yaml{CAVITY}```"), "remove the lines with Markdown's ```"),
        (CAVITY.replace("mesh: ", "mesh:\u{a0}"), "type a plain space"),
    ] {
        let diagnostics = read(&text).unwrap_err().diagnostics;
        assert!(
            diagnostics.iter().any(|diagnostic| diagnostic.help.as_deref() == Some(help)),
            "{text}"
        );
    }
}

#[test]
fn leading_zeros_after_a_comma_are_a_fraction() {
    let change = "schemes: [{elements: P1-P1-P1, penalty: [0,001]}]";
    assert_refused(CAVITY, &[[change, "schemes[0].penalty[1]", "001", "decimal comma"]]);
}
