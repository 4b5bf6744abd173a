//! Refuses text that is valid here, but that means something else in another notation.

use super::lexer::{Kind, Token};
use crate::base::{Error, Numbering, Result};
use crate::language::foreign::{are_range_ends, as_operator, as_shorthand, two_readings};
use crate::language::names::Vocabulary;

/// Names are compared with this many rules at most, so that a generated grammar is read in linear time.
const MOST_RULES: usize = 1000;

/// A text that has been parsed.
pub(super) struct Reading<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token<'a>],
    /// None, for a regular expression.
    pub rules: &'a Numbering,
    pub vocabulary: &'a Vocabulary,
    /// The symbols from this number on were brought by the text itself.
    pub first_new_symbol: usize,
}

impl Reading<'_> {
    /// Fails at the first place that has two readings.
    pub fn refuse_doubts(&self) -> Result<()> {
        let unwritten = self.unwritten_operators();
        let mut seen = Numbering::default();
        for (index, token) in self.tokens.iter().enumerate() {
            let doubt = match &token.kind {
                Kind::Mark(mark) => self.doubt_of_operator(index, *mark, unwritten.contains(mark)),
                // With nothing on either side, it cannot be a choice.
                Kind::Name("/") if self.is_whole_alternative(index) => None,
                Kind::Name(name) => self.doubt_of_name(name, &mut seen),
                Kind::Complement(names) => {
                    let mut bare = names.iter().filter(|(_, is_quoted)| !is_quoted);
                    bare.find_map(|(name, _)| self.doubt_of_name(name, &mut seen))
                }
                _ => None,
            };
            if let Some(doubt) = doubt {
                return Err(Error::pointing(self.text, token.offset, doubt));
            }
            self.refuse_doubtful_comment(token, unwritten.contains(&'#'))?;
        }
        Ok(())
    }

    fn kind(&self, index: usize) -> Option<&Kind<'_>> {
        self.tokens.get(index).map(|token| &token.kind)
    }

    /// The name at an index, in quotes or not.
    fn word(&self, index: usize) -> Option<&str> {
        match self.kind(index)? {
            Kind::Name(name) => Some(name),
            Kind::Quoted(name) => Some(name),
            _ => None,
        }
    }

    fn is_rule(&self, index: usize) -> bool {
        matches!(self.kind(index), Some(Kind::Name(name)) if self.rules.get(name).is_some())
    }

    fn is_mark(&self, index: usize, marks: &str) -> bool {
        matches!(self.kind(index), Some(Kind::Mark(mark)) if marks.contains(*mark))
    }

    /// Whether a token is all of one among several alternatives.
    fn is_whole_alternative(&self, index: usize) -> bool {
        let Some(before) = index.checked_sub(1) else { return false };
        let is_first = self.is_mark(before, "(") || self.kind(before) == Some(&Kind::Arrow);
        let ends_rule = self.kind(index + 1).is_none() || self.kind(index + 2) == Some(&Kind::Arrow);
        let is_last = self.is_mark(index + 1, ")") || ends_rule;
        match (self.is_mark(before, "|"), self.is_mark(index + 1, "|")) {
            (true, has_next) => has_next || is_last,
            (false, has_next) => has_next && is_first,
        }
    }

    fn is_suffix(&self, index: usize) -> bool {
        self.is_mark(index, "*+?") || matches!(self.kind(index), Some(Kind::Braces(_) | Kind::Brackets(_)))
    }

    fn follows_space(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| self.text[..token.offset].ends_with(char::is_whitespace))
    }

    /// The operators that are symbols too, though the text names them neither in quotes nor through a set.
    fn unwritten_operators(&self) -> Vec<char> {
        let is_unwritten = |mark: &char| {
            let Some(symbol) = self.vocabulary.symbols.get(&mark.to_string()) else { return false };
            !self.tokens.iter().any(|token| match &token.kind {
                Kind::Quoted(name) => self.vocabulary.symbols.get(name) == Some(symbol),
                Kind::Name(name) => self.vocabulary.set(name).is_ok_and(|members| members.contains(&symbol)),
                _ => false,
            })
        };
        "(*+?.#".chars().filter(is_unwritten).collect()
    }

    /// A `#` after a rule's text is in doubt where it is a symbol too, or could be one and has nothing to say.
    fn refuse_doubtful_comment(&self, before: &Token, is_symbol: bool) -> Result<()> {
        let rest = self.text[before.end..].trim_start_matches([' ', '\t']);
        let Some(comment) = rest.strip_prefix('#') else { return Ok(()) };
        let is_empty = comment.lines().next().unwrap_or("").trim().is_empty();
        if is_symbol || (is_empty && self.vocabulary.is_open) {
            let doubt = two_readings("#", "begin a comment, which you can put on a line of its own");
            return Err(Error::pointing(self.text, self.text.len() - rest.len(), doubt));
        }
        Ok(())
    }

    fn doubt_of_operator(&self, index: usize, mark: char, is_unwritten_symbol: bool) -> Option<String> {
        if mark == '.' && self.begins_range(index) {
            let doubt = "`..` could be a range, or any two symbols. For a range, list its symbols, as in \
                         (a | b | c). For any symbols, put spaces between the dots";
            return Some(doubt.into());
        }
        if mark == '?' && self.is_lazy(index) {
            let doubt = "this `?` could make the repetition lazy, or optional. For the first, leave it out. For \
                         the second, put the repetition in brackets, as in (a+)?";
            return Some(doubt.into());
        }
        let is_open = self.vocabulary.is_open;
        let (is_in_doubt, other_reading) = match mark {
            '*' | '+' | '?' => (
                (is_open || is_unwritten_symbol) && self.is_between_items(index)
                    || is_unwritten_symbol && self.follows_space(index),
                "a repetition, which is written right after its item and before a space",
            ),
            '(' => (
                is_open && self.holds_lone_rule(index) || is_unwritten_symbol && !self.is_needed_group(index),
                "open a group, which is needless here and can be left out",
            ),
            '.' => (
                is_unwritten_symbol && !self.is_mark(index + 1, "*+"),
                "stand for any symbol, which you can write as a set",
            ),
            _ => return None,
        };
        is_in_doubt.then(|| two_readings(&mark.to_string(), other_reading))
    }

    /// Whether a repetition is spaced as if it were infix, as in `a + b` or `E+T`, or prefix, as in `a *b`.
    fn is_between_items(&self, index: usize) -> bool {
        let (before, after) = (index - 1, index + 1);
        let is_item = self.word(after).is_some() || self.is_mark(after, "(");
        if !is_item || self.tokens[after].opens_line || super::for_clause(&self.tokens[after..]).is_some() {
            return false;
        }
        match (self.follows_space(index), self.follows_space(after)) {
            (true, true) => self.word(before).is_some(),
            (true, false) => true,
            (false, false) => self.is_rule(before) && self.word(after).is_some(),
            (false, true) => false,
        }
    }

    /// Whether the group that opens here is `( S )` or `( )`, and is not repeated.
    fn holds_lone_rule(&self, index: usize) -> bool {
        let end = index + 1 + usize::from(self.is_rule(index + 1));
        self.is_mark(end, ")") && !self.is_suffix(end + 1)
    }

    /// Whether the group that opens here holds a choice or is repeated, so that its brackets do something.
    fn is_needed_group(&self, index: usize) -> bool {
        let end = (index + 1..self.tokens.len()).find(|&next| self.is_mark(next, "(|)"));
        end.is_some_and(|end| self.is_mark(end, "|") || self.is_mark(end, ")") && self.is_suffix(end + 1))
    }

    /// Whether the first dot of `a..z` or of `0 | ... | 9` is here.
    fn begins_range(&self, index: usize) -> bool {
        let is_further_dot = |&dot: &usize| self.is_mark(dot, ".") && !self.follows_space(dot);
        let further_dots = (index + 1..).take(3).take_while(is_further_dot).count();
        if further_dots == 0 || index == 0 {
            return false;
        }
        let (before, after) = (index - 1, index + 1 + further_dots);
        let bars = usize::from(before > 0 && self.is_mark(before, "|") && self.is_mark(after, "|"));
        let ends = self.word(before - bars).zip(self.word(after + bars));
        ends.is_some_and(|(first, last)| are_range_ends(first, last))
    }

    /// Whether a `?` follows `+` or `{m,n}`. After other repetitions both readings give the same words.
    fn is_lazy(&self, index: usize) -> bool {
        match self.kind(index - 1) {
            Some(Kind::Mark('+')) => true,
            Some(Kind::Braces(counts)) => counts.contains(',') && !counts.trim().starts_with(['0', ',']),
            _ => false,
        }
    }

    /// `seen` holds the names that are already cleared.
    fn doubt_of_name(&self, name: &str, seen: &mut Numbering) -> Option<String> {
        let symbol = self.vocabulary.symbols.get(name)?;
        if self.vocabulary.is_declared(symbol) || self.rules.get(name).is_some() || seen.get(name).is_some() {
            return None;
        }
        seen.add(name);
        let is_new = symbol >= self.first_new_symbol;
        let other_reading = as_operator(name).or_else(|| self.as_habit(name).filter(|_| is_new))?;
        Some(two_readings(name, &other_reading))
    }

    /// The other reading of a name that is usual in textbooks, or is a slip.
    fn as_habit(&self, name: &str) -> Option<String> {
        if let Some(reading) = as_shorthand(name) {
            return Some(reading.into());
        }
        if self.is_separator(name) {
            return Some("part two items as in EBNF, for which a space is enough".into());
        }
        if let Some(parts) = self.parts_around_rules(name).or_else(|| self.letters(name)) {
            return Some(format!(
                "several names, which need spaces between them, as in `{}`",
                parts.join(" ")
            ));
        }
        self.as_slip(name)
    }

    /// A lone `,` may well be a symbol, unless the other symbols are in quotes.
    fn is_separator(&self, name: &str) -> bool {
        let is_quoted_word = |token: &Token| matches!(&token.kind, Kind::Quoted(name) if name.starts_with(char::is_alphanumeric));
        name.ends_with(',') && (name.len() > 1 || self.tokens.iter().any(is_quoted_word))
    }

    fn as_slip(&self, name: &str) -> Option<String> {
        let mut rules = self.rules.iter().take(MOST_RULES);
        if name.starts_with('<') && name.ends_with('>') && rules.any(|rule| rule.starts_with('<')) {
            let near = crate::base::nearest(name, self.rules.iter().take(MOST_RULES));
            return Some(near.map_or("a rule that is missing".into(), |rule| format!("the rule `{rule}`")));
        }
        // Short names such as `s` beside `S` are usual.
        if name.chars().count() <= 2 {
            return None;
        }
        let is_close =
            |rule: &&str| strsim::osa_distance(&rule.to_lowercase(), name) <= usize::from(name.len() > 4);
        let rule = self.rules.iter().take(MOST_RULES).find(is_close)?;
        Some(format!("the rule `{rule}`"))
    }

    /// `aSb` and `<bit><bit>` in their parts. A word such as `dayShift` has too many letters between its rules.
    fn parts_around_rules<'n>(&self, name: &'n str) -> Option<Vec<&'n str>> {
        let is_marked = |c: char| c.is_uppercase() || c == '<';
        let mut parts = vec![];
        let mut letters = vec![];
        let mut rest = Some(name).filter(|name| name.contains(is_marked))?;
        while let Some(first) = rest.chars().next() {
            let rules =
                self.rules.iter().take(MOST_RULES).filter(|rule| is_marked(first) && rest.starts_with(rule));
            let size = match rules.map(str::len).max() {
                Some(size) => size,
                None if first.is_uppercase() => return None,
                None => {
                    letters.push(first);
                    first.len_utf8()
                }
            };
            parts.push(&rest[..size]);
            rest = &rest[size..];
        }
        let has_rule = letters.len() < parts.len();
        letters.sort_unstable();
        letters.dedup();
        (has_rule && letters.len() <= 3).then_some(parts)
    }

    /// `abb` in its letters, if each is a symbol. A number is spared where the symbols count up to it.
    fn letters<'n>(&self, name: &'n str) -> Option<Vec<&'n str>> {
        let symbols = &self.vocabulary.symbols;
        let letters: Vec<&str> = name.split_inclusive(|_| true).collect();
        let is_number = !name.starts_with('0') && name.parse::<usize>().is_ok() && symbols.names.len() > 5;
        let is_known = |letter: &&str| symbols.get(letter).or(self.rules.get(letter)).is_some();
        (letters.len() > 1 && !is_number && letters.iter().all(is_known)).then_some(letters)
    }
}
