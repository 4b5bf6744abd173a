//! Arguments by counting, which need no search and say what would mend a model: too few people, or too few hours.

mod shifts;
mod unmet;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::base::{Guard, Result};
use crate::circuit::Domains;
use crate::lower::{Problem, remaining_ranges};
use crate::model::clock::{DAY, duration, times};
use crate::model::{Constraint, Kind, Model, Need, Rows, Rule, Sum};
use crate::plan::terms::Plan;
use crate::plan::write::PREFERRED_COVER;

/// Windows of time are tried until together they are this many times as long as a row.
const WINDOW_BUDGET: usize = 4;

/// A limit on the weighted count in a stretch of one row.
struct Limit<'a> {
    constraint: &'a Constraint,
    sum: &'a Sum,
    row: usize,
    positions: Range<usize>,
}

struct Counter<'a> {
    model: &'a Model,
    rows: usize,
    domains: Domains,
    /// By position and symbol: the people needed, and the constraint that says so.
    needed: BTreeMap<(usize, usize), (usize, &'a Constraint)>,
    limits: Vec<Limit<'a>>,
}

/// A proof that there is no solution, in words.
pub(crate) fn refutation(model: &Model, guard: &Guard) -> Result<Option<String>> {
    let Some(counter) = Counter::new(model, |_, need| need.required(), guard)? else { return Ok(None) };
    Ok(counter.too_few_people().or_else(|| counter.too_few_hours()).or_else(|| counter.hours_out_of_reach()))
}

/// The usual causes for a model to have no solution. None needs a search, but some cost more than a refutation.
pub(crate) fn plain_cause(model: &Model, guard: &Guard) -> Result<Option<String>> {
    if let Some(cause) = refutation(model, guard)? {
        return Ok(Some(cause));
    }
    if let Rows::Fixed(rows) = model.rows
        && let Some(cause) = shifts::hours_out_of_reach(model, rows, guard)?
    {
        return Ok(Some(cause));
    }
    match unmet::more_than_all_rows(model) {
        Some(cause) => Ok(Some(cause)),
        None => unmet::forbidden_by_a_rule(model, guard),
    }
}

/// Reasons why some demand is unfilled in every roster.
pub(crate) fn shortages(model: &Model, guard: &Guard) -> Result<Vec<String>> {
    let is_wish = |constraint: &Constraint| constraint.title.contains(PREFERRED_COVER);
    let wanted = |constraint: &Constraint, need: &Need| {
        if is_wish(constraint) { 0 } else { need.band.min.max(0) as usize }
    };
    let counter = model.presentation.clock.map(|_| Counter::new(model, wanted, guard)).transpose()?.flatten();
    let counted = counter.into_iter().flat_map(|counter| [counter.too_few_hours(), counter.too_few_people()]);
    Ok(counted.chain([too_brief_an_opening(model)]).flatten().collect())
}

fn too_brief_an_opening(model: &Model) -> Option<String> {
    let plan = Plan::of(model).filter(|plan| !plan.has_named_shifts())?;
    let shortest =
        plan.staff.iter().map(|person| person.terms.shape.shortest.max(person.terms.shape.task)).min()?;
    let busy = plan.busy();
    let is_busy = |open: &Range<i64>| busy.iter().any(|span| open.contains(&span.start));
    let open = plan.open.iter().find(|open| open.end - open.start < shortest && is_busy(open))?;
    let day = plan.calendar.day_name(open.start / DAY);
    let lasts = duration(open.end - open.start);
    Some(format!(
        "the shortest shift is {}, and {day} is open for {lasts}, {}",
        duration(shortest),
        times(open)
    ))
}

fn limits(model: &Model, rows: usize) -> Vec<Limit<'_>> {
    let mut limits = vec![];
    let length = model.length;
    for constraint in &model.constraints {
        let Kind::Each(Rule::Sum(sum)) = &constraint.kind else { continue };
        for cells in constraint.place.sequences(rows, length) {
            let Some(&first) = cells.first() else { continue };
            let positions = first % length..first % length + cells.len();
            if positions.end <= length && cells.iter().copied().eq(first..first + cells.len()) {
                limits.push(Limit { constraint, sum, row: first / length, positions });
            }
        }
    }
    limits.sort_by_key(|limit| (limit.row, limit.positions.end));
    limits
}

impl<'a> Counter<'a> {
    fn new(
        model: &'a Model,
        count: impl Fn(&Constraint, &Need) -> usize,
        guard: &Guard,
    ) -> Result<Option<Self>> {
        let mut needed = BTreeMap::new();
        for (constraint, need) in model.needs().filter(|(constraint, _)| constraint.place.is_each_row()) {
            let people = count(constraint, need);
            let (&[symbol], 1..) = (&need.key.symbols[..], people) else { continue };
            let most = needed.entry((need.position, symbol)).or_insert((people, constraint));
            if people > most.0 {
                *most = (people, constraint);
            }
        }
        let has_use = !needed.is_empty() || model.presentation.clock.is_some();
        let (Rows::Fixed(rows), true) = (model.rows, has_use) else { return Ok(None) };
        let domains = Problem::of_constraints(model, rows, |_| false, &guard.unhurried())?.domains;
        Ok(Some(Counter { model, rows, domains, needed, limits: limits(model, rows) }))
    }

    fn allows(&self, row: usize, position: usize, symbol: usize) -> bool {
        self.domains.allows(row * self.model.length + position, symbol)
    }

    /// At one position: for a symbol alone, and then for all that are needed there.
    fn too_few_people(&self) -> Option<String> {
        let shown = &self.model.presentation;
        let needs = self.needed.iter().collect::<Vec<_>>();
        let together = needs.chunk_by(|a, b| a.0.0 == b.0.0).filter(|at_once| at_once.len() > 1);
        needs.chunks(1).chain(together).find_map(|group| {
            let (&(position, _), &(_, constraint)) = group[0];
            let wanted = group.iter().fold(0usize, |sum, need| sum.saturating_add(need.1.0));
            let able = (0..self.rows)
                .filter(|&row| group.iter().any(|need| self.allows(row, position, need.0.1)))
                .count();
            (wanted > able).then_some(())?;
            let names: Vec<&str> = group.iter().map(|need| shown.labels[need.0.1].as_str()).collect();
            let need = if names.len() > 1 { "need" } else { "needs" };
            let staff = shown.headcount(self.rows);
            let of_whom =
                if able < self.rows { format!(", of whom {able} can do it then") } else { String::new() };
            let when =
                shown.clock.map_or(format!("position {}", position + 1), |clock| clock.moment(position));
            Some(format!(
                "{} {need} {wanted} at {when}, with {staff}{of_whom} ({})",
                names.join(" and "),
                constraint.title
            ))
        })
    }

    /// For all that is needed and then for each symbol, over the whole row and then over each limit's stretch.
    fn too_few_hours(&self) -> Option<String> {
        let shown = &self.model.presentation;
        let whole = 0..self.model.length;
        let symbols: Vec<usize> =
            self.needed.keys().map(|key| key.1).collect::<BTreeSet<_>>().into_iter().collect();
        let stretches: BTreeSet<_> =
            self.limits.iter().map(|limit| (limit.positions.start, limit.positions.end)).collect();
        let mut budget = WINDOW_BUDGET * whole.len();
        let stretches =
            stretches.into_iter().map(|(start, end)| start..end).filter(|stretch| *stretch != whole);
        let affordable = stretches
            .take_while(|stretch| budget.checked_sub(stretch.len()).map(|left| budget = left).is_some());
        let windows: Vec<_> = [whole.clone()].into_iter().chain(affordable).collect();
        let mut groups = [&symbols[..]].into_iter().chain(symbols.chunks(1).filter(|_| symbols.len() > 1));
        groups.find_map(|group| {
            let (window, needed, allowed) = windows.iter().find_map(|window| {
                let needed = self.work_needed(group, window);
                let allowed = self.work_allowed(group, window);
                (needed > allowed).then_some((window, needed, allowed))
            })?;
            let what = if group.len() < symbols.len() {
                format!(" of {}", shown.labels[group[0]])
            } else {
                String::new()
            };
            let when = shown
                .clock
                .filter(|_| *window != whole)
                .map(|clock| format!(" from {}", clock.period(window)));
            let [needed, allowed] =
                [needed, allowed].map(|work| shown.amount(work.min(i64::MAX.into()) as i64));
            let unit = needed.rsplit_once(' ').map_or(String::new(), |(_, unit)| format!(" {unit}"));
            let allowed =
                allowed.strip_suffix(&unit).filter(|number| !number.contains(' ')).unwrap_or(&allowed);
            Some(format!(
                "{needed}{what} are needed{}, and the contracts allow {allowed}",
                when.unwrap_or_default()
            ))
        })
    }

    fn work_needed(&self, symbols: &[usize], window: &Range<usize>) -> i128 {
        let needs =
            self.needed.range((window.start, 0)..(window.end, 0)).filter(|(key, _)| symbols.contains(&key.1));
        needs.map(|(key, need)| i128::from(self.model.presentation.workload(key.1)) * need.0 as i128).sum()
    }

    fn work_allowed(&self, symbols: &[usize], window: &Range<usize>) -> i128 {
        let work: Vec<(usize, i128)> =
            symbols.iter().map(|&symbol| (symbol, self.model.presentation.workload(symbol).into())).collect();
        (0..self.rows).map(|row| self.most_work(row, &work, window)).sum()
    }

    /// The cheapest way to cover the window by single cells and by limits, each of which caps the work within it.
    fn most_work(&self, row: usize, work: &[(usize, i128)], window: &Range<usize>) -> i128 {
        let from_row = &self.limits[self.limits.partition_point(|limit| limit.row < row)..];
        let is_within =
            |limit: &&Limit| window.start <= limit.positions.start && limit.positions.end <= window.end;
        let mut limits = from_row.iter().take_while(|limit| limit.row == row).filter(is_within).peekable();
        let mut most = vec![0];
        for at in window.clone() {
            let cell =
                work.iter().filter(|kind| self.allows(row, at, kind.0)).map(|kind| kind.1).max().unwrap_or(0);
            let mut best = most[most.len() - 1] + cell;
            while let Some(limit) = limits.next_if(|limit| limit.positions.end == at + 1) {
                let before = most[limit.positions.start - window.start];
                best = cap(limit.sum, work).map_or(best, |cap| best.min(before + cap));
            }
            most.push(best);
        }
        most[window.len()]
    }

    /// A least amount of work that a row's free cells cannot hold.
    fn hours_out_of_reach(&self) -> Option<String> {
        let shown = &self.model.presentation;
        let length = self.model.length;
        self.limits.iter().filter(|limit| limit.sum.band.limits().0 > 0).find_map(|limit| {
            let Limit { constraint, sum, row, positions } = limit;
            let cells: Vec<usize> = positions.clone().map(|at| row * length + at).collect();
            let (least, most) =
                (sum.band.limits().0, remaining_ranges(&sum.weights, &self.domains.select(&cells))[0].1);
            let work = shown.as_workload(&sum.weights).filter(|_| most < least.into())?;
            let clock = shown.clock?;
            let [least, most] = [least, most as i64].map(|total| shown.amount(work(total)));
            let name = shown.row_title(*row);
            let when = clock.period(positions);
            Some(format!(
                "{name} must work {least} from {when}, and is free for {most} ({})",
                constraint.title
            ))
        })
    }
}

/// The most of this work that a sum's maximum allows, if it limits all of it.
fn cap(sum: &Sum, work: &[(usize, i128)]) -> Option<i128> {
    let max = Some(sum.band.limits().1).filter(|max| (0..i64::MAX).contains(max))?;
    sum.weights.terms().all(|(_, weight)| weight > 0).then_some(())?;
    let each = work
        .iter()
        .map(|&(symbol, amount)| (i128::from(max) * amount).checked_div(sum.weights.of(symbol).into()));
    each.collect::<Option<Vec<_>>>()?.into_iter().max()
}
