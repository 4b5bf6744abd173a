"""The JSON Schema accepts the instances that gramsat reads and writes, and refuses slips."""

import json

import jsonschema
import pytest

from support.common import ROOT, gramsat, timed

SCHEMA = timed([gramsat(), "schema"]).out
VALIDATOR = jsonschema.Draft202012Validator(json.loads(SCHEMA))


def test_it_is_a_schema():
    jsonschema.Draft202012Validator.check_schema(VALIDATOR.schema)


@pytest.mark.parametrize("path", sorted((ROOT / "instances").iterdir()), ids=lambda path: path.name)
def test_instances(path):
    if path.suffix == ".json":
        VALIDATOR.validate(json.loads(path.read_text()))
    VALIDATOR.validate(json.loads(timed([gramsat(), "convert", path]).out))


@pytest.mark.parametrize(
    "change",
    [
        {"lenght": 2},
        {"length": -1},
        {"rows": "few"},
        {"constraints": [{"regex": "a", "grammar": "S -> a"}]},
        {"constraints": [{"among": {"max": 1}}]},
        {"constraints": [{"not": {"lex": "<"}}]},
        {"constraints": [{"regex": "a", "on": "row"}]},
        {"constraints": [{"not": {"regex": "a", "every": {"length": 1}}}]},
        {"constraints": [{"regex": "a", "every": {"step": 1}}]},
        {"constraints": [{"balance": {"weights": {"a": 1}}, "weight": -1}]},
        {"constraints": [{"not": {"beside": ["a"]}}]},
        {"clock": {"date": "1 Feb 2027", "minutes": 60}},
        {"minimize": [{"costs": {"a": 0.5}}]},
    ],
)
def test_what_gramsat_refuses(change):
    instance = {"alphabet": ["a"], "length": 1, **change}
    assert timed([gramsat(), "count", "-"], stdin=json.dumps(instance)).code == 1
    assert not VALIDATOR.is_valid(instance)
