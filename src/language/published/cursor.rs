//! Walks through a text, for the lexers.

use crate::base::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Cursor { text, offset: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|letter| self.offset += letter.len_utf8())
    }

    /// Passes over `prefix`, if that comes next.
    pub fn eat(&mut self, prefix: &str) -> bool {
        let is_next = self.rest().starts_with(prefix);
        self.offset += if is_next { prefix.len() } else { 0 };
        is_next
    }

    pub fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let size = rest.find(|letter| !test(letter)).unwrap_or(rest.len());
        self.offset += size;
        &rest[..size]
    }

    pub fn skip_line(&mut self) {
        self.take_while(|letter| letter != '\n');
    }

    /// What comes before `end`, which is passed over too. What it closes was opened at `opened`.
    pub fn until(&mut self, end: &str, opened: usize) -> Result<&'a str> {
        let (inside, _) = self.rest().split_once(end).ok_or_else(|| self.unclosed(opened))?;
        self.offset += inside.len() + end.len();
        Ok(inside)
    }

    /// Likewise, where `end` must come on the same line.
    pub fn until_on_line(&mut self, end: &str, opened: usize) -> Result<&'a str> {
        let inside = self.until(end, opened)?;
        if inside.contains('\n') { Err(self.unclosed(opened)) } else { Ok(inside) }
    }

    /// A number in some base. One that is too large is past every limit, and is no character.
    pub fn number(&mut self, radix: u32) -> Option<u32> {
        let digits = self.take_while(|letter| letter.is_digit(radix));
        (!digits.is_empty()).then(|| u32::from_str_radix(digits, radix).unwrap_or(u32::MAX))
    }

    /// How many characters stand before this place on its line, if all of them are blank.
    pub fn indent(&self) -> Option<usize> {
        let before = self.text[..self.offset]
            .trim_end_matches(|letter: char| letter.is_whitespace() && letter != '\n');
        // A tab reaches as far as eight spaces.
        let width = |blank: char| if blank == '\t' { 8 } else { 1 };
        (before.is_empty() || before.ends_with('\n'))
            .then(|| self.text[before.len()..self.offset].chars().map(width).sum())
    }

    pub fn fail(&self, offset: usize, cause: impl Into<String>) -> Error {
        Error::pointing(self.text, offset, cause)
    }

    pub fn unclosed(&self, opened: usize) -> Error {
        let opener = self.text[opened..].chars().next().unwrap_or_default();
        self.fail(opened, format!("this `{opener}` is never closed"))
    }
}
