//! What a cell of a workbook means, and which files and sheets belong to a plan.

use std::io::Write;

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use crate::support::plan::Plan;
use crate::support::{Desk, Run};

const DEMAND: &str = "Date,From,To,Till,Floor\n2027-03-01,09:00,13:00,1,1\n2027-03-02,09:00,13:00,1,1\n2027-03-03,09:00,13:00,1,1";
const STAFF: &str = "Name,Max hours,Wage,Tags\nA,38,10\nB,38,12\nC,38,14";

fn add<'a>(book: &'a mut Workbook, name: &str, csv: &str) -> &'a mut Worksheet {
    let sheet = book.add_worksheet().set_name(name).unwrap();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, cell) in (0..).zip(line.split(',')).filter(|(_, cell)| !cell.is_empty()) {
            sheet.write(row, column, cell).unwrap();
        }
    }
    sheet
}

/// A and B work four hours on each of three days, for 264.
fn shop(staff: &str) -> Workbook {
    let mut book = Workbook::new();
    add(&mut book, "Demand", DEMAND);
    add(&mut book, "Staff", staff);
    book
}

fn solve(bytes: &[u8]) -> Run {
    Desk::new().write("plan.xlsx", bytes).sh("gramsat solve plan.xlsx --json -q")
}

fn changed(sheet: &str, change: impl FnOnce(&mut Worksheet)) -> Run {
    let mut book = shop(STAFF);
    change(book.worksheet_from_name(sheet).unwrap());
    solve(&book.save_to_buffer().unwrap())
}

fn shown(code: &str) -> Format {
    Format::new().set_num_format(code)
}

fn cost(run: Run) -> f64 {
    run.exits(0).json()["cost"].as_f64().unwrap()
}

#[test]
fn a_number_is_read_with_its_format() {
    let with = |sheet, (row, column), number: f64, code| {
        changed(sheet, |sheet| _ = sheet.write_with_format(row, column, number, &shown(code)).unwrap())
    };
    with("Staff", (1, 1), 0.8, "0%").exits(1).says("cell B2: `80%` is not a number of hours");
    with("Staff", (1, 2), 0.1, "0.0%").exits(1).says("cell C2");
    assert_eq!(cost(with("Staff", (1, 1), 38.0, "0\"%\"")), 264.0);
    with("Staff", (1, 1), 38.0, "hh:mm")
        .exits(1)
        .says("cell B2: a cell for times or dates stores 38 as so many days");
    for (column, hour) in [(1, 9.0), (2, 17.0), (2, 5.0)] {
        with("Demand", (1, column), hour, "hh:mm")
            .exits(1)
            .says("2: a cell for times")
            .says("with its colon");
    }
    // The range 2-3, in the first row and in a later one.
    with("Demand", (1, 4), 46_448.0, "d-mmm").exits(1).says("cell E2: Floor: `2027-03-02` is a date");
    with("Demand", (2, 4), 46_448.0, "d-mmm").exits(1).says("cell E3");
}

#[test]
fn dates_inside_a_time_make_one_span() {
    let moment = |day: f64, hour: f64| 46_446.0 + day + hour / 24.0;
    let with_span = |name: &str, csv: &str, column: u16| {
        let mut book = shop(STAFF);
        if name == "Demand" {
            book.worksheet_from_name(name).unwrap().set_name("Help").unwrap();
        }
        let sheet = add(&mut book, name, csv);
        sheet.write_with_format(1, column, moment(1.0, 9.0), &shown("yyyy-mm-dd hh:mm")).unwrap();
        sheet.write_with_format(1, column + 1, moment(3.0, 17.0), &shown("yyyy-mm-dd hh:mm")).unwrap();
        solve(&book.save_to_buffer().unwrap())
    };
    assert_eq!(cost(with_span("Requests", "Name,Date,Request,From,To\nA,2027-03-01,off", 3)), 312.0);
    assert_eq!(
        with_span("Demand", "Till,From,To\n0..1", 1).exits(0).json()["rows"][0].as_array().unwrap().len(),
        72
    );

    let past_a_day =
        |sheet: &mut Worksheet| _ = sheet.write_with_format(3, 2, 34.0 / 24.0, &shown("[h]:mm")).unwrap();
    let long_day = changed("Demand", past_a_day).exits(0).json();
    assert!(format!("{}{}", long_day["shifts"], long_day["unfilled"]).contains("2027-03-04T10:00"));
}

#[test]
fn errors_and_bare_formulas_are_refused_where_they_are_read() {
    for (cell, place, error) in [((2, 3), "D3", "#REF!"), ((3, 0), "A4", "#N/A"), ((1, 1), "B2", "#DIV/0!")] {
        let run =
            changed("Staff", |sheet| _ = sheet.write(cell.0, cell.1, Formula::new("=1/0").set_result(error)));
        run.exits(1).says(&format!("cell {place}: `{error}` is a spreadsheet's error"));
    }
    changed("Demand", |sheet| _ = sheet.write(0, 4, "#REF!")).exits(1).says("cell E1");
    changed("Staff", |sheet| _ = sheet.write(3, 2, Formula::new("=C3+2")))
        .exits(1)
        .says("cell C4: the formula has no stored result");
    assert_eq!(
        cost(changed("Staff", |sheet| _ = sheet.write(3, 2, Formula::new("=C3-1").set_result("11")))),
        252.0
    );
    assert_eq!(cost(solve(&shop("Name,Wage,Notes\nA,10,#N/A\nB,12").save_to_buffer().unwrap())), 264.0);
}

#[test]
fn what_is_hidden_or_struck_through_is_refused() {
    let struck = Format::new().set_font_strikethrough();
    let runs = [
        (changed("Staff", |sheet| _ = sheet.set_row_hidden(1)), "cell A2: this row is hidden"),
        (changed("Demand", |sheet| _ = sheet.set_column_hidden(4)), "cell E1: this column is hidden"),
        (changed("Staff", |sheet| _ = sheet.set_hidden(true)), "this sheet is hidden"),
        (
            changed("Staff", |sheet| _ = sheet.write_with_format(2, 0, "B", &struck)),
            "cell A3: this is struck through",
        ),
    ];
    for (run, message) in runs {
        run.exits(1).says(message);
    }
    let mut book = Workbook::new();
    add(&mut book, "Old", "Time,Till\n9:00,5\n10:00,5\n11:00,5").set_hidden(true);
    add(&mut book, "Week", "Time,Till\n9:00,1\n10:00,1\n11:00,1").set_active(true);
    let desk = Desk::new();
    desk.write("d.xlsx", book.save_to_buffer().unwrap())
        .sh("gramsat solve d.xlsx --time-limit 0")
        .exits(1)
        .says("the sheet `Week` is read as Demand, and `Old` is no sheet");
}

#[test]
fn merged_titles_are_no_part_of_a_table() {
    let mut book = shop("Name,Wage\nA,10\n\nB,12");
    book.worksheet_from_name("Staff")
        .unwrap()
        .merge_range(2, 0, 2, 1, "Part-timers", &Format::new())
        .unwrap();
    let run = solve(&book.save_to_buffer().unwrap()).says("cell A3: this is merged across the table");
    assert_eq!(run.json()["rows"].as_array().unwrap().len(), 2);

    let mut book = Workbook::new();
    add(&mut book, "Demand", &format!("\n\n{DEMAND}"))
        .merge_range(0, 0, 1, 4, "1 March 2027", &Format::new())
        .unwrap();
    add(&mut book, "Staff", STAFF);
    solve(&book.save_to_buffer().unwrap()).exits(0).says("\"activity\":\"Till\"");
}

#[test]
fn names_are_compared_in_composed_form() {
    let mut book = shop("Name,Wage,Tags\nA,10,\u{e9}t\u{e9}\nB,12,e\u{301}te\u{301}\nC,14");
    add(&mut book, "Rules", "Rule,Value,Who\nmost days a week,1,\u{e9}t\u{e9}\ncost of shortfall,100");
    assert_eq!(cost(solve(&book.save_to_buffer().unwrap())), 656.0);
}

#[test]
fn an_unknown_sheet_is_refused_unless_it_is_marked() {
    let with = |name, csv| {
        let mut book = shop(STAFF);
        add(&mut book, name, csv);
        solve(&book.save_to_buffer().unwrap())
    };
    with("Rates", "Grade,Rate\na,10").exits(1).says("no sheet `Rates`").says("put # before its name");
    assert_eq!(cost(with("# Rates", "Grade,Rate\na,10")), 264.0);
    with("Rulez", "Rule,Value\nmost weekends,0").exits(1).says("did you mean `Rules`?");
}

fn open_document(settings: &str, styles: &str, sheets: &[(&str, String)]) -> Vec<u8> {
    let table =
        |(name, rows): &(&str, String)| format!("<table:table table:name=\"{name}\">{rows}</table:table>");
    let tables: String = sheets.iter().map(table).collect();
    let content = format!(
        "<office:document-content><office:automatic-styles>{styles}</office:automatic-styles><office:body><office:spreadsheet>\
         {settings}{tables}</office:spreadsheet></office:body></office:document-content>"
    );
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(vec![]));
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest/>"),
        ("content.xml", &content),
    ];
    for (name, text) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A cell that holds `=` is its attributes, and any other is text.
fn ods_rows(rows: &[&[&str]]) -> String {
    let cell = |cell: &&str| match cell.contains('=') {
        true => format!("<table:table-cell {cell}/>"),
        false => format!(
            "<table:table-cell office:value-type=\"string\"><text:p>{cell}</text:p></table:table-cell>"
        ),
    };
    rows.iter()
        .map(|row| format!("<table:table-row>{}</table:table-row>", row.iter().map(cell).collect::<String>()))
        .collect()
}

#[test]
fn open_document_cells_are_read_alike() {
    let time = |value| format!(r#"office:value-type="time" office:time-value="{value}""#);
    let demand = |date: &str, from: &str, to: &str| {
        ods_rows(&[&["Date", "From", "To", "Till"], &[date, from, to, "1"]])
    };
    let staff = |hours| ods_rows(&[&["Name", "Max hours", "Wage"], &["A", hours, "10"]]);
    let plan = |settings, demand, staff| {
        let struck = r#"<style:style style:name="x"><style:text-properties style:text-line-through-style="solid"/></style:style>"#;
        solve(&open_document(settings, struck, &[("Demand", demand), ("Staff", staff)]))
    };
    let usual = || demand("2027-03-01", &time("PT9H"), &time("P0DT12H59M59.999S"));
    assert_eq!(cost(plan("", usual(), staff("38"))), 40.0);
    let early = r#"office:value-type="date" office:date-value="2027-03-01T08:59:59.99""#;
    assert_eq!(cost(plan("", demand("2027-03-01", early, "13:00"), staff("38"))), 40.0);
    plan("", usual(), staff(r#"table:formula="of:=2+2""#))
        .exits(1)
        .says("cell B2: the formula has no stored result");
    plan("", usual(), staff(r#"office:value-type="percentage" office:value="0.8""#))
        .exits(1)
        .says("cell B2: `80%`");
    plan("", usual(), staff(r#"table:style-name="x" office:value-type="float" office:value="38""#))
        .says("cell B2: this is struck");
    let partly = staff("38").replace(">A<", r#">A <text:span text:style-name="x">or B</text:span><"#);
    plan("", usual(), partly).says("cell A2: this is struck");
    let unseen = |how: &str| {
        let row = format!(r#"<table:table-row table:visibility="{how}">"#);
        plan("", usual(), staff("38").replace("<table:table-row>", &row))
    };
    unseen("collapse").exits(1).says("is hidden");
    assert_eq!(cost(unseen("filter")), 40.0);
    let from_1904 = r#"<table:null-date table:date-value="1904-01-01"/>"#;
    let serial = demand(r#"office:value-type="float" office:value="44985""#, "9:00", "13:00");
    assert_eq!(plan(from_1904, serial, staff("38")).json()["shifts"][0]["start"], "2027-03-01T09:00");
}

fn two_clerks() -> Plan {
    Plan::default()
        .with("staff", "Name,Wage\nA,10\nB,25")
        .with("demand", "Date,From,To,Desk\n2027-03-01,09:00,13:00,1")
}

#[test]
fn a_folder_has_sheets_in_any_format() {
    let desk = Desk::new();
    let day_off = "Name,Date,Request\nA,2027-03-01,off\n";
    let solve_with = |step: &str| {
        two_clerks().write(&desk, "plan");
        desk.write("r", day_off).sh(&format!("{step} && gramsat solve plan --json -q"))
    };
    let mut book = Workbook::new();
    add(&mut book, "Sheet1", day_off)
        .write_with_format(1, 1, ExcelDateTime::from_ymd(2027, 3, 1).unwrap(), &shown("d/m/yy"))
        .unwrap();
    desk.write("r.xlsx", book.save_to_buffer().unwrap());
    for step in ["gzip <r >plan/requests.csv.gz", "cp r plan/Requests.txt", "cp r.xlsx plan/requests.xlsx"] {
        assert_eq!(cost(solve_with(step)), 100.0, "{step}");
    }
    for name in ["requests.xls", "requests.csv.bak", "requests", "Requests (1).xlsx"] {
        solve_with(&format!("cp r 'plan/{name}'")).exits(1).says(&format!("{name}: this cannot be read"));
    }
}

#[test]
fn a_data_frames_index_is_passed_over() {
    let plan = Plan::default()
        .with("staff", ",Name,Wage\n0,A,10")
        .with("demand", ",Date,From,To,Desk\n0,2027-03-01,09:00,13:00,1\n4,2027-03-02,09:00,13:00,1");
    let model = plan.read().unwrap();
    assert!(
        model.summary()[0].ends_with("Desk; 8 hours needed") && model.warnings().is_empty(),
        "{:?}",
        model.warnings()
    );
}

#[test]
fn nothing_in_a_table_is_dropped_without_a_word() {
    let warnings = |staff| two_clerks().with("staff", staff).read().unwrap().warnings().join("\n");
    let error = two_clerks().with("staff", "Name,,Wage\nA,38,10").read().unwrap_err();
    assert!(error.to_string().contains("cell B2: this column has no heading"), "{error}");
    assert!(warnings("Name,Wage\nA,10\nTotal,10").contains("cell A3: the row of totals is left out"));
    let error =
        two_clerks().with("demand", "Date,Day,From,To,Desk\n2027-03-01,Tue,9:00,13:00,1").read().unwrap_err();
    assert!(error.to_string().contains("cell B2: `Tue` is not the row's day"), "{error}");

    let desk = Desk::new();
    let hours = |line: &dyn Fn(u32) -> String| {
        (8..14).map(|hour| format!("\n{hour}:00,{}", line(hour))).collect::<String>()
    };
    desk.write("days.csv", format!("Time,Monday,Tuesday,Wednesday{}", hours(&|_| "1,2,1".into())));
    assert!(
        gramsat::read(desk.path("days.csv"), &Default::default()).unwrap().summary()[0]
            .ends_with("24 hours needed")
    );
    for name in ["All staff", "Everyone in"] {
        desk.write(
            "sum.csv",
            format!("Time,Desk,Phone,{name}{}", hours(&|hour| format!("1,{},{}", hour % 3, 1 + hour % 3))),
        );
        desk.sh("gramsat convert sum.csv").exits(1).says("--activities");
        assert!(!desk.sh("gramsat convert sum.csv --activities Desk,Phone").exits(0).out.contains(name));
    }
}

#[test]
fn words_for_leave_may_stand_in_a_rota() {
    let desk = Desk::new();
    two_clerks().write(&desk, "plan");
    desk.sh("gramsat solve plan -o rota.csv").exits(0);
    for word in ["AL", "sick", "Holiday"] {
        let rota = desk.read("rota.csv");
        let edit = |line: &str| {
            if line.starts_with("B,") { line.replacen("off", word, 1) } else { line.into() }
        };
        desk.write("edited.csv", rota.lines().map(edit).collect::<Vec<_>>().join("\n"));
        desk.sh("gramsat check plan edited.csv").exits(0);
    }
}
