//! Shows a solution to people, and a model as JSON.

pub(crate) mod csv;
mod headline;
pub(crate) mod html;
mod instance;
pub(crate) mod palette;
pub(crate) mod roster;
pub(crate) mod rota;
pub(crate) mod summary;
pub(crate) mod svg;
pub(crate) mod terminal;

pub use instance::instance_json;
#[cfg(test)]
pub(crate) use instance::json_in_lines;

pub(crate) use self::roster::Roster;
pub(crate) use self::rota::Rota;
