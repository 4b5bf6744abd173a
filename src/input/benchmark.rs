//! The files of public benchmarks.

pub(super) mod nurse;
pub(super) mod shoe;
