//! Finds valid text that was probably written in another notation, and so means something else here.

use super::lexer::{Kind, Token};
use crate::base::{Numbering, nearest};
use crate::input::language::names::Vocabulary;
use crate::input::language::notation::{
    MOST_DOUBTS, are_range_ends, doubt_at, is_empty_word, is_range, taken_for_symbol,
};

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
    /// Warnings, in the order of the text. Each is given once.
    pub fn doubts(&self) -> Vec<String> {
        let mut seen = Numbering::default();
        let mut doubts: Vec<(usize, String)> = self.doubt_of_comment().into_iter().collect();
        let unwritten = self.unwritten_marks();
        for (index, token) in self.tokens.iter().enumerate() {
            let doubt = match token.kind {
                Kind::Mark(mark) => self.doubt_of_mark(index, mark, unwritten.contains(&mark)),
                Kind::Name(name) if self.is_new_symbol(name) && seen.get(name).is_none() => {
                    seen.add(name);
                    self.advice_on_name(index, name).map(|advice| taken_for_symbol(name, &advice))
                }
                _ => None,
            };
            let is_fresh = |doubt: &String| doubts.iter().all(|(_, earlier)| earlier != doubt);
            if let Some(doubt) = doubt.filter(is_fresh) {
                doubts.push((token.offset, doubt));
            }
            if doubts.len() == MOST_DOUBTS {
                break;
            }
        }
        doubts.sort();
        doubts.iter().map(|(offset, doubt)| doubt_at(self.text, *offset, doubt)).collect()
    }

    fn kind(&self, index: Option<usize>) -> Option<&Kind<'_>> {
        self.tokens.get(index?).map(|token| &token.kind)
    }

    /// The name at an index, in quotes or not.
    fn word(&self, index: Option<usize>) -> Option<&str> {
        match self.kind(index)? {
            Kind::Name(name) => Some(name),
            Kind::Quoted(name) => Some(name),
            _ => None,
        }
    }

    fn is_mark(&self, index: usize, marks: &str) -> bool {
        matches!(self.kind(Some(index)), Some(Kind::Mark(mark)) if marks.contains(*mark))
    }

    fn follows_space(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| self.text[..token.offset].ends_with(char::is_whitespace))
    }

    fn is_new_symbol(&self, name: &str) -> bool {
        self.rules.get(name).is_none()
            && self.vocabulary.symbols.get(name).is_some_and(|symbol| symbol >= self.first_new_symbol)
    }

    /// The operators that are symbols too, though the text names them neither in quotes nor through a set.
    fn unwritten_marks(&self) -> Vec<char> {
        let is_unwritten = |mark: &char| {
            let Some(symbol) = self.vocabulary.symbols.get(&mark.to_string()) else { return false };
            !self.tokens.iter().any(|token| match &token.kind {
                Kind::Quoted(name) => self.vocabulary.symbols.get(name) == Some(symbol),
                Kind::Name(name) => self.vocabulary.set(name).is_ok_and(|members| members.contains(&symbol)),
                _ => false,
            })
        };
        "|()*+?.#".chars().filter(is_unwritten).collect()
    }

    /// A `#` after a rule's text, where it is a symbol too or has nothing to say.
    fn doubt_of_comment(&self) -> Option<(usize, String)> {
        let is_symbol = self.unwritten_marks().contains(&'#');
        let offset = self.tokens.iter().find_map(|token| {
            let rest = self.text[token.end..].trim_start_matches([' ', '\t']);
            let comment = rest.strip_prefix('#')?.lines().next().unwrap_or("");
            (is_symbol || comment.trim().is_empty()).then_some(self.text.len() - rest.len())
        })?;
        Some((
            offset,
            "`#` starts a comment, so the rest of the line is left out; for the symbol, write '#'".into(),
        ))
    }

    fn doubt_of_mark(&self, index: usize, mark: char, is_unwritten_symbol: bool) -> Option<String> {
        if mark == '.' && self.begins_range(index) {
            return Some(
                "each `.` is any symbol, and `..` is no range; list the symbols, as in (a | b | c)".into(),
            );
        }
        if mark == '?' && self.is_lazy(index) {
            let advice = "drop the `?`, or put the repetition in brackets";
            return Some(format!(
                "this `?` makes the repetition optional, and not lazy as in `+?` elsewhere; {advice}"
            ));
        }
        let is_infix = self.is_infix(index);
        let (meaning, is_doubtful) = match mark {
            '*' | '+' | '?' => {
                let is_textbook = is_infix && self.follows_space(index) && self.vocabulary.is_open;
                (
                    "repeats the item before it",
                    is_textbook || is_unwritten_symbol && (is_infix || self.follows_space(index)),
                )
            }
            '(' => ("opens a group", is_unwritten_symbol && !self.is_needed_group(index)),
            '.' => ("is any symbol", is_unwritten_symbol && !self.is_mark(index + 1, "*+")),
            _ => return None,
        };
        is_doubtful.then(|| format!("this `{mark}` {meaning}; for the symbol, write '{mark}'"))
    }

    /// Whether a mark stands between a rule and a further item, with spaces on both sides or on neither.
    fn is_infix(&self, index: usize) -> bool {
        let is_rule = |index| self.word(index).is_some_and(|name| self.rules.get(name).is_some());
        let has_operand = self.word(Some(index + 1)).is_some() && !self.tokens[index + 1].opens_line;
        is_rule(index.checked_sub(1))
            && has_operand
            && self.follows_space(index) == self.follows_space(index + 1)
    }

    /// Whether the group that opens here holds a choice or is repeated, so that its brackets do something.
    fn is_needed_group(&self, index: usize) -> bool {
        let end = (index + 1..self.tokens.len()).find(|&next| self.is_mark(next, "(|)"));
        end.is_some_and(|end| {
            let has_suffix = matches!(self.kind(Some(end + 1)), Some(Kind::Braces(_) | Kind::Brackets(_)));
            self.is_mark(end, "|") || self.is_mark(end, ")") && (has_suffix || self.is_mark(end + 1, "*+?"))
        })
    }

    /// Whether the first dot of `a..z` or of `0 | ... | 9` is here.
    fn begins_range(&self, index: usize) -> bool {
        let dots = (index..)
            .take(4)
            .take_while(|&dot| self.is_mark(dot, ".") && (dot == index || !self.follows_space(dot)));
        let after = index + dots.count();
        let Some(before) = index.checked_sub(1).filter(|_| after >= index + 2) else { return false };
        let bars = usize::from(self.is_mark(before, "|") && self.is_mark(after, "|"));
        let ends = self.word(before.checked_sub(bars)).zip(self.word(Some(after + bars)));
        ends.is_some_and(|(first, last)| are_range_ends(first, last))
    }

    /// Whether a `?` follows `+` or `{m,n}`. After other repetitions both readings give the same words.
    fn is_lazy(&self, index: usize) -> bool {
        match self.kind(index.checked_sub(1)) {
            Some(Kind::Mark('+')) => true,
            Some(Kind::Braces(counts)) => counts.contains(',') && !counts.trim().starts_with(['0', ',']),
            _ => false,
        }
    }

    fn advice_on_name(&self, index: usize, name: &str) -> Option<String> {
        let is_anchor = self.rules.names.is_empty()
            && (index == 0 && name.starts_with('^') || index + 1 == self.tokens.len() && name.ends_with('$'));
        let advice = match name {
            _ if is_empty_word(name) => "the empty word is ε or ''",
            _ if is_anchor => "an expression always matches the whole sequence, so drop ^ and $",
            _ if name.len() > 1 && name.contains('^') => "a repetition is written a*, a+ or a{3}",
            _ if name.starts_with('\\') => {
                "there are no classes or escapes, so list the symbols, or name a set"
            }
            _ if is_range(name) => "there are no ranges, so list the symbols, as in (a | b | c)",
            _ if name.starts_with("//") => "a comment begins with #",
            "∪" | "∣" | "¦" => "a choice is written with |",
            _ if self.is_ebnf_punctuation(name) => {
                "unlike EBNF, a space parts two items, and the line ends a rule"
            }
            _ => return self.advice_on_spelling(name),
        };
        Some(advice.into())
    }

    /// A lone `,` or `;` may well be a symbol, unless every rule ends in `;` or the other symbols are in quotes.
    fn is_ebnf_punctuation(&self, name: &str) -> bool {
        if !name.ends_with([',', ';']) {
            return false;
        }
        let count = |is_counted: fn(&Kind) -> bool| {
            self.tokens.iter().filter(|token| is_counted(&token.kind)).count()
        };
        let semicolons = count(|kind| matches!(kind, Kind::Name(name) if name.ends_with(';')));
        let ends_in_semicolon =
            self.word(self.tokens.len().checked_sub(1)).is_some_and(|last| last.ends_with(';'));
        name.len() > 1
            || count(|kind| matches!(kind, Kind::Quoted(name) if name.starts_with(char::is_alphanumeric))) > 0
            || ends_in_semicolon && semicolons >= count(|kind| *kind == Kind::Arrow)
    }

    /// For names that run together, and for slips in the name of a rule.
    fn advice_on_spelling(&self, name: &str) -> Option<String> {
        if let Some(parts) = self.parts_around_rules(name).or_else(|| self.letters(name)) {
            return Some(format!("put spaces between names, as in `{}`", parts.join(" ")));
        }
        let rules = || self.rules.iter().take(MOST_RULES);
        if name.starts_with('<') && name.ends_with('>') && rules().any(|rule| rule.starts_with('<')) {
            let near = nearest(name, rules());
            return Some(near.map_or("it has no rule".into(), |rule| {
                format!("did you mean the rule `{rule}`? Mend it if so")
            }));
        }
        // Short names such as `s` beside `S` are usual.
        let is_close =
            |rule: &&str| strsim::osa_distance(&rule.to_lowercase(), name) <= usize::from(name.len() > 4);
        let rule = rules().filter(|_| name.chars().count() > 2).find(is_close)?;
        Some(format!("did you mean the rule `{rule}`? Mend it if so"))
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
