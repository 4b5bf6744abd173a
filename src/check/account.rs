//! What a roster costs and leaves wanting, item by item, for reports.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Checker;
use crate::base::{Guard, Result, Stop, grouped, plural};
use crate::model::clock::{Clock, Minute};
use crate::model::{Amount, Constraint, Cost, Kind, Model, Need, Rule, Scope, Word};

/// Costs are in the objective's unit, or else in its currency.
#[derive(Default)]
pub(crate) struct Account {
    pub currency: Option<Currency>,
    /// By cause, without those that cost nothing.
    pub costs: Vec<(String, i128)>,
    /// The part of the objective that only ranks missing cover and hours owed before all else, and is no real cost.
    pub notional: i128,
    /// By start.
    pub unfilled: Vec<Unfilled>,
    /// Reasons why every roster leaves something unfilled.
    pub shortages: Vec<String>,
    pub refused: Vec<Concession>,
    /// Rules that were broken at their weight, and overtime.
    pub bent: Vec<Concession>,
    /// In words, each contract that has fewer hours than its least.
    pub owed: Vec<String>,
    /// In words, the shifts that no demand or request asks for.
    pub spare: Vec<String>,
    /// By row, and then by start.
    pub contracts: Vec<Vec<Contract>>,
    /// By row and day: whether the person is away, where the model's origin tells.
    pub absences: Option<Vec<Vec<bool>>>,
}

/// For an objective that stands for money.
#[derive(Clone, Copy)]
pub(crate) struct Currency {
    /// The amount that 1 of the objective stands for.
    pub unit: i128,
    pub in_words: fn(i128) -> String,
}

pub(crate) struct Unfilled {
    pub span: Range<Minute>,
    pub when: String,
    pub what: String,
    pub people: u64,
    /// Of all those people, as the presentation measures it.
    pub work: i64,
    pub is_whole_shift: bool,
    /// Who could have worked it, and what stops them.
    pub causes: Vec<String>,
}

impl Unfilled {
    /// "46 shifts" or "3½ hours", if there are any.
    pub fn in_all(all: &[Unfilled], model: &Model) -> Option<String> {
        let shifts = all.iter().fold(0, |sum: usize, unfilled| sum.saturating_add(unfilled.people as usize));
        let work = all.iter().fold(0, |sum, unfilled| unfilled.work.saturating_add(sum));
        let are_shifts = all.iter().all(|unfilled| unfilled.is_whole_shift);
        (!all.is_empty())
            .then(|| if are_shifts { plural(shifts, "shift") } else { model.presentation.amount(work) })
    }
}

pub(crate) struct Concession {
    pub text: String,
    pub cost: i128,
}

/// Limits on the work in some positions, as the presentation measures it.
pub(crate) struct Contract {
    pub positions: Range<usize>,
    pub worked: i64,
    pub least: Option<i64>,
    pub most: Option<i64>,
}

/// The cause under which unfilled work is listed.
pub(crate) const UNFILLED: &str = "unfilled";

impl Account {
    pub fn new(model: &Model, rows: &[Word]) -> Result<Account> {
        let Some(clock) = &model.presentation.clock else { return Ok(Account::default()) };
        let account = Account {
            costs: Guard::run(&model.limits, &Stop::default(), |guard| costs(model, rows, guard))?,
            unfilled: unfilled(model, clock, rows),
            refused: refused(model, rows),
            contracts: contracts(model, rows),
            ..Account::default()
        };
        Ok(account.summed_up(model))
    }

    /// With one item for each cause, and for each stretch of unfilled work.
    pub fn summed_up(self, model: &Model) -> Account {
        let by_cause = grouped(self.costs.iter().map(|(cause, cost)| (cause, (cause, *cost))));
        let total = |items: Vec<(&String, i128)>| (items[0].0.clone(), items.iter().map(|item| item.1).sum());
        let costs = by_cause.into_iter().map(total).filter(|item| item.1 != 0).collect();
        Account { costs, unfilled: joined(self.unfilled, model), ..self }
    }
}

/// With those that go on from each other, for the same work and people, made one.
fn joined(unfilled: Vec<Unfilled>, model: &Model) -> Vec<Unfilled> {
    let mut all = vec![];
    for mut gaps in grouped(unfilled.into_iter().map(|gap| (gap.what.clone(), gap))) {
        gaps.dedup_by(|next, kept| {
            let are_times = !next.is_whole_shift && !kept.is_whole_shift;
            let goes_on = are_times && next.people == kept.people && kept.span.end == next.span.start;
            if goes_on {
                kept.span.end = next.span.end;
                kept.work = kept.work.saturating_add(next.work);
                if let Some(clock) = &model.presentation.clock {
                    kept.when = clock.when(&kept.span);
                }
            }
            goes_on
        });
        all.append(&mut gaps);
    }
    all.sort_by_key(|gap| gap.span.start);
    all
}

/// An instance does not mark its requests. They are the costs on listed cells, and those whose names say so.
fn is_request(cost: &Cost) -> bool {
    let is_named =
        |name: &str| ["request", "prefer", "wish"].iter().any(|word| name.to_lowercase().contains(word));
    let is_by_day = matches!((&cost.amount, &cost.place.scope), (Amount::ByPosition(_), Scope::Rows(_)));
    matches!(cost.place.scope, Scope::Cells(_)) || cost.name.as_deref().map_or(is_by_day, is_named)
}

/// The cells that take a cost's symbol, each with what it costs.
fn charges(cost: &Cost, model: &Model, rows: &[Word]) -> Vec<(usize, i64)> {
    let sequences = cost.place.sequences(rows.len(), model.length).into_iter();
    let cells = sequences.flat_map(|cells| cells.into_iter().enumerate());
    let taken = cells.filter(|&(_, cell)| rows[cell / model.length][cell % model.length] == cost.symbol);
    taken.map(|(at, cell)| (cell, cost.amount.at(at))).collect()
}

fn costs(model: &Model, rows: &[Word], guard: &Guard) -> Result<Vec<(String, i128)>> {
    let mut checker = Checker::new(model);
    checker.check(rows, guard)?;
    let titles = model.constraints.iter().map(|constraint| constraint.title.trim_matches('"').to_owned());
    let of_cells = model.costs.iter().map(|cost| {
        let cause =
            if is_request(cost) { "refused requests" } else { cost.name.as_deref().unwrap_or("work") };
        (cause.to_owned(), charges(cost, model, rows).iter().map(|charge| i128::from(charge.1)).sum())
    });
    Ok(of_cells.chain(titles.zip(checker.by_constraint)).collect())
}

fn refused(model: &Model, rows: &[Word]) -> Vec<Concession> {
    let shown = &model.presentation;
    let length = model.length;
    let mut by_cell = BTreeMap::<usize, i128>::new();
    for (cell, cost) in
        model.costs.iter().filter(|cost| is_request(cost)).flat_map(|cost| charges(cost, model, rows))
    {
        *by_cell.entry(cell).or_default() += i128::from(cost);
    }
    let cells: Vec<(usize, i128)> = by_cell.into_iter().filter(|&(_, cost)| cost > 0).collect();
    let symbol = |cell: usize| rows[cell / length][cell % length];
    let goes_on = |a: &(usize, i128), b: &(usize, i128)| {
        a.0 + 1 == b.0
            && !b.0.is_multiple_of(length)
            && symbol(a.0) == symbol(b.0)
            && !shown.clock.as_ref().is_some_and(Clock::is_daily)
    };
    let concession = |run: &[(usize, i128)]| {
        let first = run[0].0;
        let label = &shown.labels[symbol(run[0].0)];
        let when =
            shown.clock.as_ref().map(|clock| clock.period(&(first % length..first % length + run.len())));
        let verb = if Some(symbol(first)) == shown.rest() { "is" } else { "has" };
        let text = format!(
            "{}: {verb} {label} on {}, against a request",
            shown.row_title(first / length),
            when.unwrap_or_default()
        );
        Concession { text, cost: run.iter().map(|cell| cell.1).sum() }
    };
    cells.chunk_by(goes_on).map(concession).collect()
}

fn unfilled(model: &Model, clock: &Clock, rows: &[Word]) -> Vec<Unfilled> {
    let shown = &model.presentation;
    let of_need = |(constraint, need): (&Constraint, &Need)| {
        let counted: Vec<&Word> = match &constraint.place.scope {
            Scope::Rows(listed) => listed.iter().filter_map(|row| rows.get(row - 1)).collect(),
            _ => rows.iter().collect(),
        };
        let present = counted.iter().filter(|row| need.key.symbols.contains(&row[need.position])).count();
        let people = u64::try_from(need.band.min - present as i64).ok().filter(|&people| people > 0)?;
        let positions = need.position..need.position + 1;
        let first = *need.key.symbols.first()?;
        let name = if need.key.symbols.len() == 1 { &shown.labels[first] } else { &need.key.name };
        let what = if constraint.place.is_each_row() {
            name.clone()
        } else {
            format!("{name}, for {}", constraint.title)
        };
        let work = shown.workload_at(need.position, first).saturating_mul(people as i64);
        let span = if clock.is_daily() {
            clock.calendar.whole_day(need.position as i64)
        } else {
            clock.span(&positions)
        };
        Some(Unfilled {
            span,
            when: clock.period(&positions),
            what,
            people,
            work,
            is_whole_shift: clock.is_daily(),
            causes: vec![],
        })
    };
    model.needs().filter(|(constraint, _)| constraint.place.is_whole_rows()).filter_map(of_need).collect()
}

/// From the sums that measure all of a row's work in a stretch of time.
fn contracts(model: &Model, rows: &[Word]) -> Vec<Vec<Contract>> {
    let shown = &model.presentation;
    let length = model.length;
    let mut limits = BTreeMap::<(usize, usize, usize), (Option<i64>, Option<i64>)>::new();
    for constraint in &model.constraints {
        let Kind::Each(Rule::Sum(sum)) = &constraint.kind else { continue };
        let counts_all =
            shown.work.iter().all(|&symbol| sum.weights.of(symbol) > 0 || shown.workload(symbol) == 0);
        let is_rolling = constraint.place.every.is_some_and(|every| every.step < every.length);
        let Some(work) = shown.as_workload(&sum.weights).filter(|_| counts_all && !is_rolling) else {
            continue;
        };
        for cells in constraint.place.sequences(rows.len(), length) {
            let Some(&first) = cells.first() else { continue };
            if cells.iter().copied().eq(first..first + cells.len()) && first % length + cells.len() <= length
            {
                let (least, most) = limits.entry((first / length, first % length, cells.len())).or_default();
                *least = (*least).max((sum.band.min > 0).then(|| work(sum.band.min)));
                *most =
                    most.iter().copied().chain((sum.band.max < i64::MAX).then(|| work(sum.band.max))).min();
            }
        }
    }
    let mut contracts: Vec<Vec<Contract>> = rows.iter().map(|_| vec![]).collect();
    for ((row, first, count), (least, most)) in limits {
        let worked = (first..first + count).map(|at| shown.workload_at(at, rows[row][at])).sum();
        contracts[row].push(Contract { positions: first..first + count, worked, least, most });
    }
    contracts
}
