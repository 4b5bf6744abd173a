"""On models too large for brute force, gramsat and CP-SAT prove the same optimum."""

import json
import os
import sys

import generate_plan
import pytest
from common import ROOT, gramsat, solve, timed
from random_models import small


@pytest.mark.parametrize("seed", range(40 * int(os.environ.get("GRAMSAT_TEST_SCALE", "1"))))
def test_agrees_with_cp_sat(seed, tmp_path):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(small(seed)))
    ours, _ = solve([path], 60, "--threads", 1 + seed % 2)
    # In a process of its own, since CP-SAT and highspy each bring a HiGHS and cannot be loaded together.
    theirs = timed([sys.executable, ROOT / "scripts" / "peer_cpsat.py", path]).json()
    assert theirs["status"] in ("optimal", "infeasible")
    assert (ours["status"], ours["objective"]) == (theirs["status"], theirs["objective"])


def test_a_ward_plan_agrees_with_cp_sat(tmp_path):
    plan = generate_plan.write(tmp_path / "ward", "ward", 10, 7)
    (plan / "rules.csv").write_text("Rule,Value,Who,Weight\neven Night,0,,7\nbeside,senior,Staff 2,9\n")
    ours, _ = solve([plan], 60)
    (tmp_path / "ward.json").write_text(timed([gramsat(), "convert", plan]).out)
    theirs = timed([sys.executable, ROOT / "scripts" / "peer_cpsat.py", tmp_path / "ward.json"]).json()
    assert (ours["status"], ours["objective"]) == ("optimal", theirs["objective"])
