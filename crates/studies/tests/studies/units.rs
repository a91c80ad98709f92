//! Units are read as they are meant, and mistakes in SI units are named.

use natconv_testing::{Solved, assert_near, changed, read};

use crate::input_errors::assert_refused;

pub const SLAB: &str = "
substance: {density: 2000, conductivity: 2, heat_capacity: 800}
mesh: {box: [[0, 20 mm], [0, 10 mm]]}
boundary: {left: {temperature: 40}, right: {temperature: 20}}
schemes: [{elements: P2-P1-P2}]
levels: [2]
";

const AIR: &str = "
substance: air
mesh: {box: [[0, 20 mm], [0, 20 mm]]}
boundary: {left: {temperature: 30}, right: {temperature: 20}}
";

fn warnings(base: &str, change: &str) -> String {
    read(&changed(base, change)).unwrap().warnings.map_or(String::new(), |own| own.to_string())
}

#[test]
fn a_heated_side_that_loses_the_htc_of_its_outline_gets_a_warning() {
    let block = "substance: aluminium\ngeometry: {a: {rectangle: [[0, 2 cm], [0, 1 cm]]}}\n";
    let of_side = |side: &str| {
        warnings(block, &format!("boundary: {{a: {{htc: 10, ambient: 20}}, bottom: {{{side}}}}}"))
    };
    assert!(of_side("power: 1 W").contains("the `htc` of `a` does not hold"));
    assert_eq!(of_side("power: 1 W, htc: 10, ambient: 20"), "");
}

#[test]
fn ordinary_spellings_have_their_values_and_dimensions() {
    let rows: &[(&[&str], f64, &str)] = &[
        (
            &["20mm", "20 mm", "2 cm", "0.02m", "2e4 µm", "2e4 um", "(20 mm)", "16 mm + 4 mm"],
            0.02,
            "m",
        ),
        (&["1 in", "1 inch"], 0.0254, "m"),
        (&["20 °C", "20°C", "20 degC", "20 deg C", "20 ℃", "20 ºC", "20° C", "20 C"], 20.0, "°C"),
        (&["2 h", "2h", "120 min", "2 hours", "7200 s"], 7200.0, "s"),
        (
            &[
                "7 W/m2K",
                "7 W/(m^2 K)",
                "7 W/m²K",
                "7 W/m²·K",
                "7 W/m2/K",
                "7 W/(m2*K)",
                "7 W m^-2 K^-1",
            ],
            7.0,
            "W/(m² K)",
        ),
        (
            &[
                "7 W/m^2K",
                "7 W/m2 K",
                "7 W/m2°C",
                "7 W/(m² °C)",
                "7 W·m⁻²·K⁻¹",
                "7 W/m**2/K",
                "7 W / m2 K",
            ],
            7.0,
            "W/(m² K)",
        ),
        (
            &["0.5 W/(m K)", "0.5 W/mK", "0.5 W/m/K", "0.5 W/m.K", "0.5 W/(m·K)", "500 mW/(mK)"],
            0.5,
            "W/(m K)",
        ),
        (&["2 kJ/(kg K)", "2 kJ/kgK", "2000 J/kg K", "2 J/g/K", "2 kJ/kg°C"], 2000.0, "J/(kg K)"),
        (&["180 kJ/kg", "180 J/g", "50 Wh/kg"], 1.8e5, "J/kg"),
        (
            &[
                "3 mPa s",
                "3 mPa·s",
                "3 mPas",
                "3 cP",
                "3e-3 Pa.s",
                "3e-3 Pa*s",
                "3e-3 kg/ms",
                "3e-3 kg/(m s)",
            ],
            3e-3,
            "Pa s",
        ),
        (
            &["8e-4/K", "8e-4 /K", "8e-4 1/K", "8e-4 K^-1", "8e-4 K⁻¹", "8e-4 K^(-1)", "8e-4/°C"],
            8e-4,
            "1/K",
        ),
        (&["780 kg/m3", "780 kg/m³", "0.78 g/cm^3"], 780.0, "kg/m³"),
        (&["9.8 m/s^2", "9.8 m/s²", "9.8 m/s2"], 9.8, "m/s²"),
        (&["3 mm^2", "3 mm2", "(3 mm)^2/(3 mm)*1 mm"], 3e-6, "m²"),
        (&["3.6 km/h", "1 mm/ms"], 1.0, "m/s"),
        // A bare number may stand for any dimension, so these have none that is known.
        (&["2 mm*pi/2/pi*10", "1/100 s*1 s", "2 cm*sin(30 deg)", "1 cm*min(1, 2)"], 0.01, ""),
    ];
    for (texts, value, unit) in rows {
        for text in *texts {
            let study = read(&changed(SLAB, &format!("parameters: {{a: [\"{text}\"]}}")));
            let study = study.unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_near(&[study.series[0].sweep[0].2], &[*value], 1e-14);
            assert_eq!(study.swept_units[0], *unit, "{text}");
        }
    }
}

#[test]
fn a_whole_temperature_is_converted_and_a_term_is_a_difference() {
    for (left, celsius) in [
        ("300 K", 26.85),
        ("68 degF", 20.0),
        ("-40 °F", -40.0),
        ("hot", 76.85),
        ("same", 76.85),
        ("warm", 100.0),
        ("20 + 5 K", 25.0),
        ("20 °C + rise", 30.0),
    ] {
        let changes = format!(
            "parameters: {{hot: 350 K, same: hot, warm: 212 degF, rise: 10 K}}
boundary: {{left: {{temperature: {left}}}, right: {{temperature: 0}}}}"
        );
        // The slab conducts k·A/L = 1 W for each kelvin.
        assert_near(&Solved::new(SLAB, &changes).values("heat_flow:left"), &[celsius], 1e-10);
    }
}

#[test]
fn results_name_their_units_where_those_are_known() {
    let quantities = "quantities: {a: mean(T), b: hottest - coldest, c: heat_flow(left)/20, \
        d: heat_flow(left)/(20 K*0.01 m^2), e: highest(speed), f: integral(1 W/m3), g: d, k: mean(dx(T))}";
    let study = read(&changed(SLAB, quantities)).unwrap();
    let names = ["heat_flow:left", "hottest", "a", "b", "c", "d", "e", "f", "g", "k"];
    let units = ["W", "°C", "°C", "K", "", "W/(m² K)", "m/s", "W/m", "W/(m² K)", "K/m"];
    assert_eq!(names.map(|name| study.unit(name)), units);
}

#[test]
fn mistakes_in_units_are_named() {
    let left = |keys: &str| format!("boundary: {{left: {{{keys}}}, right: {{temperature: 20}}}}");
    assert_refused(
        AIR,
        &[
            [&left("temperature: 5 W"), "boundary.left.temperature", "5 W", "wrong kind"],
            [&left("heat_flux: 5 W"), "boundary.left.heat_flux", "5 W", "takes a value in W/m²"],
            [&left("htc: 5 W/m2, ambient: 0"), "boundary.left.htc", "5 W/m2", "W/(m² K)"],
            [&left("temperature: 300 K + 5"), "boundary.left.temperature", "300 K + 5", "26.85 °C"],
            [
                &left("temperature: 68 degF + 5"),
                "boundary.left.temperature",
                "68 degF + 5",
                "only alone",
            ],
            [&left("temperature: -300"), "boundary.left.temperature", "-300", "absolute zero"],
            [&left("power: 5 Watt"), "boundary.left.power", "Watt", "did you mean `watt`?"],
            ["mesh: {box: [[0, 2 s], [0, 1]]}", "mesh.box[0][1]", "2 s", "takes a value in m"],
            ["time: {end: 3 m}", "time.end", "3 m", "takes a value in s"],
            [
                "parameters: {m: 2, a: 3 kg/m}",
                "parameters.a",
                "m",
                "a unit or the study's own name",
            ],
            ["parameters: {a: 10^-3 m}", "parameters.a", "3 m", "write 1e-3 m"],
            ["parameters: {a: 2 m^0.5}", "parameters.a", "^0.5", "whole number"],
            [
                "substance: {like: air, viscosity: 15 cSt}",
                "substance.viscosity",
                "15 cSt",
                "by the density",
            ],
        ],
    );
    let named = changed(AIR, "parameters: {gap: 5 W}");
    assert_refused(&named, &[["depth: gap", "depth", "gap", "wrong kind"]]);
    assert_refused(
        natconv_testing::CAVITY,
        &[
            ["mesh: {box: [[0, 20 mm], [0, 1]]}", "mesh.box[0][1]", "mm", "with a `substance`"],
            ["radiation: true", "radiation", "radiation", "only in a study in SI units"],
            [
                &left("htc: 1, ambient: 0"),
                "boundary.left.htc",
                "htc",
                "only in a study in SI units",
            ],
        ],
    );
}

#[test]
fn mistakes_in_substances_and_heating_are_named() {
    let two_fluids = "regions: {pool: {y: [0, 5 mm], substance: water}}";
    let sealed = "boundary: {left: {power: 5 W}}\nreference_temperature: 20";
    let open = "boundary: {left: {temperature: 30}, top: {velocity: open}}";
    assert_refused(
        AIR,
        &[
            ["substance: argn", "substance", "argn", "did you mean `argon`?"],
            [
                "substance: {like: alumnium}",
                "substance.like",
                "alumnium",
                "did you mean `aluminium`?",
            ],
            ["parameters: {Ra: 1e5}", "parameters.Ra", "Ra", "cannot stand beside `substance`"],
            [
                "parameters: {Ra: 1e5, Pr: 1, Re: sqrt(Ra/Pr)}",
                "parameters.Ra",
                "Ra",
                "beside `substance`",
            ],
            [
                "substance: {viscosity: 1, conductivity: 1}",
                "substance",
                "substance",
                "`density` is missing",
            ],
            [
                "substance: {like: air, conductivity: -1}",
                "substance.conductivity",
                "-1",
                "positive",
            ],
            [
                "substance: {like: air, density: 2 - T}",
                "substance.density",
                "2 - T",
                "at the reference temperature",
            ],
            [
                "substance: {like: air, solid: {conductivity: 1}}",
                "substance.solid",
                "solid",
                "beside `melting`",
            ],
            ["material: {buoyancy: T}", "material.buoyancy", "buoyancy", "`expansion`"],
            [two_fluids, "regions.pool.substance", "substance", "two different fluids touch"],
            [sealed, "boundary.left.power", "power", "5 W has nowhere to go"],
            [open, "boundary", "boundary", "the fluid outside"],
            [
                "boundary: {left: {htc: 5}}\ninitial: {temperature: 3}",
                "boundary.left",
                "left",
                "`ambient` is missing",
            ],
            [
                "boundary: {left: {temperature: 5, power: 1}}",
                "boundary.left.power",
                "power",
                "not both",
            ],
            [
                "depth: 1\nboundary: {left: {power: 5 W/m}, top: {temperature: 5}}",
                "boundary.left.power",
                "5 W/m",
                "without `depth`",
            ],
            [
                "depth: 1\naxisymmetric: true\nboundary: {right: {temperature: 5}}",
                "depth",
                "depth",
                "only a plane",
            ],
            ["radiation: true\nperiodic: [[top, bottom]]", "radiation", "radiation", "is periodic"],
            ["radiation: true\nmesh: cube", "radiation", "radiation", "is 3D"],
            ["quantities: {a: nusselt(left)}", "quantities.a", "nusselt(left)", "heat_flow(WALL)"],
            ["scalars: {S: {}}", "scalars.S", "S", "m²/s"],
        ],
    );
    assert_refused(
        SLAB,
        &[[
            "boundary: {top: {velocity: slip, temperature: 1}}",
            "boundary.top.velocity",
            "velocity",
            "all substances are solids",
        ]],
    );
}

#[test]
fn an_emissivity_that_no_transparent_fluid_sees_gets_a_warning() {
    let of_wall = |wall: &str| {
        let pane = "radiation: true\nregions: {pane: {x: [0, 10 mm], substance: glass}}";
        let walls = format!("bottom: {{temperature: 20}}, {wall}: {{emissivity: 0.5}}");
        warnings(AIR, &format!("{pane}\nboundary: {{{walls}}}"))
    };
    assert!(of_wall("left").contains("touches no transparent fluid"));
    assert_eq!([of_wall("right"), of_wall("top")], ["", ""]);
}

#[test]
fn doubtful_temperatures_get_warnings() {
    let walls = |left: &str| format!("boundary: {{left: {{{left}}}, right: {{temperature: 20}}}}");
    assert!(warnings(SLAB, &walls("temperature: 300")).contains("looks like kelvins"));
    assert!(warnings(SLAB, &walls("heat_flux: 9*(300 K - T)")).contains("300 K is a difference"));
    for sound in ["temperature: 300 °C", "temperature: 300 K", "heat_flux: 1e-8*(T + 273.15 K)^4"]
    {
        assert_eq!(warnings(SLAB, &walls(sound)), "", "{sound}");
    }
    let mush = "substance: {like: octadecane, melting: {at: 30, range: 4}}\ntime: {end: 1}\ninitial: {temperature: 30}";
    assert!(warnings(AIR, mush).contains("liquid fraction is already 0.500"));
}

#[test]
fn a_studys_own_names_keep_their_meaning() {
    let own = "parameters: {T: 7, N: 2, Ra: 3, liquid: 4}\nquantities: {a: T + 8/N + Ra*liquid}";
    assert_eq!(Solved::new(SLAB, own).values("a"), [23.0]);
    let older = "scalars: {power: {}, substance: {}}\nboundary: {left: {power: 1, temperature: 1}}
regions: {a: {x: [0, 0.5], power: {diffusivity: 2}, substance: {source: 0}}}";
    assert!(!read(&changed(natconv_testing::CAVITY, older)).unwrap().is_si());
}
