//! Why work is unfilled: each person who has the skill is given it on trial, and the audit says what stops them.

use std::ops::Range;

use crate::base::grouped;
use crate::check::Unfilled;
use crate::model::Word;
use crate::model::clock::{Minute, encloses};
use crate::plan::audit::{Audit, Cause, Finding, Findings};
use crate::plan::money::{self, Money};
use crate::plan::terms::{Job, Meaning, Period, Plan, for_minutes};
use crate::plan::write::shifts_throughout;

/// So many cells are judged in about a second. What is unfilled after that gets no cause.
const MOST_CELLS: usize = 3_000_000;
/// What judging a row takes beside its cells, counted as cells.
const CELLS_PER_TRIAL: usize = 300;

pub(super) fn explained(audit: &mut Audit, unfilled: Vec<(Unfilled, &Period)>) -> Vec<Unfilled> {
    let mut trials = Trials { plan: audit.plan, audit, cells: 0 };
    let explain = |(unfilled, period): (Unfilled, &Period)| Unfilled {
        causes: trials.causes(&unfilled.span, period),
        ..unfilled
    };
    unfilled.into_iter().map(explain).collect()
}

struct Trials<'t, 'a> {
    plan: &'a Plan,
    audit: &'t mut Audit<'a>,
    /// Those judged so far.
    cells: usize,
}

/// The rule or the request behind a finding.
fn source(finding: &Finding) -> String {
    match finding.cause {
        Cause::Rule(title) => title.to_owned(),
        Cause::Request => {
            finding.text.rsplit_once(", and ").map_or(&*finding.text, |(asked, _)| asked).to_owned()
        }
        Cause::Wages | Cause::Shortfall | Cause::Preferred => "wages".into(),
        Cause::Owed => "Min hours".into(),
        Cause::Overtime => "overtime".into(),
    }
}

fn distinct(sources: impl Iterator<Item = String>) -> Vec<String> {
    grouped(sources.map(|source| (source.clone(), source)))
        .into_iter()
        .map(|mut equal| equal.swap_remove(0))
        .collect()
}

impl Trials<'_, '_> {
    /// Such as "A, B: whole weekends".
    fn causes(&mut self, span: &Range<Minute>, period: &Period) -> Vec<String> {
        let plan = self.plan;
        if plan.is_past(span.start) {
            return vec!["it is in the past".into()];
        }
        let mut skilled = plan.everyone();
        skilled.retain(|&person| plan.staff[person].terms.skills[period.activity]);
        if skilled.is_empty() {
            return vec![format!("nobody has the skill {}", plan.activities[period.activity])];
        }
        if self.cells > MOST_CELLS {
            return vec![];
        }
        let reasons =
            skilled.into_iter().filter_map(|person| Some((self.obstacle(person, span, period)?, person)));
        let groups = grouped(
            reasons.map(|(reason, person)| (reason.clone(), (reason, plan.staff[person].name.as_str()))),
        );
        let line = |group: &Vec<(String, &str)>| {
            format!("{}: {}", group.iter().map(|(_, name)| *name).collect::<Vec<_>>().join(", "), group[0].0)
        };
        let lines: Vec<String> = groups.iter().map(line).collect();
        if lines.is_empty() { vec!["everyone who has the skill is on it already".into()] } else { lines }
    }

    /// What keeps a person from the start of a span. `None` if they are on that work already.
    fn obstacle(&mut self, person: usize, span: &Range<Minute>, period: &Period) -> Option<String> {
        let plan = self.plan;
        let shifts = self.audit.shifts(person).iter().filter(|shift| {
            period.shift.is_none_or(|named| shift.named == Some(named) && shift.span == *span)
        });
        match shifts.flat_map(|shift| &shift.stretches).find(|(stretch, _)| stretch.contains(&span.start)) {
            Some((_, Some(activity))) if *activity == period.activity => return None,
            Some((_, Some(activity))) => return Some(format!("on {} then", plan.activities[*activity])),
            Some((_, None)) => return Some("on a break then".into()),
            None => {}
        }
        let rows = if plan.has_named_shifts() {
            self.with_named_shift(person, span, period)
        } else {
            Ok(self.with_chosen_shift(person, span.start, period))
        };
        let rows = match rows {
            Ok(rows) => rows,
            Err(reason) => return Some(reason),
        };
        let verdicts = rows
            .into_iter()
            .map(|row| self.verdict(person, row, plan.minutes_of(period).min(span.end - span.start)));
        Some(
            verdicts
                .min_by_key(|(obstacles, _)| *obstacles)
                .map_or("no shift covers it".into(), |(_, reason)| reason),
        )
    }

    fn times(&self, person: usize) -> Word {
        self.audit.schedules[person].cells[..self.plan.length].to_vec()
    }

    fn symbol(&self, activity: usize, shift: Option<usize>) -> usize {
        self.plan.symbol(Meaning::Work(Job { activity, shift, phase: 0, is_opener: false })).unwrap_or(0)
    }

    /// The person's row with each shift that would do. Fails if they have another on all those days.
    fn with_named_shift(
        &self,
        person: usize,
        span: &Range<Minute>,
        period: &Period,
    ) -> Result<Vec<Word>, String> {
        let fitting = match period.shift {
            Some(shift) => vec![(self.plan.calendar.day_of(span.start) as usize, shift)],
            None => shifts_throughout(self.plan, span),
        };
        let (free, taken): (Vec<_>, Vec<_>) =
            fitting.into_iter().partition(|&(day, _)| self.audit.days(person)[day].is_empty());
        if let ([], [(day, _), ..]) = (&free[..], &taken[..]) {
            return Err(format!("on {} that day", self.audit.day_in_words(person, *day as i64)));
        }
        let row = |(day, shift): (usize, usize)| {
            let mut row = self.times(person);
            row[day] = self.symbol(period.activity, Some(shift));
            row
        };
        Ok(free.into_iter().map(row).collect())
    }

    /// The person's row with a shift drawn out to a time, or with a new one around it that is as short as can be.
    fn with_chosen_shift(&self, person: usize, time: Minute, period: &Period) -> Vec<Word> {
        let plan = self.plan;
        let step = plan.clock.minutes;
        let shape = &plan.staff[person].terms.shape;
        let shortest = (shape.shortest.max(shape.task).max(1) + step - 1) / step * step;
        let near = self.audit.shifts(person).iter().filter(|shift| {
            (shift.span.start - time).abs() < shape.longest + step
                || shift.day as i64 == plan.calendar.day_of(time)
        });
        let drawn_out = near.map(|shift| {
            if shift.span.start > time { time..shift.span.start } else { shift.span.end..time + step }
        });
        let new = (0..shortest / step).map(|slots| time - slots * step..time - slots * step + shortest);
        let is_open = |span: &Range<Minute>| plan.open.iter().any(|open| encloses(open, span));
        let mut spans: Vec<_> = drawn_out.chain(new).filter(is_open).collect();
        spans.extend(spans.is_empty().then_some(time..time + step));
        let row = |span: Range<Minute>| {
            let mut row = self.times(person);
            row[plan.clock.position_from(span.start)..plan.clock.position_from(span.end)]
                .fill(self.symbol(period.activity, None));
            row
        };
        spans.into_iter().map(row).collect()
    }

    /// How many things forbid a row, and what stands against it in words. It would fill so many minutes.
    fn verdict(&mut self, person: usize, row: Word, minutes: Minute) -> (usize, String) {
        self.cells += 2 * (row.len() + CELLS_PER_TRIAL);
        let before = self.audit.findings_on(&[person]);
        let schedule = self.audit.schedule(self.plan.complete(person, &row, &self.audit.model.duties(&row)));
        let kept = std::mem::replace(&mut self.audit.schedules[person], schedule);
        let after = self.audit.findings_on(&[person]);
        self.audit.schedules[person] = kept;

        let is_new = |finding: &&Finding| {
            !before.all.iter().any(|old| old.text == finding.text && old.cost == finding.cost)
        };
        let forbidding =
            distinct(after.all.iter().filter(is_new).filter(|finding| finding.cost.is_none()).map(source));
        if !forbidding.is_empty() {
            return (forbidding.len(), forbidding.join(" and "));
        }
        let total = |found: &Findings| found.all.iter().filter_map(|finding| finding.cost).sum::<Money>();
        let more = total(&after) - total(&before);
        let price = self.plan.prices.shortfall;
        if self.plan.prices.is_must || price.rank > 0 || more < for_minutes(price.total(), minutes) {
            return (0, "free to work it".into());
        }
        let sources = distinct(after.all.iter().filter(is_new).map(source));
        (0, format!("would cost {} ({})", money::in_words(more), sources.join(", ")))
    }
}
