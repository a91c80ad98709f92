//! Misused walls, gravity and quantities are refused with their key, their place and the cause.

use crate::input_errors::assert_refused;
use natconv_testing::files::{moved_box, on_mesh};
use natconv_testing::{CAVITY, PARABOLA, Solved, changed, read};

#[test]
fn misused_walls_name_the_cause() {
    assert_refused(
        CAVITY,
        &[
            [
                "boundary: {top: {velocity: [free, 0]}}",
                "boundary.top.velocity[0]",
                "free",
                "`velocity: slip`",
            ],
            ["boundary: {top: {velocity: outflow}}", "boundary.top.velocity", "outflow", "`open`"],
            [
                "boundary: {top: {velocity: periodic}}",
                "boundary.top.velocity",
                "periodic",
                "the key `periodic`",
            ],
            [
                "boundary: {top: {heat_flux: exact}}",
                "boundary.top.heat_flux",
                "exact",
                "no `exact`",
            ],
            [
                "boundary: {top: {heat_flux: 1/theta}}",
                "boundary.top.heat_flux",
                "1/theta",
                "theta starts at 0",
            ],
            [
                "boundary: {top: {temperature: theta}}",
                "boundary.top.temperature",
                "theta",
                "only laws, sources, fluxes",
            ],
            [
                "periodic: [[left, right]]",
                "boundary.left.temperature",
                "temperature",
                "takes no condition",
            ],
            ["periodic: [[top, botom]]", "periodic[0][1]", "botom", "did you mean `bottom`?"],
            ["periodic: [[top, top]]", "periodic[0][1]", "top", "paired twice"],
            ["periodic: [[top]]", "periodic[0]", "periodic", "a pair of walls"],
            ["gravity: [0, -1, 0]", "gravity", "gravity", "a list of 2"],
            ["gravity: [0, t]", "gravity[1]", "t", "steady"],
            ["gravity: [0, sqrt(x - 0.5)]", "gravity", "gravity", "not finite"],
            [
                "time: {scheme: bdf1, end: 1, step: 1, average_from: 1}",
                "time.average_from",
                "1",
                "below the end",
            ],
        ],
    );
}

#[test]
fn periodic_walls_must_match_and_so_must_the_data() {
    let sides = ["left", "right", "bottom", "top"];
    let skewed = moved_box::<2>(4, &sides, |[x, y, z]| [x, y + x * y * (1.0 - y) / 9.0, z]);
    let paired = "periodic: [[left, right]]\nlevels: [1]";
    for (study, message) in [
        (on_mesh(&skewed, PARABOLA, paired), "the node at [0.0, 0.25] has none at [1.0, 0.25]"),
        (read(&changed(PARABOLA, "periodic: [[left, top]]")), "one is not the other moved"),
        (read(&changed(PARABOLA, paired)), "`theta` or its slope differs"),
        (
            read(&changed(CAVITY, &format!("{paired}\nboundary: {{top: {{heat_flux: 1}}}}"))),
            "sums to",
        ),
        (
            read(&changed(CAVITY, &format!("{paired}\nboundary: {{top: {{velocity: [0, 1]}}}}"))),
            "net inflow",
        ),
        (
            read(&changed(CAVITY, "boundary: {top: {velocity: open, heat_flux: 1}}")),
            "through the open wall",
        ),
    ] {
        let error = study.expect_err(message).to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn misused_quantities_name_the_cause() {
    let rows = [
        ["u^2", "u^2", "the field `u` stands outside"],
        ["mean(u) + x", "mean(u) + x", "a coordinate stands outside"],
        ["mean(u, lefft)", "mean(u, lefft)", "did you mean `left`?"],
        ["mean(u, hot wall)", "wall", "put quotes"],
        ["at(u, 0.5)", "at(u, 0.5)", "2 coordinates"],
        ["at(u, 2, 0)", "at(u, 2, 0)", "outside the mesh"],
        ["mean(w)", "mean(w)", "two-dimensional"],
        ["force_z(top)", "force_z(top)", "two-dimensional"],
        ["mean(dx(dx(u)))", "mean(dx(dx(u)))", "no second derivative"],
        ["t*mean(u)", "t*mean(u)", "steady"],
        ["integrl(u)", "integrl", "did you mean `integral`?"],
    ];
    for [formula, underlined, message] in rows {
        assert_refused(
            CAVITY,
            &[[&format!("quantities: {{q: '{formula}'}}"), "quantities.q", underlined, message]],
        );
    }
    assert_refused(
        PARABOLA,
        &[
            ["quantities: {u_l2: mean(u)}", "quantities.u_l2", "u_l2", "already measures"],
            ["quantities: {a-b: mean(u)}", "quantities.a-b", "a-b", "a letter followed"],
            [
                "define: {u: 1}\nquantities: {q: mean(u)}",
                "quantities.q",
                "mean(u)",
                "rename the study's own",
            ],
            ["define: {m: mean(x)}", "define.m", "mean", "`quantities` only"],
        ],
    );
}

#[test]
fn a_solid_that_blocks_a_channel_is_named_with_the_walls_that_it_parts() {
    let channel = "
parameters: {Ra: 0, Pr: 1, Re: 1}
mesh: square
regions: {plate: {where: 0.125 - abs(x - 0.5), solid: true}}
schemes: [{elements: P2-P1-P2}]
levels: [8]";
    for (outlet, named) in
        [("open", "the open wall `right`"), ("[6*y*(1 - y), 0]", "all or part of `right`")]
    {
        let boundaries = format!(
            "boundary: {{left: {{velocity: [6*y*(1 - y), 0], temperature: 1}}, right: {{velocity: {outlet}}}}}"
        );
        let solved = Solved::new(channel, &boundaries);
        let cause = format!("the solid `plate` cuts the fluid at `left` off from {named}");
        assert!(solved.status().contains(&cause), "{}", solved.status());
    }
}
