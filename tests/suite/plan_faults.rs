//! Whatever a plan says that is likely not meant gets a word.

use crate::plan_rules::ward;
use crate::support::Desk;
use crate::support::plan::Plan;

#[track_caller]
fn assert_warns(plan: Plan, warning: &str) {
    let warnings = plan.read().unwrap().warnings().join("\n");
    assert!(warnings.contains(warning), "no `{warning}` in: {warnings}");
}

#[test]
fn likely_slips_get_a_warning() {
    assert_warns(ward("DDDDD").and("staff", "Name,Min hours|A,20|B,20"), "Min hours");
    assert_warns(ward("D").and("shifts", "Shift,From,To|Day,9:00,5:00"), "17:00");
    assert_warns(
        ward("D").and("shifts", "Shift,From,To|Day,08:00,16:00").asking("A,2027-03-01,off,2:00,5:00"),
        "14:00",
    );
    assert_warns(ward("D").and("rules", "Rule,Value,Who|most days a week,0,students"), "students");
    assert_warns(ward("DD").and("rules", "Rule,Value|most days a week,8"), "a week has 7 days");
    assert_warns(ward("DD").and("staff", "Name,FTE|A,1|B,0.5"), "FTE");
}

#[test]
fn shifts_on_days_that_are_shut_get_a_note() {
    let plan = ward("").and("demand", "Date,Shift,Care|2027-03-01,Day,1|2027-03-07,Day,1");
    plan.and("staff", "Name,Wage,Min hours|A,10,24").solve(&Desk::new(), "").exits(0).says("Min hours");
}

#[test]
fn the_summary_names_each_rule_and_the_opening_times() {
    let rules = "Rule,Value|never,Night Day|weekly rest,35|days between Night,2";
    let run = ward("DDNDDDD").and("rules", rules).solve(&Desk::new(), "").exits(0);
    run.says("never Night Day").says("weekly rest 35").says("days between Night 2");
    let hours =
        "2027-03-01,02:00,05:00,1|2027-03-02,09:00,12:00,1|2027-03-03,14:00,18:00,1|2027-03-04,15:00,19:00,1";
    let demand = format!("Date,From,To,Desk|{hours}|2027-03-05,21:00,04:00,1");
    Plan::of(&[("staff", "Name|A"), ("demand", &demand)])
        .solve(&Desk::new(), "")
        .says("open by day and by night");
}

#[test]
fn what_would_blow_up_is_refused_or_cut_to_the_plan() {
    let two_months = || ward("").and("demand", "Date,Until,Shift,Care|2027-03-01,2027-05-01,Day,1");
    for (sheet, lines, message) in [
        ("demand", "Date,Until,Shift,Care|2027-03-01,9027-03-01,Day,1", "cell B2: is this date right?"),
        ("rules", "Rule,Value|last day,9027-01-01", "days limit"),
        ("rules", "Rule,Value|never,Night .{40} Day", "`never Night .{40} Day` is over the states limit"),
        ("rules", "Rule,Value|never,(Night{1000}){1000}", "cell B2"),
        ("staff", "Name,FTE|A,1e12", "cell B2"),
    ] {
        let error = two_months().and(sheet, lines).read().map(drop).expect_err(lines).to_string();
        assert!(error.contains(message), "{error}");
    }
    ward("DD").asking("A,2027-03-02 - 9027-03-01,off").costs("", 240);
    ward("N.N").costs("days between Night,99999999999", 240);
}
