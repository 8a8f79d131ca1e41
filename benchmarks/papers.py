"""The experiments of the five papers, each paper's figure beside ours: python benchmarks/papers.py DATA

It prints the tables of docs/papers.md as Markdown. Every search stops on a count of steps, so they do not depend on
the machine. Only Chu et al.'s experiment reads a file: DATA/solomon/C109.txt.
"""

import argparse
import sys
import time
from pathlib import Path

from experiments import chen_yang, chu, mugayskikh, polimeni
from experiments.tables import markdown

from cityhaul.sim import InputError


def main() -> None:
    names = ("chen-yang", "mugayskikh", "polimeni", "chu")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).resolve().parents[2] / "shared" / "data")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="chen-yang has Junaedi's too")
    options = parser.parse_args()
    c109 = options.data / "solomon" / "C109.txt"
    if "chu" in options.only and not c109.is_file():
        parser.error(f"there is no {c109}. Name the folder that holds solomon/C109.txt, or leave chu out of --only.")
    experiments = (chen_yang.tables(), mugayskikh.tables(), polimeni.tables(), chu.tables(c109))
    for name, tables in zip(names, experiments, strict=True):
        if name in options.only:
            started = time.process_time()
            try:
                for title, table in tables:
                    print(f"### {title}\n\n{markdown(table)}\n", flush=True)
            except InputError as error:
                parser.error(str(error))
            print(f"{name}: {time.process_time() - started:.0f} s of CPU time", file=sys.stderr)


if __name__ == "__main__":
    main()
