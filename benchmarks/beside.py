"""This cityhaul beside another, such as the last release: python benchmarks/beside.py OTHER_PYTHON SHARED [CASE ...]

OTHER_PYTHON is the Python of an environment with the other one installed. SHARED holds `data` and `scenarios`. The two
take turns, and each one's best time counts. It needs Linux and an idle machine.

The case `porto` has a table of its own. Each cityhaul sets the city up with its own `init`, once, from an empty cache
of maps, and then runs, exports and checks it. A silence is the time between two writes to the pipe for its output.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

# Each case is a command. Where it prints JSON, its own `seconds` count, and otherwise the whole process.
CASES = {
    "example": "run example --out {out}",
    "anaheim": "run {shared}/scenarios/anaheim --out {out}",
    "berlin-heavy": "run {shared}/scenarios/berlin-heavy --out {out}",
    "chicago": "run {shared}/scenarios/chicago --out {out}",
    "parking": "run {shared}/scenarios/berlin-heavy --set freight.double_parking=0.3 --out {out}",
    "many-cars": "run {shared}/scenarios/anaheim --set traffic.sampled_cars=200000 --out {out}",
    "assign": "assign {shared}/data/tntp/berlin-center/net.tntp {shared}/data/tntp/berlin-center/trips.tntp --json",
    "route-dabia": "route {shared}/data/dabia/R101_100.json --iterations 200000 --json",
    "route-solomon": "route {shared}/data/solomon/C109.txt --iterations 300000 --json",
    "reliability": "study reliability example --out {out}",
}


def seconds(python: str, case: str, shared: Path) -> float:
    with tempfile.TemporaryDirectory() as out:
        words = [word.format(shared=shared, out=out) for word in CASES[case].split()]
        started = time.perf_counter()
        done = subprocess.run([python, "-m", "cityhaul.cli", *words], capture_output=True, text=True, cwd=out)
        elapsed = time.perf_counter() - started
    if done.returncode:
        raise SystemExit(f"{case} ended with status {done.returncode}:\n{done.stderr}")
    return json.loads(done.stdout)["seconds"] if "--json" in words else elapsed


class Usage(NamedTuple):
    seconds: float
    processor_seconds: float
    gigabytes: float
    silence: float


def usage(python: str, work: Path, *words: object) -> Usage:
    line = [python, "-m", "cityhaul.cli", *map(str, words)]
    environment = os.environ | {"CITYHAUL_CACHE_DIR": str(work / "cache")}
    heard, said = [time.perf_counter()], b""
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, cwd=work, env=environment) as process:
        assert process.stdout
        while part := os.read(process.stdout.fileno(), 2**16):
            heard.append(time.perf_counter())
            said += part
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    heard.append(time.perf_counter())
    if process.returncode:
        raise SystemExit(f"{' '.join(line)} ended with status {process.returncode}:\n{said.decode()}")
    silence = max(later - earlier for earlier, later in pairwise(heard))
    return Usage(heard[-1] - heard[0], used.ru_utime + used.ru_stime, used.ru_maxrss / 2**20, silence)


def whole_city(python: str, maps: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        usage(python, work, "init", "small", "--network", maps / "Helsinki.osm.pbf")  # so that all is compiled
        usage(python, work, "check", "small")
        usage(python, work, "run", "small")
        used = {"`init`": usage(python, work, "init", "porto", "--network", maps / "porto.osm.pbf")}
        used["`run`"] = run = usage(python, work, "run", "porto", "--out", "run")
        megabytes = sum(file.stat().st_size for file in (work / "run").rglob("*") if file.is_file()) / 1e6
        used["`export`"] = usage(python, work, "export", "run", "--out", "map")
        shutil.rmtree(work / "cache", ignore_errors=True)
        used["`check`, with an empty cache"] = usage(python, work, "check", "porto")
        used["a second `check`"] = min(usage(python, work, "check", "porto") for _ in range(2))
        return {f"{name}, s": each.seconds for name, each in used.items()} | {
            "`run`, processor s": run.processor_seconds,
            "`run`, GB of memory": run.gigabytes,
            "its folder, MB": megabytes,
            "links.geojson, MB": (work / "map" / "links.geojson").stat().st_size / 1e6,
            "the longest silence, s": max(each.silence for each in used.values()),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other_python")
    parser.add_argument("shared", type=Path)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)} and porto; by default all")
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    shared = arguments.shared.absolute()
    cases = arguments.cases or [*CASES, "porto"]
    if "porto" in cases:
        cases.remove("porto")
        others, own = (whole_city(python, shared / "data/osm") for python in (arguments.other_python, sys.executable))
        print("| Greater Porto | the other | this | this / the other |\n|---|---|---|---|")
        for name, other in others.items():
            print(f"| {name} | {other:.2f} | {own[name]:.2f} | {own[name] / other:.2f} |", flush=True)
    if cases:
        print("\n| case | the other, s | this, s | this / the other |\n|---|---|---|---|")
    for case in cases:
        turns = [
            [seconds(python, case, shared) for python in (arguments.other_python, sys.executable)]
            for _ in range(arguments.turns)
        ]
        other, this = map(min, zip(*turns, strict=True))
        print(f"| {case} | {other:.2f} | {this:.2f} | {this / other:.2f} |", flush=True)


if __name__ == "__main__":
    main()
