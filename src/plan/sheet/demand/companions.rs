//! Columns that say more about another's activity: its maximum, and the cover that is preferred.

use super::column::{Column, STAFF};
use crate::plan::sheet::table::{Sheet, plain};

const LEAST: &[&str] = &["min", "min.", "minimum", "least"];
const REQUIRED: &[&str] = &["required", "needed"];
const MOST: &[&str] = &["max", "max.", "maximum", "most"];
const PREFERRED: &[&str] = &["preferred", "prefered", "ideal", "optimal", "desired"];

pub(super) fn is_qualifier(word: &str) -> bool {
    [LEAST, MOST, REQUIRED, PREFERRED].iter().any(|words| words.contains(&plain(word).as_str()))
}

/// The name without a word such as "max", if it has one.
fn without(name: &str, words: &[&str]) -> Option<String> {
    let parts = || name.split([' ', '_', '(', ')']).filter(|part| !part.is_empty());
    let kept: Vec<&str> = parts().filter(|part| !words.contains(&part.to_lowercase().as_str())).collect();
    (kept.len() < parts().count()).then(|| kept.join(" "))
}

fn stripped(name: &str, words: &[&str]) -> String {
    without(name, words).unwrap_or_else(|| name.to_owned())
}

fn is_companion(column: &Column) -> bool {
    without(&column.activity, &[MOST, PREFERRED].concat()).is_some()
}

/// The column of the least that a companion is for. `name` is the companion's, without its word.
fn its_least(columns: &[Column], companion: &Column, name: &str) -> Option<usize> {
    let candidates = || {
        let numbered = columns.iter().enumerate();
        numbered.filter(|(_, other)| other.at != companion.at && other.is_on_day_of(companion))
    };
    let has_name = |other: &Column| {
        let bare = stripped(&other.activity, &[LEAST, REQUIRED].concat());
        plain(&bare) == plain(name) || plain(&stripped(&other.activity, LEAST)) == plain(name)
    };
    let activities: Vec<_> = candidates().filter(|(_, other)| !is_companion(other)).collect();
    let only = activities.first().copied().filter(|_| name.is_empty() && activities.len() == 1);
    candidates().find(|(_, other)| has_name(other)).or(only).map(|(index, _)| index)
}

/// Makes one column of each least with its companions.
pub(super) fn joined(sheet: &Sheet, columns: Vec<Column>, warnings: &mut Vec<String>) -> Vec<Column> {
    let mut kept: Vec<Option<Column>> = columns.iter().cloned().map(Some).collect();
    for (index, companion) in columns.iter().enumerate() {
        let title = &companion.activity;
        let is_maximum = without(title, MOST).is_some();
        let Some(name) = without(title, if is_maximum { MOST } else { PREFERRED }) else { continue };
        let least = its_least(&columns, companion, &name).and_then(|least| kept[least].as_mut());
        let is_free = |least: &&mut Column| if is_maximum { least.maxima } else { least.preferred }.is_none();
        let Some(least) = least.filter(is_free) else {
            let (what, word) =
                if is_maximum { ("a maximum", "max") } else { ("preferred cover", "preferred") };
            let advice = format!("to make it {what}, name it as in `Till {word}`");
            warnings
                .push(sheet.warning(companion.at, format!("`{title}` is staffed as an activity; {advice}")));
            continue;
        };
        if is_maximum {
            let cause = format!(
                "`{title}` is taken for the most people on `{}`, and not for an activity",
                least.activity
            );
            warnings
                .extend((index < 2 || companion.day.is_none()).then(|| sheet.warning(companion.at, cause)));
            least.activity = stripped(&least.activity, LEAST);
            least.maxima = Some(companion.at.column);
        } else {
            least.activity = stripped(&least.activity, &[LEAST, REQUIRED].concat());
            least.preferred = Some(companion.at.column);
        }
        least.activity.extend(least.activity.is_empty().then_some(STAFF));
        kept[index] = None;
    }
    kept.into_iter().flatten().collect()
}
