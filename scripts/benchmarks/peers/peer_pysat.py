#!/usr/bin/env python3
"""Writes with PySAT the formula that gramsat writes for one sum on a row, and prints the seconds that it took.

It takes an instance with at most one `linear` constraint, the name of an encoding in gramsat, and a file to write.
"""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path
from typing import Any

from pysat.card import CardEnc, EncType  # type: ignore[import-untyped]
from pysat.formula import CNF  # type: ignore[import-untyped]
from pysat.pb import EncType as PbEncType  # type: ignore[import-untyped]
from pysat.pb import PBEnc

COUNTS = {"totalizer": EncType.totalizer, "sequential": EncType.seqcounter, "network": EncType.cardnetwrk}
AT_MOST_ONE = {"pairwise": EncType.pairwise, "ladder": EncType.ladder, "bitwise": EncType.bitwise}


def formula(instance: dict[str, Any], encoding: str) -> Any:
    symbols, length = len(instance["alphabet"]), instance["length"]
    cnf = CNF()
    cnf.nv = symbols * length
    for first in range(1, symbols * length, symbols):
        cell = list(range(first, first + symbols))
        cnf.append(cell)
        if encoding in AT_MOST_ONE:
            cnf.extend(CardEnc.atmost(cell, 1, top_id=cnf.nv, encoding=AT_MOST_ONE[encoding]).clauses)
        else:
            cnf.append([-lit for lit in cell])
    for constraint in instance["constraints"]:
        lits, bound = list(range(1, symbols * length, symbols)), constraint["linear"]["max"]
        (weights,) = constraint["linear"]["weights"].values()
        if encoding in COUNTS:
            cnf.extend(CardEnc.atmost(lits, bound, top_id=cnf.nv, encoding=COUNTS[encoding]).clauses)
        else:
            cnf.extend(PBEnc.atmost(lits, weights, bound, top_id=cnf.nv, encoding=PbEncType.adder).clauses)
    return cnf


def main() -> None:
    path, encoding, output = sys.argv[1:]
    instance = json.loads(Path(path).read_text())
    start = time.perf_counter()
    cnf = formula(instance, encoding)
    cnf.to_file(output)
    print(json.dumps({"seconds": time.perf_counter() - start, "clauses": len(cnf.clauses)}))


if __name__ == "__main__":
    main()
