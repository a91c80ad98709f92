//! `natconv rates`.

use crate::{Desk, Ran};

fn rates(table: &str, flags: &str) -> Ran {
    Desk::with(&[("t.csv", table)]).natconv(&format!("rates t.csv{flags}"))
}

#[test]
fn celik_example() {
    let ran = rates("cells,length\n18000,6.063\n8000,5.972\n4500,5.863\n", " --dim 2");
    let last: Vec<_> = ran.output.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(last.join(" "), "18000 6.063 1.53 6.168496 2.17 % 4.11 %");
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let clean = rates("h,u error\n0.05,4.0e-3\n0.025,1.0e-3\n0.02,6.4e-4\n", " --errors");
    assert_eq!(clean.output.matches("2.00").count(), 2);
    for table in [
        "\u{feff}H;u error\r\n0,05;4,0E-03\r\n0,025;1,0E-03\r\n0,02;6,4E-04\r\n;\r\n",
        "Errors against h, from my solver\n\nh\tu error\n1/50\t6.4D-04\n# coarser\n1/20\t4.0D-03\n1/40\t1.0d-03",
        "# h   \"u error\"\n  0.05    4.0e-3\n\n  0.025   1.0e-3  # note\n  0.02    6.4e-4\n",
        "  h      u error\n  0.05   4.0e-3\n  0.025  1.0e-3\n  0.02   6.4e-4\n",
        "sep=,\n,h,u error,\n0,\"0,05\",4e-3,\n1,\"0,025\",1e-3,\n2,\"0,02\",64e-5,\n",
        "```\nmesh,h,u error\ncoarse,0.05,4e-3\nmiddle,0.025,1e-3\nfine,0.02,6.4e-4\n```",
        "h;u error\n0,05;0,004 0\n0,025;0,001 00\n0,02;0,000 640\n",
        "| h | u error |\n|---|---|\n| 0.05 | 4e-3 |\n| 0.025 | 1e-3 |\n| 0.02 | 6.4e-4 |\n",
    ] {
        let ran = rates(table, " --errors");
        assert_eq!(ran.output, clean.output, "{table}\n{}", ran.errors);
    }
}

#[test]
fn values_without_an_order_get_the_reason() {
    rates("n,a,b\n10,1,5\n20,1.2,5\n40,1.1,5\n", "")
        .assert(0, "the values oscillate")
        .assert(0, "do not change");
    rates("n,e\n10,2e-16\n20,0\n", " --errors").assert(0, "error at round-off");
}

#[test]
fn bad_tables_are_refused_with_the_cause() {
    for (table, cause) in [
        ("", "no header line"),
        ("size,e\n1,2\n", "a column `h`, `n` or `cells`"),
        ("cells,e\n10,1\n20,2\n40,3\n", "--dim"),
        ("n,e\n10,1\n20,oops\n40,3\n", "line 3: `oops` in the column `e` is not a number"),
        ("n,e\n10,1\n10,2\n40,3\n", "the same n"),
        ("h,e\n0,1,1,5\n0,05,1,2\n", "semicolons"),
        ("h,e\n0,1\n0.1,2\n0.2,3\n", "h must be a positive number"),
        ("n;e\n1.000;1\n2.000;2\n500;3\n", "thousands separator"),
        ("h,e\n0.1,1\n#DIV/0!,2\n0.2,3\n0.4,5\n", "`#DIV/0!` in the column `h`"),
        ("n;e\n10;999.5\n20;1,002\n40;1,003\n", "one decimal mark"),
        ("n,e\n1,1\n2,2\n4,3\n\nn,f\n1,1\n2,2\n4,3\n", "line 6"),
        ("n,e\n10,1\n20,1 5\n40,3\n", "t.csv:3:4"),
        ("n,e\n10,1\n20,1 2.5\n40,3\n", "`1 2.5` in the column `e` is not a number"),
        ("n,e\n10,1\n20,1.5 2\n40,3\n", "`1.5 2` in the column `e` is not a number"),
        ("n;e\n10;987\n20;1,012\n40;1,020\n", "may be a thousands separator"),
        ("PK\x03\x04", "save it as CSV"),
        ("n,e\n10,1\n20,2\n", "needs 3 meshes"),
    ] {
        rates(table, "").assert(2, "t.csv").assert(2, cause);
    }
}
