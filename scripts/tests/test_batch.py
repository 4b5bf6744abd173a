"""The batch script resumes, records failures and writes its reports."""

import csv
import json
import re
import shlex
import shutil
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest

from batch import perform
from support.batch_report import Median, three_figures
from support.common import ROOT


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
    assert "| decided | 3 | 0 | 3 |" in (tmp_path / "results" / "results.md").read_text()
    assert len(ElementTree.parse(tmp_path / "results" / "cactus.svg").findall("{*}circle")) == 6


def performed(flags, script, folder):
    (folder / "i.json").write_text(json.dumps({"length": 1, "constraints": [{"regex": "a"}]}))
    configuration = {"name": "other", "encode": flags, "run": shlex.join(["sh", "-c", script, "{}", "{out}"])}
    task = {"key": "", "name": "i.json", "instance": [str(folder / "i.json")], "seconds": 60, "seed": 0}
    return perform({**task, "configuration": configuration})


def test_a_solver_that_fails_leaves_its_message(tmp_path):
    record = performed([], "echo 's UNKNOWN'; echo 'no licence' >&2; exit 65", tmp_path)
    assert record["status"] == "failed" and "65: no licence" in record["error"]
    assert performed([], "echo 's UNKNOWN'", tmp_path)["status"] == "unknown"


def test_files_have_the_extensions_that_solvers_look_for(tmp_path):
    for flags, expected in ((["--format=lp"], "lp"), (["--format", "dimacs"], "cnf"), (["--format", "opb"], "opb")):
        assert performed(flags, "echo ${0##*.} ${1##*.}; exit 1", tmp_path)["error"].endswith(f"{expected} sol")


PRICES = {
    "alphabet": list("abc"),
    "length": 4,
    "constraints": [{"among": {"symbols": ["a"], "max": 2}}],
    "minimize": [{"costs": {"a": 3, "b": 5, "c": 7}}],
}


@pytest.fixture
def batch(tmp_path):
    """Runs a batch on a folder with one instance, whose optimum is 16. Returns the lines of results.csv."""
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "m.json").write_text(json.dumps(PRICES))
    (tmp_path / "rows").write_text("m.json 1 16\n")

    def run(configurations, *flags):
        (tmp_path / "configurations.json").write_text(json.dumps(configurations))
        command = [sys.executable, ROOT / "scripts" / "batch.py", "set", "configurations.json", *flags]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        run.said = done.stderr
        return list(csv.DictReader((tmp_path / "results" / "results.csv").open())) if done.returncode == 0 else None

    return run


def test_at_the_optimum_and_one_below(batch, tmp_path):
    bounds = [{"name": bound, "encode": ["--bound", bound], "run": "cadical {}"} for bound in ("{bound}", "{bound-1}")]
    at, below = batch(bounds, "--rows", "rows")
    assert (at["status"], below["status"]) == ("feasible", "infeasible")
    assert all(float(at[key]) > 0 for key in ("variables", "clauses", "encode_seconds", "megabytes"))
    assert "| decided | 1 | 1 |" in (tmp_path / "results" / "results.md").read_text()
    assert batch(bounds) is None and "needs a bound for m.json" in batch.said
    (tmp_path / "rows").write_text("m.json one\n")
    assert batch(bounds, "--rows", "rows") is None and "rows: line 1" in batch.said


def test_a_roster_refutes_a_verdict_on_the_same_model(batch, tmp_path):
    liar = "sh -c 'echo s UNSATISFIABLE'"
    runs = batch(
        [
            {"name": "own", "solve": []},
            {"name": "liar", "encode": [], "run": liar},
            {"name": "at 16", "encode": ["--bound", 16], "run": liar},
            {"name": "at 15", "encode": ["--bound", 15], "run": liar},
            {"name": "two rows", "encode": ["--rows", 2], "run": liar},
        ]
    )
    assert [run["status"] for run in runs] == ["optimal", "wrong", "wrong", "infeasible", "infeasible"]
    assert "wrong: `liar` on m.json" in batch.said
    table = (tmp_path / "results" / "results.md").read_text()
    assert "| decided | 1 | 0 | 0 | 1 | 1 |" in table and "| 120 | 120 |" in table


def test_each_repeat_has_its_seed(batch, tmp_path):
    noting = {"name": "other", "encode": [], "run": "sh -c 'echo {seed} >> seeds; cadical $0' {}"}
    runs = batch([{"name": "own", "solve": []}, noting], "--repeat", "3")
    assert [run["seed"] for run in runs] == ["0", "1", "2"] * 2
    assert (tmp_path / "seeds").read_text().split() == ["0", "1", "2"]


def test_a_plan_may_be_a_folder_and_runs_again_once_a_sheet_changes(batch, tmp_path):
    plan = shutil.copytree(ROOT / "instances" / "bookshop", tmp_path / "set" / "bookshop")
    for records in (1, 2):
        (run,) = batch([{"name": "own", "solve": []}], "--glob", "book*")
        assert (run["instance"], run["status"]) == ("bookshop", "optimal")
        assert len(list((tmp_path / "results" / "runs").iterdir())) == records
        with next(plan.glob("*.csv")).open("a") as sheet:
            sheet.write("\n")


OWN = [{"name": "own", "solve": ["--threads", "1"]}]


def test_a_new_program_runs_everything_again(batch, tmp_path, monkeypatch):
    solver = tmp_path / "solver.sh"
    for script, status in (('cadical "$1"', "feasible"), ("echo s UNKNOWN", "unknown")):
        solver.write_text(script)
        assert batch([{"name": "other", "encode": [], "run": "sh solver.sh {}"}])[0]["status"] == status
    assert batch(OWN)[0]["status"] == "optimal"
    monkeypatch.setenv("GRAMSAT", shutil.which("false"))
    assert batch(OWN)[0]["status"] == "failed"


def test_no_line_of_rows_is_ignored(batch, tmp_path):
    for lines, cause in (("m 3\n", "no instance `m`"), ("m.json 1\nm.json 2\n", "line 2: `m.json` has a line")):
        (tmp_path / "rows").write_text(lines)
        assert batch(OWN, "--rows", "rows") is None and cause in batch.said


def test_instances_of_one_name_stay_apart(batch, tmp_path):
    for length, folder in enumerate("xy", 1):
        (tmp_path / "set" / folder).mkdir()
        (tmp_path / "set" / folder / "m.json").write_text(json.dumps({**PRICES, "length": length}))
    runs = batch(OWN, "--glob", "*/*.json")
    assert [(run["instance"], run["objective"]) for run in runs] == [("x/m.json", "3"), ("y/m.json", "6")]
    assert "| decided | 2 |" in (tmp_path / "results" / "results.md").read_text()


def test_no_cell_of_the_results_is_a_formula(batch, tmp_path):
    (tmp_path / "set" / "=1+1;@x.json").write_text(json.dumps({**PRICES, "minimize": [{"costs": {"b": -1}}]}))
    (run,) = batch([{"name": "-q", "solve": []}], "--glob", "=*")
    assert (run["instance"], run["configuration"], run["objective"]) == ("'=1+1;'@x.json", "'-q", "-4")


def test_the_users_options_for_parallel_change_nothing(batch, monkeypatch):
    monkeypatch.setenv("PARALLEL", "--tag")
    assert batch(OWN)[0]["objective"] == "16"


def test_the_median_ranks_an_undecided_run_last():
    def median(*runs):
        records = [{"status": "unknown", "seconds": abs(run), "is_decided": run > 0} for run in runs]
        return Median.of(records, 10).penalised_seconds

    assert (median(3, 1, 2), median(1, 2), median(1, -0.1, 5), median(1, -10, -10)) == (2, 1.5, 5, 20)
    assert [three_figures(time) for time in (0.001234, 0.09996, 12.0, 1234.0)] == ["0.00123", "0.100", "12.0", "1230"]


def test_the_experiment_in_the_manual(tmp_path):
    page = (ROOT / "docs" / "experiments.md").read_text()
    for name, text in re.findall(r"```\w+ file=(\S+)\n(.*?)```", page, flags=re.DOTALL):
        (tmp_path / name).write_text(text)
    (words,) = re.findall(r"^scripts/batch.py (.*)", page, flags=re.MULTILINE)
    subprocess.run([sys.executable, ROOT / "scripts" / "batch.py", *words.split()], cwd=tmp_path, check=True)
    assert "| decided | 1 | 1 | 1 | 1 |" in (tmp_path / "results" / "results.md").read_text()
