"""The readers of published grammars, against Bison, Python's `re` and the `abnf` package."""

import itertools
import json
import random
import re
import shutil
import subprocess

import abnf
import pytest

from support.common import gramsat, timed

LETTERS = "abB1"
WORDS = ["".join(word) for length in range(5) for word in itertools.product(LETTERS, repeat=length)]


def words_of(path):
    run = timed([gramsat(), "solve", path, "--length", "..4", "--alphabet", f"[{LETTERS}]", "--all", "--json"])
    assert run.code in (0, 3), run.err
    return sorted("".join(json.loads(line)["rows"][0]) for line in run.out.splitlines())


def expression(rng, atoms, forms, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(atoms)
    return rng.choice(forms).format(*(expression(rng, atoms, forms, depth - 1) for _ in range(2)))


@pytest.mark.parametrize("seed", range(40))
def test_patterns_match_what_re_does(seed, tmp_path):
    atoms = ["a", "b", ".", r"\d", "[^a]", "[a-b1]", "(?i:b)", r"\W", r"\x61"]
    forms = ["{}{}", "{}{}", "(?:{}|{})", "({})*", "({})+?", "({})?", "({}){{1,2}}", "({}){{2,}}"]
    pattern = "^" + expression(random.Random(seed), atoms, forms, 3) + "$"
    (tmp_path / "a.regex").write_text(pattern + "\n")
    assert words_of(tmp_path / "a.regex") == sorted(word for word in WORDS if re.fullmatch(pattern, word)), pattern


@pytest.mark.parametrize("seed", range(40))
def test_abnf_has_the_words_of_the_abnf_package(seed, tmp_path):
    rng = random.Random(seed)
    atoms = ['"b"', '%s"b"', "%x61", "%x41-5A", "%d97.98", "DIGIT", "ALPHA"]
    forms = ["{} {}", "{} {}", "({} / {})", "[{}]", '*("a" {})', "1*2({})", "2({})"]
    rules = [
        f"top = {expression(rng, [*atoms, 'Inner'], forms, 3)}",
        f'inner = {expression(rng, atoms, forms, 2)} / "1" top',
    ]

    class Rule(abnf.Rule):
        pass

    for rule in rules:
        Rule.create(rule)

    def is_word(word):
        try:
            return any(match.start == len(word) for match in Rule("top").lparse(word, 0))
        except abnf.ParseError:
            return False

    (tmp_path / "a.abnf").write_text("\r\n".join(rules))
    assert words_of(tmp_path / "a.abnf") == sorted(filter(is_word, WORDS)), rules


@pytest.mark.skipif(not shutil.which("bison"), reason="Bison is not installed")
@pytest.mark.parametrize("seed", range(60))
def test_the_lalr_test_agrees_with_bison(seed, tmp_path):
    rng = random.Random(seed)
    items = ["s", "t", "u", "'a'", "'b'", "C", '"c"']

    def alternatives(base):
        return " | ".join(
            [base, *(" ".join(rng.choices(items, k=rng.randint(0, 3))) for _ in range(rng.randint(0, 2)))]
        )

    path = tmp_path / "a.y"
    path.write_text(
        f'%token C "c"\n%%\ns: {alternatives("t u")};\nt: {alternatives("C")}\nu: {alternatives(repr("a"))}\n'
    )
    bison = subprocess.run(["bison", "-o", tmp_path / "a.c", path], capture_output=True, text=True, check=True)
    answer = timed([gramsat(), "ambiguous", path, "--length", "..4", "--json", "-q"]).json()
    assert answer["at_every_length"] == ("conflict" not in bison.stderr), path.read_text()
