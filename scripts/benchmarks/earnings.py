"""Adds up what `gramsat solve --stats` says over many runs."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from support.common import heading, row


@dataclass
class Account:
    runs: int = 0
    # The sum of its percentages of each run's work.
    work: float = 0
    first_rosters: int = 0
    best_rosters: int = 0
    best_bounds: int = 0


class Earnings:
    def __init__(self) -> None:
        self.runs = 0
        self.accounts: dict[tuple[str, str], Account] = defaultdict(Account)

    def add(self, standard_error: str) -> None:
        """Credits the technique that found a run's first roster, and those that found its last roster and bound."""
        lines = [line.split()[1:] for line in standard_error.splitlines() if line.startswith("stats: ")][1:]
        self.runs += 1
        for member, part, work, *_ in lines:
            self.accounts[member, part].runs += 1
            self.accounts[member, part].work += float(work)

        def by_time(column: int) -> list[Account]:
            timed = sorted((float(line[column]), line[0], line[1]) for line in lines if line[column] != "-")
            return [self.accounts[member, part] for _, member, part in timed]

        for account in by_time(4)[:1]:
            account.first_rosters += 1
        for account in by_time(5)[-1:]:
            account.best_rosters += 1
        for account in by_time(8)[-1:]:
            account.best_bounds += 1

    def table(self) -> str:
        lines = [heading("member", "part", "runs", "work, %", "first rosters", "best rosters", "best bounds")]
        for (member, part), own in sorted(self.accounts.items()):
            finds = [own.first_rosters, own.best_rosters, own.best_bounds]
            lines.append(row([member, part, own.runs, own.work / self.runs, *finds]))
        return "\n".join(lines)
