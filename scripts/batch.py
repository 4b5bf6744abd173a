#!/usr/bin/env python3
"""Runs each configuration on each instance in a folder, with GNU parallel, and reports the results.

docs/batch.md describes the configurations, resuming, ssh and Slurm.
"""

from __future__ import annotations

import argparse
import gzip
import hashlib
import json
import lzma
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import batch_report
from common import excerpt, gramsat, options, shaping, solve, timed, verify

Task = dict[str, Any]


def flags_of(configuration: dict[str, Any]) -> list[str]:
    return [str(flag) for flag in configuration.get("solve", configuration.get("encode", []))]


def included_files(instance: Path) -> list[Path]:
    """The grammars and automata that an instance names as {"file": PATH}."""
    text = instance.read_bytes()
    if text.startswith(b"\x1f\x8b"):
        text = gzip.decompress(text)
    elif text.startswith(b"\xfd7zXZ"):
        text = lzma.decompress(text)
    names = re.findall(rb'"file"\s*:\s*("(?:[^"\\]|\\.)*")', text.replace(b"\0", b""))
    return [instance.parent / json.loads(name) for name in names]


def contents(files: list[Path]) -> bytes:
    return b"".join(path.read_bytes() for path in files if path.is_file())


def plan(args: argparse.Namespace) -> list[Task]:
    """Every run, in a fixed order. A run's key changes with anything that could change its result."""
    configurations = json.loads(args.configurations.read_text())
    for each in configurations:
        if set(each) not in ({"name", "solve"}, {"name", "encode", "run"}):
            raise SystemExit(f"{args.configurations}: {each} needs `name`, and either `solve` or `encode` and `run`")
    if len({each["name"] for each in configurations}) < len(configurations):
        raise SystemExit(f"{args.configurations}: two configurations have the same name")
    rows = dict(line.split()[:2] for line in args.rows.read_text().splitlines() if line.strip()) if args.rows else {}
    tasks = []
    for path in sorted(path for path in args.instances.glob(args.glob) if path.is_file()):
        instance = [str(path.resolve()), *(["--rows", rows[path.name]] if path.name in rows else [])]
        inputs = contents([path, *included_files(path)])
        for configuration in configurations:
            named = [Path(name) for _, name in options(flags_of(configuration), ["--grammar", "--near"])]
            settings = json.dumps([path.name, instance[1:], configuration, args.seconds]).encode()
            key = hashlib.sha256(settings + inputs + contents(named)).hexdigest()[:20]
            tasks.append({"key": key, "instance": instance, "configuration": configuration, "seconds": args.seconds})
    if not tasks:
        raise SystemExit(f"{args.instances}: there is no instance or no configuration to run")
    return tasks


def extension(flags: list[str]) -> str:
    name = dict(options(flags, ["--format"])).get("--format", "dimacs")
    return "cnf" if name == "dimacs" else name


def solve_exported(task: Task) -> tuple[dict[str, Any], float]:
    """Encodes, runs another solver on the file, and decodes what it prints or writes to {out}."""
    configuration = task["configuration"]
    with tempfile.TemporaryDirectory() as scratch:
        flags = configuration["encode"]
        # Some solvers tell a file's format by its extension, and Gurobi that of its result too.
        formula, answer = Path(scratch, f"formula.{extension(flags)}"), Path(scratch, "answer.sol")
        encoded = timed([gramsat(), "encode", *task["instance"], *flags, "-o", formula])
        if encoded.code:
            raise RuntimeError(encoded.err.strip())
        words = [
            word.replace("{}", str(formula)).replace("{out}", str(answer)) for word in shlex.split(configuration["run"])
        ]
        run = timed(words, task["seconds"])
        limits = [word for option in options(flags, ["--limit"]) for word in option]
        printed = answer if answer.exists() else "-"
        decoded = timed([gramsat(), "decode", formula, printed, "--json", *limits], stdin=run.out)
    if decoded.code == 1 and run.timed_out:
        return {"status": "unknown"}, run.seconds
    # Solvers also give their verdict as an exit code, so one is only a failure where there is no verdict.
    if decoded.code in (1, 4) and run.code and not run.timed_out:
        raise RuntimeError(f"{words[0]} exited with {run.code}: {excerpt(run.err.strip() or run.out)}")
    result: dict[str, Any] = decoded.json()
    if decoded.code == 0:
        verify([*task["instance"], *shaping(flags)], result)
    return result, encoded.seconds + run.seconds


def perform(task: Task) -> dict[str, Any]:
    record = {
        "key": task["key"],
        "instance": Path(task["instance"][0]).name,
        "configuration": task["configuration"]["name"],
    }
    try:
        if "solve" in task["configuration"]:
            result, run = solve(task["instance"], task["seconds"], *task["configuration"]["solve"])
            seconds = run.seconds
        else:
            result, seconds = solve_exported(task)
    except (RuntimeError, OSError) as error:
        return {**record, "status": "failed", "error": str(error)}
    return {**record, **result, "seconds": round(seconds, 3)}


def record_path(args: argparse.Namespace, key: str) -> Path:
    return Path(args.out, "runs", f"{key}.json")


def load(args: argparse.Namespace, task: Task) -> dict[str, Any] | None:
    path = record_path(args, task["key"])
    return json.loads(path.read_text()) if path.exists() else None


def is_finished(args: argparse.Namespace, task: Task) -> bool:
    record = load(args, task)
    return record is not None and not (args.retry_failed and record["status"] == "failed")


def save(args: argparse.Namespace, record: dict[str, Any]) -> None:
    """Whole or not at all, so that a file's presence means that its run is finished."""
    path = record_path(args, record["key"])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".part").write_text(json.dumps(record))
    path.with_suffix(".part").replace(path)
    print(f"{record['instance']}  {record['configuration']}  {record['status']}", file=sys.stderr, flush=True)


def run_all(args: argparse.Namespace, tasks: list[Task]) -> None:
    worker = ["env", f"GRAMSAT={os.path.abspath(gramsat())}", sys.executable, str(Path(__file__).resolve()), "--worker"]
    machines = [word for login in args.ssh for word in ("--sshlogin", login)]
    command = [
        "parallel",
        "--will-cite",
        "--jobs",
        str(args.jobs),
        "--workdir",
        os.getcwd(),
        *machines,
        shlex.join(worker),
        "{}",
    ]
    with tempfile.TemporaryFile("w+") as queue:
        queue.writelines(json.dumps(task) + "\n" for task in tasks)
        queue.seek(0)
        parallel = subprocess.Popen(command, stdin=queue, stdout=subprocess.PIPE, text=True)
        try:
            for line in parallel.stdout or []:
                if line.startswith("{"):
                    save(args, json.loads(line))
        finally:
            parallel.terminate()
            parallel.wait()


def main() -> int:
    # A run that is interrupted is not finished, and must leave no record.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    if sys.argv[1:2] == ["--worker"]:
        print(json.dumps(perform(json.loads(sys.argv[2]))))
        return 0
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="a folder")
    parser.add_argument("configurations", type=Path, help="a JSON list, like scripts/configurations.json")
    parser.add_argument("--out", type=Path, default=Path("results"))
    parser.add_argument("--glob", default="*", help="which files of the folder to take")
    parser.add_argument("--rows", type=Path, help="lines of a file's name and its number of rows")
    parser.add_argument("--seconds", type=float, default=60.0, help="the time limit of each run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time on each machine")
    parser.add_argument(
        "--ssh", action="append", default=[], metavar="LOGIN", help="a machine, as GNU parallel's --sshlogin"
    )
    parser.add_argument("--retry-failed", action="store_true")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--count", action="store_true", help="only print the number of runs")
    mode.add_argument("--task", type=int, metavar="N", help="only do run N, from 0, for an array job")
    mode.add_argument("--report", action="store_true", help="only report the runs that are finished")
    args = parser.parse_args()

    tasks = plan(args)
    if args.count:
        print(len(tasks))
        return 0
    if args.task is not None:
        if not 0 <= args.task < len(tasks):
            parser.error(f"--task runs from 0 to {len(tasks) - 1}")
        if not is_finished(args, tasks[args.task]):
            save(args, perform(tasks[args.task]))
        return 0
    waiting = [task for task in tasks if not is_finished(args, task)]
    if waiting and not args.report:
        run_all(args, waiting)
    records = [record for task in tasks if (record := load(args, task))]
    batch_report.write(records, args.out)
    failed = sum(record["status"] == "failed" for record in records)
    print(f"{len(records)} of {len(tasks)} runs finished, {failed} failed; see {args.out}", file=sys.stderr)
    return int(len(records) < len(tasks))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as problem:
        sys.exit(f"error: {problem}")
