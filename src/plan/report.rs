//! The reports that need a plan's terms or a planner's file formats.

pub(crate) mod calendar;
pub(crate) mod json;
pub(crate) mod workbook;
