use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::BuildHasher;

/// Distinct names in one buffer, found by position or by text.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameTable {
    text: String,
    ends: Vec<usize>,
    positions: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

fn name_at<'a>(text: &'a str, ends: &[usize], position: usize) -> &'a str {
    let start = position.checked_sub(1).map_or(0, |previous| ends[previous]);
    &text[start..ends[position]]
}

impl NameTable {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn name(&self, position: usize) -> &str {
        name_at(&self.text, &self.ends, position)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let found = self.positions.find(self.hasher.hash_one(name), |&position| self.name(position as usize) == name);
        found.map(|&position| position as usize)
    }

    /// Adds a name that is not in the table yet and gives its position, or `None` if the table is full.
    pub(super) fn push(&mut self, name: &str) -> Option<usize> {
        let position = u32::try_from(self.len()).ok().filter(|&position| position < u32::MAX)?;
        let Self { text, ends, positions, hasher } = self;
        text.push_str(name);
        ends.push(text.len());
        positions.insert_unique(hasher.hash_one(name), position, |&other| {
            hasher.hash_one(name_at(text, ends, other as usize))
        });
        Some(position as usize)
    }
}
