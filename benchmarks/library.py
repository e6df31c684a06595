"""The CPU that pictures cost through the library and through the command: `library.py PICTURE... [--busy]`.

Each row is a process of its own, start-up included, and the least of some runs. The last is held to one thread.
The others should stay near it, even with `--busy`, which keeps every core occupied.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from contextlib import ExitStack

LIBRARY = "import sys, torch, jamak; reader = jamak.Reader(device='cpu'); {}"


def cpu_seconds(command: list[str], environment: dict[str, str]) -> float:
    plain = {name: value for name, value in os.environ.items() if not name.startswith("OMP_")}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *command], env=plain | environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", nargs="+")
    parser.add_argument("--busy", action="store_true", help="spin on every core meanwhile")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    with ExitStack() as stack:
        for _ in range(os.cpu_count() or 1) if arguments.busy else ():
            stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"])).kill)
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        read = ["-m", "jamak", "read", "--device", "cpu", "--format", "json", "-o", folder]
        rows = {
            "Reader.read_many": (["-c", LIBRARY.format("reader.read_many(sys.argv[1:])")], {}),
            "Reader.read, one by one": (["-c", LIBRARY.format("list(map(reader.read, sys.argv[1:]))")], {}),
            "jamak read": (read, {}),
            "jamak read, one thread": (read, {"OMP_NUM_THREADS": "1", "OMP_WAIT_POLICY": "PASSIVE"}),
        }
        for name, (command, environment) in rows.items():
            seconds = min(cpu_seconds([*command, *arguments.pictures], environment) for _ in range(arguments.runs))
            print(f"{name:24} {seconds:6.2f} s", flush=True)


if __name__ == "__main__":
    main()
