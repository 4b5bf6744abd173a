//! Shifts, absences and history as spans of time. A shift costs 10 an hour from A, and 20 from B.

use crate::plan_rules::ward;
use crate::support::Desk;
use crate::support::plan::Plan;

fn on_call(times: &str, weekday: &str) -> Plan {
    let demand = format!("Date,Shift,Call|{weekday},Cover,1");
    ward("").and("shifts", &format!("Shift,From,To|Cover,{times}")).and("demand", &demand)
}

const WEEK: &str = "first day,2027-03-01|last day,2027-03-07";

#[test]
fn no_shift_touches_a_date_of_leave() {
    on_call("Mon 09:00,Mon 09:00", "Mon").asking("A,2027-03-02 - 2027-03-07,leave").costs(WEEK, 168 * 20);
    ward("N").asking("A,2027-03-02,study").costs("", 160);
    ward("N").asking("A,2027-03-02,leave").costs("rest before leave,none", 80);
}

#[test]
fn a_date_with_no_demand_is_no_day_of_leave() {
    let office = ward("DDDDD..").and("staff", "Name,Wage,Max hours|A,10,40|B,20,");
    office.asking("A,2027-03-05 - 2027-03-07,leave").costs("leave hours,8", 4 * 80 + 160);
}

#[test]
fn a_date_is_worked_if_a_shift_is_under_way_at_noon() {
    let weekend = || on_call("Fri 17:00,Mon 08:00", "Fri");
    weekend().costs(&format!("{WEEK}|most weekends,0,A"), 63 * 20);
    weekend().costs(&format!("{WEEK}|whole weekends,yes|most weekends in a row,0,A,5"), 63 * 10 + 5);
    weekend().costs(&format!("{WEEK}|even weekends,0,,7"), 63 * 10 + 7);
    weekend().asking("A,2027-03-07,off").costs(WEEK, 63 * 20);
    ward("N.").asking("A,2027-03-02,off").costs("", 80);
}

#[test]
fn employment_and_exceptions() {
    let staff = "Name,Wage,From,Until|A,10,2027-03-03,|B,20,,2027-03-01|C,30,,";
    ward("DDD").and("staff", staff).costs("", 160 + 240 + 80);
    ward("DDDDDDD")
        .and("staff", "Name,Wage,Max hours,From|A,10,28,2027-03-04|B,20,,")
        .costs("", 2 * 80 + 5 * 160);
    let nurses = || ward("D").and("staff", "Name,Wage,Tags|A,10,nurse|B,20,nurse|C,30,");
    nurses().costs("most Day,0,\"nurse, not B\"", 160);
    nurses().costs("most Day,0,not C", 240);
    ward("NNNN").and("staff", "Name,Wage|A,10|B,20|C,30").costs("even Night,0|most Night,0,C", 480);
}

#[test]
fn a_dated_row_replaces_only_its_own_shift() {
    let demand = "Date,Shift,Care|daily,Day,1|daily,Night,1|2027-03-01,Day,2";
    let plan = ward("").and("staff", "Name,Wage|A,10|B,20|C,30").and("demand", demand);
    plan.costs("first day,2027-03-01|last day,2027-03-01", 480);
    let called_week = ward("").and("shifts", "Shift,From,To|Week,08:00,16:00");
    called_week.and("demand", "Date,Week|2027-03-01,1").costs("", 80);
}

#[test]
fn history_counts_in_its_week_and_its_weekends() {
    let part_timer = ward("DD").and("staff", "Name,Wage,Max hours|A,10,16|B,20,");
    part_timer.asking("A,2027-02-27,Day").costs("week starts,Sat", 240);
    ward(".....D.").asking("A,2027-02-27,Day").costs("most weekends in a row,1", 160);
}

#[test]
fn last_nights_shift_gives_cover() {
    let morning =
        ward("").and("demand", "Date,From,To,Care|2027-03-01,04:00,06:00,1|2027-03-01,08:00,16:00,1");
    morning.clone().costs("", 280);
    morning.asking("B,2027-02-28,Night").costs("", 80);
}

#[test]
fn an_earlier_rota_must_fit_the_plan() {
    let desk = Desk::new();
    let plan = ward("D").and("staff", "Name|Anne Lee|B");
    for (row, message) in
        [("Ann Lee,Night", "`Ann Lee` is not on the Staff sheet"), ("Anne Lee,Twilight", "`Twilight`")]
    {
        desk.write("old.csv", format!("Name,2027-02-28\n{row}\nB,"));
        plan.solve(&desk, "--after old.csv").exits(1).says(message);
    }
}

fn in_london(demand: &str) -> Plan {
    ward("").and("shifts", "Shift,From,To|D,08:00,16:00|L,13:00,21:00|N,22:00,06:00").and("demand", demand)
}

#[test]
fn rest_is_elapsed_time_in_the_zone_of_the_rule_or_the_machine() {
    let spring = || in_london("Date,Shift,Care|2027-03-27,L,1|2027-03-28,D,1");
    spring().costs("time zone,Europe/London", 240);
    spring().costs("time zone,Asia/Tokyo", 160);
    let desk = Desk::new();
    spring().write(&desk, "plan");
    let run = desk.sh("TZ=Europe/London gramsat solve plan --json").exits(0);
    assert_eq!(run.json()["cost"], 240.0);
    run.says("the clocks go forward on Sun 28 Mar, in Europe/London, this machine's time zone");
    spring()
        .and("rules", "Rule,Value|time zone,Europe/Londn")
        .solve(&desk, "")
        .exits(1)
        .says("`Europe/London`?");
}

#[test]
fn a_night_of_nine_hours_is_paid_and_put_in_the_calendar() {
    let desk = Desk::new();
    let plan = in_london("Date,Shift,Care|2027-10-30,N,1").and("rules", "Rule,Value|time zone,Europe/London");
    assert_eq!(plan.solve(&desk, "--json -o c.ics").exits(0).json()["cost"], 90.0);
    let calendar = desk.read("c.ics");
    for line in ["DTSTART:20271030T210000Z", "DTEND:20271031T060000Z", "X-WR-TIMEZONE:Europe/London"] {
        assert!(calendar.contains(line), "{calendar}");
    }
}

#[test]
fn chosen_times_follow_the_clocks_and_are_read_back() {
    for (date, hours, line) in [
        ("2027-10-30", 9, "22:00-06:00 Care (lasts 9 hours)"),
        ("2027-03-27", 7, "22:00-06:00 Care (lasts 7 hours)"),
    ] {
        let desk = Desk::new();
        let plan = Plan::of(&[
            ("staff", "Name,Wage|A,10"),
            ("demand", &format!("Date,From,To,Care|{date},22:00,06:00,1")),
            ("rules", "Rule,Value|time zone,Europe/London|longest shift,9"),
        ]);
        let answer = plan.solve(&desk, "--json -o rota.xlsx -o rota.csv -o rota.html").exits(0).json();
        assert_eq!(answer["cost"], f64::from(10 * hours));
        assert!(answer["shifts"][0]["end"].as_str().unwrap().ends_with("T06:00"));
        assert!(desk.read("rota.html").contains(line));
        for rota in ["rota.xlsx", "rota.csv"] {
            assert_eq!(
                desk.sh(&format!("gramsat check plan {rota} --json")).exits(0).json()["cost"],
                answer["cost"]
            );
        }
        desk.sh("gramsat convert plan -o plan.json && gramsat solve plan.json").exits(0).says("22:00-06:00");
    }
}

#[test]
fn a_time_that_comes_twice_needs_its_length_in_a_rota() {
    let desk = Desk::new();
    let demand = "Date,From,To,Care|2027-10-30,22:00,06:00,0..1";
    let rules = "Rule,Value|time zone,Europe/London|time step,30";
    Plan::of(&[("staff", "Name,Wage|A,10"), ("demand", demand), ("rules", rules)]).write(&desk, "plan");
    let check = |cell: &str| {
        desk.write("rota.csv", format!("Name,2027-10-30\nA,{cell}\n"));
        desk.sh("gramsat check plan rota.csv --json")
    };
    check("22:00-01:30").exits(1).says("could mean two things");
    assert_eq!(check("22:00-01:30 Care (lasts 3½ hours)").json()["cost"], 35.0);
    assert_eq!(check("22:00-01:30 Care (lasts 4½ hours)").json()["cost"], 45.0);
}

#[test]
fn hours_in_any_seven_days() {
    let long_days = || ward("...DDDDDD.....").and("shifts", "Shift,From,To|Day,08:00,20:00");
    long_days().costs("most hours in 7 days,36,A", 1080);
    long_days().costs("most hours in 7 days,60,A,2", 720 + 12 * 2);
    long_days().costs("most hours in 1 day,11,A", 1440);
    ward("DD").asking("A,2027-02-28,Night").costs("rest between shifts,0|most hours in 2 days,20,A", 240);
    let rules = "Rule,Value|most hours in N days,5";
    ward("D").and("rules", rules).solve(&Desk::new(), "").exits(1).says("give a number of days");
}

#[test]
fn no_shift_begins_while_the_history_is_over_the_most_hours() {
    let plan = || {
        ward("D")
            .and("shifts", "Shift,From,To|Day,21:00,23:00|Night,20:00,08:00")
            .asking("A,2027-02-27,Night|A,2027-02-28,Night")
    };
    // A has worked 23 of the 48 hours before the shift.
    plan().costs("most hours in 2 days,22,A", 40);
    plan().costs("most hours in 2 days,23,A", 20);
}

#[test]
fn hours_in_any_day_where_times_are_chosen() {
    let demand = "Date,From,To,Care|2027-03-01,16:00,22:00,1|2027-03-02,10:00,16:00,1";
    let plan = || Plan::of(&[("staff", "Name,Wage|A,10|B,20"), ("demand", demand)]);
    plan().costs("most hours in 1 day,12,A", 120);
    plan().costs("most hours in 1 day,9,A", 150);
    plan().costs("most hours in 1 day,9,A,1", 123);
}
