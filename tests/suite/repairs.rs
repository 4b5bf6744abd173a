//! Rotas that people accept: the choice among those of equal cost, repairs, the next month, and calendars.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::plan_rules::ward;
use crate::support::plan::{Plan, date};
use crate::support::{Desk, for_seeds, one_thread};

const CALL: &str = "Shift,From,To|Call,08:00,08:00";

/// The same row of demand on each day from Monday 1 March.
fn daily(header: &str, days: i64, row: &str) -> String {
    (0..days).fold(header.to_owned(), |rows, day| format!("{rows}|{},{row}", date(24 + day)))
}

fn calls(days: i64, staff: &str) -> Plan {
    Plan::of(&[("shifts", CALL), ("staff", staff), ("demand", &daily("Date,Shift,Doctor", days, "Call,1"))])
}

/// Who works, by start.
fn names(answer: &Value) -> String {
    let mut shifts = answer["shifts"].as_array().unwrap().clone();
    shifts.sort_by_key(|shift| shift["start"].to_string());
    shifts.iter().map(|shift| shift["name"].as_str().unwrap()).collect()
}

#[test]
fn nobody_changes_activity_for_nothing() {
    let answer = Plan::of(&[
        ("staff", "Name,Max hours,Wage|A,24,12|B,24,13|C,16,14|D,16,14"),
        ("demand", &daily("Date,From,To,Floor,Bar", 3, "10:00,18:00,2,1")),
        ("rules", "Rule,Value|shortest task,1|time step,30"),
    ])
    .solved();
    assert_eq!((answer["cost"].as_f64(), names(&answer).len()), (Some(936.0), 9));
}

#[test]
fn whole_shifts_are_shared_evenly() {
    let plan =
        Plan::of(&[("staff", "Name|A|B"), ("demand", &daily("Date,From,To,Floor", 7, "10:00,16:00,1"))]);
    let names = names(&plan.solved());
    assert!(names.len() == 7 && (3..=4).contains(&names.matches('A').count()), "{names}");
}

#[test]
fn nobody_works_a_call_that_is_not_needed() {
    let rules = "Rule,Value|fewest days off in a row,3|even Call,1|even weekends,1";
    let answer = calls(92, "Name|A|B|C|D|E|F|G|H|I").and("rules", rules).solved();
    assert_eq!((names(&answer).len(), answer["unfilled"].to_string()), (92, "[]".into()));
}

#[test]
fn an_unfilled_shift_has_its_cause() {
    let plan = calls(7, "Name|A|B|C").and("rules", "Rule,Value|whole weekends,yes");
    plan.solve(&Desk::new(), "-q").exits(0).says("unfilled").says("whole weekends");
    let answer = ward("D").and("staff", "Name|A|B").asking("A,2027-03-01,leave|B,2027-03-01,off").solved();
    let causes = answer["causes"].to_string();
    assert!(causes.contains("A") && causes.contains("leave") && causes.contains("B"), "{causes}");
}

#[test]
fn a_repair_fills_the_gap_and_shows_what_changed() {
    let desk = Desk::new();
    ward("D").solve(&desk, "-o old.xlsx").exits(0);
    let ill = ward("D").asking("A,2027-03-01,sick");
    let answer = ill.solve(&desk, "--near old.xlsx --json -o new.html").exits(0).json();
    assert_eq!(names(&answer), "B");
    let changed: Vec<_> =
        answer["changed"].as_array().unwrap().iter().map(|change| &change["name"]).collect();
    assert_eq!(changed, ["A", "B"]);
    assert!(desk.read("new.html").contains("was Day"));
}

#[test]
fn a_repair_keeps_the_past() {
    let desk = Desk::new();
    let plan = ward("DD").and("staff", "Name,Max hours,Wage|A,8,10|B,8,10");
    plan.clone().asking("A,2027-03-01,Day").solve(&desk, "-o old.xlsx").exits(0);
    let answer = plan
        .asking("B,2027-03-02,sick")
        .solve(&desk, "--near old.xlsx --from 2027-03-02 --json")
        .exits(0)
        .json();
    assert_eq!((names(&answer).as_str(), answer["unfilled"].as_array().unwrap().len()), ("A", 1));
}

#[test]
fn the_days_before_a_repair_never_change() {
    let desk = Desk::new();
    for_seeds(20, |rng| {
        let is_named = rng.bool();
        let plan = Plan::random(rng, 2, 3, is_named);
        let before = plan.solve(&desk, "--json -o old.xlsx");
        if before.code != 0 {
            return;
        }
        let ill = plan.and("requests", &format!("Name,Date,Request|P0,{},sick|P1,{},off", date(2), date(0)));
        let after = ill.solve(&desk, &format!("--json --near old.xlsx --from {}", date(1)));
        let first_day = |answer: Value| {
            let mut shifts = answer["shifts"].as_array().unwrap().clone();
            shifts.retain(|shift| shift["start"].as_str().unwrap().starts_with(&date(0)));
            shifts
        };
        if after.code != 3 {
            assert_eq!(first_day(after.exits(0).json()), first_day(before.json()), "{ill:#?}");
        }
    });
}

#[test]
fn an_earlier_rota_in_any_format_is_history() {
    let desk = Desk::new();
    let plan = ward("DDD").and("rules", "Rule,Value|most days in a row,3");
    plan.solve(&desk, "-o old.xlsx -o old.csv -o old.json").exits(0);
    let next = plan.and("demand", "Date,Shift,Care|2027-03-04,Day,1");
    for rota in ["old.xlsx", "old.csv", "old.json"] {
        assert_eq!(
            names(&next.solve(&desk, &format!("--json --after {rota}")).exits(0).json()),
            "B",
            "{rota}"
        );
    }
}

#[test]
fn people_are_shown_money() {
    let desk = Desk::new();
    let solved = calls(2, "Name,Wage|A,10").solve(&desk, "-o rota.xlsx").exits(0);
    let checked =
        desk.sh("gramsat check plan rota.xlsx -o rota.html").exits(0).says("240.00").says("unfilled");
    assert!(![solved.err, checked.out, desk.read("rota.html")].concat().contains("1440"));
}

#[test]
fn every_kind_of_absence_has_the_same_word() {
    let model = ward("DDD")
        .asking("A,2027-03-01,leave|A,2027-03-02,off|B,2027-03-01 - 2027-03-02,available")
        .read()
        .unwrap();
    let outcome = gramsat::solve(&model, &one_thread(), |_| {}).unwrap();
    let page = gramsat::render(&model, &outcome, gramsat::View::Html).unwrap();
    assert_eq!(page.matches(">away<").count(), 3);
}

fn events(calendar: &str) -> Vec<BTreeMap<String, String>> {
    let property = |line: &str| line.split_once(':').map(|(name, value)| (name.to_owned(), value.to_owned()));
    let unfolded = calendar.replace("\r\n ", "");
    unfolded.split("BEGIN:VEVENT").skip(1).map(|event| event.lines().filter_map(property).collect()).collect()
}

#[test]
fn a_calendar_follows_a_repair_and_a_new_kind_of_work() {
    let desk = Desk::new();
    ward("D").solve(&desk, "-o rota.ics").exits(0);
    let old = events(&desk.read("rota.ics")).remove(0);
    ward("D").asking("A,2027-03-01,sick").solve(&desk, "-o rota.ics").exits(0);
    let new = events(&desk.read("rota.ics"));
    let cancelled = new.iter().find(|event| event["UID"] == old["UID"]).unwrap();
    assert_eq!(
        (new.len(), cancelled["STATUS"].as_str(), cancelled["SEQUENCE"].as_str()),
        (2, "CANCELLED", "1")
    );

    ward("").and("demand", "Date,Shift,Kitchen|2027-03-01,Day,1").solve(&desk, "-o rota.ics").exits(0);
    let other = events(&desk.read("rota.ics"));
    let live: Vec<_> = other.iter().filter(|event| !event.contains_key("STATUS")).collect();
    assert!(other.len() == 2 && live.len() == 1 && live[0]["UID"] == old["UID"], "{other:?}");
}

#[test]
fn a_calendar_keeps_other_events_and_other_dates() {
    let desk = Desk::new();
    let dentist =
        "BEGIN:VEVENT|UID:1@x|DTSTAMP:20270101T000000Z|DTSTART:20270301T100000|SUMMARY:Dentist|END:VEVENT";
    desk.write(
        "c.ics",
        format!("BEGIN:VCALENDAR|VERSION:2.0|PRODID:x|{dentist}|END:VCALENDAR|").replace('|', "\r\n"),
    );
    ward("D").solve(&desk, "-o c.ics").exits(0);
    ward("").and("demand", "Date,Shift,Care|2027-03-02,Day,1").solve(&desk, "-o c.ics").exits(0);
    let all = events(&desk.read("c.ics"));
    let starts: Vec<&str> = all.iter().map(|event| event["DTSTART"].as_str()).collect();
    assert_eq!(starts, ["20270301T100000", "20270301T080000Z", "20270302T080000Z"]);
    assert!(!desk.read("c.ics").contains("CANCELLED"));
}

#[test]
fn a_leavers_calendar_is_cancelled_and_another_sites_is_not() {
    let desk = Desk::new();
    ward("D").solve(&desk, "-o 'r-{name}.ics'").exits(0);
    ward("D").write(&desk, "south");
    desk.sh("gramsat solve south -o south.ics").exits(0);
    assert_ne!(events(&desk.read("south.ics"))[0]["UID"], events(&desk.read("r-A.ics"))[0]["UID"]);

    let without_a = ward("D").and("staff", "Name|B");
    without_a.write(&desk, "south");
    desk.sh("gramsat solve south -o 'r-{name}.ics'").exits(1).says("r-A.ics");
    without_a.solve(&desk, "-o 'r-{name}.ics'").exits(0);
    assert_eq!(events(&desk.read("r-A.ics"))[0]["STATUS"], "CANCELLED");
}

#[test]
fn each_person_can_have_a_calendar() {
    let desk = Desk::new();
    ward("DD").and("staff", "Name,Wage|A,10|../B,20").solve(&desk, "-o 'rota-{name}.ics'").exits(0);
    assert_eq!(events(&desk.read("rota-A.ics")).len(), 2);
    // RFC 5545, 3.6, asks for a component even where there is no shift.
    let idle = desk.sh("cat rota-*B.ics").exits(0).out;
    assert!(events(&idle).is_empty() && idle.matches("BEGIN:").count() > 1, "{idle}");
}

#[test]
fn a_calendar_of_an_earlier_release_keeps_its_uids() {
    let desk = Desk::new();
    let stored = crate::support::root().join("tests/released/plans");
    let old = std::fs::read_to_string(stored.join("ward.ics")).unwrap();
    let command = format!("gramsat check '{0}/ward' '{0}/ward-rota.xlsx' -o ward.ics", stored.display());
    desk.write("ward.ics", &old).sh(&command).exits(0);
    let uids =
        |calendar: &str| events(calendar).iter().map(|event| event["UID"].clone()).collect::<BTreeSet<_>>();
    assert_eq!(uids(&desk.read("ward.ics")), uids(&old));
    assert!(!desk.read("ward.ics").contains("CANCELLED"));
}
