//! Spreadsheets: their cells, demand, and rosters to check.

pub(super) mod date;
pub(super) mod demand;
pub(super) mod lone;
pub(super) mod number;
pub(super) mod roster;
pub(super) mod shift;
pub(super) mod table;
pub(super) mod times;
pub(super) mod workbook;
