"""What the scripts share: running gramsat, timing a command, and printing tables."""

from __future__ import annotations

import itertools
import json
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

ROOT = Path(__file__).resolve().parents[2]

# The flags that change which model an input stands for.
MODEL_FLAGS = ["--rows", "--employees", "--length", "--alphabet", "--grammar"]


def gramsat() -> str:
    """The program to run: $GRAMSAT, or this checkout's release build, or the one on the path."""
    built = ROOT / "target" / "release" / "gramsat"
    found = os.environ.get("GRAMSAT") or (str(built) if built.exists() else shutil.which("gramsat"))
    if not found:
        raise SystemExit("gramsat is not built; run `cargo build --release`, or set GRAMSAT")
    return found


def excerpt(output: str) -> str:
    """The end of what a program printed, on one line and without anything that steers a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in output.strip()[-300:])


@dataclass
class Timed:
    code: int
    out: str
    err: str
    seconds: float
    megabytes: float
    timed_out: bool

    def json(self) -> Any:
        try:
            return json.loads(self.out.strip().splitlines()[-1])
        except (IndexError, ValueError):
            raise RuntimeError(f"exit {self.code}: {excerpt(self.err)}") from None


@contextmanager
def kept(words: list[str], stdin: IO[str], stdout: IO[str], stderr: IO[str]) -> Iterator[subprocess.Popen[bytes]]:
    """Starts a command. It ends with the block, or with this process, and so does all that it has started."""
    mark = f"GRAMSAT_RUN_{uuid.uuid4().hex}"
    script = ["sh", str(Path(__file__).with_name("keeper.sh")), mark]
    with subprocess.Popen(script, stdin=subprocess.PIPE, start_new_session=True, text=True) as keeper:
        child = subprocess.Popen(
            words, stdin=stdin, stdout=stdout, stderr=stderr, env={**os.environ, mark: "1"}, start_new_session=True
        )
        print(child.pid, file=keeper.stdin, flush=True)
        yield child
    child.poll()


def signal_group(leader: int, number: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(leader, number)


def timed(command: Sequence[object], limit: float | None = None, stdin: str = "") -> Timed:
    """Runs a command. Past `limit` seconds it is asked to end, and five seconds later it is killed."""
    with (
        tempfile.TemporaryFile("w+") as given,
        tempfile.TemporaryFile("w+", errors="replace") as out,
        tempfile.TemporaryFile("w+", errors="replace") as err,
    ):
        given.write(stdin)
        given.seek(0)
        start = time.perf_counter()
        with kept([str(word) for word in command], given, out, err) as child:
            steps = [(limit, signal.SIGTERM), (limit + 5, signal.SIGKILL)] if limit else []
            alarms = [threading.Timer(delay, signal_group, [child.pid, number]) for delay, number in steps]
            try:
                for alarm in alarms:
                    alarm.start()
                _, status, usage = os.wait4(child.pid, 0)
                child.returncode = os.waitstatus_to_exitcode(status)
            finally:
                for alarm in alarms:
                    alarm.cancel()
            seconds = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        return Timed(
            child.returncode, out.read(), err.read(), seconds, usage.ru_maxrss / 1024, seconds > (limit or seconds)
        )


def checked_cost(instance: Sequence[object], result: dict[str, Any]) -> int | None:
    """What `gramsat check` says that the rows cost. Fails unless it accepts them."""
    verdict = timed([gramsat(), "check", *instance, "-", "--json"], stdin=json.dumps(result)).json()
    if not verdict["valid"]:
        raise RuntimeError(f"the check failed: {json.dumps(verdict)[:300]}")
    cost: int | None = verdict["objective"]
    return cost


def verify(instance: Sequence[object], result: dict[str, Any]) -> None:
    """Fails unless `gramsat check` accepts the rows at the cost that the result gives."""
    if (cost := checked_cost(instance, result)) != result["objective"]:
        raise RuntimeError(f"the check failed: the rows cost {cost}, not {result['objective']}")


def options(flags: Iterable[object], names: Iterable[str]) -> list[tuple[str, str]]:
    """The flags with these names, each with its value."""
    words = [part for flag in map(str, flags) for part in (flag.split("=", 1) if flag.startswith("--") else [flag])]
    return [(name, value) for name, value in itertools.pairwise(words) if name in names]


def shaping(flags: Iterable[object]) -> list[str]:
    """The flags that a check of a run's rows needs too."""
    return [word for option in options(flags, [*MODEL_FLAGS, "--limit"]) for word in option]


def solve(
    instance: Sequence[object], seconds: float, *flags: object, program: object = None
) -> tuple[dict[str, Any], Timed]:
    """Solves an instance, given as a path and its flags, and checks the result."""
    command = [
        program or gramsat(),
        "solve",
        *instance,
        "--json",
        "--quiet",
        "--no-explain",
        "--time-limit",
        seconds,
        *flags,
    ]
    run = timed(command, 2 * seconds + 30)
    result: dict[str, Any] = run.json()
    if run.code not in (0, 3, 4):
        raise RuntimeError(f"exit {run.code}: {excerpt(run.err)}")
    if run.code == 0:
        verify([*instance, *shaping(flags)], result)
    return result, run


def row(cells: Iterable[object]) -> str:
    """One line of a Markdown table."""
    texts = ("-" if cell is None else f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    return "| " + " | ".join(text.replace("|", "\\|") for text in texts) + " |"


def heading(*columns: str) -> str:
    return row(columns) + "\n" + row("---" for _ in columns)
