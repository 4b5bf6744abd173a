//! Demand sheets in the layouts that planners use, as CSV and as workbooks.

use gramsat::{Model, ReadOptions};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::Value;

use crate::support::{Desk, first_solution};

fn read(contents: impl AsRef<[u8]>) -> gramsat::Result<Model> {
    gramsat::parse(contents.as_ref(), "demand.csv", &ReadOptions::default())
}

/// The same cells in a workbook, stored as a spreadsheet stores them.
fn as_workbook(csv: &str) -> Workbook {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            let format =
                Format::new().set_num_format(if cell.contains(':') { "hh:mm" } else { "yyyy-mm-dd" });
            let is_stored = (cell.len() == 5 && cell.contains(['0', '1'])) || cell.starts_with("2027");
            match (cell.parse::<u32>(), ExcelDateTime::parse_from_str(cell).ok().filter(|_| is_stored)) {
                (Ok(number), _) => sheet.write(row, column, number),
                (_, Some(moment)) => sheet.write_with_format(row, column, &moment, &format),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    workbook
}

/// Each activity with its runs of equal demand: "Till 9-11:1", in hours from the first midnight.
fn needs(model: &Model) -> String {
    let instance: Value = serde_json::from_str(&gramsat::instance_json(model)).unwrap();
    let (hour, minute) = instance["clock"]["start"].as_str().unwrap().split_once(':').unwrap();
    let start = 60 * hour.parse::<usize>().unwrap() + minute.parse::<usize>().unwrap();
    let hours =
        |slot: usize| (start + slot * instance["clock"]["minutes"].as_u64().unwrap() as usize) as f32 / 60.0;
    let mut words = vec![];
    for (activity, counts) in instance["constraints"][1]["demand"].as_object().unwrap() {
        words.push(activity.clone());
        counts.as_array().unwrap().chunk_by(|a, b| a == b).fold(0, |first, run| {
            words.extend(
                (run[0] != 0)
                    .then(|| format!("{:.3}-{:.3}:{}", hours(first), hours(first + run.len()), run[0])),
            );
            first + run.len()
        });
    }
    words.join(" ").replace(".000", "").replace(".500", ".5")
}

#[track_caller]
fn assert_means(csv: &str, meaning: &str, warning: &str) {
    for model in [read(csv), read(as_workbook(csv).save_to_buffer().unwrap())] {
        let model = model.unwrap_or_else(|error| panic!("{error}\n{csv}"));
        assert_eq!(needs(&model), meaning, "{csv}");
        let warnings = model.warnings().join("\n");
        assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{warnings}\n{csv}");
    }
}

#[test]
fn one_day_in_any_layout() {
    for csv in [
        "time,Till,Floor\n09:00-10:00,1,0\n10:00 – 12:00,2,1",
        "Hours,Till,Floor\n9-10,1,0\n10 to 12 pm,2,1",
        "To,From,Till,Floor\n10.00,9.00,1,0\n12.00,10.00,2,1",
        "Start,End,Till,Floor\n0900,0959,1,0\n1000,1159,2,1",
        "From,To,Till,Floor\n0.375,0.416667,1,0\n0.416667,0.5,2,1",
        "Beginn,Ende,Till,Floor\n09:00,10:00,1,0\n10:00,12:00,2,1",
        "North shop\nactivity,09:00,10:00,11:00\nTill,1,2,2\nFloor,0,1,1",
        "Till,Floor,time\n1,0,09:00\n2,1,10:00\n2,1,11:00",
        "time,Till,Floor\nhh:mm,people,people\n09:00,1,0\n10:00,2,1\n11:00,2,1",
        "Zeit,Till,Floor\n(hh:mm),(people),(people)\n09:00,1,0\n10:00,2,1\n11:00,2,1",
        "Hour,Till,Floor\n9,1,0\n10,2,1\n11,2,1",
    ] {
        assert_means(csv, "Till 9-10:1 10-12:2 Floor 10-12:1", "");
    }
}

#[test]
fn several_days_in_any_layout() {
    for csv in [
        "day,time,Till\nMon,09:00,1\nMon,10:00,2\nWed,09:00,3\nWed,10:00,3",
        "day,time,Till\nMonday,09:00,1\n,10:00,2\nWednesday,09:00,3\n,10:00,3",
        "time,Till\n2027-02-01 09:00,1\n2027-02-01 10:00,2\n2027-02-03 09:00,3\n2027-02-03 10:00,3",
        "Date,Day,time,Till\n27/02/2027,Sat,09:00,1\n27/02/2027,Sat,10:00,2\n01/03/2027,Mon,09:00,3\n01/03/2027,Mon,10:00,3",
        ",Mon,Wed\ntime,Till,Till\n09:00,1,3\n10:00,2,3",
        "time,Mon Till,Till (Wed)\n09:00,1,3\n10:00,2,3",
        "Monday\ntime,Till\n09:00,1\n10:00,2\nWednesday\ntime,Till\n09:00,3\n10:00,3",
        "day,activity,09:00,10:00\nMon,Till,1,2\nWed,Till,3,3",
    ] {
        assert_means(csv, "Till 9-10:1 10-11:2 57-59:3", "");
    }
    assert_means("time,2027-02-01,2027-02-02\n09:00,1,3\n10:00,1,3", "Staff 9-11:1 33-35:3", "");
    assert_means("time,Thu-Fri,Sat\n09:00,1,3\n10:00,1,3", "Staff 9-11:1 33-35:1 57-59:3", "");
    assert_means(
        ",Mon,,Tue,\ntime,A,B,A,B\n09:00,1,2,3,4\n10:00,1,2,3,4",
        "A 9-11:1 33-35:3 B 9-11:2 33-35:4",
        "",
    );
}

#[test]
fn nights_cross_midnight() {
    assert_means("time,Bar\n22:00,1\n23:00,2\n00:00,2\n01:00,1", "Bar 22-23:1 23-25:2 25-26:1", "");
    assert_means("time,Fri,Sat\n23:00,1,2\n00:00,1,2", "Staff 23-25:1 47-49:2", "");
    assert_means(
        "time,Bar\n00:00,2\n01:00,1\n22:00,1\n23:00,2",
        "Bar 22-23:1 23-25:2 25-26:1",
        "end of the night",
    );
    for hours in [18..26, 0..24] {
        let rows: String = hours.clone().map(|hour| format!("{}:00,1\n", hour % 24)).collect();
        let outcome = first_solution(&read(format!("time,Bar\n{rows}")).unwrap());
        assert!(outcome.objective.unwrap() >= 4 * hours.len() as i64);
    }
}

#[test]
fn a_row_lasts_the_usual_step() {
    assert_means("time,A\n08:30,1\n09:00,2\n10:00,2\n11:00,2\n14:00,1", "A 8.5-9:1 9-12:2 14-15:1", "");
    assert_means("time,A\n08:00,1\n10:00,2\n12:00,1", "A 8-10:1 10-12:2 12-14:1", "");
    assert_means("time,A\n09:00,1\n09:20,2\n09:40,1", "A 9-9.333:1 9.333-9.667:2 9.667-10:1", "");
    assert_means("time,A\n09:00,1\n13:00,2", "A 9-10:1 13-14:2", "last 1 hour, but could last 4 hours");
}

#[test]
fn finer_grids_scale_the_rules_but_not_a_grammar() {
    let desk = Desk::new();
    let rows: String = (0..10).map(|step| format!("{}:{:02},1\n", 9 + step / 3, step % 3 * 20)).collect();
    desk.write("d.csv", format!("time,A\n{rows}"));
    desk.sh("gramsat convert d.csv").exits(0).says("Part[len 39..72]").says("'b'{3}");
    desk.sh("gramsat solve d.csv --grammar grammars/short_day.grammar")
        .exits(1)
        .says("09:20 is not on a quarter");
}

#[test]
fn a_grammar_is_for_each_day() {
    let desk = Desk::new();
    desk.write("d.csv", "time,Fri,Sat\n23:00,1,2\n00:00,1,2")
        .write("g.grammar", "Day -> r+ activities{8} r+");
    let solved = desk.sh("gramsat solve d.csv --grammar g.grammar --json").exits(0).json();
    assert_eq!((solved["objective"].as_u64(), solved["rows_bound"].as_u64()), (Some(24), Some(2)));
}

#[test]
fn only_activities_are_staffed() {
    assert_means("time,A,B,Total staff\n09:00,1,1,2\n10:00,1,2,3", "A 9-11:1 B 9-10:1 10-11:2", "");
    assert_means("time,Calls,Emails\n09:00,3,2\n10:00,3,2", "Calls 9-11:3 Emails 9-11:2", "");
    assert_means("time,Mon,Tue,Total\n09:00,1,2,3\n10:00,1,2,3", "Staff 9-11:1 33-35:2", "");
    assert_means("time,A,Notes,# Calls\n09:00,1,busy,40\n10:00,1,,30", "A 9-11:1", "");
    for (csv, people) in [
        ("time,Calls,AHT,Agents\n09:00,12,180,2\n10:00,9,170,2", "Agents"),
        ("time,Sales,Staff needed\n09:00,900,2\n10:00,800,2", "Staff needed"),
        ("time,A,Total\n09:00,2,5\n10:00,2,5", "A"),
    ] {
        assert!(read(csv).unwrap_err().to_string().contains("--activities"), "{csv}");
        let mut options = ReadOptions::default();
        options.activities = Some(vec![people.into()]);
        let model = gramsat::parse(csv.as_bytes(), "demand.csv", &options).unwrap();
        assert_eq!(needs(&model), format!("{people} 9-11:2"));
    }
    for csv in ["time,Till min,Till max\n09:00,1,2\n10:00,1,2", ",Till,\ntime,Min,Max\n09:00,1,2\n10:00,1,2"]
    {
        assert_means(csv, "Till 9-11:1", "the most people");
        assert!(gramsat::instance_json(&read(csv).unwrap()).contains("null, 2, 2, 2, 2, 2, 2, 2, 2, null"));
    }
}

#[test]
fn doubtful_cells_draw_both_readings() {
    assert_eq!(needs(&read("time,A\n11:00,1\n12:00,1\n01:00,2").unwrap()), "A 1-2:2 11-13:1");
    assert_means("time,A\n09:00,2\n10:00,\n11:00,3", "A 9-10:2 11-12:3", "cell B3: this empty cell");
    assert_means("From,To,A\n09:00,5 am,1", "A 9-29:1", "");
    for (csv, message) in [
        ("From,To,A\n9:00,17:00,2\n12:00,14:00,3", "could need 3 or 5"),
        ("Date,time,A\n01/02/2027,9:00,1\n01/02/2027,10:00,1", "1 February 2027 or 2 January 2027"),
        ("From,To,A\n09:00,05:00,1", "could end at 17:00"),
        ("time,A\n11:00,1\n12:00,1\n1:00,2", "cell A4: this could be 01:00 or 13:00"),
        ("time,A,B\n9:00,1,1\n10:00,21", "cell C3: the row is shorter"),
        ("From,To,A\n9.3,12,1", "09:30 or 09:18"),
        ("time,Mon,Tue,Till\n9:00,1,1,1", "an activity or a day"),
    ] {
        let error = read(csv).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn merged_cells_of_a_workbook_hold_for_each_row() {
    let mut workbook = as_workbook("time,A\n09:00,\n10:00,\n11:00,1");
    let sheet = workbook.worksheet_from_index(0).unwrap();
    sheet.merge_range(1, 1, 2, 1, "", &Format::new()).unwrap().write(1, 1, 2).unwrap();
    assert_eq!(needs(&read(workbook.save_to_buffer().unwrap()).unwrap()), "A 9-11:2 11-12:1");
}

#[test]
fn what_is_hidden_struck_or_on_another_sheet_is_refused() {
    let edited = |edit: &dyn Fn(&mut Workbook)| {
        let mut workbook = as_workbook("time,A\n09:00,1\n10:00,2");
        edit(&mut workbook);
        read(workbook.save_to_buffer().unwrap())
    };
    let error = |edit: &dyn Fn(&mut Workbook)| edited(edit).unwrap_err().to_string();
    assert!(
        error(&|book| _ = book.worksheets_mut()[0].set_row_hidden(2)).contains("cell A3: this row is hidden")
    );
    assert!(error(&|book| _ = book.add_worksheet().write(0, 0, "Name")).contains("`Sheet2` is no sheet"));
    let (struck, plain) = (Format::new().set_font_strikethrough(), Format::new());
    let parts = [(&struck, "A"), (&plain, "B")];
    assert!(
        error(&|book| _ = book.worksheets_mut()[0].write_rich_string(0, 1, &parts))
            .contains("cell B1: this is struck")
    );

    let filtered = edited(&|book| {
        let only_one = rust_xlsxwriter::FilterCondition::new().add_list_filter(1);
        let sheet = book.worksheets_mut()[0].autofilter(0, 0, 2, 1).unwrap();
        sheet.filter_column(1, &only_one).unwrap().set_row_hidden(2).unwrap();
    });
    assert_eq!(needs(&filtered.unwrap()), "A 9-10:1 10-11:2");
}

#[test]
fn a_stray_cell_or_date_is_refused_by_name() {
    let mut workbook = as_workbook("time,A\n09:00,1");
    workbook.worksheet_from_index(0).unwrap().write(1_048_575, 16_383, "x").unwrap();
    let error = read(workbook.save_to_buffer().unwrap()).unwrap_err().to_string();
    assert!(error.contains("cell XFD1048576") && error.contains("cells limit"), "{error}");
    let error =
        read("Date,time,A\n2027-02-01,9:00,1\n9027-02-02,9:00,1\n2027-02-03,9:00,1").unwrap_err().to_string();
    assert!(error.contains("cell A3") && error.contains("days limit"), "{error}");
}

#[test]
fn only_a_sheet_that_spans_days_has_a_time_limit_of_its_own() {
    let seconds = |csv: &str| read(csv).unwrap().usual_time_limit().map(|limit| limit.as_secs());
    assert_eq!(seconds("time,Till\n9:00,1\n10:00,1\n"), None);
    assert_eq!(seconds("time,Mon,Tue\n9:00,1,1\n10:00,1,1\n"), Some(60));
    assert_eq!(seconds("from,to,Desk\n0:00,12:00,1\n12:00,0:00,1\n"), Some(60));
}
