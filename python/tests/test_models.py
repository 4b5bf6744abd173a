"""Models, the package's manners as a guest, and the command."""

import gzip
import json
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import gramsat
import pytest

INSTANCES = Path(__file__).parents[2] / "instances"
PRICES = {
    "alphabet": ["a", "b", "c"],
    "length": 4,
    "constraints": [{"among": {"symbols": ["a"], "max": 2}}],
    "minimize": [{"costs": {"a": 3, "b": 5, "c": 7}}],
}
# No clause learning ever refutes so many pigeons in one hole too few.
PIGEONS = {
    "alphabet": ["in", "out"],
    "length": 39,
    "rows": 40,
    "constraints": [
        {"regex": "out* in out*"},
        {"regex": "out* in? out*", "on": "columns"},
        *(
            {"domains": [["out"] if at == row else None for at in range(39)], "on": {"rows": [row + 1]}}
            for row in range(39)
        ),
    ],
}


def command(*words):
    program = Path(sys.executable).with_name("gramsat")
    return subprocess.run([program, *words], capture_output=True, text=True, check=False)


def test_solve_agrees_with_the_command_and_prints_nothing(capfd):
    heard = []
    result = gramsat.read(INSTANCES / "kiosk.csv").solve(threads=1, progress=heard.append)
    assert result.to_dict() == json.loads(command("solve", INSTANCES / "kiosk.csv", "--json", "--threads=1").stdout)
    assert (result.status, heard[-1].objective, heard[-1].rows) == ("optimal", result.objective, len(result.rows))
    assert capfd.readouterr() == ("", "")
    assert (command("solve", "absent.json").returncode, command("solve").returncode) == (1, 2)
    assert command("--version").stdout.split() == ["gramsat", gramsat.__version__]


def test_check_count_sample_and_filter():
    model = gramsat.Model.from_dict(PRICES)
    assert model.check([list("aabb")]).objective == 16
    assert not model.check([list("aaab")]) and model.check([list("aaab")]).violations[0].row == 1
    assert model.count() == 72
    drawn = model.sample(10, seed=1)
    assert drawn == model.sample(10, seed=1) and len(drawn) == 10 and all(map(model.check, drawn))
    with pytest.raises(gramsat.InputError, match="n must be from 0 to 2500000"):
        model.sample(10**9)
    brackets = gramsat.Model.from_dict({"length": 200, "constraints": [gramsat.grammar("S -> a S b S | ε")]})
    assert brackets.count() == math.comb(200, 100) // 101
    assert brackets.filter()[0][0] == ["a"]
    assert gramsat.Model.from_dict({"alphabet": [0, 1], "length": 20_000}).count() == 2**20_000


def test_encode_writes_what_the_command_does(tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(PRICES))
    model = gramsat.read(tmp_path / "m.json")
    model.encode(tmp_path / "m.opb.gz")
    assert (
        gzip.open(tmp_path / "m.opb.gz", "rt").read() == command("encode", tmp_path / "m.json", "--format=opb").stdout
    )
    wanted = command("encode", tmp_path / "m.json", "--bound=18", "--card=network").stdout
    assert model.encode(bound=18, card="network") == wanted
    with pytest.warns(gramsat.InputWarning, match="--card network does nothing") as caught:
        model.encode(format="lp", card="network")
    assert caught[0].filename == __file__
    for path, options in (("m.json", {"format": "opb"}), ("m.docx", {}), ("m.cnf", {"card": "tree"})):
        with pytest.raises(gramsat.InputError):
            model.encode(tmp_path / path, **options)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.json", "m.opb.gz"]


def test_no_solution(tmp_path):
    result = gramsat.Model.from_dict({"length": 2, "constraints": [gramsat.regex("a b"), gramsat.regex("b a")]}).solve()
    assert (result.status, result.rows) == ("infeasible", []) and result.conflict
    with pytest.raises(gramsat.InputError, match="no solution"):
        result.write(tmp_path / "rota.html")
    assert gramsat.Model.from_dict(PIGEONS).solve(time_limit=0, method="plain").status == "unknown"


def test_errors_have_their_place(tmp_path):
    (tmp_path / "bad.grammar").write_text("S -> a\nT -> (b\n")
    with pytest.raises(ValueError, match="bad.grammar") as raised:
        gramsat.read(tmp_path / "bad.grammar", length=3)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (type(error), error.file, error.line) == (gramsat.InputError, tmp_path / "bad.grammar", 2)
    with pytest.raises(FileNotFoundError):
        gramsat.read(tmp_path / "absent.json")
    with pytest.raises(gramsat.LimitError):
        gramsat.Model.from_dict({"alphabet": ["a"], "length": 10**12})
    deep = {"regex": "a"}
    for _ in range(100_000):
        deep = {"not": deep}
    for instance in ({"length": 1, "constraints": [deep]}, {"length": math.nan}, {"length": "\ud800"}, [], None):
        with pytest.raises(gramsat.InputError):
            gramsat.Model.from_dict(instance)
    for options in ({"time_limit": -1}, {"time_limit": math.nan}, {"threads": 0}, {"seed": -1}, {"method": "best"}):
        with pytest.raises(gramsat.InputError):
            gramsat.Model.from_dict(PRICES).solve(**options)


def test_an_exception_in_progress_stops_the_search_and_comes_out():
    mine = LookupError("enough")

    def listen(_):
        raise mine

    with pytest.raises(LookupError) as raised:
        gramsat.Model.from_dict({**PIGEONS, "minimize": [{"costs": {"in": 1}}]}).solve(progress=listen, method="plain")
    assert raised.value is mine


@pytest.fixture
def interrupts():
    """A job in a shell's background starts with SIGINT ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("interrupts")
def test_another_thread_runs_meanwhile_and_its_interrupt_ends_the_search():
    has_begun = threading.Event()
    threading.Thread(target=lambda: has_begun.wait() and os.kill(os.getpid(), signal.SIGINT)).start()
    model = gramsat.Model.from_dict({**PIGEONS, "minimize": [{"costs": {"in": 1}}]})
    with pytest.raises(KeyboardInterrupt):
        model.solve(progress=lambda _: has_begun.set(), method="plain")
