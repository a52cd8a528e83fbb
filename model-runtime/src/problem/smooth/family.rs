//! Evaluates the members of a template with its compiled kernels.

use super::Undefined;
use crate::expr::template::{Batch, Kernel, Template};
use hashbrown::{DefaultHashBuilder, HashTable};
use rayon::prelude::*;
use std::hash::{BuildHasher, Hasher};

/// Results are made for this many members at a time, so that they are still in the cache when they are added up.
const BLOCK: usize = 512;
/// With fewer members, waking threads costs more than it saves.
const LEAST_MEMBERS_FOR_THREADS: usize = 8192;

/// One appearance of a member in a function.
#[derive(Clone, Copy)]
struct Use {
    member: u32,
    lane: u32,
    weight: f64,
}

/// Members that are alike are kept once, so `sin(t[i])` is computed once however many rows hold it.
#[derive(Clone)]
pub(super) struct Family {
    pub template: &'static Template,
    num_members: usize,
    vars: Vec<u32>,
    /// Each member's data, followed by the values of its formulas.
    data: Vec<f64>,
    /// In the order of their members, once `seal` has run.
    uses: Vec<Use>,
    known: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Family {
    pub fn new(template: &'static Template) -> Self {
        let (vars, data, uses, known, hasher) = Default::default();
        Self { template, num_members: 0, vars, data, uses, known, hasher }
    }

    fn data_stride(&self) -> usize {
        self.template.num_data + self.template.num_formulas
    }

    /// The variables must be distinct.
    pub fn add(&mut self, lane: u32, weight: f64, vars: &[u32], data: &[f64]) {
        let slots = |member: u32| {
            let member = member as usize;
            (&self.vars[member * vars.len()..][..vars.len()], &self.data[member * data.len()..][..data.len()])
        };
        let hash = |(vars, data): (&[u32], &[f64])| {
            let mut hasher = self.hasher.build_hasher();
            vars.iter().for_each(|&var| hasher.write_u32(var));
            data.iter().for_each(|value| hasher.write_u64(value.to_bits()));
            hasher.finish()
        };
        let entry =
            self.known.entry(hash((vars, data)), |&other| slots(other) == (vars, data), |&other| hash(slots(other)));
        let member = *entry.or_insert(self.num_members as u32).get();
        if member as usize == self.num_members {
            self.vars.extend_from_slice(vars);
            self.data.extend_from_slice(data);
            self.num_members += 1;
        }
        self.uses.push(Use { member, lane, weight });
    }

    pub fn seal(&mut self) {
        self.uses.sort_by_key(|appearance| (appearance.member, appearance.lane));
        self.uses.dedup_by(|next, kept| {
            let is_repeat = (next.member, next.lane) == (kept.member, kept.lane);
            kept.weight += if is_repeat { next.weight } else { 0.0 };
            is_repeat
        });
        self.known = HashTable::new();
    }

    fn vars_of(&self, member: usize) -> &[u32] {
        &self.vars[member * self.template.num_vars..][..self.template.num_vars]
    }

    /// `(lane, variable)` for each number that `add_gradients` adds.
    pub fn jacobian_pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        self.uses
            .iter()
            .flat_map(|&Use { member, lane, .. }| self.vars_of(member as usize).iter().map(move |&var| (lane, var)))
    }

    /// The corner of the lower triangle for each second derivative of each member.
    pub fn hessian_pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.num_members).map(|member| self.vars_of(member)).flat_map(|vars| {
            let pairs =
                self.template.hessian_pattern.iter().map(|&(a, b)| (vars[usize::from(a)], vars[usize::from(b)]));
            pairs.map(|(a, b)| (a.max(b), a.min(b)))
        })
    }

    pub fn num_jacobian_pairs(&self) -> usize {
        self.uses.len() * self.template.num_vars
    }

    pub fn num_hessian_pairs(&self) -> usize {
        self.num_members * self.template.hessian_pattern.len()
    }

    fn block_size(&self, threads: usize) -> usize {
        if threads > 1 && self.num_members >= LEAST_MEMBERS_FOR_THREADS { self.num_members } else { BLOCK }
    }

    /// The room that the results of a kernel need.
    pub fn buffer_len(&self, threads: usize) -> usize {
        self.block_size(threads) * self.template.num_vars.max(self.template.hessian_pattern.len()).max(1)
    }

    /// Runs a kernel with `width` results over all members. `add` is given each use's position, the use and its results.
    #[inline(always)]
    fn run(
        &self,
        (kernel, width): (Kernel, usize),
        point: &[f64],
        work: &mut Work,
        mut add: impl FnMut(usize, Use, &[f64]),
    ) -> Result<(), Undefined> {
        let compute = |first: usize, results: &mut [f64]| {
            let (vars, data) = (&self.vars[first * self.template.num_vars..], &self.data[first * self.data_stride()..]);
            kernel(Batch { vars, data, point, results })
        };
        let (block, mut position) = (self.block_size(work.threads), 0);
        for first in (0..self.num_members).step_by(block) {
            let count = block.min(self.num_members - first);
            let results = &mut work.buffer[..count * width];
            let is_finite = if block > BLOCK {
                let share = count.div_ceil(work.threads);
                results.par_chunks_mut(share * width).enumerate().all(|(part, results)| compute(part * share, results))
            } else {
                compute(first, results)
            };
            is_finite.then_some(()).ok_or(Undefined)?;
            while let Some(&appearance) = self.uses.get(position).filter(|next| (next.member as usize) < first + count)
            {
                add(position, appearance, &results[(appearance.member as usize - first) * width..][..width]);
                position += 1;
            }
        }
        Ok(())
    }

    pub fn add_values(&self, point: &[f64], work: &mut Work, out: &mut [f64]) -> Result<(), Undefined> {
        self.run((self.template.value, 1), point, work, |_, Use { lane, weight, .. }, value| {
            out[lane as usize] += weight * value[0]
        })
    }

    /// `places` has the place in `out` of each of `jacobian_pairs`.
    pub fn add_gradients(
        &self,
        point: &[f64],
        places: &[u32],
        work: &mut Work,
        out: &mut [f64],
    ) -> Result<(), Undefined> {
        with_width(
            self.template.num_vars,
            #[inline(always)]
            |width| {
                self.run((self.template.gradient, width), point, work, |position, appearance, gradient| {
                    scatter(appearance.weight, gradient, &places[position * width..][..width], out);
                })
            },
        )
    }

    /// `places` has the place in `out` of each of `hessian_pairs`.
    pub fn add_hessians(
        &self,
        point: &[f64],
        multipliers: &[f64],
        places: &[u32],
        work: &mut Work,
        out: &mut [f64],
    ) -> Result<(), Undefined> {
        if self.template.hessian_pattern.is_empty() {
            return Ok(());
        }
        with_width(
            self.template.hessian_pattern.len(),
            #[inline(always)]
            |width| {
                self.run((self.template.hessian, width), point, work, |_, Use { member, lane, weight }, hessian| {
                    scatter(
                        weight * multipliers[lane as usize],
                        hessian,
                        &places[member as usize * width..][..width],
                        out,
                    );
                })
            },
        )
    }
}

/// Gives the commonest width a loop of its own, in which it is a constant.
#[inline(always)]
fn with_width<T>(width: usize, run: impl FnOnce(usize) -> T) -> T {
    if width == 1 { run(1) } else { run(width) }
}

#[inline(always)]
fn scatter(factor: f64, values: &[f64], places: &[u32], out: &mut [f64]) {
    values.iter().zip(places).for_each(|(value, &place)| out[place as usize] += factor * value);
}

/// What the families of one part share.
#[derive(Clone)]
pub(super) struct Work {
    pub threads: usize,
    pub buffer: Vec<f64>,
}
