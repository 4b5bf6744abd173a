"""Grammar and automaton constraints: clauses over your own variables, and provably good rosters.

`read`, `plan` and `Model.from_dict` give a `Model` to solve, count, sample or encode.
`regex`, `grammar` and `automaton` give a `Rule`, which `clauses` puts on your own SAT variables.
"""

from ._errors import InputError, InputWarning, LimitError
from ._model import Model, plan, read
from ._native import VERSION as _VERSION
from ._results import Progress, Result, Verdict, Violation
from ._rules import Clauses, Rule, automaton, clauses, grammar, regex

__version__: str = _VERSION

__all__ = [
    "Clauses",
    "InputError",
    "InputWarning",
    "LimitError",
    "Model",
    "Progress",
    "Result",
    "Rule",
    "Verdict",
    "Violation",
    "automaton",
    "clauses",
    "grammar",
    "plan",
    "read",
    "regex",
]
