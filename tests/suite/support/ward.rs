//! Tiny wards with named shifts, and their least cost by brute force. It follows the manual, and uses nothing of gramsat's.

use std::ops::Range;

use fastrand::Rng;

use super::plan::{Plan, date};
use super::words;

const OFF: usize = 0;
const EARLY: usize = 1;
const NIGHT: usize = 2;
const NAMES: [&str; 3] = ["off", "E", "N"];
/// In hours from midnight.
const TIMES: [Range<i64>; 3] = [0..0, 6..14, 20..32];
/// The early shift has an hour's break.
const PAID: [i64; 3] = [0, 7, 12];
const SHORTFALL: i64 = 25;
/// So many days before the plan are looked at. History is only in the last three.
const BEFORE: i64 = 8;

#[derive(Clone, Copy, Debug)]
enum Rule {
    MostAWeek(Option<usize>, i64),
    MostInARow(Option<usize>, i64),
    FewestInARow(Option<usize>, i64),
    FewestOffInARow(i64),
    Most(i64),
    Fewest(i64),
    OffAfterNight(i64),
    BetweenNights(i64),
    Never(&'static str),
    MostHoursAWeek(i64),
    MostHours(i64),
    FewestHours(i64),
    WeeklyRest(i64),
    MostWeekends(i64),
    WeekendsInARow(i64),
    WholeWeekends,
    SameShift,
}

impl Rule {
    fn random(rng: &mut Rng) -> Rule {
        let shift = rng.bool().then_some(NIGHT);
        let patterns = ["N off work", "work work work", "off work off", "E N", "off off N"];
        let rules = [
            Rule::MostAWeek(shift, rng.i64(1..4)),
            Rule::MostInARow(shift, rng.i64(1..4)),
            Rule::FewestInARow(shift, rng.i64(2..4)),
            Rule::FewestOffInARow(rng.i64(2..4)),
            Rule::Most(rng.i64(0..3)),
            Rule::Fewest(rng.i64(1..3)),
            Rule::OffAfterNight(rng.i64(1..4)),
            Rule::BetweenNights(rng.i64(1..4)),
            Rule::Never(rng.choice(patterns).unwrap()),
            Rule::MostHoursAWeek(rng.i64(10..30)),
            Rule::MostHours(rng.i64(10..40)),
            Rule::FewestHours(rng.i64(5..30)),
            Rule::WeeklyRest(rng.i64(30..70)),
            Rule::MostWeekends(rng.i64(0..2)),
            Rule::WeekendsInARow(1),
            Rule::WholeWeekends,
            Rule::SameShift,
        ];
        rng.choice(rules).unwrap()
    }

    fn line(self) -> String {
        let subject = |shift: Option<usize>| shift.map_or("days", |shift| NAMES[shift]);
        match self {
            Rule::MostAWeek(shift, most) => format!("most {} a week,{most}", subject(shift)),
            Rule::MostInARow(shift, most) => format!("most {} in a row,{most}", subject(shift)),
            Rule::FewestInARow(shift, fewest) => format!("fewest {} in a row,{fewest}", subject(shift)),
            Rule::FewestOffInARow(fewest) => format!("fewest days off in a row,{fewest}"),
            Rule::Most(most) => format!("most N,{most}"),
            Rule::Fewest(fewest) => format!("fewest N,{fewest}"),
            Rule::OffAfterNight(days) => format!("days off after N,{days}"),
            Rule::BetweenNights(days) => format!("days between N,{days}"),
            Rule::Never(pattern) => format!("never,{pattern}"),
            Rule::MostHoursAWeek(hours) => format!("most hours a week,{hours}"),
            Rule::MostHours(hours) => format!("most hours,{hours}"),
            Rule::FewestHours(hours) => format!("fewest hours,{hours}"),
            Rule::WeeklyRest(hours) => format!("weekly rest,{hours}"),
            Rule::MostWeekends(most) => format!("most weekends,{most}"),
            Rule::WeekendsInARow(most) => format!("most weekends in a row,{most}"),
            Rule::WholeWeekends => "whole weekends,yes".into(),
            Rule::SameShift => "same shift all week,yes".into(),
        }
    }
}

#[derive(Debug)]
struct Person {
    wage: i64,
    /// In hours a week. Both are multiples of five.
    least: i64,
    most: i64,
    /// In tenths.
    fte: i64,
    nights_so_far: i64,
    /// A day before the plan, and its shift.
    history: Vec<(i64, usize)>,
    leave: Vec<i64>,
    /// A day, what is wanted on it, and the weight. With none, it is a must.
    requests: Vec<(i64, usize, Option<i64>)>,
    rules: Vec<(Rule, Option<i64>)>,
}

#[derive(Debug)]
pub struct Ward {
    /// Of day 0, as days after a Friday.
    weekday: i64,
    /// By day, for the early shift and the night.
    demand: Vec<[i64; 2]>,
    staff: Vec<Person>,
    /// The first day on which a week starts.
    week_start: i64,
    has_long_weekend: bool,
    rest: i64,
    rest_before_leave: Option<i64>,
    leave_hours: Option<i64>,
    weeks_averaged: usize,
    has_overtime: bool,
    /// The widest spread of nights, and its weight.
    even_nights: Option<(i64, Option<i64>)>,
}

fn weight(rng: &mut Rng) -> Option<i64> {
    rng.choice([None, Some(3), Some(40), Some(150)]).unwrap()
}

fn text(number: Option<i64>) -> String {
    number.map_or(String::new(), |number| number.to_string())
}

/// What so many breaches cost, or `None` if they are of a must.
fn priced(breaches: i64, weight: Option<i64>) -> Option<i64> {
    if breaches <= 0 { Some(0) } else { weight.map(|weight| weight * breaches) }
}

fn count<T>(items: impl Iterator<Item = T>) -> i64 {
    items.count() as i64
}

impl Person {
    fn random(rng: &mut Rng, days: i64) -> Person {
        let history =
            (-3..0).map(|day| (day, rng.usize(..8))).filter(|(_, shift)| [EARLY, NIGHT].contains(shift));
        Person {
            history: history.collect(),
            wage: rng.i64(8..14),
            least: rng.choice([0, 0, 10, 20]).unwrap(),
            most: rng.choice([20, 30, 60]).unwrap(),
            fte: rng.choice([10, 10, 5, 8]).unwrap(),
            nights_so_far: rng.i64(0..2),
            leave: (0..days).filter(|_| rng.usize(..8) == 0).collect(),
            requests: (0..rng.usize(..3)).map(|_| (rng.i64(0..days), rng.usize(..3), weight(rng))).collect(),
            rules: (0..rng.usize(1..5)).map(|_| (Rule::random(rng), weight(rng))).collect(),
        }
    }
}

impl Ward {
    pub fn random(rng: &mut Rng, people: usize, days: i64) -> Ward {
        Ward {
            weekday: rng.i64(-3..3),
            demand: (0..days).map(|_| [rng.i64(0..=people as i64), rng.i64(0..2)]).collect(),
            staff: (0..people).map(|_| Person::random(rng, days)).collect(),
            week_start: rng.i64(-6..4).max(0),
            has_long_weekend: rng.usize(..4) == 0,
            rest: rng.choice([0, 11, 11, 14]).unwrap(),
            rest_before_leave: rng.choice([None, Some(0), Some(12)]).unwrap(),
            leave_hours: rng.choice([None, Some(7)]).unwrap(),
            weeks_averaged: rng.usize(1..3),
            has_overtime: rng.bool(),
            even_nights: (people > 1 && rng.bool()).then(|| (rng.i64(0..2), weight(rng))),
        }
    }

    fn date(&self, day: i64) -> String {
        date(self.weekday + day)
    }

    pub fn plan(&self) -> Plan {
        let mut demand = "Date,E,N".to_owned();
        for (day, [early, night]) in (0..).zip(&self.demand) {
            demand += &format!("|{},{early},{night}", self.date(day));
        }
        let mut staff = "Name,Wage,Min hours,Max hours,FTE,N so far".to_owned();
        let mut requests = "Name,Date,Request,Weight".to_owned();
        let mut rules = self.common_rules();
        for (number, person) in self.staff.iter().enumerate() {
            let Person { wage, least, most, fte, nights_so_far, .. } = person;
            staff += &format!("|P{number},{wage},{least},{most},{fte}0%,{nights_so_far}");
            let history = person.history.iter().map(|&(day, shift)| (day, NAMES[shift], None));
            let leave = person.leave.iter().map(|&day| (day, "leave", None));
            let wishes = person.requests.iter().map(|&(day, shift, weight)| (day, NAMES[shift], weight));
            for (day, request, weight) in history.chain(leave).chain(wishes) {
                requests += &format!("|P{number},{},{request},{}", self.date(day), text(weight));
            }
            for (rule, weight) in &person.rules {
                rules += &format!("|{},P{number},{}", rule.line(), text(*weight));
            }
        }
        let shifts = "Shift,From,To,Break|E,06:00,14:00,60|N,20:00,08:00,";
        Plan::of(&[
            ("demand", &demand),
            ("staff", &staff),
            ("shifts", shifts),
            ("requests", &requests),
            ("rules", &rules),
        ])
    }

    fn common_rules(&self) -> String {
        let weekdays = ["Fri", "Sat", "Sun", "Mon", "Tue", "Wed", "Thu"];
        let lines = [
            Some("Rule,Value,Who,Weight".to_owned()),
            Some(format!("cost of shortfall,{SHORTFALL},,")),
            Some(format!(
                "week starts,{},,",
                weekdays[(self.weekday + self.week_start).rem_euclid(7) as usize]
            )),
            Some(format!("rest between shifts,{},,", self.rest)),
            Some(format!("average hours over,{},,", self.weeks_averaged)),
            self.has_long_weekend.then(|| "weekend,Fri-Sun,,".into()),
            self.has_overtime.then(|| "overtime,2,,".into()),
            match self.rest_before_leave {
                None => Some("rest before leave,none,,".into()),
                Some(0) => None,
                Some(hours) => Some(format!("rest before leave,{hours},,")),
            },
            self.leave_hours.map(|hours| format!("leave hours,{hours},,")),
            self.even_nights.map(|(spread, weight)| format!("even N,{spread},,{}", text(weight))),
        ];
        lines.into_iter().flatten().collect::<Vec<_>>().join("|")
    }

    fn days(&self) -> i64 {
        self.demand.len() as i64
    }

    /// The runs of days that agree in a key.
    fn grouped(&self, first: i64, key: impl Fn(i64) -> Option<i64>) -> Vec<Range<i64>> {
        let days: Vec<i64> = (first..self.days()).filter(|&day| key(day).is_some()).collect();
        days.chunk_by(|&a, &b| key(a) == key(b)).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }

    fn weeks(&self) -> Vec<Range<i64>> {
        self.grouped(0, |day| Some((day - self.week_start).div_euclid(7)))
    }

    /// The days before the plan that are in the same week as the first of these.
    fn days_before(&self, week: &Range<i64>) -> Range<i64> {
        if week.start == 0 { -(-self.week_start).rem_euclid(7)..0 } else { 0..0 }
    }

    fn weekends(&self, first: i64) -> Vec<Range<i64>> {
        let weekdays = if self.has_long_weekend { 0..3 } else { 1..3 };
        let after_friday = |day: i64| self.weekday + day;
        self.grouped(first, |day| {
            weekdays.contains(&after_friday(day).rem_euclid(7)).then(|| after_friday(day).div_euclid(7))
        })
    }

    pub fn least_cost(&self) -> Option<i64> {
        let mut rosters: Vec<(i64, Vec<Vec<usize>>)> = vec![(0, vec![])];
        for person in &self.staff {
            let priced =
                |shifts: Vec<usize>| Some((Row { ward: self, person, shifts: &shifts }.cost()?, shifts));
            let rows: Vec<_> = words(NAMES.len(), self.demand.len()).filter_map(priced).collect();
            let pairs = rosters.iter().flat_map(|roster| rows.iter().map(move |row| (roster, row)));
            rosters = pairs
                .map(|(roster, row)| {
                    (roster.0 + row.0, [&roster.1[..], std::slice::from_ref(&row.1)].concat())
                })
                .collect();
        }
        rosters
            .iter()
            .filter_map(|(cost, rows)| Some(cost + self.shortfall(rows) + self.unevenness(rows)?))
            .min()
    }

    fn shortfall(&self, rows: &[Vec<usize>]) -> i64 {
        let missing = |day: usize, shift: usize| {
            let present = count(rows.iter().filter(|row| row[day] == shift));
            (self.demand[day][shift - 1] - present).max(0) * count(TIMES[shift].clone())
        };
        SHORTFALL * (0..self.demand.len()).map(|day| missing(day, EARLY) + missing(day, NIGHT)).sum::<i64>()
    }

    /// The most by which somebody's nights exceed their share at the lowest rate of anybody, rounded up.
    fn unevenness(&self, rows: &[Vec<usize>]) -> Option<i64> {
        let Some((widest, weight)) = self.even_nights else { return Some(0) };
        let share = |person: &Person| {
            let is_barred = person.rules.iter().any(|rule| matches!(rule, (Rule::Most(0), None)));
            if is_barred { 0 } else { person.fte * (self.days() - person.leave.len() as i64) }
        };
        let nights = |person: &Person, row: &[usize]| {
            person.nights_so_far + count(row.iter().filter(|&&shift| shift == NIGHT))
        };
        let counted: Vec<_> = self
            .staff
            .iter()
            .zip(rows)
            .map(|(person, row)| (share(person), nights(person, row)))
            .filter(|&(share, _)| share > 0)
            .collect();
        let excess = |(share, nights): &(i64, i64), (other_share, other_nights): &(i64, i64)| {
            nights - other_nights * share / other_share
        };
        let spread =
            counted.iter().flat_map(|person| counted.iter().map(move |other| excess(person, other))).max();
        priced(spread.unwrap_or(0) - widest, weight)
    }
}

/// One person's shifts.
struct Row<'a> {
    ward: &'a Ward,
    person: &'a Person,
    shifts: &'a [usize],
}

impl Row<'_> {
    fn cost(&self) -> Option<i64> {
        let Row { person, .. } = self;
        let is_leave_kept = person.leave.iter().all(|&day| self.on(day) == OFF && self.is_rested_for(day));
        (is_leave_kept && self.is_rested()).then_some(())?;
        let refused = person
            .requests
            .iter()
            .map(|&(day, shift, weight)| priced((self.on(day) != shift).into(), weight));
        let broken = person.rules.iter().map(|&(rule, weight)| priced(self.breaches(rule), weight));
        let paid_hours = self.paid(self.plan_days()) + self.overtime()?;
        Some(person.wage * paid_hours + refused.chain(broken).sum::<Option<i64>>()?)
    }

    fn plan_days(&self) -> Range<i64> {
        0..self.ward.days()
    }

    /// The first day of which anything is known.
    fn first(&self) -> i64 {
        if self.person.history.is_empty() { 0 } else { -BEFORE }
    }

    fn on(&self, day: i64) -> usize {
        let earlier = self.person.history.iter().find(|earlier| earlier.0 == day).map(|earlier| earlier.1);
        usize::try_from(day).map_or(earlier.unwrap_or(OFF), |day| self.shifts[day])
    }

    /// Whether that shift is worked, or with none any shift.
    fn works(&self, shift: Option<usize>, day: i64) -> bool {
        shift.map_or(self.on(day) != OFF, |shift| self.on(day) == shift)
    }

    fn paid(&self, days: Range<i64>) -> i64 {
        days.map(|day| PAID[self.on(day)]).sum()
    }

    /// The hours of the shifts that start on these days.
    fn spans(&self, days: Range<i64>) -> Vec<Range<i64>> {
        let span = |day: i64| 24 * day + TIMES[self.on(day)].start..24 * day + TIMES[self.on(day)].end;
        days.filter(|&day| self.works(None, day)).map(span).collect()
    }

    fn is_rested(&self) -> bool {
        let spans = self.spans(-BEFORE..self.ward.days());
        spans.windows(2).all(|pair| pair[1].start < 0 || pair[1].start - pair[0].end >= self.ward.rest)
    }

    fn is_rested_for(&self, leave: i64) -> bool {
        let spans = self.spans(0..leave);
        self.ward
            .rest_before_leave
            .is_none_or(|hours| spans.iter().all(|span| span.end + hours <= 24 * leave))
    }

    /// The hours above the contract, or `None` if it is broken.
    fn overtime(&self) -> Option<i64> {
        let Row { ward, person, .. } = self;
        let limits = |week: &Range<i64>| {
            let counts = |day: &&i64| week.contains(day) && ward.demand[**day as usize] != [0, 0];
            let leave = count(person.leave.iter().filter(counts)).min(5);
            let least = person.least - leave * ward.leave_hours.unwrap_or(person.least / 5);
            let most = person.most - leave * ward.leave_hours.unwrap_or(0);
            (if count(week.clone()) < 7 { 0 } else { least.max(0) }, most.max(0))
        };
        let of_block = |weeks: &[Range<i64>]| {
            let paid: i64 = weeks.iter().map(|week| self.paid(week.clone())).sum();
            let least: i64 = weeks.iter().map(|week| limits(week).0).sum();
            let most: i64 = weeks.iter().map(|week| limits(week).1).sum();
            let most = (most - self.paid(ward.days_before(&weeks[0]))).max(0);
            priced(paid - most, ward.has_overtime.then_some(1)).filter(|_| paid >= least)
        };
        ward.weeks().chunks(ward.weeks_averaged).map(of_block).sum()
    }

    /// How many days up to this one have a property, without a gap.
    fn run_to(&self, day: i64, has: impl Fn(i64) -> bool) -> i64 {
        count((self.first()..=day).rev().take_while(|&day| has(day)))
    }

    /// A run that reaches back to the first day known is exempt.
    fn missing_from_runs(&self, fewest: i64, has: impl Fn(i64) -> bool) -> i64 {
        let ended = self.plan_days().filter(|&day| !has(day)).map(|day| (day, self.run_to(day - 1, &has)));
        ended
            .filter(|&(day, run)| run > 0 && day - run > self.first())
            .map(|(_, run)| (fewest - run).max(0))
            .sum()
    }

    fn had_night_within(&self, days: i64, day: i64) -> bool {
        (day - days..day).any(|day| self.on(day) == NIGHT)
    }

    fn ends_match(&self, pattern: &str, day: i64) -> bool {
        let fits =
            |word: &str, day: i64| word == NAMES[self.on(day)] || (word == "work" && self.works(None, day));
        pattern.rsplit(' ').zip(0..).all(|(word, back)| day - back >= self.first() && fits(word, day - back))
    }

    fn longest_rest(&self, week: &Range<i64>) -> i64 {
        let spans = self.spans(-1..self.ward.days());
        let is_free: Vec<bool> = (24 * week.start..24 * week.end)
            .map(|hour| !spans.iter().any(|span| span.contains(&hour)))
            .collect();
        is_free.split(|is_free| !is_free).map(|rest| rest.len() as i64).max().unwrap_or(0)
    }

    fn breaches(&self, rule: Rule) -> i64 {
        let days = self.plan_days();
        let weeks = self.ward.weeks().into_iter();
        let worked =
            |shift: Option<usize>, days: Range<i64>| count(days.filter(|&day| self.works(shift, day)));
        let weekends = self.ward.weekends(0);
        let are_worked: Vec<bool> =
            weekends.iter().map(|weekend| worked(None, weekend.clone()) > 0).collect();
        let is_night = |day: i64| self.on(day) == NIGHT;
        match rule {
            Rule::MostAWeek(shift, most) => {
                let left = |week: &Range<i64>| (most - worked(shift, self.ward.days_before(week))).max(0);
                weeks.map(|week| (worked(shift, week.clone()) - left(&week)).max(0)).sum()
            }
            Rule::MostInARow(shift, most) => {
                count(days.filter(|&day| self.run_to(day, |day| self.works(shift, day)) > most))
            }
            Rule::FewestInARow(shift, fewest) => self.missing_from_runs(fewest, |day| self.works(shift, day)),
            Rule::FewestOffInARow(fewest) => self.missing_from_runs(fewest, |day| self.on(day) == OFF),
            Rule::Most(most) => worked(Some(NIGHT), days) - most,
            Rule::Fewest(fewest) => fewest - worked(Some(NIGHT), days),
            Rule::OffAfterNight(gap) => {
                let is_new_work = |day: i64| self.works(None, day) && !(is_night(day) && is_night(day - 1));
                count(days.filter(|&day| is_new_work(day) && self.had_night_within(gap, day)))
            }
            Rule::BetweenNights(gap) => {
                count(days.filter(|&day| is_night(day) && self.had_night_within(gap, day)))
            }
            Rule::Never(pattern) => count(days.filter(|&day| self.ends_match(pattern, day))),
            Rule::MostHoursAWeek(most) => {
                let left = |week: &Range<i64>| (most - self.paid(self.ward.days_before(week))).max(0);
                weeks.map(|week| (self.paid(week.clone()) - left(&week)).max(0)).sum()
            }
            Rule::MostHours(most) => self.paid(days) - most,
            Rule::FewestHours(fewest) => fewest - self.paid(days),
            Rule::WeeklyRest(hours) => {
                count(weeks.filter(|week| count(week.clone()) == 7 && self.longest_rest(week) < hours))
            }
            Rule::MostWeekends(most) => count(are_worked.iter().filter(|&&is_worked| is_worked)) - most,
            Rule::WeekendsInARow(most) => {
                let first_day = |mut weekend: Range<i64>| weekend.find(|&day| self.works(None, day));
                let first_days: Vec<_> = self.ward.weekends(-BEFORE).into_iter().map(first_day).collect();
                let too_many =
                    first_days.split(Option::is_none).flat_map(|run| run.iter().skip(most as usize));
                count(too_many.filter(|&&day| day >= Some(0)))
            }
            Rule::WholeWeekends => count(
                weekends
                    .into_iter()
                    .filter(|weekend| (1..count(weekend.clone())).contains(&worked(None, weekend.clone()))),
            ),
            Rule::SameShift => {
                let shifts = |week: Range<i64>| {
                    week.map(|day| self.on(day)).filter(|&shift| shift != OFF).collect::<Vec<_>>()
                };
                weeks.map(|week| count(shifts(week).windows(2).filter(|pair| pair[0] != pair[1]))).sum()
            }
        }
    }
}
