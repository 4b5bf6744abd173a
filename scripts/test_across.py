"""On models too large for brute force, gramsat and CP-SAT prove the same optimum."""

import json
import os
import sys

import pytest
from common import ROOT, solve, timed
from random_models import Draw


@pytest.mark.parametrize("seed", range(40 * int(os.environ.get("GRAMSAT_TEST_SCALE", "1"))))
def test_agrees_with_cp_sat(seed, tmp_path):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(Draw(seed).model()))
    ours, _ = solve([path], 60, "--threads", 1 + seed % 2)
    # In a process of its own, since CP-SAT and highspy each bring a HiGHS and cannot be loaded together.
    theirs = timed([sys.executable, ROOT / "scripts" / "peer_cpsat.py", path]).json()
    assert theirs["status"] in ("optimal", "infeasible")
    assert (ours["status"], ours["objective"]) == (theirs["status"], theirs["objective"])
