import argparse
import importlib
import os
import sys
import tempfile
from pathlib import Path

BENCHMARKS = [
    "stream",
    "latency",
    "sessions",
    "wine",
    "web",
    "freeze",
    "crowds",
    "cluster",
    "ingest",
    "scan",
    "catalogue",
    "writers",
    "dependencies",
    "survey",
    "conversion",
    "backup",
]

if sys.argv[1:2] == ["works"]:
    sys.exit(importlib.import_module("tests.benchmarks.works").main(sys.argv[2:]))

parser = argparse.ArgumentParser(
    prog="make bench ARGS=", epilog="`works DIR` plays a folder of works: see `works --help`."
)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
parser.add_argument("--quick", action="store_true", help="smaller workloads, for a first look")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(BENCHMARKS):
    parser.error(f"no such benchmark: {', '.join(unknown)}")

print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
for name in arguments.names or BENCHMARKS:
    print(f"\n{name}", flush=True)
    with tempfile.TemporaryDirectory(prefix="eaas-bench-", dir="/var/tmp") as folder:
        module = importlib.import_module(f"tests.benchmarks.{name}")
        for result in module.run(Path(folder), quick=arguments.quick):
            print(f"  {result}", flush=True)
