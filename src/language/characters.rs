//! Cuts the characters into the classes that no rule tells apart.
//!
//! An instance with sets of characters is read twice: once for a census of them, and again with the classes.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::base::{Distinct, Error, Result, grouped};
use crate::model::{CharacterSet, Characters};

/// The most characters that can each have a class of their own.
const MOST_APART: usize = 4096;

/// So many characters of a range are looked at for one that shows.
const MOST_TRIED: usize = 256;

/// The characters from one code to another. The surrogates, and codes past Unicode's last, are none.
pub(crate) fn between(first: u32, last: u32) -> ClassUnicode {
    let planes = [(0, 0xD7FF), (0xE000, u32::from(char::MAX))];
    ClassUnicode::new(planes.into_iter().filter_map(|(low, high): (u32, u32)| {
        let (from, to) = (char::from_u32(first.max(low))?, char::from_u32(last.min(high))?);
        (from <= to).then(|| ClassUnicodeRange::new(from, to))
    }))
}

pub(crate) fn only(character: char) -> ClassUnicode {
    between(character.into(), character.into())
}

pub(crate) fn every_character() -> ClassUnicode {
    between(0, u32::MAX)
}

/// The class of an expression that matches just one character.
pub(super) fn class_of(kind: &HirKind) -> Option<ClassUnicode> {
    match kind {
        HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
        HirKind::Class(Class::Bytes(class)) => class.to_unicode_class(),
        HirKind::Literal(literal) => std::str::from_utf8(&literal.0).ok()?.parse().ok().map(only),
        _ => None,
    }
}

/// Reads a class such as `[a-z]` or `\p{Greek}`.
pub(crate) fn parse_class(text: &str) -> Result<ClassUnicode> {
    let class = regex_syntax::parse(text).ok().filter(|_| text.starts_with(['[', '\\']));
    let wanted = "expected a list of symbols, or a class of characters such as \"[a-z]\"";
    class
        .and_then(|class| class_of(class.kind()))
        .ok_or_else(|| Error::input(format!("{wanted}, found {text:?}")))
}

pub(super) fn ranges(class: &ClassUnicode) -> CharacterSet {
    class.iter().map(|range| range.start()..=range.end()).collect()
}

/// Each character of a set, for a rule that tells them all apart.
pub(super) fn each_of(set: &CharacterSet, rule: &str) -> std::result::Result<Vec<char>, String> {
    let characters: Vec<char> = set.iter().cloned().flatten().take(MOST_APART + 1).collect();
    if characters.len() > MOST_APART {
        return Err(format!(
            "{rule} tells every character apart, and can take {MOST_APART} of them; narrow them to a class such as [ -~]"
        ));
    }
    Ok(characters)
}

/// What the rules of an instance say of characters.
#[derive(Default)]
pub(crate) struct Census {
    pub(super) sets: Distinct<CharacterSet>,
    /// A rule that tells every character apart, if there is one.
    pub apart_by: Option<&'static str>,
}

impl Census {
    pub fn is_empty(&self) -> bool {
        self.sets.values.is_empty()
    }

    /// The classes within `universe`, in the order of their first characters. Each of `named` is a class.
    pub fn classes(mut self, universe: &ClassUnicode, named: &[String]) -> Result<Characters> {
        let universe = ranges(universe);
        let mut apart = match self.apart_by {
            Some(rule) => each_of(&universe, rule).map_err(Error::input)?,
            None => vec![],
        };
        for name in named {
            let no_character =
                |_| Error::input(format!("`{name}` is not one character, and here a cell holds just one"));
            apart.push(name.parse().map_err(no_character)?);
        }
        for character in apart {
            self.sets.number(vec![character..=character]);
        }
        let within = self.sets.number(universe);
        let sets = self.sets.into_vec();
        let mut characters = Characters::new(partition(&sets, &sets[within]));
        characters.stated = sets.into_iter().map(|set| (set.clone(), characters.symbols_in(&set))).collect();
        Ok(characters)
    }
}

/// The ends of all ranges cut the codes into pieces, and each set then splits the classes of pieces in two.
fn partition(sets: &[CharacterSet], universe: &CharacterSet) -> Vec<CharacterSet> {
    let ends =
        |range: &std::ops::RangeInclusive<char>| [u32::from(*range.start()), u32::from(*range.end()) + 1];
    let mut cuts: Vec<u32> = sets.iter().flatten().flat_map(ends).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let pieces_of = |set: &CharacterSet| -> Vec<usize> {
        let places = set.iter().map(|range| ends(range).map(|end| cuts.partition_point(|&cut| cut < end)));
        places.flat_map(|[first, end]| first..end).collect()
    };
    let mut class_of_piece = vec![0; cuts.len()];
    let mut classes = 1;
    for set in sets {
        let mut split = Distinct::default();
        for piece in pieces_of(set) {
            class_of_piece[piece] = classes + split.number(class_of_piece[piece]);
        }
        classes += split.values.len();
    }
    let characters = |piece: usize| ranges(&between(cuts[piece], cuts[piece + 1] - 1));
    let pieces = pieces_of(universe).into_iter().map(|piece| (class_of_piece[piece], characters(piece)));
    grouped(pieces).into_iter().map(|pieces| pieces.concat()).filter(|class| !class.is_empty()).collect()
}

/// A listed alphabet, in which each symbol that is a character is a class.
pub(crate) fn listed(symbols: &[String]) -> Characters {
    Characters::new(
        symbols.iter().map(|name| name.parse().map_or(vec![], |only| vec![only..=only])).collect(),
    )
}

/// The character that a class goes by: the plainest that it has.
pub(crate) fn representative(class: &CharacterSet) -> String {
    let oddness = |character: &char| match character {
        'a'..='z' => 0,
        '0'..='9' | 'A'..='Z' => 1,
        '!'..='~' => 2,
        ' ' => 3,
        _ if character.escape_debug().len() == 1 => 4,
        _ => 5,
    };
    class.iter().flat_map(|range| range.clone().take(MOST_TRIED)).min_by_key(oddness).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_characters_share_a_class_just_when_no_set_parts_them() {
        for mut random in (0..200).map(fastrand::Rng::with_seed) {
            let mut set = || {
                let mut class = between(random.u32(0xD7F0..0xD800), random.u32(0xE000..0xE010));
                class.difference(&between(random.u32(0xD7F0..0xD800), random.u32(0xD7F0..0xD800)));
                ranges(&class)
            };
            let sets: Vec<CharacterSet> = (0..4).map(|_| set()).collect();
            let characters = Characters::new(partition(&sets, &sets[0]));
            let has =
                |set: &CharacterSet, character: char| set.iter().any(|range| range.contains(&character));
            let all: Vec<char> = sets[0].iter().cloned().flatten().collect();
            for (&a, &b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
                let are_alike = sets.iter().all(|set| has(set, a) == has(set, b));
                assert_eq!(characters.symbol_of(a).unwrap() == characters.symbol_of(b).unwrap(), are_alike);
            }
            assert_eq!(
                (0..characters.classes.len()).filter_map(|class| characters.size(class)).sum::<usize>(),
                all.len()
            );
        }
    }
}
