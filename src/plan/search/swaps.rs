//! Lets two people trade a stretch of time, wherever that costs nothing and makes the rota plainer or more even.
//!
//! A trade keeps all cover as it is, so only the two rows and the rules on teams need judging again.

use std::ops::Range;

use crate::base::{Error, Guard, Result};
use crate::model::clock::{DAY, Minute, WEEK};
use crate::model::{Model, Word};
use crate::plan::audit::Audit;
use crate::plan::money::Money;
use crate::plan::terms::{Meaning, Plan};

/// The longest stretch of chosen times that is traded. It takes in a day's shifts of both people.
const LONGEST_STRETCH: Minute = 3 * DAY / 2;
/// About the work of judging one cell of a row.
const WORK_PER_CELL: u64 = 400;

struct Trader<'a> {
    plan: &'a Plan,
    audit: Audit<'a>,
    /// By person: their group of people who are alike, and their paid time.
    groups: Vec<Option<usize>>,
    paid: Vec<Minute>,
    /// The roster to keep near.
    earlier: Option<&'a [Vec<String>]>,
    guard: &'a Guard,
}

/// Trades until none helps, or it is stopped.
pub(super) fn tidied(
    model: &Model,
    plan: &Plan,
    rows: Vec<Word>,
    earlier: Option<&[Vec<String>]>,
    guard: &Guard,
) -> Result<Vec<Word>> {
    let Some(audit) = Audit::new(model, &rows) else { return Ok(rows) };
    let mut groups = vec![None; rows.len()];
    for (group, people) in plan.alike().iter().enumerate() {
        for &person in people {
            groups[person] = Some(group);
        }
    }
    let paid = rows.iter().map(|row| plan.paid_from(0, row)).collect();
    let mut trader = Trader { plan, audit, groups, paid, earlier, guard };
    match trader.run() {
        Ok(()) | Err(Error::Stopped) => {
            Ok(trader.audit.schedules.into_iter().map(|schedule| schedule.cells).collect())
        }
        Err(error) => Err(error),
    }
}

/// The shifts that begin and the changes of activity, in cells that do not begin with a break.
fn shifts_and_changes(plan: &Plan, cells: impl Iterator<Item = usize>) -> i64 {
    let mut activity = None;
    let mut count = 0;
    for symbol in cells {
        match plan.meanings[symbol] {
            Meaning::Work(job) => {
                count += i64::from(activity.replace(job.activity) != Some(job.activity) || job.is_opener)
            }
            Meaning::Break { .. } => {}
            Meaning::Off | Meaning::Tally(..) => activity = None,
        }
    }
    count
}

impl Trader<'_> {
    fn run(&mut self) -> Result<()> {
        let people = self.paid.len();
        // A pair is worth another look only once one of the two has traded.
        let mut has_traded = vec![true; people];
        while has_traded.contains(&true) {
            let before = std::mem::replace(&mut has_traded, vec![false; people]);
            for pair in (0..people).flat_map(|first| (first + 1..people).map(move |second| [first, second])) {
                let is_worth_a_look = pair.iter().any(|&person| before[person] || has_traded[person]);
                while is_worth_a_look && self.trade_once(pair)? {
                    for &person in &pair {
                        has_traded[person] = true;
                    }
                }
            }
        }
        Ok(())
    }

    fn row(&self, person: usize) -> &[usize] {
        &self.audit.schedules[person].cells[..self.plan.length]
    }

    fn are_alike(&self, [first, second]: [usize; 2]) -> bool {
        self.groups[first].is_some() && self.groups[first] == self.groups[second]
    }

    fn trade_once(&mut self, pair: [usize; 2]) -> Result<bool> {
        if self.plan.has_named_shifts() && !self.are_alike(pair) {
            return Ok(false);
        }
        let mut cost = None;
        for stretch in self.stretches(pair) {
            self.guard.spend(20 * stretch.len() as u64)?;
            if self.is_promising(pair, &stretch) {
                let most = *cost.get_or_insert_with(|| self.audit.findings_on(&pair).cost());
                self.guard.spend(WORK_PER_CELL * self.plan.length as u64)?;
                if self.trade_within(pair, stretch, most) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Those that begin and end where either row changes, and where the two differ.
    fn stretches(&self, pair: [usize; 2]) -> Vec<Range<usize>> {
        let plan = self.plan;
        let [first, second] = pair.map(|person| self.row(person));
        let is_edge = |&at: &usize| {
            at == 0
                || at == plan.length
                || plan.has_named_shifts()
                || first[at - 1] != first[at]
                || second[at - 1] != second[at]
        };
        let open = pair.iter().map(|&person| plan.kept_cells(person).len()).max().unwrap_or(0);
        let edges: Vec<usize> = (open..=plan.length).filter(is_edge).collect();
        let longest =
            if plan.has_named_shifts() { WEEK } else { (LONGEST_STRETCH / plan.clock.minutes) as usize };
        let mut stretches = vec![];
        for (index, &start) in edges.iter().enumerate().filter(|&(_, &at)| first.get(at) != second.get(at)) {
            let ends = edges[index + 1..].iter().take_while(|&&end| end - start <= longest);
            stretches.extend(ends.filter(|&&end| first[end - 1] != second[end - 1]).map(|&end| start..end));
        }
        stretches
    }

    /// Whether the trade would help, and is not plainly barred.
    fn is_promising(&self, pair: [usize; 2], stretch: &Range<usize>) -> bool {
        let plan = self.plan;
        let [first, second] = pair.map(|person| &self.row(person)[stretch.clone()]);
        let gain = plan.paid_from(stretch.start, second) - plan.paid_from(stretch.start, first);
        let [wage, other_wage] = pair.map(|person| plan.staff[person].terms.wage);
        let can_do = |person: usize, cells: &[usize]| {
            cells
                .iter()
                .filter_map(|&symbol| plan.meanings[symbol].job())
                .all(|job| plan.staff[person].terms.skills[job.activity])
        };
        if (wage - other_wage) * Money::from(gain) > 0 || !can_do(pair[0], second) || !can_do(pair[1], first)
        {
            return false;
        }
        let gap = self.paid[pair[0]] - self.paid[pair[1]];
        let is_more_even = self.are_alike(pair) && (gap + 2 * gain).abs() < gap.abs();
        let more_changes = if plan.has_named_shifts() { 0 } else { self.more_changes(pair, stretch) };
        (more_changes < 0 || (more_changes == 0 && is_more_even)) && self.stays_as_near(pair, stretch)
    }

    /// How many more shifts and changes of activity the two would have.
    fn more_changes(&self, pair: [usize; 2], stretch: &Range<usize>) -> i64 {
        let plan = self.plan;
        let rows = pair.map(|person| self.row(person));
        let has_no_break =
            |&at: &usize| rows.iter().all(|row| !matches!(plan.meanings[row[at]], Meaning::Break { .. }));
        let start = (0..stretch.start).rfind(has_no_break).unwrap_or(0);
        let end = (stretch.end..plan.length).find(has_no_break).map_or(plan.length, |at| at + 1);
        let count = |outer: &[usize], inner: &[usize]| {
            shifts_and_changes(
                plan,
                (start..end).map(|at| if stretch.contains(&at) { inner[at] } else { outer[at] }),
            )
        };
        let [first, second] = rows;
        count(first, second) + count(second, first) - count(first, first) - count(second, second)
    }

    fn stays_as_near(&self, [first, second]: [usize; 2], stretch: &Range<usize>) -> bool {
        let Some(earlier) = self.earlier else { return true };
        let changes = |person: usize, cells_of: usize| {
            let was =
                |at: usize| earlier.get(person).and_then(|row| row.get(at)).map_or("off", String::as_str);
            stretch.clone().filter(|&at| was(at) != self.audit.model.alphabet[self.row(cells_of)[at]]).count()
        };
        changes(first, second) + changes(second, first) <= changes(first, first) + changes(second, second)
    }

    /// Makes the trade, and keeps it if it breaks no rule and costs no more than this.
    fn trade_within(&mut self, pair: [usize; 2], stretch: Range<usize>, most: Option<Money>) -> bool {
        let traded = |person: usize, other: usize| {
            let mut cells = self.row(person).to_vec();
            cells[stretch.clone()].copy_from_slice(&self.row(other)[stretch.clone()]);
            self.audit.schedule(self.plan.complete(person, &cells, &self.audit.model.duties(&cells)))
        };
        let mut schedules = [traded(pair[0], pair[1]), traded(pair[1], pair[0])];
        let mut exchange = |audit: &mut Audit| {
            for (&person, schedule) in pair.iter().zip(&mut schedules) {
                std::mem::swap(&mut audit.schedules[person], schedule);
            }
        };
        exchange(&mut self.audit);
        let cost = self.audit.findings_on(&pair).cost();
        if cost.is_none() || cost > most {
            exchange(&mut self.audit);
            return false;
        }
        for &person in &pair {
            self.paid[person] = self.plan.paid_from(0, self.row(person));
        }
        true
    }
}
