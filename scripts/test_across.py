"""On models too large for brute force, gramsat and CP-SAT each find no solution below the other's bound."""

import json
import os
import sys

import generate_plan
import pytest
from common import ROOT, gramsat, solve, timed
from random_models import small

SECONDS = 5


def assert_agreement(path, *flags):
    """Where both end with a proof, as they mostly do, this makes their optima equal."""
    ours, _ = solve([path], SECONDS, *flags)
    # In a process of its own, since CP-SAT and highspy each bring a HiGHS and cannot be loaded together.
    theirs = timed([sys.executable, ROOT / "scripts" / "peer_cpsat.py", path, "--seconds", SECONDS]).json()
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
    plan = generate_plan.write(tmp_path / "ward", "ward", people, 7)
    (plan / "rules.csv").write_text("Rule,Value,Who,Weight\neven Night,0,,7\nbeside,senior,Staff 2,9\n")
    (tmp_path / "ward.json").write_text(timed([gramsat(), "convert", plan]).out)
    assert_agreement(tmp_path / "ward.json")


def test_a_ward_with_a_trainee_is_proved(tmp_path):
    plan = generate_plan.write(tmp_path / "ward", "ward", 6, 7)
    (plan / "rules.csv").write_text("Rule,Value,Who\nbeside,senior,Staff 2\n")
    ours, _ = solve([plan], 60)
    (tmp_path / "ward.json").write_text(timed([gramsat(), "convert", plan]).out)
    theirs = timed([sys.executable, ROOT / "scripts" / "peer_cpsat.py", tmp_path / "ward.json"]).json()
    assert (ours["status"], ours["objective"]) == ("optimal", theirs["objective"])
