"""Lists the runs of a batch: each configuration on each instance, with each seed."""

from __future__ import annotations

import argparse
import gzip
import hashlib
import json
import lzma
import re
import shlex
import shutil
from pathlib import Path
from typing import Any

from support.common import gramsat, options

Task = dict[str, Any]
Configuration = dict[str, Any]

FLAGS_THAT_NAME_FILES = ["--grammar", "--near", "--start", "--after", "--into", "--cells"]
# Programs that are run by another.
SCRIPTS = (".py", ".sh", ".jar")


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


def read_rows(path: Path, folder: Path) -> dict[str, tuple[list[str], int | None]]:
    """For each instance's path within the folder: the flags that give its rows, and its bound."""
    table = {}
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1):
        if not (entry := line.partition("#")[0].strip()):
            continue
        if not (match := re.fullmatch(r"(\S+)\s+(\d+|min|-)(?:\s+(-?\d+))?", entry)):
            raise SystemExit(f"{path}: line {number}: expected a name, its rows or `-`, and perhaps its bound")
        name, rows, bound = match.groups()
        if name in table:
            raise SystemExit(f"{path}: line {number}: `{name}` has a line already")
        if not (folder / name).exists():
            raise SystemExit(f"{path}: line {number}: {folder} has no instance `{name}`; give its whole file name")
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
    """A digest of the files, which changes with any of them."""
    return b"".join(hashlib.sha256(path.read_bytes()).digest() for path in files if path.is_file())


def programs_of(configuration: Configuration) -> list[Path]:
    """gramsat, and each word of a solver's command that names a program. Another file may be its log."""
    commands = [configuration.get("run", ""), *(line for _, line in options(flags_of(configuration), ["--solver-cmd"]))]
    words = [gramsat(), *(word for command in commands for word in shlex.split(command))]
    return [Path(shutil.which(word) or word) for word in words if shutil.which(word) or word.endswith(SCRIPTS)]


def files_named_by(configuration: Configuration) -> list[Path]:
    named = [Path(name) for _, name in options(flags_of(configuration), FLAGS_THAT_NAME_FILES)]
    return named + programs_of(configuration)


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
    rows = read_rows(args.rows, args.instances) if args.rows else {}
    named = {each["name"]: contents(files_named_by(each)) for each in configurations}
    paths = sorted(path for path in args.instances.glob(args.glob) if is_instance(path, args.out))
    names = [path.relative_to(args.instances).as_posix() for path in paths]
    tasks = []
    for path, name in zip(paths, names, strict=True):
        row_flags, bound = rows.get(name, ([], None))
        inputs = contents(files_of(path))
        for general in configurations:
            for seed in range(args.repeat):
                configuration = filled_in(general, name, bound, seed)
                settings = json.dumps([name, row_flags, configuration, args.seconds, seed]).encode()
                task = {
                    "key": hashlib.sha256(settings + inputs + named[general["name"]]).hexdigest()[:20],
                    "name": name,
                    "instance": [str(path.resolve()), *row_flags],
                    "configuration": configuration,
                    "seconds": args.seconds,
                    "seed": seed,
                }
                tasks.append(task)
    if not tasks:
        raise SystemExit(f"{args.instances}: there is no instance or no configuration to run")
    return tasks
