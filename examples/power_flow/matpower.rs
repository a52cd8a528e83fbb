//! Reads a network in MATPOWER's case format (version 2), and converts it to per-unit values.

use std::collections::HashMap;
use std::error::Error;
use std::io::Read;
use std::path::Path;

pub struct Bus {
    pub is_reference: bool,
    pub active_load: f64,
    pub reactive_load: f64,
    pub shunt_conductance: f64,
    pub shunt_susceptance: f64,
    pub voltage: (f64, f64),
    /// Positions among the network's generators, and among its arcs.
    pub generators: Vec<usize>,
    pub arcs: Vec<usize>,
}

pub struct Generator {
    pub active: (f64, f64),
    pub reactive: (f64, f64),
    /// The constant, linear and quadratic cost.
    pub cost: [f64; 3],
}

/// One end of a branch. `own` and `mutual` are the conductance and susceptance of its row of the branch's admittance.
pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub own: (f64, f64),
    pub mutual: (f64, f64),
    pub rating: f64,
    /// The range of the angle at `from` minus that at `to`. Only one end of a branch has it.
    pub angle: Option<(f64, f64)>,
}

pub struct Network {
    pub base_power: f64,
    pub buses: Vec<Bus>,
    pub generators: Vec<Generator>,
    pub arcs: Vec<Arc>,
}

/// The rows of `mpc.NAME = [ ... ];`, each with at least `width` numbers.
fn table(text: &str, name: &str, width: usize) -> Result<Vec<Vec<f64>>, String> {
    let is_start =
        |(_, line): &(usize, &str)| line.split('=').next().is_some_and(|left| left.trim() == format!("mpc.{name}"));
    let mut lines = text
        .lines()
        .map(|line| line.split('%').next().unwrap_or(""))
        .enumerate()
        .skip_while(|line| !is_start(line))
        .peekable();
    lines.peek().ok_or(format!("there is no `mpc.{name}`"))?;
    let mut rows = Vec::new();
    for (number, line) in lines {
        let content = line.rsplit(['=', '[']).next().unwrap_or("");
        for row in content.split(']').next().unwrap_or("").split(';').filter(|row| !row.trim().is_empty()) {
            let numbers = row
                .split([' ', '\t', ','])
                .filter(|word| !word.is_empty())
                .map(str::parse)
                .collect::<Result<Vec<f64>, _>>();
            let numbers = numbers.ok().filter(|numbers| numbers.len() >= width);
            rows.push(numbers.ok_or(format!("line {}: a row of `mpc.{name}` needs {width} numbers", number + 1))?);
        }
        if line.contains(']') || name == "baseMVA" && !rows.is_empty() {
            return Ok(rows);
        }
    }
    Err(format!("`mpc.{name}` does not end"))
}

impl Network {
    /// The file may be gzipped.
    pub fn read(path: &Path) -> Result<Self, Box<dyn Error>> {
        let read = || -> Result<Self, Box<dyn Error>> {
            let mut bytes = std::fs::read(path)?;
            if bytes.starts_with(&[0x1f, 0x8b]) {
                flate2::read::GzDecoder::new(&std::mem::take(&mut bytes)[..]).read_to_end(&mut bytes)?;
            }
            Ok(Self::parse(&String::from_utf8_lossy(&bytes))?)
        };
        read().map_err(|error| format!("{}: {error}", path.display()).into())
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        const REFERENCE: f64 = 3.0;
        const ISOLATED: f64 = 4.0;
        let base = table(text, "baseMVA", 1)?.first().ok_or("`mpc.baseMVA` is empty")?[0];
        let mut network = Self { base_power: base, buses: Vec::new(), generators: Vec::new(), arcs: Vec::new() };
        let mut positions = HashMap::new();
        for row in table(text, "bus", 13)? {
            positions.insert(row[0] as u64, (row[1] != ISOLATED).then_some(network.buses.len()));
            network.buses.extend((row[1] != ISOLATED).then(|| Bus {
                is_reference: row[1] == REFERENCE,
                active_load: row[2] / base,
                reactive_load: row[3] / base,
                shunt_conductance: row[4] / base,
                shunt_susceptance: row[5] / base,
                voltage: (row[12], row[11]),
                generators: Vec::new(),
                arcs: Vec::new(),
            }));
        }
        let bus = |number: f64| positions.get(&(number as u64)).copied().ok_or(format!("there is no bus {number}"));
        let (generators, costs) = (table(text, "gen", 10)?, table(text, "gencost", 4)?);
        if generators.len() != costs.len() {
            return Err("`mpc.gencost` must have one row for each generator".to_owned());
        }
        for (row, cost) in generators.iter().zip(&costs).filter(|(row, _)| row[7] > 0.0) {
            if let Some(bus) = bus(row[0])? {
                network.add_generator(bus, row, cost)?;
            }
        }
        for row in table(text, "branch", 13)?.iter().filter(|row| row[10] > 0.0) {
            if let (Some(from), Some(to)) = (bus(row[0])?, bus(row[1])?) {
                network.add_branch(from, to, row);
            }
        }
        Ok(network)
    }

    fn add_generator(&mut self, bus: usize, row: &[f64], cost: &[f64]) -> Result<(), String> {
        const POLYNOMIAL: f64 = 2.0;
        let (base, count) = (self.base_power, cost[3] as usize);
        let coefficients = cost[4..].get(..count).filter(|_| cost[0] == POLYNOMIAL && count <= 3);
        let coefficients = coefficients.ok_or("a generator's cost must be a polynomial of degree 2 at most")?;
        self.buses[bus].generators.push(self.generators.len());
        self.generators.push(Generator {
            active: (row[9] / base, row[8] / base),
            reactive: (row[4] / base, row[3] / base),
            cost: [0, 1, 2]
                .map(|power| coefficients.iter().rev().nth(power).map_or(0.0, |cost| cost * base.powi(power as i32))),
        });
        Ok(())
    }

    /// A line with charging at both ends, behind an ideal transformer at `from`.
    fn add_branch(&mut self, from: usize, to: usize, row: &[f64]) {
        let (resistance, reactance, charging) = (row[2], row[3], row[4]);
        let impedance = resistance.powi(2) + reactance.powi(2);
        let (g, b) = (resistance / impedance, -reactance / impedance);
        let (ratio, (sin, cos)) = (if row[8] == 0.0 { 1.0 } else { row[8] }, row[9].to_radians().sin_cos());
        // Zero means that there is no limit.
        let rating = if row[5] == 0.0 { f64::INFINITY } else { row[5] / self.base_power };
        let angle = (row[11] != 0.0 || row[12] != 0.0).then(|| (row[11].to_radians(), row[12].to_radians()));
        for (from, to, scale, sin, angle) in [(from, to, ratio * ratio, sin, angle), (to, from, 1.0, -sin, None)] {
            let own = (g / scale, (b + charging / 2.0) / scale);
            let mutual = (-(g * cos - b * sin) / ratio, -(g * sin + b * cos) / ratio);
            self.buses[from].arcs.push(self.arcs.len());
            self.arcs.push(Arc { from, to, own, mutual, rating, angle });
        }
    }
}
