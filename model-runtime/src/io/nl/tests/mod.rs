//! Sample files, and ways to write them again.

mod broken;
mod reading;

use crate::io::{FileModel, ReadError};
use flate2::{Compression, write::GzEncoder};
use std::io::Write;
use std::path::Path;

/// Holds every kind of segment. Its real numbers have a point, which `binary` relies on.
const SAMPLE: &str = "\
g3 1 1 0 # maximise v3 * v3 + 4 v2 + 7, where v3 = 2 v0 + sin(v1)
 3 2 1 1 0
 1 1
 0 0
 2 2 2
 0 0 0 1
 0 1 0 0 0
 4 1
 0 0
 0 0 1 0 0
S4 1 scale
2 0.5
V3 1 0
0 2.0
o41
v1
C0 # 3 v0 * v1 - v0 + exp(v1) + 5
o54
4
o2
o2
s3
v0
v1
o16
v0
o44
v1
l5
C1
n0.0
O0 1
o0
o2
v3
v3
n7.0
d1
1 0.25
x2
0 1.5
1 -2.0
r
0 6.0 9.0
4 1.0
b
3
1 8.0
2 -1.0
k2
2
3
J0 2
0 3.0
1 0.0
J1 2
0 1.0
2 -1.0
G0 1
2 4.0
";

fn parse(bytes: impl AsRef<[u8]>) -> Result<FileModel, String> {
    super::read(bytes.as_ref(), None).map_err(|fault| ReadError::new(Path::new("m.nl"), fault).to_string())
}

fn edited(old: &str, new: &str) -> String {
    assert!(SAMPLE.contains(old), "{old}");
    SAMPLE.replacen(old, new, 1)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn binary(text: &str, is_big_endian: bool) -> Vec<u8> {
    let mut header: Vec<_> = text.lines().take(10).collect();
    header[5] = if is_big_endian { " 0 0 2 1" } else { " 0 0 1 1" };
    let mut bytes = format!("b{}\n", &header.join("\n")[1..]).into_bytes();
    let ordered = |field: &[u8]| if is_big_endian { field.iter().rev().copied().collect() } else { field.to_vec() };
    let mut in_bounds = false;
    for line in text.lines().skip(10).map(|line| line.split('#').next().unwrap()) {
        let key = line.as_bytes()[0];
        in_bounds = matches!(key, b'r' | b'b') || in_bounds && key.is_ascii_digit();
        let has_key = in_bounds || key.is_ascii_alphabetic();
        bytes.extend(has_key.then_some(key));
        for word in line[usize::from(has_key)..].split_whitespace() {
            bytes.extend(match (word.parse::<i32>(), word.parse::<f64>()) {
                (Ok(short), _) if key == b's' => ordered(&(short as i16).to_le_bytes()),
                (Ok(integer), _) => ordered(&integer.to_le_bytes()),
                (_, Ok(real)) => ordered(&real.to_le_bytes()),
                _ => [ordered(&(word.len() as i32).to_le_bytes()), word.into()].concat(),
            });
        }
    }
    bytes
}
