"""Grammar and automaton constraints: clauses over your own variables, and provably good rosters.

`read`, `plan` and `Model.from_dict` give a `Model` to solve, count, sample or encode.
`regex`, `pattern`, `grammar` and `automaton` give a `Rule`, which `clauses` puts on your own SAT variables.
"""

from ._errors import InputError, InputWarning, LimitError
from ._model import Model, plan, read
from ._native import VERSION as _VERSION
from ._questions import Ambiguity, Answer, Difference, Node
from ._results import Progress, Result, Verdict, Violation
from ._rules import Clauses, Rule, automaton, budget, clauses, grammar, pattern, regex

__version__: str = _VERSION

__all__ = [
    "Ambiguity",
    "Answer",
    "Clauses",
    "Difference",
    "InputError",
    "InputWarning",
    "LimitError",
    "Model",
    "Node",
    "Progress",
    "Result",
    "Rule",
    "Verdict",
    "Violation",
    "automaton",
    "budget",
    "clauses",
    "grammar",
    "pattern",
    "plan",
    "read",
    "regex",
]
