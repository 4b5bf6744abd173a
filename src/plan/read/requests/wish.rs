//! Reads what a request asks for.

use crate::base::hint;
use crate::plan::read::names::Names;
use crate::plan::read::records::{after_word, items};
use crate::plan::sheet::roster::LEAVE;
use crate::plan::sheet::table::plain;
use crate::plan::terms::{Wish, Work};

const OFF: [&str; 4] = ["off", "day off", "unavailable", "not available"];

pub(super) enum Asked {
    Wish(Wish),
    Available,
}

/// The plan's own names come before our words, but for `off` and `work`.
pub(super) fn read(cell: &str, names: &Names) -> Result<Asked, String> {
    let word = plain(cell);
    let for_work = |kinds| Ok(Asked::Wish(Wish { kinds, is_against: false, is_leave: false }));
    match (word.as_str(), names.kind(cell)) {
        ("off", _) => Ok(Asked::Wish(Wish::off())),
        ("work", _) => for_work(vec![Work::Any]),
        (_, Some(work)) => for_work(vec![work]),
        ("available", None) => Ok(Asked::Available),
        (word, None) if OFF.contains(&word) => Ok(Asked::Wish(Wish::off())),
        (word, None) if LEAVE.contains(&word) => Ok(Asked::Wish(Wish { is_leave: true, ..Wish::off() })),
        _ => match without_not(cell).filter(|_| listed(cell, names).is_err()) {
            Some(rest) => {
                Ok(Asked::Wish(Wish { kinds: listed(rest, names)?, is_against: true, is_leave: false }))
            }
            None => for_work(listed(cell, names)?),
        },
    }
}

fn without_not(cell: &str) -> Option<&str> {
    after_word(cell, &["not", "no"])
}

/// `Early, Late` or `Early or Late`.
fn listed(cell: &str, names: &Names) -> Result<Vec<Work>, String> {
    let kind = |item: &str| if plain(item) == "work" { Some(Work::Any) } else { names.kind(item) };
    let mut kinds = vec![];
    for item in items(cell, |item| kind(item).is_some()) {
        let choices = || item.split(" or ").flat_map(|choice| choice.split(['/', '|'])).map(kind).collect();
        let found: Option<Vec<Work>> = kind(item).map(|work| vec![work]).or_else(choices);
        kinds.extend(found.ok_or_else(|| unknown(item, names))?);
    }
    if kinds.is_empty() { Err(unknown(cell, names)) } else { Ok(kinds) }
}

fn unknown(item: &str, names: &Names) -> String {
    if OFF.iter().chain(&LEAVE).any(|word| *word == plain(item)) || without_not(item).is_some() {
        return format!(
            "`{item}` cannot stand in a list; for days or nothing, rule out the others, as in `not Night, Late`"
        );
    }
    let kinds = names.kinds();
    let known = ["off", "work", "leave", "available"].into_iter().chain(kinds.iter().map(|&(name, _)| name));
    format!("`{item}` is not off, work, leave, available, a shift or an activity{}", hint(item, known))
}
