//! Who is at work when, and whether that meets the demand.

use std::ops::Range;

use super::{Audit, Cause, Finding, Findings};
use crate::check::Unfilled;
use crate::model::clock::{Minute, encloses};
use crate::plan::money::Money;
use crate::plan::terms::{Period, Price, for_minutes};

/// A piece of time, or a named shift on its day.
#[derive(Clone)]
pub(crate) struct Occasion {
    pub span: Range<Minute>,
    named: Option<usize>,
}

impl<'a> Audit<'a> {
    /// What a person does throughout an occasion. A break is nothing.
    fn activity(&self, person: usize, Occasion { span, named }: &Occasion) -> Option<usize> {
        let shifts = self.shifts(person);
        let begun = &shifts[..shifts.partition_point(|shift| shift.span.start <= span.start)];
        if named.is_some() {
            return begun.last().filter(|shift| shift.named == *named && shift.span == *span)?.stretches[0].1;
        }
        // Shifts that break the rules may overlap, but hardly with more than the one before.
        let mut stretches = begun.iter().rev().take(2).flat_map(|shift| &shift.stretches);
        stretches.find(|(stretch, _)| encloses(stretch, span))?.1
    }

    pub fn at_work(&self, people: &[usize], occasion: &Occasion) -> usize {
        people.iter().filter(|&&person| self.activity(person, occasion).is_some()).count()
    }

    pub fn pieces(&self, span: &Range<Minute>) -> Vec<Occasion> {
        self.plan.pieces(span).into_iter().map(|span| Occasion { span, named: None }).collect()
    }

    /// Those on which people can be together.
    pub fn occasions(&self) -> Vec<Occasion> {
        let plan = self.plan;
        if !plan.has_named_shifts() {
            return self.pieces(&plan.clock.span(&(0..plan.length)));
        }
        let of_day = |day| {
            let shifts = plan.shifts.iter().enumerate();
            shifts.map(move |(index, shift)| Occasion {
                span: shift.on(&plan.calendar, day),
                named: Some(index),
            })
        };
        (0..plan.days() as i64).flat_map(of_day).collect()
    }

    /// The occasions with a count above 0. Slots that follow each other with the same count are one.
    pub(super) fn counted(
        &self,
        occasions: Vec<Occasion>,
        count: impl Fn(&Occasion) -> u64,
    ) -> Vec<(Occasion, u64)> {
        let plan = self.plan;
        let mut all: Vec<(Occasion, u64)> = vec![];
        for occasion in occasions {
            let count = count(&occasion);
            let goes_on = |(last, its_count): &&mut (Occasion, u64)| {
                let is_as_past = plan.is_past(last.span.start) == plan.is_past(occasion.span.start);
                !plan.has_named_shifts()
                    && *its_count == count
                    && last.span.end == occasion.span.start
                    && is_as_past
            };
            match all.last_mut().filter(goes_on) {
                Some((last, _)) => last.span.end = occasion.span.end,
                None if count > 0 => all.push((occasion, count)),
                None => {}
            }
        }
        all
    }

    pub(super) fn occasion_in_words(&self, Occasion { span, named }: &Occasion) -> String {
        let calendar = &self.plan.calendar;
        match *named {
            Some(shift) => {
                format!(
                    "{} on {}",
                    self.plan.shifts[shift].name,
                    calendar.day_name(calendar.day_of(span.start))
                )
            }
            None => calendar.period(span),
        }
    }

    pub(super) fn judge_demand(&self, found: &mut Findings<'a>) {
        for period in &self.plan.demand {
            self.judge_shortfall(period, found);
            self.judge_preferred(period, found);
            self.judge_excess(period, found);
        }
    }

    fn occasions_of(&self, period: &Period) -> Vec<Occasion> {
        match period.shift {
            None => self.pieces(&period.span),
            named => vec![Occasion { span: period.span.clone(), named }],
        }
    }

    fn present(&self, occasion: &Occasion, activity: usize) -> u64 {
        (0..self.schedules.len()).filter(|&person| self.activity(person, occasion) == Some(activity)).count()
            as u64
    }

    /// The occasions of a period, each with what `count` makes of the people on its activity, if that is above 0.
    fn counted_in(&self, period: &Period, count: impl Fn(u64) -> u64) -> Vec<(Occasion, u64)> {
        self.counted(self.occasions_of(period), |occasion| count(self.present(occasion, period.activity)))
    }

    /// The demand that is met, as periods of its own.
    pub fn filled(&self) -> Vec<Period> {
        let mut filled = vec![];
        for period in &self.plan.demand {
            for (occasion, min) in self.counted_in(period, |present| present.min(period.min)) {
                filled.push(Period { span: occasion.span, min, ..period.clone() });
            }
        }
        filled
    }

    /// The pieces of a period, each with the people who are on it beyond those preferred.
    pub fn surplus(&self, period: &Period) -> Vec<(Range<Minute>, i64)> {
        let beyond = |occasion: Occasion| {
            let people = self.present(&occasion, period.activity).saturating_sub(period.preferred);
            (occasion.span, people as i64)
        };
        self.occasions_of(period).into_iter().map(beyond).collect()
    }

    /// The time that one person covers.
    fn minutes_of(&self, Occasion { span, named }: &Occasion) -> Minute {
        self.plan.minutes_at_work(span, *named)
    }

    /// A finding that so many people are missing.
    fn missing(
        &self,
        cause: Cause<'a>,
        occasion: &Occasion,
        people: u64,
        price: Price,
        text: String,
    ) -> Finding<'a> {
        let amount = |rate| for_minutes(rate, self.minutes_of(occasion)) * Money::from(people);
        let text = format!("{}: {text}", self.occasion_in_words(occasion));
        let cost = Some(amount(price.money.unwrap_or(0)));
        Finding { cause, person: None, when: Some(occasion.span.start), text, cost, rank: amount(price.rank) }
    }

    fn judge_shortfall(&self, period: &'a Period, found: &mut Findings<'a>) {
        let plan = self.plan;
        let name = &plan.activities[period.activity];
        for (occasion, people) in self.counted_in(period, |present| period.min.saturating_sub(present)) {
            let text = format!("{name} needs {}, and has {}", period.min, period.min - people);
            // Where demand must be met, only the past is short, and it lacks preferred cover too.
            let price = if plan.prices.is_must { plan.prices.preferred } else { plan.prices.shortfall };
            let price =
                if plan.prices.is_must && period.preferred == period.min { Price::default() } else { price };
            let mut finding = self.missing(Cause::Shortfall, &occasion, people, price, text);
            finding.cost = finding.cost.filter(|_| !plan.prices.is_must || plan.is_past(occasion.span.start));
            found.all.push(finding);
            let unfilled = Unfilled {
                when: self.occasion_in_words(&occasion),
                what: name.clone(),
                people,
                work: self.minutes_of(&occasion).saturating_mul(people as i64),
                is_whole_shift: period.shift.is_some(),
                span: occasion.span,
                causes: vec![],
            };
            found.unfilled.push((unfilled, period));
        }
    }

    fn judge_preferred(&self, period: &Period, found: &mut Findings<'a>) {
        if period.preferred == period.min {
            return;
        }
        let name = &self.plan.activities[period.activity];
        for (occasion, people) in
            self.counted_in(period, |present| period.preferred.saturating_sub(present.max(period.min)))
        {
            let text = format!("{name} is {people} short of the {} preferred", period.preferred);
            found.all.push(self.missing(
                Cause::Preferred,
                &occasion,
                people,
                self.plan.prices.preferred,
                text,
            ));
        }
    }

    fn judge_excess(&self, period: &Period, found: &mut Findings<'a>) {
        let Some(max) = period.max else { return };
        let name = &self.plan.activities[period.activity];
        let excesses = self.counted_in(period, |present| present.saturating_sub(max));
        for (occasion, excess) in
            excesses.into_iter().filter(|(occasion, _)| !self.plan.is_past(occasion.span.start))
        {
            let text = format!(
                "{}: {name} has {}, and the most is {max}",
                self.occasion_in_words(&occasion),
                max + excess
            );
            let when = Some(occasion.span.start);
            found.all.push(Finding {
                cause: Cause::Rule("demand"),
                person: None,
                when,
                text,
                cost: None,
                rank: 0,
            });
        }
    }
}
