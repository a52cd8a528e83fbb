//! Options by name.

use super::{Options, Setting};
use std::fmt;
use std::str::FromStr;

/// An unknown option, or a value that an option does not take.
///
/// ```
/// let error = model_runtime::Options::new().set("time_limt", 5).unwrap_err();
/// assert!(error.to_string().contains("did you mean `time_limit`?"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OptionError(Mistake);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Mistake {
    Unknown(String),
    NoValue(Setting),
    OutOfRange(Setting, String),
}

impl fmt::Display for OptionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Mistake::NoValue(setting) => write!(f, "`{setting}` has no value; give {}", setting.range()),
            Mistake::OutOfRange(setting, text) => write!(f, "`{setting}` is `{text}`; give {}", setting.range()),
            Mistake::Unknown(name) => {
                write!(f, "there is no option `{name}`; ")?;
                let likeness = |setting: &Setting| strsim::jaro_winkler(name, setting.name());
                match Setting::all().filter(|s| likeness(s) > 0.8).max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
                    Some(setting) => write!(f, "did you mean `{setting}`?"),
                    None => write!(f, "use one of {}", Vec::from_iter(Setting::all().map(Setting::name)).join(", ")),
                }
            }
        }
    }
}

impl std::error::Error for OptionError {}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Takes any case, and `-` for `_`.
impl FromStr for Setting {
    type Err = OptionError;

    fn from_str(name: &str) -> Result<Self, OptionError> {
        let plain = name.to_ascii_lowercase().replace('-', "_");
        Self::all().find(|setting| setting.name() == plain).ok_or_else(|| OptionError(Mistake::Unknown(name.into())))
    }
}

impl Options {
    /// A copy in which the option called `name` has the value that `value` spells.
    ///
    /// ```
    /// use model_runtime::{Options, Setting};
    /// let base = Options::new();
    /// let quick = base.set("time_limit", 1.5)?.set("method", "simplex")?;
    /// assert_eq!([&base, &quick].map(|options| options.get(Setting::TimeLimit)), ["none", "1.5"]);
    /// # Ok::<(), model_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// For an unknown name, or a value out of range.
    pub fn set(&self, name: &str, value: impl fmt::Display) -> Result<Self, OptionError> {
        let (setting, text, mut changed) = (name.parse()?, value.to_string(), self.clone());
        match changed.parse_into(setting, &text.trim().to_ascii_lowercase()) {
            Some(()) if changed.is_in_range(setting) => Ok(changed),
            _ => Err(OptionError(Mistake::OutOfRange(setting, text))),
        }
    }

    /// A copy changed by each `name=value` or `name value` in `text`. Blanks or commas part them.
    ///
    /// ```
    /// let options = model_runtime::Options::new().set_all("gap=0.01, threads 2")?;
    /// assert_eq!(options.to_string(), "gap=0.01 threads=2");
    /// # Ok::<(), model_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`set`](Self::set), and for a name without a value.
    pub fn set_all(&self, text: &str) -> Result<Self, OptionError> {
        let words = text.split(|c: char| c.is_whitespace() || c == ',' || c == '=');
        let mut words = words.map(|word| word.trim_matches(['"', '\''])).filter(|word| !word.is_empty());
        let mut changed = self.clone();
        while let Some(name) = words.next() {
            changed = changed.set(name, words.next().ok_or(OptionError(Mistake::NoValue(name.parse()?)))?)?;
        }
        Ok(changed)
    }

    /// An option's value, in the form that [`set`](Self::set) takes.
    pub fn get(&self, setting: Setting) -> String {
        self.value(setting).to_string()
    }

    /// Names the first option that is out of range.
    pub(crate) fn check(&self) -> Result<(), OptionError> {
        match Setting::all().find(|&setting| !self.is_in_range(setting)) {
            Some(setting) => Err(OptionError(Mistake::OutOfRange(setting, self.get(setting)))),
            None => Ok(()),
        }
    }
}

/// The options that differ from their defaults, in the form that [`Options::set_all`] takes.
impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Vec::from_iter(self.changed().map(|setting| format!("{setting}={}", self.value(setting)))).join(" "))
    }
}
