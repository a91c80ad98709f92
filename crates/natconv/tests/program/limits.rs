//! Input past a limit is refused in little memory, with the limit named.

use crate::{CAVITY, Desk};

/// Under a cap of 4 GB on the address space.
#[track_caller]
fn assert_refused(desk: &Desk, arguments: &str, limit: &str) {
    let ran = desk.shell(&format!("ulimit -v 4000000; exec \"$0\" {arguments}"));
    ran.assert(2, &format!("limit of {limit}"));
    assert!(ran.errors.len() < 20_000 && !desk.path("results").exists());
}

fn list(count: usize) -> String {
    format!("[{}]", (1..=count).map(|k| k.to_string()).collect::<Vec<_>>().join(", "))
}

#[test]
fn studies_past_a_limit_are_refused_in_little_memory() {
    let aliases =
        (1..12).map(|k| format!("a{k}: &a{k} [{}]\n", vec![format!("*a{}", k - 1); 9].join(", ")));
    let sum = vec![format!("({})", ["1"; 500].join("+")); 10].join("+");
    for (study, limit) in [
        (CAVITY.replace("[4, 8]", "[100000]"), "1e8"),
        (CAVITY.replace("level: 16", "level: 1e300"), "1e8"),
        (format!("{CAVITY}time: {{scheme: bdf1, end: 1, step: 1e-12}}"), "1e7"),
        (CAVITY.replace("1e4", &list(1000)).replace("0.71", &list(1000)), "20000"),
        (CAVITY.replace("Re^(1/2)*h", &list(1000)).replace("[4, 8]", &list(1000)), "20000"),
        (CAVITY.replace("1e4", &list(10_000)).replace("0.71", &sum), "64 MiB"),
        (format!("{CAVITY}define: {{a: {}x{}}}", "(".repeat(100_000), ")".repeat(100_000)), "200"),
        (format!("{CAVITY}define: {{a: {}x}}", "x + ".repeat(100_000)), "1000"),
        (format!("title: {}", "[".repeat(100_000)), "2000"),
        (format!("title: {}", "[']', ".repeat(100_000)), "2000"),
        (format!("title:\n{}x", "- ".repeat(100_000)), "128"),
        (format!("a0: &a0 x\n{}", aliases.collect::<String>()), "100"),
        ("# ".repeat(600_000), "1.0 MiB"),
    ] {
        assert_refused(&Desk::with(&[("a.yaml", &study)]), "run a.yaml", limit);
    }
    assert_refused(&Desk::with(&[]), "run /dev/zero", "1.0 MiB");
}

#[test]
fn tables_past_a_limit_are_refused_in_little_memory() {
    for (table, limit) in [
        (format!("n,e\n{}", "1,1\n".repeat(50_001)), "50000"),
        (format!("n{}\n1", ",e".repeat(256)), "256"),
        (format!("n,e\n{}", ",".repeat(10 << 20)), "64 KiB"),
        ("\n".repeat(17 << 20), "16.0 MiB"),
    ] {
        assert_refused(&Desk::with(&[("t.csv", &table)]), "rates t.csv", limit);
    }
}

#[test]
fn meshes_past_a_limit_are_refused_in_little_memory() {
    let desk = Desk::with(&crate::ON_FILE);
    let groups = list(101).replace(['[', ']', ','], "");
    desk.write(
        "wedge.msh",
        format!("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n1 0 0 0\n1 0 0 0 101 {groups}\n"),
    );
    assert_refused(&desk, "run refined.yaml", "100");
    std::fs::File::create(desk.path("wedge.msh")).unwrap().set_len(3 << 30).unwrap();
    assert_refused(&desk, "run refined.yaml", "2.0 GiB");
}

/// A heated cavity with Taylor–Hood elements.
fn cavity(levels: &str) -> Desk {
    let study = format!(
        "parameters: {{Ra: 1000, Pr: 0.71, Re: 10}}
mesh: square
boundary: {{left: {{temperature: 0.5}}, right: {{temperature: -0.5}}}}
schemes: [{{elements: P2-P1-P2}}]
levels: {levels}"
    );
    Desk::with(&[("a.yaml", &study)])
}

#[test]
fn a_run_too_large_for_the_address_space_gets_a_status_and_the_others_go_on() {
    for (limit, flags) in [("-v", ""), ("-d", ""), ("-v", "--threads 64 --memory 8GB")] {
        let desk = cavity("[8, 64, 450]");
        let limited =
            |command| desk.shell(&format!("ulimit {limit} 400000; exec \"$0\" {command}"));
        limited("check a.yaml".into()).assert(0, "over the budget");
        limited(format!("run a.yaml --out out {flags}")).assert(1, "2 of 3 runs converged");
        let status = &desk.rows("out/costs.csv")[2]["status"];
        assert!(status.starts_with("needs an estimated") && status.contains("409.6 MB of `ulimit"));
    }
}

#[test]
fn the_largest_run_that_the_budget_admits_fits_in_the_address_space() {
    let levels = list(300).replace("[1, ", "[");
    let limited =
        |desk: &Desk, command| desk.shell(&format!("ulimit -v 300000; exec \"$0\" {command}"));
    let plan = limited(&cavity(&levels), "check a.yaml").output;
    let admitted = plan.lines().rfind(|line| line.contains("steady") && !line.contains("over the"));
    let (_, level) = admitted.unwrap().split_once("1/").unwrap();
    let desk = cavity(&format!("[{}]", level.split(' ').next().unwrap()));
    limited(&desk, "run a.yaml --out out").assert(0, "1 of 1 runs converged");
    assert!(desk.rows("out/costs.csv")[0]["memory_bytes"].parse::<f64>().unwrap() > 60e6);
}

#[test]
fn an_allocation_that_fails_all_the_same_is_an_error_and_no_abort() {
    let desk = Desk::with(&crate::ON_FILE);
    std::fs::File::create(desk.path("wedge.msh")).unwrap().set_len(1 << 30).unwrap();
    desk.shell("ulimit -v 400000; exec \"$0\" run refined.yaml")
        .assert(1, "under the limit of 409 MB");
}
