//! Cuts a line of an LP file into tokens.

use crate::io::error::Cause;
use crate::io::number::parse_number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    pub fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

/// `Name` is text while a line is read, and a column afterwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<Name> {
    Number(f64),
    Name(Name),
    /// 1 or -1.
    Sign(f64),
    Relation(Relation),
    Times,
    Power,
    Over,
    Open,
    Close,
    /// The word `free` in the bounds.
    Free,
}

pub(super) enum Lexeme<'a> {
    Token(Token<&'a str>),
    /// `name:`
    Label(&'a str),
}

fn ends_name(byte: u8) -> bool {
    matches!(byte, b'+' | b'-' | b'*' | b'^' | b'<' | b'>' | b'=' | b':' | b'[' | b']' | ..=b' ')
}

/// A name may have brackets in it, as `x[1,2]` has, if no space parts them.
fn name_length(bytes: &[u8]) -> usize {
    let mut end = 0;
    loop {
        end += bytes[end..].iter().position(|&byte| ends_name(byte)).unwrap_or(bytes.len() - end);
        let subscript = bytes[end..]
            .strip_prefix(b"[")
            .map(|rest| (rest, rest.iter().position(|&byte| matches!(byte, b'[' | b']' | b'^' | b'*' | ..=b' '))));
        match subscript {
            Some((rest, Some(inside))) if rest[inside] == b']' => end += inside + 2,
            _ => return end,
        }
    }
}

/// In `2e3x` the number is `2e3`, and in `2ex` it is `2`.
fn number_length(bytes: &[u8]) -> usize {
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
    let end = digits(0);
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// Takes the next lexeme off the front of `text`.
pub(super) fn next<'a>(text: &mut &'a str) -> Result<Option<Lexeme<'a>>, Cause> {
    let line = text.trim_start();
    let (token, length) = match line.as_bytes() {
        [] => return Ok(None),
        [b'-', b'>', ..] | [b'<', b'-', b'>', ..] => return Err(Cause::Refused("indicator constraints")),
        [b'+', ..] => (Token::Sign(1.0), 1),
        [b'-', ..] => (Token::Sign(-1.0), 1),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Token::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Token::Relation(Relation::Equal), 2),
        [b'<', ..] => (Token::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Token::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Token::Relation(Relation::Equal), 1),
        [b'*', ..] => (Token::Times, 1),
        [b'^', ..] => (Token::Power, 1),
        [b'/', ..] => (Token::Over, 1),
        [b'[', ..] => (Token::Open, 1),
        [b']', ..] => (Token::Close, 1),
        [b':' | ..=b' ', ..] => return Err(Cause::UnknownWord(line[..1].into(), "a name, a number or an operator")),
        bytes => {
            let (name, rest) = line.split_at(name_length(bytes));
            if let Some(rest) = rest.trim_start().strip_prefix(':') {
                *text = rest;
                return Ok(Some(Lexeme::Label(name)));
            }
            let is_infinity = || name.eq_ignore_ascii_case("inf") || name.eq_ignore_ascii_case("infinity");
            match number_length(bytes) {
                length if length > 0 && matches!(bytes[0], b'0'..=b'9' | b'.') => {
                    (Token::Number(parse_number(&line[..length])?), length)
                }
                _ if is_infinity() => (Token::Number(f64::INFINITY), name.len()),
                _ if name.eq_ignore_ascii_case("nan") => return Err(Cause::NotANumber(name.into())),
                // Other spaces than ASCII's would join two tokens into a name that nobody meant.
                _ if name.contains(char::is_whitespace) => {
                    return Err(Cause::UnknownWord(name.into(), "plain spaces between names"));
                }
                _ => (Token::Name(name), name.len()),
            }
        }
    };
    *text = &line[length..];
    Ok(Some(Lexeme::Token(token)))
}

impl<'a> Token<&'a str> {
    pub fn with_name<Name>(self, resolve: impl FnOnce(&'a str) -> Result<Name, Cause>) -> Result<Token<Name>, Cause> {
        Ok(match self {
            Self::Name(name) => Token::Name(resolve(name)?),
            Self::Number(number) => Token::Number(number),
            Self::Sign(sign) => Token::Sign(sign),
            Self::Relation(relation) => Token::Relation(relation),
            Self::Times => Token::Times,
            Self::Power => Token::Power,
            Self::Over => Token::Over,
            Self::Open => Token::Open,
            Self::Close => Token::Close,
            Self::Free => Token::Free,
        })
    }
}
