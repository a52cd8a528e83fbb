//! The types that options have, each with its range and its text.

use super::Method;
use std::time::Duration;

/// An option's value, whatever its type.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
pub(crate) enum Value {
    NoLimit,
    Number(f64),
    Count(usize),
    Switch(bool),
    Word(&'static str),
}

pub(crate) const NO_LIMIT: &str = "none";

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::NoLimit => f.write_str(NO_LIMIT),
            Self::Number(number) => write!(f, "{number:?}"),
            Self::Count(count) => count.fmt(f),
            Self::Switch(on) => on.fmt(f),
            Self::Word(word) => f.write_str(word),
        }
    }
}

pub(crate) trait Kind {
    type Stored: Copy;
    /// Completes the sentence "give ...".
    const RANGE: &str;

    fn parse(text: &str) -> Option<Self::Stored>;

    fn value(stored: Self::Stored) -> Value;

    fn is_in_range(_: Self::Stored) -> bool {
        true
    }
}

macro_rules! ranges {
    ($($kind:ident: $stored:ty as $value:ident, $range:literal, $test:expr;)*) => {$(
        pub(crate) struct $kind;

        impl Kind for $kind {
            type Stored = $stored;
            const RANGE: &str = $range;

            fn parse(text: &str) -> Option<$stored> {
                text.parse().ok()
            }

            fn value(stored: $stored) -> Value {
                Value::$value(stored)
            }

            fn is_in_range(stored: $stored) -> bool {
                $test(stored)
            }
        }
    )*};
}

ranges! {
    Tolerance: f64 as Number, "a number above 0 and below 1", |number| number > 0.0 && number < 1.0;
    Share: f64 as Number, "a number that is 0 or more", |number| (0.0..f64::INFINITY).contains(&number);
    PositiveCount: usize as Count, "a whole number that is 1 or more", |count| count > 0;
}

pub(crate) struct CountLimit;

impl Kind for CountLimit {
    type Stored = Option<usize>;
    const RANGE: &str = "a whole number that is 0 or more, or `none`";

    fn parse(text: &str) -> Option<Option<usize>> {
        if text == NO_LIMIT { Some(None) } else { text.parse().ok().map(Some) }
    }

    fn value(stored: Option<usize>) -> Value {
        stored.map_or(Value::NoLimit, Value::Count)
    }
}

pub(crate) struct TimeLimit;

impl Kind for TimeLimit {
    type Stored = Option<Duration>;
    const RANGE: &str = "a number of seconds that is 0 or more, or `none`";

    fn parse(text: &str) -> Option<Option<Duration>> {
        let seconds = if text == NO_LIMIT { f64::INFINITY } else { text.parse().ok()? };
        (seconds >= 0.0).then(|| Duration::try_from_secs_f64(seconds).ok())
    }

    fn value(stored: Option<Duration>) -> Value {
        stored.map_or(Value::NoLimit, |limit| Value::Number(limit.as_secs_f64()))
    }
}

pub(crate) struct Switch;

impl Kind for Switch {
    type Stored = bool;
    const RANGE: &str = "`true` or `false`";

    fn parse(text: &str) -> Option<bool> {
        match text {
            "true" | "on" | "yes" | "1" => Some(true),
            "false" | "off" | "no" | "0" => Some(false),
            _ => None,
        }
    }

    fn value(stored: bool) -> Value {
        Value::Switch(stored)
    }
}

impl Kind for Method {
    type Stored = Self;
    const RANGE: &str = "`auto`, `ipm` or `simplex`";

    fn parse(text: &str) -> Option<Self> {
        [Self::Auto, Self::Ipm, Self::Simplex].into_iter().find(|&method| Self::value(method).to_string() == text)
    }

    fn value(stored: Self) -> Value {
        Value::Word(match stored {
            Self::Auto => "auto",
            Self::Ipm => "ipm",
            Self::Simplex => "simplex",
        })
    }
}
