"""VeriPB accepts what `solve --proof` writes, and nothing stronger."""

import json
import os
import re

import pytest

from benchmarks.proofs import check_proof, verdict, veripb
from benchmarks.random_models import small
from support.common import ROOT, gramsat, solve, timed

pytestmark = pytest.mark.skipif(not veripb(), reason="veripb is absent; run `cargo install veripb`")
SEEDS = range(25 * int(os.environ.get("GRAMSAT_TEST_SCALE", "1")))


def certified(instance, folder, *flags, seconds=600):
    if isinstance(instance, dict):
        (folder / "model.json").write_text(json.dumps(instance))
    path = folder / "model.json" if isinstance(instance, dict) else instance
    answer, _ = solve([path], seconds, "--proof", folder / "p", *flags)
    check_proof(folder / "p", verdict(answer, "\nmin:" in (folder / "p.opb").read_text()))
    return answer


def without_costs(value):
    if isinstance(value, dict):
        dropped = ("minimize", "under", "over", "squared", "weight")
        return {key: without_costs(item) for key, item in value.items() if key not in dropped}
    if isinstance(value, list):
        return [without_costs(item) for item in value]
    return re.sub(r" cost \d+", "", value) if isinstance(value, str) else value


@pytest.mark.parametrize("seed", SEEDS)
def test_random_models(seed, tmp_path):
    answer = certified(small(seed), tmp_path)
    assert answer["certified"] == answer["status"]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("has_objective", [False, True])
def test_hard_demand_is_often_infeasible(seed, has_objective, tmp_path):
    model = small(seed)
    hard = {**without_costs(model), "minimize": model["minimize"] if has_objective else []}
    answer = certified(hard, tmp_path)
    is_bare = answer["status"] == "optimal" and not has_objective
    assert answer["certified"] == ("solution" if is_bare else answer["status"])


@pytest.mark.parametrize("pigeons", [5, 6])
def test_puzzles_by_learnt_clauses(pigeons, tmp_path):
    rules = [{"regex": "no* yes no*"}, {"regex": "no* yes? no*", "on": "columns"}]
    answer = certified({"length": 5, "rows": pigeons, "constraints": rules}, tmp_path)
    assert answer["certified"] == ("solution" if pigeons == 5 else "infeasible")


@pytest.mark.parametrize("constant", [-7, 0, 7])
def test_an_objective_that_is_too_large_to_price(constant, tmp_path):
    heavy = {"linear": {"weights": {"a": 2**21, "b": 2**21 + 1}, "min": 2**23 + 2}, "on": "all"}
    costs = {"a": constant + 3, "b": constant + 5, "c": constant}
    model = {
        "alphabet": ["a", "b", "c"],
        "length": 3,
        "rows": 2,
        "constraints": [heavy],
        "minimize": [{"costs": costs}],
    }
    assert certified(model, tmp_path)["certified_bound"] == 6 * constant + 15
    assert "\nrup" in (tmp_path / "p.pbp").read_text()


@pytest.mark.parametrize("name", ["staff.json", "ward.txt", "rotating.json", "alternating.json", "teams.json"])
def test_examples(name, tmp_path):
    assert certified(ROOT / "instances" / name, tmp_path)["certified"] in ("optimal", "infeasible", "solution")


def test_a_raised_bound_is_rejected(tmp_path):
    cost = certified(ROOT / "instances" / "kiosk.csv", tmp_path)["certified_bound"]
    proof = (tmp_path / "p.pbp").read_text()
    # With the solution taken out, only the derivation stands against the claim.
    raised = re.sub(r"\nsol .*", "", proof).replace(f">= {cost} : subproof", f">= {cost + 1} : subproof", 1)
    raised = re.sub(r"BOUNDS \d+ : (\d+) \d+", rf"BOUNDS {cost + 1} : \1 INF", raised)
    lowered = raised.replace(f">= {cost + 1} :", f">= {cost} :", 1).replace(f"BOUNDS {cost + 1}", f"BOUNDS {cost}")
    (tmp_path / "p.pbp").write_text(lowered)
    check_proof(tmp_path / "p", f"s VERIFIED BOUNDS {cost} <= obj <= INF")
    (tmp_path / "p.pbp").write_text(raised)
    assert timed([veripb(), tmp_path / "p.opb", tmp_path / "p.pbp"]).code != 0


def test_a_proof_that_needs_no_tree_is_whole_at_any_limit(tmp_path):
    answer = certified(ROOT / "instances" / "supermarket.csv", tmp_path, "--limit", "proof=1")
    assert (answer["certified"], answer["certified_bound"]) == ("optimal", answer["objective"])


def test_a_proof_past_its_limit_claims_the_bound_of_its_root(tmp_path):
    answer = certified(small(1), tmp_path, "--limit", "proof=1", "--threads", 1)
    assert (answer["status"], answer["certified"]) == ("optimal", "bound")
    assert answer["certified_bound"] == answer["objective"] - 1


def test_a_proof_with_no_time_claims_no_more_than_the_search(tmp_path):
    answer = certified(small(1), tmp_path, seconds=0)
    assert (answer["status"], answer["certified"]) == ("unknown", "bound")
    assert answer["certified_bound"] <= answer["bound"]


def test_another_solver_reads_the_formula(tmp_path):
    answer = certified(ROOT / "instances" / "staff.json", tmp_path)
    theirs = timed(["clasp", tmp_path / "p.opb", "--solve-limit=20000"]).out
    decoded = timed([gramsat(), "decode", tmp_path / "p.opb", "-", "--json"], stdin=theirs).json()
    assert decoded["objective"] >= answer["certified_bound"]
