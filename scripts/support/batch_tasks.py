"""Lists the runs of a batch: each configuration on each instance, with each seed."""

from __future__ import annotations

import argparse
import gzip
import hashlib
import json
import lzma
import re
from pathlib import Path
from typing import Any

from support.common import options

Task = dict[str, Any]
Configuration = dict[str, Any]

FLAGS_THAT_NAME_FILES = ["--grammar", "--near", "--start", "--after", "--into", "--cells"]


def flags_of(configuration: Configuration) -> list[str]:
    return [str(flag) for flag in configuration["solve" if "solve" in configuration else "encode"]]


def read_configurations(path: Path) -> list[Configuration]:
    configurations: list[Configuration] = json.loads(path.read_text())
    for each in configurations:
        if set(each) not in ({"name", "solve"}, {"name", "encode", "run"}):
            raise SystemExit(f"{path}: {each} needs `name`, and either `solve` or `encode` and `run`")
    if len({each["name"] for each in configurations}) < len(configurations):
        raise SystemExit(f"{path}: two configurations have the same name")
    return configurations


def read_rows(path: Path) -> dict[str, tuple[list[str], int | None]]:
    """For each instance's name: the flags that give its rows, and its bound."""
    table = {}
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1):
        if not (entry := line.partition("#")[0].strip()):
            continue
        if not (match := re.fullmatch(r"(\S+)\s+(\d+|min|-)(?:\s+(-?\d+))?", entry)):
            raise SystemExit(f"{path}: line {number}: expected a name, its rows or `-`, and perhaps its bound")
        name, rows, bound = match.groups()
        table[name] = ([] if rows == "-" else ["--rows", rows], int(bound) if bound else None)
    return table


def is_instance(path: Path, results: Path) -> bool:
    """A file, or a plan that is a folder of sheets."""
    return path.is_file() or (any(path.glob("*.[cC][sS][vV]")) and path.resolve() != results.resolve())


def files_of(instance: Path) -> list[Path]:
    """A plan's sheets, or an instance with the grammars and automata that it names as {"file": PATH}."""
    if instance.is_dir():
        return sorted(instance.iterdir())
    text = instance.read_bytes()
    if text.startswith(b"\x1f\x8b"):
        text = gzip.decompress(text)
    elif text.startswith(b"\xfd7zXZ"):
        text = lzma.decompress(text)
    names = re.findall(rb'"file"\s*:\s*("(?:[^"\\]|\\.)*")', text.replace(b"\0", b""))
    return [instance, *(instance.parent / json.loads(name) for name in names)]


def contents(files: list[Path]) -> bytes:
    return b"".join(path.read_bytes() for path in files if path.is_file())


def filled_in(configuration: Configuration, instance: str, bound: int | None, seed: int) -> Configuration:
    """The configuration with numbers in place of {bound}, {bound-1} and {seed}."""

    def number(match: re.Match[str]) -> str:
        if match[1] == "seed":
            return str(seed)
        if bound is None:
            raise SystemExit(f"`{configuration['name']}` needs a bound for {instance}, in a third column of --rows")
        return str(bound - (match[1] == "bound-1"))

    def fill(value: Any) -> Any:
        if isinstance(value, list):
            return [fill(word) for word in value]
        return re.sub(r"\{(seed|bound|bound-1)\}", number, value) if isinstance(value, str) else value

    return {key: value if key == "name" else fill(value) for key, value in configuration.items()}


def plan(args: argparse.Namespace) -> list[Task]:
    """Every run, in a fixed order. A run's key changes with anything that could change its result."""
    configurations = read_configurations(args.configurations)
    rows = read_rows(args.rows) if args.rows else {}
    tasks = []
    for path in sorted(path for path in args.instances.glob(args.glob) if is_instance(path, args.out)):
        row_flags, bound = rows.get(path.name, ([], None))
        inputs = contents(files_of(path))
        for general in configurations:
            named = contents([Path(name) for _, name in options(flags_of(general), FLAGS_THAT_NAME_FILES)])
            for seed in range(args.repeat):
                configuration = filled_in(general, path.name, bound, seed)
                # The first seed is left out, so that a batch goes on from the results of one without --repeat.
                settings = [path.name, row_flags, configuration, args.seconds, *([seed] if seed else [])]
                task = {
                    "key": hashlib.sha256(json.dumps(settings).encode() + inputs + named).hexdigest()[:20],
                    "instance": [str(path.resolve()), *row_flags],
                    "configuration": configuration,
                    "seconds": args.seconds,
                    "seed": seed,
                }
                tasks.append(task)
    if not tasks:
        raise SystemExit(f"{args.instances}: there is no instance or no configuration to run")
    return tasks
