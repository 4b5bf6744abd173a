"""The simplex agrees with HiGHS on more and larger programs than the stored ones."""

import os
import subprocess

from simplex_cases import case
from support.common import ROOT


def test_simplex(tmp_path):
    cases = tmp_path / "cases.jsonl"
    cases.write_text("\n".join(case(seed, 160) for seed in range(100, 160)))
    command = ["cargo", "test", "--locked", "--lib", "agrees_with_highs"]
    environment = {**os.environ, "GRAMSAT_SIMPLEX_CASES": str(cases)}
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    assert "1 passed" in run.stdout, run.stdout + run.stderr
