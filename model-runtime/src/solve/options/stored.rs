//! Options as a map from names to values, for serde.

use super::kinds::NO_LIMIT;
use super::{Options, Setting};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::collections::BTreeMap;

/// Only what differs from the defaults is written, so a format need not have a null. The log and the callback are left
/// out.
impl Serialize for Options {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.check().map_err(serde::ser::Error::custom)?;
        let changed: Vec<Setting> = self.changed().collect();
        serializer.collect_map(changed.into_iter().map(|setting| (setting.name(), self.value(setting))))
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "an option's value must be a number, a boolean, a text or null")]
enum Given {
    Null,
    Switch(bool),
    Count(u64),
    Number(f64),
    Text(String),
}

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let given = BTreeMap::<String, Given>::deserialize(deserializer)?;
        let options = given.iter().try_fold(Self::new(), |options, (name, value)| match value {
            Given::Null => options.set(name, NO_LIMIT),
            Given::Switch(on) => options.set(name, on),
            Given::Count(count) => options.set(name, count),
            Given::Number(number) => options.set(name, number),
            Given::Text(text) => options.set(name, text),
        });
        options.map_err(de::Error::custom)
    }
}
