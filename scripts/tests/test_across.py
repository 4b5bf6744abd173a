"""On models too large for brute force, gramsat and CP-SAT each find no solution below the other's bound."""

import json
import os

import pytest

import generate_plan
from benchmarks.bench import peer_command
from benchmarks.random_models import small
from support.common import gramsat, solve, timed

SECONDS = 5


def cp_sat(path, *flags):
    """In a process of its own, since CP-SAT and highspy each bring a HiGHS and cannot be loaded together."""
    return timed([*peer_command("CP-SAT"), path, *flags]).json()


def ward_week(folder, people, rules):
    """A plan with these rules, and the instance that it converts to."""
    plan = generate_plan.write(folder / "ward", "ward", people, 7)
    (plan / "rules.csv").write_text(rules)
    (folder / "ward.json").write_text(timed([gramsat(), "convert", plan]).out)
    return plan, folder / "ward.json"


def assert_agreement(path, *flags):
    """Where both end with a proof, as they mostly do, this makes their optima equal."""
    ours, _ = solve([path], SECONDS, *flags)
    theirs = cp_sat(path, "--seconds", SECONDS)
    if "infeasible" in (ours["status"], theirs["status"]):
        assert ours["status"] == theirs["status"]
    else:
        assert max(ours["bound"], theirs["bound"]) <= min(ours["objective"], theirs["objective"])


@pytest.mark.parametrize("seed", range(40 * int(os.environ.get("GRAMSAT_TEST_SCALE", "1"))))
def test_agrees_with_cp_sat(seed, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(small(seed)))
    assert_agreement(tmp_path / "model.json", "--threads", 1 + seed % 2)


@pytest.mark.parametrize("people", [6, 10])
def test_a_ward_plan_agrees_with_cp_sat(people, tmp_path):
    _, instance = ward_week(tmp_path, people, "Rule,Value,Who,Weight\neven Night,0,,7\nbeside,senior,Staff 2,9\n")
    assert_agreement(instance)


def test_a_ward_with_a_trainee_is_proved(tmp_path):
    plan, instance = ward_week(tmp_path, 6, "Rule,Value,Who\nbeside,senior,Staff 2\n")
    ours, _ = solve([plan], 60)
    assert (ours["status"], ours["objective"]) == ("optimal", cp_sat(instance)["objective"])
