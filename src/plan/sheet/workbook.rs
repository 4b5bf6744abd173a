//! Reads the sheets of an .xlsx or .ods workbook as text, within the limits.

mod cell;
mod grid;
mod ods;
mod xlsx;
mod xml;

use std::io::{Cursor, Read};

use calamine::{Reader, SheetVisible};
use chrono::NaiveDate;

use self::grid::Grid;
use self::ods::Ods;
use self::xlsx::Xlsx;
use super::table::{Origin, Sheet, TO_PASS_OVER, is_remark, plain};
use crate::base::{Error, Limit, Limits, Result};

type Bytes<'a> = Cursor<&'a [u8]>;
type Archive<'a> = zip::ZipArchive<Bytes<'a>>;

enum Format<'a> {
    Xlsx(Box<Xlsx<'a>>),
    Ods(Box<Ods<'a>>),
}

pub(crate) struct Workbook<'a> {
    format: Format<'a>,
    pub names: Vec<String>,
    /// By sheet.
    hidden: Vec<bool>,
    limits: &'a Limits,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the workbook is damaged: {cause}"))
}

/// Unpacks everything once, since an archive may lie about its sizes.
fn check_size(archive: &mut Archive, limits: &Limits) -> Result<()> {
    let mut size = 0;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(limits.get(Limit::Unpacked) + 1 - size);
        size += std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
        limits.check(Limit::Unpacked, size as usize, "the size of the workbook")?;
    }
    Ok(())
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], limits: &'a Limits) -> Result<Self> {
        let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
        check_size(&mut archive, limits)?;
        let format = match archive.index_for_name("content.xml") {
            Some(_) => Format::Ods(Box::new(Ods::open(bytes, archive, limits)?)),
            None => Format::Xlsx(Box::new(Xlsx::open(bytes, archive)?)),
        };
        let sheets = match &format {
            Format::Xlsx(xlsx) => xlsx.reader.sheets_metadata(),
            Format::Ods(ods) => ods.reader.sheets_metadata(),
        };
        let names = sheets.iter().map(|sheet| sheet.name.clone()).collect();
        let hidden = sheets.iter().map(|sheet| sheet.visible != SheetVisible::Visible).collect();
        Ok(Workbook { format, names, hidden, limits })
    }

    /// The sheet called `name`, or else the first that holds anything, a visible one if there is one. With its index.
    pub fn main_sheet(&mut self, name: &str) -> Result<(usize, Sheet)> {
        let mut order: Vec<usize> = (0..self.names.len()).collect();
        order.sort_by_key(|&index| (plain(&self.names[index]) != plain(name), self.hidden[index]));
        for index in order {
            let sheet = self.sheet(index)?;
            if !sheet.rows.is_empty() {
                return Ok((index, sheet));
            }
        }
        Err(Error::input("the workbook is empty"))
    }

    /// Like [`Workbook::main_sheet`], where no other may hold anything but remarks.
    pub fn only_sheet(&mut self, name: &str) -> Result<Sheet> {
        let (main, sheet) = self.main_sheet(name)?;
        for index in (0..self.names.len()).filter(|&index| index != main) {
            if !is_remark(&self.names[index]) && !self.sheet(index)?.rows.is_empty() {
                let [other, main] = [index, main].map(|index| &self.names[index]);
                let cause = format!(
                    "the sheet `{main}` is read as {name}, and `{other}` is no sheet that gramsat knows"
                );
                return Err(Error::input(format!("{cause}; rename it, or, {TO_PASS_OVER}")));
            }
        }
        sheet.refuse_unseen().map(|()| sheet)
    }

    pub fn sheet(&mut self, index: usize) -> Result<Sheet> {
        let name = &self.names[index];
        let origin = Origin::Workbook(name.clone());
        let mut sheet = Sheet { origin, separator: b',', epoch: self.epoch(), ..Sheet::default() };
        let mut grid = Grid::new(self.limits);
        let looks = match &mut self.format {
            Format::Xlsx(xlsx) => xlsx.read(index, name, &mut grid),
            Format::Ods(ods) => ods.read(index, name, &mut grid),
        };
        looks.and_then(|looks| grid.finish(&looks, &mut sheet)).map_err(|error| sheet.place(error))?;
        if let Some(row) = sheet.rows.first().filter(|_| self.hidden[index]) {
            sheet.unseen = Some((row.at(0), "this sheet is hidden"));
        }
        Ok(sheet)
    }

    fn epoch(&self) -> Option<NaiveDate> {
        match &self.format {
            Format::Xlsx(xlsx) => {
                NaiveDate::from_ymd_opt(1904, 1, 1).filter(|_| xlsx.reader.has_1904_epoch())
            }
            Format::Ods(ods) => ods.epoch,
        }
    }
}
