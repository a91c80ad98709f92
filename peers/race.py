#!/usr/bin/env python3
"""Times natconv against a peer on the same studies, in turn, and compares their values.

    race.py [STUDY.yaml ...] [--peer fast|study] [--rounds N]

The first call installs the peers' packages into target/peers, and builds natconv.
"""

import argparse
import csv
import os
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET = HERE.parent / "target"
ENVIRONMENT = TARGET / "peers"
# The expert's program stops its iterations at 1e-5, so values may differ by a few times that.
AGREEMENT = 1e-4
# These make the good script as fast as it can be on the timed studies.
SCRIPT_SETTINGS = {"PEER_FINAL_ONLY": "1", "PEER_TOL": "1e-8", "PEER_LOAD_ORDER": "4"}


def prepare() -> None:
    """Installs the peers' packages and builds natconv, unless that is done."""
    if not (ENVIRONMENT / "bin" / "pip").exists():
        venv.create(ENVIRONMENT, with_pip=True)
    install = [str(ENVIRONMENT / "bin" / "pip"), "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*install, "--requirement", str(HERE / "requirements.txt")], check=True)
    build = ["cargo", "build", "--quiet", "--release", "--workspace", "--bins", "--target-dir", str(TARGET)]
    subprocess.run(build, cwd=HERE.parent, check=True)


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def time_natconv(study: Path, out: Path) -> float:
    """The wall time of the whole command, with its start-up and its report."""
    command = [str(TARGET / "release" / "natconv"), "run", str(study), "--fresh", "--threads", "2", "--out", str(out)]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, text=True)
    return time.perf_counter() - start


def time_peer(peer: str, study: Path, out: Path, threads: int) -> float:
    """The peer's own account of its time, which leaves out its start-up and the C++ compiler."""
    settings = dict(os.environ)
    settings["LD_LIBRARY_PATH"] = os.pathsep.join([str(ENVIRONMENT / "lib"), settings.get("LD_LIBRARY_PATH", "")])
    settings["PATH"] = os.pathsep.join([str(ENVIRONMENT / "bin"), settings["PATH"]])
    if peer == "study":
        is_march = any(line.startswith("time:") for line in study.read_text(encoding="utf-8").splitlines())
        settings |= SCRIPT_SETTINGS | {"PEER_COMPILE": str(int(is_march))}
    program = [str(ENVIRONMENT / "bin" / "python"), str(HERE / f"ngsolve_{peer}.py")]
    command = [*program, "run", str(study), "--out", str(out), "--threads", str(threads)]
    subprocess.run(command, check=True, capture_output=True, text=True, env=settings)
    return sum(float(row["wall_seconds"]) for row in rows(out / "costs.csv"))


def largest_difference(ours: Path, theirs: Path) -> float:
    """The largest relative difference between the values that the peer gives and natconv's."""

    def values(folder: Path) -> dict[tuple[str, ...], float]:
        keys = ("elements", "n", "quantity")
        return {tuple(row[key] for key in keys): float(row["value"]) for row in rows(folder / "measurements.csv")}

    own = values(ours)
    return max(abs(own[key] / value - 1) for key, value in values(theirs).items())


def race(peer: str, study: Path, rounds: int) -> bool:
    """Prints one line of the table, and returns whether the values agree."""
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "natconv"), Path(folder, "peer")
        threads = [1, 2] if peer == "fast" else [2]
        pairs = []
        for _ in range(rounds):
            own = statistics.median(time_natconv(study, ours) for _ in range(3))
            pairs.append((own, min(time_peer(peer, study, theirs, count) for count in threads)))
        difference = largest_difference(ours, theirs)
    own, other = (statistics.median(times) for times in zip(*pairs))
    ratio = statistics.median(other / own for own, other in pairs)
    print(f"{study.stem:<16}{own:>9.2f} s{other:>9.2f} s{ratio:>8.1f}{difference:>12.1e}", flush=True)
    return difference <= AGREEMENT


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("studies", nargs="*", type=Path, default=sorted((HERE / "studies").glob("*.yaml")))
    cli.add_argument("--peer", choices=["fast", "study"], default="fast", help="the expert's program or the script")
    cli.add_argument("--rounds", type=int, default=3, help="how often the two take turns")
    arguments = cli.parse_args()
    if arguments.rounds < 1:
        cli.error("--rounds must be at least 1")
    try:
        prepare()
        print(f"{'study':<16}{'natconv':>11}{'peer':>11}{'ratio':>8}{'difference':>12}")
        agreements = [race(arguments.peer, study, arguments.rounds) for study in arguments.studies]
    except subprocess.CalledProcessError as error:
        sys.exit(f"{' '.join(error.cmd)} failed\n{error.stderr or ''}")
    if not all(agreements):
        sys.exit(f"some values differ by more than {AGREEMENT:.2%}")


if __name__ == "__main__":
    main()
