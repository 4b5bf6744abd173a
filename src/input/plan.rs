//! Reads a planner's sheets as a plan, and writes that as an instance.

mod grid;
mod records;
mod requests;
mod rules;
mod sheets;
mod staff;
mod write;
