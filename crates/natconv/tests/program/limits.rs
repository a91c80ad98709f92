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
fn studies() {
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
fn tables() {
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
fn meshes() {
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
