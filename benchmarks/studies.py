"""Studies and the first run beside another cityhaul: python benchmarks/studies.py OTHER_PYTHON [CASE ...]

OTHER_PYTHON is the Python of an environment with the other one installed, such as the last release. Each command runs
once on the example, on all cores. It needs an idle machine, and about eight minutes of two cores.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

CASES = ("first-run", "departure", "depots")


def timed(python: str, command: str, folder: Path) -> tuple[float, float, str]:
    """Wall-clock and CPU seconds, and what it printed. Its results and its compiled code go into the folder."""
    words = [python, "-m", "cityhaul.cli", *command.split(), "example", "--out", command.split()[-1]]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    started, before = time.perf_counter(), os.times()
    done = subprocess.run(words, capture_output=True, text=True, cwd=folder, env=environment)
    wall, after = time.perf_counter() - started, os.times()
    if done.returncode:
        raise SystemExit(f"{command} ended with status {done.returncode}:\n{done.stderr}")
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return wall, cpu, done.stdout


def first_run(python: str, folder: Path) -> tuple[float, float, str]:
    """What a run with an empty cache takes beyond the next one."""
    (cold, cold_cpu, _), (warm, warm_cpu, _) = (timed(python, "run", folder) for _ in range(2))
    return cold - warm, cold_cpu - warm_cpu, f"The first run takes {cold:.1f} s, and the second {warm:.1f} s."


def study(python: str, name: str, folder: Path) -> tuple[float, float, str]:
    """With the answer, and the best cases' figures."""
    wall, cpu, printed = timed(python, f"study {name}", folder)
    results = pd.read_csv(folder / name / "results.csv")
    dropped = results["dropped"].notna().sum() if "dropped" in results else 0
    if name == "depots":
        best = results[results["on_front"]].sort_values("carrier_cost")[["depots", "carrier_cost", "traffic_hours"]]
    else:
        best = results[results["best"] | (results["departure"] == "free")][["departure", "cost"]]
    cases = f"{len(results)} cases, of which {dropped} were dropped."
    return wall, cpu, "\n".join([printed.splitlines()[0], cases, best.round().to_string(index=False)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other_python")
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)}; by default all")
    arguments = parser.parse_args()
    cases = arguments.cases or CASES
    seconds: dict[str, list[float]] = {case: [] for case in CASES if case in cases or case == "first-run"}
    for who, python in (("the other", arguments.other_python), ("this", sys.executable)):
        with tempfile.TemporaryDirectory() as scratch:
            for case, times in seconds.items():  # the first run also fills the cache for the studies
                folder = Path(scratch)
                wall, cpu, answer = first_run(python, folder) if case == "first-run" else study(python, case, folder)
                times.append(wall)
                print(f"{case}, {who}: {wall:.1f} s, and {cpu:.1f} s of CPU\n{answer}\n", flush=True)
    print("| case | the other, s | this, s | the other / this |\n|---|---|---|---|")
    for case, (other, this) in seconds.items():
        print(f"| {case} | {other:.1f} | {this:.1f} | {other / this:.2f} |")


if __name__ == "__main__":
    main()
