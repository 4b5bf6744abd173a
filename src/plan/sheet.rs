//! Spreadsheets: their cells, demand, and rosters to check.

pub(crate) mod date;
pub(crate) mod dates;
pub(crate) mod demand;
pub(crate) mod frame;
pub(crate) mod lone;
pub(crate) mod number;
pub(crate) mod roster;
pub(crate) mod table;
pub(crate) mod times;
pub(crate) mod workbook;
