"""The batch script resumes, records failures and writes its reports."""

import csv
import json
import shlex
import subprocess
import sys
import time
from xml.etree import ElementTree

from batch import perform
from common import ROOT


def test_a_stopped_batch_repeats_no_finished_run(tmp_path):
    (tmp_path / "instances").mkdir()
    for length in (2, 3, 4):
        instance = {"length": length, "constraints": [{"regex": "a+ b+"}], "minimize": [{"costs": {"a": 2, "b": 1}}]}
        (tmp_path / "instances" / f"{length}.json").write_text(json.dumps(instance))
    # Notes each call, and hangs on the second one.
    (tmp_path / "solver").write_text('echo >> calls; [ "$(wc -l < calls)" != 2 ] || exec sleep 600; exec clasp "$1"')
    configurations = [
        {"name": "built in", "solve": []},
        {"name": "broken", "solve": ["--solver-cmd", "false"]},
        {"name": "clasp", "encode": ["--format", "opb"], "run": "sh solver {}"},
    ]
    (tmp_path / "configurations.json").write_text(json.dumps(configurations))
    command = [sys.executable, ROOT / "scripts" / "batch.py", "instances", "configurations.json"]

    def calls():
        return len((tmp_path / "calls").read_text()) if (tmp_path / "calls").exists() else 0

    def records():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "results" / "runs").glob("*.json")}

    batch = subprocess.Popen(command, cwd=tmp_path)
    while (calls() < 2 or len(records()) < 5) and batch.poll() is None:
        time.sleep(0.05)
    batch.terminate()
    assert batch.wait() != 0
    finished = records()
    assert len(finished) == 5

    subprocess.run(command, cwd=tmp_path, check=True)
    assert finished.items() <= records().items()
    assert calls() == 4
    with (tmp_path / "results" / "results.csv").open() as table:
        results = [(row["configuration"], row["status"], row["objective"]) for row in csv.DictReader(table)]
    assert results == [
        run
        for cost in "345"
        for run in (("built in", "optimal", cost), ("broken", "failed", ""), ("clasp", "optimal", cost))
    ]
    assert "| proved | 3 | 0 | 3 |" in (tmp_path / "results" / "results.md").read_text()
    assert len(ElementTree.parse(tmp_path / "results" / "cactus.svg").findall("{*}circle")) == 6


def performed(flags, script, folder):
    (folder / "i.json").write_text(json.dumps({"length": 1, "constraints": [{"regex": "a"}]}))
    configuration = {"name": "other", "encode": flags, "run": shlex.join(["sh", "-c", script, "{}", "{out}"])}
    return perform({"key": "", "instance": [str(folder / "i.json")], "configuration": configuration, "seconds": 60})


def test_a_solver_that_fails_leaves_its_message(tmp_path):
    record = performed([], "echo 's UNKNOWN'; echo 'no licence' >&2; exit 65", tmp_path)
    assert record["status"] == "failed" and "65: no licence" in record["error"]
    assert performed([], "echo 's UNKNOWN'", tmp_path)["status"] == "unknown"


def test_files_have_the_extensions_that_solvers_look_for(tmp_path):
    for flags, expected in ((["--format=lp"], "lp"), (["--format", "dimacs"], "cnf"), (["--format", "opb"], "opb")):
        assert performed(flags, "echo ${0##*.} ${1##*.}; exit 1", tmp_path)["error"].endswith(f"{expected} sol")
