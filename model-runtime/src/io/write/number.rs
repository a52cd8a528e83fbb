use std::fmt;

/// A number in the fewest digits that read back as the same bits. Infinity is `1e30`, which every reader knows.
#[derive(Clone, Copy)]
pub(super) struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            f64::INFINITY => write!(f, "{:e}", 1e30f64.copysign(self.0)),
            1e-4..1e15 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}

/// The nearest number that can be written in `width` characters.
pub(super) fn within_width(value: f64, width: usize) -> String {
    let rounded = (0..width).rev().filter_map(|digits| format!("{value:.digits$e}").parse().ok());
    let texts = [value].into_iter().chain(rounded).flat_map(|value| [Exact(value).to_string(), format!("{value:e}")]);
    texts.into_iter().find(|text| text.len() <= width).unwrap_or_default()
}
