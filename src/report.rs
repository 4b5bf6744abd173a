//! Shows a solution to people.

pub(crate) mod csv;
mod headline;
pub(crate) mod html;
pub(crate) mod palette;
pub(crate) mod roster;
pub(crate) mod rota;
pub(crate) mod summary;
pub(crate) mod svg;
pub(crate) mod terminal;

pub(crate) use self::roster::Roster;
pub(crate) use self::rota::Rota;
