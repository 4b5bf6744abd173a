#!/usr/bin/env python3
"""Runs each configuration on each instance in a folder, with GNU parallel, and reports the results.

docs/batch.md describes the configurations, resuming, ssh and Slurm.
"""

from __future__ import annotations

import argparse
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from support import batch_report
from support.batch_tasks import Task, flags_of, plan
from support.batch_verdicts import judged
from support.common import excerpt, gramsat, options, shaping, solve, timed, verify


def extension(flags: list[str]) -> str:
    name = dict(options(flags, ["--format"])).get("--format", "dimacs")
    return "cnf" if name == "dimacs" else name


def formula_size(task: Task) -> dict[str, int]:
    """Empty for a format that has no clauses."""
    inspected = timed([gramsat(), "inspect", *task["instance"], *flags_of(task["configuration"]), "--json"])
    return {} if inspected.code else {key: inspected.json()[-1][key] for key in ("variables", "clauses")}


def solve_in_process(task: Task) -> dict[str, Any]:
    flags = flags_of(task["configuration"])
    seed = [] if options(flags, ["--seed"]) or not task["seed"] else ["--seed", task["seed"]]
    result, run = solve(task["instance"], task["seconds"], *flags, *seed)
    return {**result, "seconds": run.seconds, "megabytes": run.megabytes}


def solve_exported(task: Task) -> dict[str, Any]:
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
    measured = {
        **formula_size(task),
        "seconds": encoded.seconds + run.seconds,
        "encode_seconds": encoded.seconds,
        "megabytes": max(encoded.megabytes, run.megabytes),
    }
    if decoded.code == 1 and run.timed_out:
        return {"status": "unknown", **measured}
    # Solvers also give their verdict as an exit code, so one is only a failure where there is no verdict.
    if decoded.code in (1, 4) and run.code and not run.timed_out:
        raise RuntimeError(f"{words[0]} exited with {run.code}: {excerpt(run.err.strip() or run.out)}")
    result: dict[str, Any] = decoded.json()
    if decoded.code == 0:
        verify([*task["instance"], *shaping(flags)], result)
    return {**result, **measured}


def perform(task: Task) -> dict[str, Any]:
    record = {
        "key": task["key"],
        "instance": task["name"],
        "configuration": task["configuration"]["name"],
    }
    try:
        result = solve_in_process(task) if "solve" in task["configuration"] else solve_exported(task)
    except (RuntimeError, OSError) as error:
        return {**record, "status": "failed", "error": str(error)}
    digits = {"seconds": 5, "encode_seconds": 5, "megabytes": 1}
    return {**record, **result, **{key: round(result[key], digits[key]) for key in digits.keys() & result.keys()}}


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
        "--plain",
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
    parser.add_argument("--glob", default="*", help="which files and plans of the folder to take")
    parser.add_argument("--rows", type=Path, help="lines of an instance's name, its rows, and perhaps its bound")
    parser.add_argument("--repeat", type=int, default=1, metavar="N", help="do each run N times, with seeds from 0")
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
    records = judged([(task, record) for task in tasks if (record := load(args, task))])
    batch_report.write(records, args.seconds, args.out)
    failed = sum(record["status"] == "failed" for record in records)
    print(f"{len(records)} of {len(tasks)} runs finished, {failed} failed; see {args.out}", file=sys.stderr)
    for line in batch_report.wrong_runs(records):
        print(f"wrong: {line}", file=sys.stderr)
    return int(len(records) < len(tasks))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as problem:
        sys.exit(f"error: {problem}")
