//! The files of public benchmarks.

pub(super) mod nurse;
pub(super) mod retail;
mod sections;
pub(super) mod shoe;
