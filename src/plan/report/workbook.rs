//! A roster as a workbook. Only its sheet Rota is read back, so that is the one to edit.

use std::ops::Range;

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, FormatUnderline, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use crate::base::{Error, Result};
use crate::model::clock::times;
use crate::plan::RosterReader;
use crate::report::palette::{Look, looks};
use crate::report::roster::{Roster, on_one_line};
use crate::report::rota::Rota;
use crate::report::summary::{self, Cell, Table};

type Written<T = ()> = std::result::Result<T, XlsxError>;

const WEEKEND: u32 = 0xe2e2e2;
const CHANGED: u32 = 0xb35c00;
const ALERT: u32 = 0xa40000;
/// The code of the paper size. A week that fits across it fits Letter too.
const A4: u8 = 9;
/// The height of a line of text, in points.
const LINE: f64 = 15.0;
/// So many fit in the column of a day, with room for wrapping between words.
const LETTERS_IN_A_LINE: usize = 19;
/// The points of height that print on one landscape page, at the width of a week.
const PAGE: f64 = 700.0;

pub(crate) fn render(roster: &Roster) -> Result<Vec<u8>> {
    let wall = workbook(roster, Rota::new(roster)?)?;
    let model = roster.model;
    if model.is_plan() || model.presentation.clock.is_none() {
        return Ok(wall);
    }
    // A wall rota has labels and times, and in an instance these need not tell the symbols apart.
    let read_back = RosterReader { model, is_earlier: false }.read(wall.clone(), false);
    if read_back.is_ok_and(|rows| rows == roster.outcome.rows) { Ok(wall) } else { workbook(roster, None) }
}

/// Without a rota, the sheet Rota has a column for each position.
fn workbook(roster: &Roster, rota: Option<Rota>) -> Result<Vec<u8>> {
    let (title, mut notes) = roster.public_lines();
    notes.push("To change the rota, edit the sheet Rota, and give this file to gramsat check.".into());
    let mut tables = vec![Table::prose(&title, notes)];
    tables.extend(rota.iter().flat_map(summary::public_tables));
    let write = || {
        let mut book = Workbook::new();
        write_summary(book.add_worksheet().set_name("Summary")?, &tables)?;
        let sheet = book.add_worksheet().set_name("Rota")?;
        let Some(rota) = &rota else {
            sheet.write_row_matrix(0, 0, roster.grid())?.set_freeze_panes(1, 1)?;
            return book.save_to_buffer();
        };
        write_rota(sheet, rota)?;
        let sheet = book.add_worksheet().set_name("Days")?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0).set_column_width(0, 20)?;
        if rota.clock.is_daily() { write_crews(sheet, rota) } else { write_timelines(sheet, rota) }?;
        book.save_to_buffer()
    };
    write().map_err(too_large)
}

/// The planner's summary.
pub(crate) fn summary(roster: &Roster) -> Result<Vec<u8>> {
    let tables = summary::report(roster)?;
    let mut book = Workbook::new();
    let written = book.add_worksheet().set_name("Summary").and_then(|sheet| write_summary(sheet, &tables));
    written.and_then(|()| book.save_to_buffer()).map_err(too_large)
}

fn too_large(cause: XlsxError) -> Error {
    Error::Unsupported(format!("this roster does not fit in a workbook: {cause}"))
}

fn bold() -> Format {
    Format::new().set_bold()
}

fn title() -> Format {
    bold().set_font_size(13)
}

fn alert() -> Format {
    bold().set_font_color(ALERT)
}

fn write_summary(sheet: &mut Worksheet, tables: &[Table]) -> Written {
    sheet.set_print_fit_to_pages(1, 0).set_column_width(0, 56)?.set_column_range_width(1, 8, 20)?;
    let mut line = 0;
    for table in tables {
        sheet.write_string_with_format(line, 0, &table.title, &title())?;
        sheet.write_column(line + 1, 0, &table.notes)?;
        line += 1 + table.notes.len() as u32;
        if !table.rows.is_empty() {
            sheet.write_row_with_format(
                line,
                0,
                &table.headings,
                &bold().set_border_bottom(FormatBorder::Thin),
            )?;
            line += 1;
        }
        for cells in &table.rows {
            (0..).zip(cells).try_for_each(|(column, cell)| write_cell(sheet, line, column, cell))?;
            line += 1;
        }
        line += 1;
    }
    Ok(())
}

fn write_cell(sheet: &mut Worksheet, line: u32, column: u16, cell: &Cell) -> Written {
    let left = Format::new().set_align(FormatAlign::Left);
    match (cell, cell.text().parse::<f64>()) {
        (Cell::Number(_), Ok(number)) => sheet.write_number_with_format(line, column, number, &left),
        (Cell::Alert(text), _) => sheet.write_string_with_format(line, column, text, &alert()),
        _ => sheet.write_string_with_format(line, column, cell.text(), &left.set_text_wrap()),
    }
    .map(drop)
}

fn write_rota(sheet: &mut Worksheet, rota: &Rota) -> Written {
    let looks = looks(rota.roster);
    let mut starts = vec![];
    let mut line = 0;
    let mut tallest = 0.0;
    for days in rota.weeks() {
        let height = write_week(sheet, rota, &looks, &days, line)?;
        line = line + rota.roster.rows.len() as u32 + 4;
        tallest = height.max(tallest);
        starts.push(line);
    }
    starts.pop();
    sheet.set_column_width(0, 20)?.set_column_range_width(1, 9, 20)?.set_freeze_panes(0, 1)?;
    if tallest <= PAGE {
        sheet.set_landscape();
    }
    // One page across, and as many down as the weeks take.
    sheet
        .set_paper_size(A4)
        .set_margins(0.4, 0.4, 0.4, 0.4, 0.2, 0.2)
        .set_page_breaks(&starts[..starts.len().min(1000)])?;
    sheet.set_print_fit_to_pages(1, 0).set_repeat_columns(0, 0).map(drop)
}

/// Returns its height in points.
fn write_week(
    sheet: &mut Worksheet,
    rota: &Rota,
    looks: &[Look],
    days: &Range<usize>,
    top: u32,
) -> Written<f64> {
    let roster = rota.roster;
    let calendar = rota.calendar;
    let last = days.len() as u16 + 1;
    // As text, so that a time which is typed in stays as it was typed.
    let boxed = Format::new().set_border(FormatBorder::Thin).set_align(FormatAlign::Top).set_text_wrap();
    let of_day = |day: usize| {
        let format = boxed.clone().set_num_format("@");
        if roster.model.presentation.is_weekend(day) { format.set_background_color(WEEKEND) } else { format }
    };
    sheet.write_string_with_format(top, 0, calendar.days_name(days), &title())?;
    let strong = boxed.clone().set_bold();
    let unit = if roster.model.presentation.is_timed() { "Hours" } else { "Shifts" };
    sheet.write_string_with_format(top + 1, 0, "Name", &strong)?.write_string_with_format(
        top + 1,
        last,
        unit,
        &strong,
    )?;
    for (column, day) in (1..).zip(days.clone()) {
        let format = of_day(day).set_bold().set_align(FormatAlign::Center);
        match calendar.date(day as i64) {
            Some(date) => sheet.write_datetime_with_format(
                top + 1,
                column,
                date,
                &format.set_num_format("ddd d mmm yyyy"),
            ),
            None => sheet.write_string_with_format(top + 1, column, calendar.day_name(day as i64), &format),
        }?;
    }
    let mut height = 4.0 * LINE;
    let positions = rota.positions_of_week(days);
    for (line, row) in (top + 2..).zip(0..roster.rows.len()) {
        let mut most_lines = 1;
        for (column, day) in (1..).zip(days.clone()) {
            let lines: Vec<String> = rota.duties(row, day).iter().flat_map(|duty| rota.lines(duty)).collect();
            let absence = rota.absence(row, day);
            let text = absence.map_or_else(|| lines.join("\n"), str::to_owned);
            let mut format = match rota.duties(row, day).first() {
                None if absence.is_some() => of_day(day).set_italic(),
                Some(duty) if !roster.model.presentation.is_weekend(day) => {
                    of_day(day).set_background_color(looks[duty.parts[0].symbol].tint())
                }
                _ => of_day(day),
            };
            if rota.change(row, day).is_some() {
                format = format.set_bold().set_border(FormatBorder::Thick).set_border_color(CHANGED);
            }
            sheet.write_string_with_format(line, column, text, &format)?;
            most_lines =
                most_lines.max(lines.iter().map(|line| line.width().div_ceil(LETTERS_IN_A_LINE)).sum());
        }
        sheet.write_string_with_format(line, 0, roster.name(row), &strong)?;
        sheet.write_number_with_format(line, last, roster.figure(roster.worked(row, &positions)), &boxed)?;
        sheet.set_row_height(line, (LINE * most_lines as f64).min(400.0))?;
        height += LINE * most_lines as f64;
    }
    write_unfilled(sheet, rota, days, top + 2 + roster.rows.len() as u32)
        .map(|lines| height + LINE * lines as f64)
}

/// Returns the number of lines that it takes.
fn write_unfilled(sheet: &mut Worksheet, rota: &Rota, days: &Range<usize>, line: u32) -> Written<usize> {
    let gaps: Vec<Vec<String>> = days.clone().map(|day| rota.unfilled(day)).collect();
    let lines = gaps.iter().map(Vec::len).max().unwrap_or(0);
    if lines > 0 {
        let cells = ["Unfilled".to_owned()].into_iter().chain(gaps.iter().map(|of_day| of_day.join("\n")));
        sheet.write_row_with_format(line, 0, cells, &alert().set_text_wrap().set_align(FormatAlign::Top))?;
    }
    Ok(lines)
}

fn write_crews(sheet: &mut Worksheet, rota: &Rota) -> Written {
    let roster = rota.roster;
    let mut line = 0;
    sheet.set_column_range_width(1, 2, 13)?.set_column_width(3, 100)?;
    for day in 0..roster.model.shown_length() {
        sheet.write_string_with_format(line, 0, rota.calendar.day_name(day as i64), &title())?;
        for crew in rota.crews(day) {
            let names: Vec<String> = crew.rows.iter().map(|&row| roster.name(row)).collect();
            let cells = [
                roster.label(crew.symbol),
                crew.span.as_ref().map(times).unwrap_or_default(),
                crew.cover(),
                names.join(", "),
            ];
            line += 1;
            sheet.write_row_with_format(
                line,
                0,
                cells,
                &if crew.is_short() { alert() } else { Format::new() }.set_text_wrap(),
            )?;
        }
        line += 2;
    }
    Ok(())
}

fn write_timelines(sheet: &mut Worksheet, rota: &Rota) -> Written {
    let roster = rota.roster;
    let looks = looks(rota.roster);
    let mut line = 0;
    let legend =
        roster.legend().into_iter().map(|symbol| format!("{} = {}", looks[symbol].key, roster.label(symbol)));
    sheet.write_string(0, 0, on_one_line(&legend.collect::<Vec<_>>().join(", ")))?;
    let days = rota.timelines();
    let centred = Format::new().set_align(FormatAlign::Center);
    sheet.set_column_range_width(
        1,
        days.iter().map(|(_, positions)| positions.len()).max().unwrap_or(1) as u16,
        2.3,
    )?;
    for (day, positions) in days {
        line += 2;
        sheet.write_string_with_format(line, 0, rota.calendar.day_name(day as i64), &title())?;
        for (column, at) in
            (1..).zip(positions.clone()).filter(|&(_, at)| rota.clock.time_of_day(at) % 60 == 0)
        {
            sheet.write_string_with_format(
                line,
                column,
                &rota.clock.time(at)[..if rota.clock.minutes > 20 { 2 } else { 5 }],
                &bold(),
            )?;
        }
        for row in (0..roster.rows.len()).filter(|&row| roster.blocks(row, &positions).next().is_some()) {
            line += 1;
            sheet.write_string(line, 0, roster.name(row))?;
            for (symbol, span) in roster.blocks(row, &positions) {
                let look = &looks[symbol];
                let first = (span.start - positions.start) as u16 + 1;
                let format = centred.clone().set_background_color(look.tint());
                sheet.write_row_with_format(line, first, vec![look.key.to_string(); span.len()], &format)?;
            }
        }
        for cover in &roster.coverage {
            let label = roster.label(cover.symbol);
            sheet.write_column_with_format(
                line + 1,
                0,
                [format!("{label}: needed"), format!("{label}: at work")],
                &bold(),
            )?;
            for (column, at) in (1..).zip(positions.clone()) {
                let format = if cover.present[at] < cover.needed[at] {
                    &alert().set_underline(FormatUnderline::Single)
                } else {
                    &centred
                };
                sheet.write_column_with_format(
                    line + 1,
                    column,
                    [cover.needed[at] as f64, cover.present[at] as f64],
                    format,
                )?;
            }
            line += 2;
        }
    }
    Ok(())
}
