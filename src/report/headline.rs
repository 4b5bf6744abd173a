//! What a result is, and how close to the best, in a few lines.

use super::roster::{Roster, on_one_line};
use crate::base::plural;
use crate::check::Unfilled;
use crate::model::clock::decimal_hours;
use crate::model::{Certificate, Outcome, Status};

fn percent(part: i128, whole: i128) -> f64 {
    100.0 * part as f64 / (whole.abs() as f64).max(1.0)
}

impl Roster<'_> {
    pub fn has_days(&self) -> bool {
        self.model.presentation.calendar().is_some()
    }

    /// Whether it has matters that are for the planner alone: money, tags, causes, requests and kinds of absence.
    pub fn is_private(&self) -> bool {
        self.model.origin.is_some()
    }

    /// The headline and the remarks that a rota may show to the staff.
    pub fn public_lines(&self) -> (String, Vec<String>) {
        if !self.is_private() {
            return (self.headline(), self.remarks());
        }
        let fault = (!self.outcome.violations.is_empty())
            .then(|| "this rota breaks a rule, so ask before you rely on it".into());
        let cover =
            self.unfilled().map_or("everything is filled".into(), |amount| format!("{amount} unfilled"));
        (cover, fault.into_iter().collect())
    }

    /// An objective in the unit of the account.
    fn in_account(&self, objective: i64) -> i128 {
        i128::from(objective) * self.account.currency.map_or(1, |currency| currency.unit)
    }

    /// An amount of the account, in words.
    pub fn cost(&self, amount: i128) -> String {
        self.account.currency.map_or_else(|| amount.to_string(), |currency| (currency.in_words)(amount))
    }

    /// "46 shifts" or "3½ hours", if anything is unfilled.
    pub fn unfilled(&self) -> Option<String> {
        Unfilled::in_all(&self.account.unfilled, self.model)
    }

    /// Such as "optimal: 3 employees, 82 slots, 20.5 hours".
    pub fn headline(&self) -> String {
        if !self.outcome.violations.is_empty() {
            return format!("invalid: {}", self.facts().join(", "));
        }
        let facts = match self.outcome.status {
            Status::Infeasible => vec!["there is no solution".to_owned()],
            Status::Unknown => vec!["the search ended before it found a solution".to_owned()],
            _ => self.facts(),
        };
        format!("{}: {}", self.outcome.status, facts.join(", "))
    }

    fn facts(&self) -> Vec<String> {
        let shown = &self.model.presentation;
        let mut objective = self.outcome.objective;
        let work: i64 = (0..self.rows.len()).map(|row| self.worked(row, &(0..self.model.length))).sum();
        let mut facts = match self.clock().filter(|_| !shown.work.is_empty()) {
            None => vec![plural(self.rows.len(), "row")],
            Some(_) if self.has_days() => vec![plural(self.rows.len(), "employee"), shown.amount(work)],
            Some(clock) => {
                objective = objective.filter(|&cost| cost != work / clock.minutes);
                let slots = plural((work / clock.minutes) as usize, "slot");
                vec![plural(self.rows.len(), "employee"), slots, format!("{} hours", decimal_hours(work))]
            }
        };
        let cost = objective.filter(|_| self.cell_minutes().is_none());
        facts.extend(
            cost.map(|cost| format!("cost {}", self.cost(self.in_account(cost) - self.account.notional))),
        );
        facts.extend(self.unfilled().map(|amount| format!("{amount} unfilled")));
        let owed = self.account.owed.len();
        facts.extend((owed > 0).then(|| format!("hours owed on {}", plural(owed, "contract"))));
        facts.extend(self.outcome.changes.map(|cells| format!("{} changed", self.cells(cells))));
        facts
    }

    /// Where a model of days has an objective that just counts the slots worked: the length of one.
    fn cell_minutes(&self) -> Option<i64> {
        let model = self.model;
        let clock = self.clock().filter(|clock| self.has_days() && !clock.is_daily())?;
        let counts_work = self.account.currency.is_none()
            && !model.constraints.iter().any(|constraint| constraint.kind.has_costs())
            && model.costs.iter().all(|cost| cost.place.is_each_row())
            && model.costs.iter().map(|cost| cost.symbol).eq(model.presentation.work.iter().copied())
            && model.costs.iter().all(|cost| (0..model.length).all(|at| cost.amount.at(at) == 1));
        counts_work.then_some(clock.minutes)
    }

    fn cells(&self, count: usize) -> String {
        self.clock().map_or(plural(count, "cell"), |clock| clock.duration(count))
    }

    /// What is proved: how close the result is to the best, or the conflict.
    pub fn remarks(&self) -> Vec<String> {
        let Outcome { objective, bound, rows_bound, conflict, .. } = self.outcome;
        let mut remarks = vec![];
        match (*objective, *bound) {
            (Some(cost), Some(bound)) if self.has_days() => remarks.extend(self.closeness(cost, bound)),
            (Some(cost), Some(bound)) => {
                let share = percent((cost - bound).into(), cost.into());
                remarks.push(format!("lower bound {bound}, gap {} ({share:.1}%)", cost - bound));
            }
            // In a currency, a bound alone could be mostly the notional price of what is unfilled.
            (None, Some(bound)) if self.account.currency.is_none() => {
                remarks.push(format!("no solution costs less than {}", self.cost(self.in_account(bound))))
            }
            _ => {}
        }
        if let Some(fewest) = rows_bound.filter(|_| self.outcome.status != Status::Infeasible) {
            remarks.push(format!("no solution has fewer than {}", self.model.presentation.headcount(fewest)));
        }
        remarks.extend(self.certified());
        remarks.extend(
            self.outcome.violations.iter().map(|violation| format!("broken: {}", on_one_line(violation))),
        );
        remarks.extend((conflict.len() > 1).then(|| "these cannot all hold:".to_owned()));
        let mark = if conflict.len() > 1 { "- " } else { "" };
        remarks.extend(conflict.iter().map(|line| format!("{mark}{}", on_one_line(line))));
        remarks
    }

    fn certified(&self) -> Option<String> {
        let claim = match self.outcome.certificate? {
            Certificate::Bound(bound) if Some(bound) == self.outcome.objective => {
                "the cost is the least possible".into()
            }
            Certificate::Bound(bound) => match self.in_account(bound) - self.account.notional {
                ..0 if self.account.notional > 0 => "only a part of what must be unfilled".into(),
                least => format!("only that no solution costs less than {}", self.cost(least)),
            },
            Certificate::Infeasible => "there is no solution".into(),
            Certificate::Solution => "this is a solution".into(),
            Certificate::Nothing => return Some("certified: nothing".into()),
        };
        let rows = self.model.presentation.headcount(self.rows.len());
        let scope = self
            .outcome
            .rows_bound
            .map(|_| format!(", with the {rows} found; that fewer cannot do is not certified"));
        Some(format!("certified: {claim}{}", scope.unwrap_or_default()))
    }

    fn closeness(&self, objective: i64, bound: i64) -> Vec<String> {
        let [cost, least] = [objective, bound].map(|amount| self.in_account(amount) - self.account.notional);
        let rival = match (self.outcome.changes, self.outcome.rows_bound) {
            (Some(_), _) => "roster with so few changes",
            (_, Some(_)) => "roster with so few people",
            _ => "roster",
        };
        let (wanting, alike) = match self.account.owed.is_empty() {
            true => ("unfilled", "fill as much"),
            false => ("unfilled or owed", "leave as little"),
        };
        if least < 0 && self.account.notional > 0 {
            return vec![format!(
                "a {rival} that leaves less {wanting} may exist; a longer search may find it"
            )];
        }
        let saving = match self.cell_minutes() {
            Some(minutes) => self.model.presentation.amount((objective - bound) * minutes),
            None => self.cost(cost - least),
        };
        let verdict = match cost - least {
            0 => format!("this is the best: it is proved that no {rival} costs less"),
            gap => {
                let share = (percent(gap, cost) * 10.0).ceil() / 10.0;
                format!("this is within {share}% of the best: no {rival} could save more than {saving}")
            }
        };
        let first = (self.account.notional > 0)
            .then(|| format!("no {rival} leaves less {wanting}; among those that {alike},"));
        vec![first.map_or(verdict.clone(), |first| format!("{first} {verdict}"))]
    }
}
