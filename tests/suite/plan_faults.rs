//! What a plan says that could give a wrong rota is refused, and what only does nothing gets a warning.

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
    assert_warns(ward("DD").and("rules", "Rule,Value|most days a week,8"), "a week has 7 days");
    assert_warns(ward("DD").and("staff", "Name,FTE|A,1|B,0.5"), "FTE");
}

#[test]
fn nothing_is_guessed_or_left_out() {
    let day = || ward("D").and("shifts", "Shift,From,To|Day,08:00,16:00");
    let with_tags = |tags: &str| day().and("staff", &format!("Name,Tags|A,{tags}"));
    let tagged = day().and("staff", "Name,Tags|A,nurses|B,nurse");
    let call = day().and("shifts", "Shift,From,To|Long,Fri 17:00,Mon 08:00");
    let week = call.and("rules", "Rule,Value|first day,2027-03-01|last day,2027-03-07");
    for (plan, message) in [
        (day().and("shifts", "Shift,From,To|Day,9:00,5:00"), "cell C2: this could end at 17:00"),
        (day().and("shifts", "Shift,From,To|Day,3:00,11:00"), "03:00 or 15:00"),
        (day().asking("A,2027-03-01,off,2:00,5:00"), "14:00"),
        (day().and("leave", "Name,Date|A,2027-03-01"), "a plan has no file `leave`"),
        (day().and("staff", "Name,Max hours per week|A,8"), "no column `Max hours per week`"),
        (day().and("staff", "Name,Wage|A,10|B,"), "cell B3: others have a wage"),
        (day().and("staff", "Name,From,Until|A,2027-03-02,2027-03-01"), "before `From`"),
        (day().and("rules", "Rule,Value,Applies to|most days a week,1,A"), "no column `Applies to`"),
        (day().and("rules", "Rule,Value,Who|most days a week,0,students"), "`students` is no name or tag"),
        (day().and("rules", "Rule,Value|break after,6"), "`break after` cannot hold"),
        (day().and("rules", "Rule,Value|apart,none"), "yes or no"),
        (day().and("rules", "Rule,Value|frist day,2027-03-01"), "did you mean `first day`?"),
        (with_tags("rn|B,rn.").and("rules", "Rule,Value,Who|most Day,0,rn"), "nothing uses the tag `rn.`"),
        (with_tags("rn|B,ｒｎ").and("rules", "Rule,Value,Who|most Day,0,rn"), "did you mean `rn`?"),
        (tagged.and("rules", "Rule,Value,Who|most Day,0,nurse"), "nothing uses the tag `nurses`"),
        (
            day().and("demand", "Date,Shift,Care|01/03/2027,Day,1|01/04/2027,Day,1"),
            "1 March 2027 or 3 January",
        ),
        (day().and("demand", "Date,Shift,Care,Cost|2027-03-01,Day,1,120"), "`Cost` may not be"),
        (day().and("demand", "Date,Shift,Location,Role,Required|2027-03-01,Day,East,RN,1"), "`Location`"),
        (week.and("demand", "Date,Shift,Call|Sat-Sun,Long,1"), "Long starts only on Fri"),
    ] {
        let error = plan.read().map(drop).expect_err(message).to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn remarks_and_personal_details_are_passed_over() {
    let staff =
        "Name,Wage,Phone,Payroll id,Notes,# Age|A,10,+44 1632 960001,10231,new,31|B,20,x101,10232,,45";
    ward("D").and("staff", staff).and("notes", "Ask about Easter").and("# old", "Name|A").costs("", 80);
    ward("D").and("shifts", "Shift,From,To|Day,09:00,05:00 next day").costs("", 200);
}

#[test]
fn shifts_on_days_that_are_shut_get_a_note() {
    let plan = ward("").and("demand", "Date,Shift,Care|2027-03-01,Day,1|2027-03-07,Day,1");
    plan.and("staff", "Name,Wage,Min hours|A,10,24")
        .solve(&Desk::new(), "")
        .exits(0)
        .says("not asked for: A: Day on")
        .says("to reach Min hours");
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
