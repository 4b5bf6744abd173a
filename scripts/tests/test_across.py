"""On models too large for brute force, gramsat and CP-SAT prove the same optimum."""

import json
import os

import pytest

import generate_plan
from benchmarks.bench import peer_command
from benchmarks.random_models import small
from support.common import gramsat, solve, timed

# Only against a hang: each proof takes a few seconds at most.
SECONDS = 600
SOFT_RULES = "Rule,Value,Who,Weight\neven Night,0,,7\nbeside,senior,Staff 2,9\n"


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
    ours, _ = solve([path], SECONDS, *flags)
    theirs = cp_sat(path, "--seconds", SECONDS)
    assert theirs["status"] in ("optimal", "infeasible")
    assert (ours["status"], ours["objective"]) == (theirs["status"], theirs["objective"])


@pytest.mark.parametrize("seed", range(40 * int(os.environ.get("GRAMSAT_TEST_SCALE", "1"))))
def test_agrees_with_cp_sat(seed, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(small(seed)))
    assert_agreement(tmp_path / "model.json", "--threads", 1 + seed % 2)


def test_windows_that_start_late_agree_with_cp_sat(tmp_path):
    rule = {"among": {"symbols": ["a"], "min": 2}, "every": {"start": 3, "length": 2, "step": 6}}
    costs = {"costs": {"a": [1, 2, 3, 4, 5, 6]}}
    instance = {"alphabet": ["a", "b"], "length": 6, "constraints": [rule], "minimize": [costs]}
    (tmp_path / "model.json").write_text(json.dumps(instance))
    assert_agreement(tmp_path / "model.json")


def test_a_ward_of_ten_with_soft_rules_agrees_with_cp_sat(tmp_path):
    assert_agreement(ward_week(tmp_path, 10, SOFT_RULES)[1])


def test_open_case_a_ward_of_six_with_a_soft_beside(tmp_path):
    """The one case that is expected to stay unproved: its relaxation is 1% low. This holds wherever it is stopped."""
    _, instance = ward_week(tmp_path, 6, SOFT_RULES)
    ours, _ = solve([instance], 5)
    theirs = cp_sat(instance, "--seconds", SECONDS)
    assert theirs["status"] == "optimal"
    assert ours["bound"] is None or ours["bound"] <= theirs["objective"]
    assert ours["objective"] is None or ours["objective"] >= theirs["objective"]


def test_a_ward_with_a_trainee_is_proved(tmp_path):
    plan, instance = ward_week(tmp_path, 6, "Rule,Value,Who\nbeside,senior,Staff 2\n")
    ours, _ = solve([plan], SECONDS)
    assert (ours["status"], ours["objective"]) == ("optimal", cp_sat(instance)["objective"])
