"""Published grammars, and the questions about them."""

import gramsat
import pytest


def language(rule, length=(0, 9)):
    return gramsat.Model.from_dict({"length": length, "constraints": [rule]})


def test_a_published_grammar_is_counted_and_drawn_from(tmp_path):
    (tmp_path / "code.txt").write_text('pair = code code\ncode = 1*2DIGIT "x"\n')
    model = gramsat.read(tmp_path / "code.txt", length=(0, 3), notation="abnf", rule="code", characters="[0-9x]")
    assert model.count() == 110
    assert all(model.check(["".join(row)]).valid for [row] in model.sample(5))
    assert language(gramsat.pattern('[^"]'), 1).count() == 0x110000 - 0x800 - 1
    with pytest.raises(gramsat.InputError, match="prose"):
        language(gramsat.grammar("a = <text>", notation="abnf"))


def test_trees_bounds_and_budgets():
    assert language(gramsat.grammar("E -> E '+' E | n"), 7).count(trees=True) == 5
    priced = gramsat.regex("(a | b[cost 2])*")
    assert language(priced, 3).count(bound=2) == language(gramsat.budget(priced, 2), 3).count() == 4
    assert language(priced, 2).filter(bound=1) == [[["a"], ["a"]]]


def test_ambiguity_and_comparison():
    [found] = language(gramsat.grammar("E -> E '+' E | n")).ambiguous().found
    assert "".join(found.word) == "n+n+n"
    assert found.trees[0] != found.trees[1]
    stars, pluses = language(gramsat.pattern("a*")), language(gramsat.pattern("a+"))
    assert stars.compare(pluses).found == [gramsat.Difference([], "first")]
    assert pluses.compare(stars, within=True).at_every_length
