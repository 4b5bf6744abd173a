//! Rosters with days: the wall rota, the workbook and the calendar, and reading them back.

use calamine::{Data, Reader, Xlsx};

use crate::plans::kiosk;
use crate::support::plan::{Plan, date};
use crate::support::{Desk, first_solution, for_seeds};

#[test]
fn workbooks_read_back_as_they_were_written() {
    let desk = Desk::new();
    for_seeds(30, |rng| {
        let (days, is_named) = (rng.i64(1..10), rng.bool());
        let plan = Plan::random(rng, 2, days, is_named).in_any_season(rng);
        let model = plan.read().unwrap();
        let outcome = first_solution(&model);
        let converted =
            gramsat::parse(gramsat::instance_json(&model).as_bytes(), "a.json", &Default::default()).unwrap();
        for view in [gramsat::View::Html, gramsat::View::Svg, gramsat::View::Text { width: 30, color: true }]
        {
            assert!([&model, &converted].iter().all(|own| gramsat::render(own, &outcome, view).is_ok()));
        }
        if outcome.has_solution() {
            desk.write("rota.xlsx", gramsat::workbook(&model, &outcome).unwrap());
            let rows = gramsat::read_solution(&model, desk.path("rota.xlsx"));
            assert_eq!(rows.unwrap_or_else(|error| panic!("{error}\n{plan:#?}")), outcome.rows, "{plan:#?}");
        }
    });
    for input in ["kiosk.csv", "ward.txt", "staff.json", "brackets.json"] {
        desk.sh(&format!(
            "gramsat solve instances/{input} -o r.xlsx && gramsat check instances/{input} r.xlsx"
        ))
        .exits(0);
    }
}

#[test]
fn an_edited_rota_is_judged_in_the_rules_own_terms() {
    let (desk, day) = (Desk::new(), date(0));
    kiosk().with("rules", "Rule,Value\nbreak after,6\ncost of shortfall,50").write(&desk, "plan");
    for (cell, code, message) in [
        ("9-13", 0, "valid: cost 290.00"),
        ("", 0, "Fri 5 Feb 09:00-13:00: Till needs 1, and has 0"),
        ("\"09:00-12:00 Till, 12:00-12:30 break, 12:30-17:00 till\"", 0, "valid: cost 150.00"),
        (
            "09:00-11:00",
            3,
            "A: Fri 5 Feb 09:00-11:00 lasts 2 hours, and the least is 3 hours (shortest shift)",
        ),
        ("09:00-17:00", 3, "has 0 breaks, and a shift of over 6 hours has one (break after)"),
        ("08:00-12:00", 3, "is not within the times on the Demand sheet"),
        ("09:10-13:00", 1, "cell B2: 09:10 does not fit the steps of 30 minutes"),
        ("morning", 1, "cell B2: `morning` has no times"),
    ] {
        desk.write("rota.csv", format!("Name,{day}\nA,{cell}\nB,13:00-17:00"));
        desk.sh("gramsat check plan rota.csv").exits(code).says(message);
    }
}

#[test]
fn a_ward_page_shows_what_is_unfilled() {
    let desk = Desk::new();
    let ward = serde_json::json!({
        "alphabet": ["N", "off"], "length": 9, "rows": ["A"], "clock": {"date": "2027-02-01", "minutes": 1440},
        "shifts": {"N": {"start": "22:00", "minutes": 480}},
        "constraints": [
            {"name": "cover", "demand": {"N": 1}, "under": 100},
            {"linear": {"weights": {"N": 8}, "max": 64}},
            {"domains": [["off"]], "on": {"cells": [[1, 6]]}},
        ],
        "minimize": [{"costs": {"N": 3}, "on": {"cells": [[1, 2]]}}],
    });
    desk.write("ward.json", ward.to_string())
        .sh("gramsat solve ward.json -o r.html -o r.ics")
        .exits(0)
        .says("1 shift unfilled");
    let page = desk.read("r.html");
    for part in [
        "Unfilled: 1 shift",
        "A: has N on Tue 2 Feb",
        "64 (at most 64)",
        "<td>cover</td>",
        "leave weekend",
        "22:00-06:00",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(page.matches("class=\"week\"").count(), 2);
    assert!(desk.read("r.ics").contains("DTEND:20270202T060000\r\nDTSTART:20270201T220000"));
    desk.sh("gramsat solve instances/ward.txt -o r.ics").exits(1).says("need dates");
}

#[test]
fn names_are_inert_everywhere() {
    const NAMES: [&str; 3] = ["=1+1;=2+2", "<script>x</script>", "x\r\nEND:VEVENT\nBEGIN:VALARM"];
    let desk = Desk::new();
    let staff: String = NAMES.iter().map(|name| format!("\n\"{name}\",1")).collect();
    let demand = format!("Date,From,To,\"@SUM(1);-2,<b>\"\n{},09:00,13:00,3", date(0));
    kiosk().with("staff", format!("Name,Wage{staff}")).with("demand", demand).write(&desk, "plan");
    desk.sh("gramsat solve plan -o r.xlsx -o r.ics -o r.html -o r.csv --summary s.xlsx").exits(0);
    desk.sh("gramsat check plan r.xlsx && gramsat check plan r.csv").exits(0);

    assert!(!desk.read("r.html").contains("<script") && !desk.read("r.html").contains("<b>\""));
    let events = desk.read("r.ics");
    assert!(
        events.matches("\nEND:VEVENT").count() == 3
            && !events.contains("\nBEGIN:VALARM")
            && events.contains("=1+1\\;=2+2")
    );
    let table = desk.read("r.csv");
    assert!(
        table.split([',', ';', '\n']).all(|cell| !cell.trim_start_matches('"').starts_with(['=', '@', '-'])),
        "{table}"
    );
    for (file, sheet) in [("s.xlsx", "Summary"), ("r.xlsx", "Rota"), ("r.xlsx", "Days")] {
        let mut book: Xlsx<_> = calamine::open_workbook(desk.path(file)).unwrap();
        assert!(book.worksheet_formula(sheet).unwrap().used_cells().next().is_none());
        assert!(
            book.worksheet_range(sheet)
                .unwrap()
                .used_cells()
                .any(|cell| *cell.2 == Data::String(NAMES[0].into()))
        );
    }
}
