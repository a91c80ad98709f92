//! `natconv rates`.

use crate::{Desk, Ran};

fn rates(table: &str, flags: &str) -> Ran {
    Desk::with(&[("t.csv", table)]).natconv(&format!("rates t.csv{flags}"))
}

#[test]
fn celiks_example_has_its_published_order_and_index() {
    let ran = rates("cells,length\n18000,6.063\n8000,5.972\n4500,5.863\n", " --dim 2");
    let words: Vec<_> = ran.output.split_whitespace().collect();
    // Three times the distance to the limit, and half a unit of the last digit.
    assert!(
        words.join(" ").ends_with("18000 6.063 1.53 6.168496 2.17 % 4.11 % length = 6.06 ± 0.32")
    );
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

/// The order on each row that has one, table by table.
fn orders(ran: &Ran) -> Vec<Vec<&str>> {
    let tables = ran.assert(0, "").output.split("\n\n");
    tables
        .map(|table| {
            table.lines().skip(3).filter_map(|row| row.split_whitespace().nth(2)).collect()
        })
        .collect()
}

#[test]
fn tables_are_read_as_other_programs_write_them() {
    for (table, flags, said) in [
        (
            "h      | L2     | rate | H1 | rate\n-------+---+---\n0.25   | 0.016  |  | 0.4 |\n0.125  | 0.004  | 2.00 | 0.2 | 1\n0.0625 | 0.001  | 2.00 | 0.1 | 1",
            "",
            "hold rates",
        ),
        (
            "h,L2,p,H1,q\n0.25,1.6e-2,,0.4,\n0.125,4e-3,2,0.2,1\n0.0625,1e-3,2,0.1,1",
            "",
            "`p`, `q`, which hold rates",
        ),
        (
            "h L2 rate H1 EOC\n0.25 1.6e-2 0.4\n0.125 4e-3 2 0.2 1\n0.0625 1e-3 2 0.1 1",
            "",
            "hold rates",
        ),
        (
            "h      L2        H1\n0.25   1.6e-2    0.4\n0.125  4.0e-3 2  0.2 1\n0.0625 1.0e-3 2  0.1 1",
            "",
            "2 columns without a heading",
        ),
        // pandas: printed, with a named index, and as Markdown.
        (
            "        h     L2  rate   H1\n0  0.2500  0.016   NaN  0.4\n1  0.1250  0.004   2.0  0.2\n2  0.0625  0.001   2.0  0.1\n\n[3 rows x 4 columns]",
            "",
            "a column without a heading",
        ),
        (
            "           L2   H1\nh\n0.2500  0.016  0.4\n0.1250  0.004  0.2\n0.0625  0.001  0.1",
            "",
            "",
        ),
        (
            "| # | $h$ | # dofs | **L2** | `H1` |\n|--:|:-:|---|---|---|\n| 1 | 1/4 | 25 | **1.6e-2** | 0.4 |\n| 2 | 1/8 | 81 | 4e-3 | 0.2 |\n| 3 | 1/16 | 289 | 1e-3 | 0.1 |",
            "",
            "`# dofs`, which holds unknowns",
        ),
        // deal.II: as text, with its columns described, and as LaTeX.
        (
            "cycle cells dofs    L2        H1\n    0    16   25 1.600e-02 4.000e-01\n    1    64   81 4.000e-03 2.000e-01\n    2   256  289 1.000e-03 1.000e-01",
            " --dim 2",
            "`cycle`, which holds cycles",
        ),
        (
            "n cells         L2                   H1\n0    16 1.600e-02    -    - 4.000e-01    -\n1    64 4.000e-03 4.00 2.00 2.000e-01 1.00\n2   256 1.000e-03 4.00 2.00 1.000e-01 1.00",
            " --dim 2",
            "3 columns without a heading",
        ),
        ("# 1: cells\n# 2: L2\n# 3: H1\n8 1.6e-2 0.4\n64 4e-3 0.2\n512 1e-3 0.1", " --dim 3", ""),
        (
            "\\begin{table}[H]\n\\begin{tabular}{|c|r|c|c|c|} \\hline\n\\multicolumn{2}{|c|}{n cells} & \n\\multicolumn{2}{|c|}{$L^2$-error} & \n$H^1$-error\\\\ \\hline\n0 & 16 & 1.6e-02 & - & 0.4\\\\ \\hline\n1 & 64 & 4e-03 & 2.00 & 0.2\\\\ \\hline\n2 & 256 & 1e-03 & 2.00 & 0.1\\\\ \\hline\n\\end{tabular}\n\\caption{A \\& B}\n\\end{table}",
            " --dim 2",
            "holds rates",
        ),
        // A paper's table.
        (
            "\\begin{tabular}{lcccc}\n\\toprule\n & \\multicolumn{2}{c}{$L^2$} & \\multicolumn{2}{c}{$H^1$} \\\\\n\\cmidrule(lr){2-3}\n$h$ & error & order & error & order \\\\ \\midrule\n$2^{-2}$ & $1.6\\times10^{-2}$ & -- & \\num{0.4} & \\\\[2pt] % coarse\n$\\frac{1}{8}$ & $4\\cdot 10^{-3}$ & 2.0 & 0.2 & 1.0 \\\\\n$1/16$ & \\textbf{1e-3} & 2.0 & 0.1 & 1.0\n\\end{tabular}",
            "",
            "hold rates",
        ),
        (
            "n cells L2 H1\n1 16 1.6e-2 0.4\n2 64 4e-3 0.2\n3 256 1e-3 0.1",
            " --dim 2",
            "so they give the mesh size and n does not",
        ),
        (
            "n cells L2 H1\n4 32 1.6e-2 0.4\n8 128 4e-3 0.2\n16 512 1e-3 0.1",
            "",
            "passed over `cells`",
        ),
        ("h L2 H1\n4 1.6e-2 0.4\n2 4e-3 0.2\n1 1e-3 0.1", " --dim 3", "--dim 3 is unused"),
    ] {
        let ran = rates(table, &format!(" --errors{flags}"));
        assert_eq!(orders(ran.assert(0, said)), [["2.00"; 2], ["1.00"; 2]], "{table}");
    }
}

#[test]
fn an_ambiguous_n_is_never_taken_in_silence_and_a_flow_rate_is_a_quantity() {
    rates("n cells e\n1 16 1\n2 64 2\n3 256 3\n", "").assert(2, "add --dim 2 or --dim 3");
    rates("n e\n1 16\n2 4\n3 1\n", " --errors").assert(0, "n counts by ones");
    rates("n,drag,flow rate\n10,1,1.1600\n20,1,1.0400\n40,1,1.0100\n", "")
        .assert(0, "flow rate = 1.010 ± 0.031");
    rates("n,a\n10,2.235\n20,2.235\n40,2.235\n", "").assert(0, "a = 2.23500 ± 0.00050");
    rates("n,a\n10,1.256\n20,1.016\n40,1.001\n", " --order 4").assert(0, "a = 1.0010 ± 0.0035");
}
