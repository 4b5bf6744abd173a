//! Large neighbourhood search (Shaw, 1998): frees a part of the roster, and dives in that.
//!
//! Each move returns the factor by which its part should grow.

use std::sync::Arc;

use super::dive::{Dive, Dived};
use super::working::Working;
use crate::base::Result;
use crate::model::Word;
use crate::solve::priced::decomposition::{Column, Decomposition, LinkingId, Roster};
use crate::solve::priced::tuning::dive::EFFORT;
use crate::solve::priced::tuning::scheduler::{
    GROWTH_IF_SOLVED, GROWTH_IF_UNCHANGED, GROWTH_IF_UNSOLVED, MOST_ROW_EXPONENT,
};

pub(super) fn rows(working: &mut Working, share: f64) -> Result<f64> {
    let views = working.views();
    let (free, fixed) = split(working, &views.soft, share);
    search(working, views.soft.without(&fixed, working.worker)?, &free, &fixed)
}

pub(super) fn window(working: &mut Working, share: f64) -> Result<f64> {
    let views = working.views();
    let mut random = working.worker.random();
    let row_share = share.powf(MOST_ROW_EXPONENT * random.f64());
    let (free, fixed) = split(working, &views.soft, row_share);
    let positions = || views.soft.linkings.iter().map(|linking| linking.position);
    let (first, last) = (positions().min().unwrap_or(0), positions().max().unwrap_or(0));
    let width = ((share / row_share * (last + 1 - first) as f64).ceil() as usize).max(2);
    let end = random.usize(first + width / 2..=last + width.div_ceil(2) + 1);
    search(
        working,
        views.soft.within(&fixed, &free, end.saturating_sub(width)..end, working.worker)?,
        &free,
        &fixed,
    )
}

fn search(
    working: &mut Working,
    part: Decomposition,
    free: &[Arc<Column>],
    fixed: &[Arc<Column>],
) -> Result<f64> {
    let views = working.views();
    let mut words = vec![];
    views.soft.place(&[fixed, free].concat(), &mut words);
    Ok(match dive(working, part, words, EFFORT)? {
        Dived { words: Some(words), is_complete: true }
            if free.iter().all(|column| words.contains(&views.soft.plain_word(column))) =>
        {
            GROWTH_IF_UNCHANGED
        }
        Dived { words: Some(_), is_complete: true } => GROWTH_IF_SOLVED,
        _ => GROWTH_IF_UNSOLVED,
    })
}

/// `words` has those of the rows outside the part, and perhaps some to start from.
pub(super) fn dive(
    working: &mut Working,
    part: Decomposition,
    words: Vec<Word>,
    effort: u64,
) -> Result<Dived> {
    let dived = Dive::new(working.prices(), words, working.value.min(i64::MAX - 1), working.worker)
        .run(part, effort)?;
    dived.words.iter().try_for_each(|words| working.consider(words))?;
    Ok(dived)
}

/// About this share of the rows, with all the auxiliary ones, and the other rows.
fn split(working: &Working, decomposition: &Decomposition, share: f64) -> (Roster, Roster) {
    let mut random = working.worker.random();
    let (mut free, mut rows): (Roster, Roster) =
        working.roster.iter().cloned().partition(|column| decomposition.blocks[column.block].is_auxiliary());
    random.shuffle(&mut rows);
    if random.bool() {
        put_related_first(&mut rows, decomposition, &mut random);
    }
    let count = ((share * rows.len() as f64 + random.f64()) as usize).clamp(rows.len().min(2), rows.len());
    free.splice(..0, rows.drain(..count));
    (free, rows)
}

/// Rows that work on the same symbols as the first two have most to trade with them.
fn put_related_first(rows: &mut Roster, decomposition: &Decomposition, random: &mut fastrand::Rng) {
    let symbol = |&(linking, _): &(LinkingId, i64)| decomposition.linkings[linking].symbol;
    let mut is_shared = vec![false; decomposition.blocks[0].plain_symbols];
    rows.iter().take(2).flat_map(|column| &column.entries).for_each(|entry| is_shared[symbol(entry)] = true);
    rows.sort_by_cached_key(|column| {
        let shared = column.entries.iter().filter(|entry| is_shared[symbol(entry)]).count();
        std::cmp::Reverse(1000 * shared / column.entries.len().max(1) + random.usize(..500))
    });
}
