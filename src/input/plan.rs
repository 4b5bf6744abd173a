//! Reads a planner's sheets as a plan, and writes that as an instance.

mod records;
mod requests;
mod sheets;
mod staff;
