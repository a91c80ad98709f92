//! Bad studies are refused with their key, their place and the cause; odd ones are read as meant.

use natconv_studies::{Size, Study};

use crate::{CAVITY, PARABOLA, changed, read};

/// Each row is a change, the key, the text that is underlined, and a part of the message.
#[track_caller]
fn assert_refused(base: &str, rows: &[[&str; 4]]) {
    for [change, key, underlined, message] in rows {
        let error = read(&changed(base, change)).expect_err(change);
        let mistake = &error.mistakes[0];
        let said = format!("{} {}", mistake.cause, mistake.help.as_deref().unwrap_or(""));
        assert_eq!(
            (&mistake.key[..], &error.text[mistake.span.clone().unwrap_or_default()]),
            (*key, *underlined),
            "{said}"
        );
        assert!(said.contains(message), "{change}: {said}");
    }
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
                "schemes: [{elements: P1-P1-P3}]",
                "schemes[0].elements",
                "P1-P1-P3",
                "unknown element `P3`",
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
            ["source: {heat: 1}", "source", "source", "derived from `exact`"],
        ],
    );
    read(&changed(
        CAVITY,
        "boundary: {left: {velocity: [6*y*(1 - y), 0]}, right: {velocity: [pi/2*sin(pi*y), 0]}}",
    ))
    .unwrap();
}

#[test]
fn input_past_a_limit_is_refused_with_the_limit() {
    let values = format!("[{}]", (1..=100).map(|k| k.to_string()).collect::<Vec<_>>().join(", "));
    let aliases: String = (1..12)
        .map(|k| format!("a{k}: &a{k} [{}]\n", vec![format!("*a{}", k - 1); 9].join(", ")))
        .collect();
    for change in [
        "levels: [100000]".into(),
        "time: {scheme: bdf1, end: 1, step: 1e-12}".into(),
        format!("parameters: {{Ra: {values}, Pr: {values}, Re: {values}}}"),
        format!("define: {{a: {}x{}}}", "(".repeat(100_000), ")".repeat(100_000)),
        format!("title: {}", "[".repeat(100_000)),
        format!("a0: &a0 x\n{aliases}"),
    ] {
        let error = read(&changed(CAVITY, &change)).unwrap_err().to_string();
        assert!(error.contains("limit"), "{error}");
    }
}

#[test]
fn several_mistakes_are_reported_together_and_an_idle_parameter_is_a_warning() {
    assert_eq!(
        read(&changed(CAVITY, "initial: {temperature: q}\nsource: {heat: 1 +}"))
            .unwrap_err()
            .mistakes
            .len(),
        2
    );
    let study = read(&changed(CAVITY, "parameters: {Ra: 1, Pr: 1, Re: 1, chi: 8}")).unwrap();
    assert_eq!(study.warnings.unwrap().mistakes[0].cause, "nothing uses `chi`");
    let used_at_full_size = "parameters: {Ra: 1, Pr: 1, Re: 1, big: 8}\nfull: {levels: [big]}";
    assert!(read(&changed(CAVITY, used_at_full_size)).unwrap().warnings.is_none());
    let study = read(&changed(CAVITY, "reference: {elements: P2-P1-P2, level: 4}")).unwrap();
    assert!(study.warnings.unwrap().mistakes[0].cause.contains("no finer than level 8"));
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
fn damaged_studies_never_panic() {
    let clean: Vec<char> = include_str!("../cases/shifted-rectangle.yaml").chars().collect();
    let (mut random, mut refused) = (fastrand::Rng::with_seed(9), 0);
    for _ in 0..400 {
        let mut text = clean.clone();
        for _ in 0..random.usize(1..4) {
            let (at, junk) = (random.usize(..text.len()), "[]{}:,-*&#!|'\"\n\t 0eπ(^".chars());
            text.splice(at..at + random.usize(..2), random.choice(junk.collect::<Vec<_>>()));
        }
        if let Err(error) = read(&String::from_iter(text)) {
            assert!(
                error
                    .mistakes
                    .iter()
                    .flat_map(|mistake| mistake.span.clone())
                    .all(|span| error.text.get(span).is_some())
            );
            refused += 1;
        }
    }
    assert!(refused > 200);
}
