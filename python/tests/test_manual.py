"""The manual's examples run and pass mypy, and the stubs are true."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import gramsat
import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
# Each program is followed by what it prints.
EXAMPLES = re.findall(r"```python\n(.*?)```\n+```text\n(.*?)```", PAGE, flags=re.DOTALL)


def run(*words, folder):
    done = subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("index", range(PAGE.count("```python")))
def test_an_example_prints_what_the_manual_shows(index, tmp_path):
    program, shown = EXAMPLES[index]
    (tmp_path / "example.py").write_text(program)
    assert run("-W", "error::UserWarning", "example.py", folder=tmp_path) == shown
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-pandas.*,pysat.*]\nignore_missing_imports = True\n")
    run("-m", "mypy", "--strict", "example.py", folder=tmp_path)


def test_the_stubs_match_the_package(tmp_path):
    assert "Success" in run("-m", "mypy.stubtest", "gramsat", folder=tmp_path)


def test_each_public_name_has_a_docstring():
    for name in gramsat.__all__:
        value = getattr(gramsat, name)
        methods = [member for key, member in vars(value).items() if callable(member) and not key.startswith("_")]
        assert all(map(inspect.getdoc, [value, *methods])), name
