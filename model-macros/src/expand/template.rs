//! Turns a nonlinear term into one template over a table of variables and data.

use super::accumulate::Weight;
use super::identity::identity;
use super::kernel::Kernels;
use super::{Expander, number};
use crate::check::{Kind, Term};
use crate::vocabulary::{Binary, Fold, Function, Level, Relation, Sign, variant};
use proc_macro2::TokenStream;
use quote::quote;

/// A larger pattern is built as a tree: its derivatives would be too much code.
const MOST_VARS: usize = 16;
const MOST_STEPS: usize = 400;
const MOST_OPERATIONS: usize = 1500;

/// One node of a pattern. Its operands are the results of the steps before it, as on a stack.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Constant(f64),
    Var(usize),
    Data(usize),
    /// An expression over parameters.
    Formula(usize),
    Add,
    Subtract,
    Negate,
    Multiply,
    Function(Function),
    Binary(Binary),
    Max(usize),
    Min(usize),
    If,
    Compare(Relation),
    And,
    Or,
    Not,
}

impl Step {
    pub fn arity(self) -> usize {
        match self {
            Self::Max(count) | Self::Min(count) => count,
            Self::If => 3,
            Self::Add | Self::Subtract | Self::Multiply | Self::Binary(_) | Self::Compare(_) | Self::And | Self::Or => {
                2
            }
            Self::Negate | Self::Function(_) | Self::Not => 1,
            Self::Constant(_) | Self::Var(_) | Self::Data(_) | Self::Formula(_) => 0,
        }
    }
}

#[derive(Default)]
pub(super) struct Pattern<'a> {
    pub steps: Vec<Step>,
    pub vars: Vec<&'a Term>,
    pub data: Vec<&'a Term>,
    pub formulas: Vec<&'a Term>,
}

fn slot<'a>(slots: &mut Vec<&'a Term>, term: &'a Term) -> usize {
    let known =
        identity(term).and_then(|wanted| slots.iter().position(|other| identity(other).as_ref() == Some(&wanted)));
    known.unwrap_or_else(|| {
        slots.push(term);
        slots.len() - 1
    })
}

impl<'a> Pattern<'a> {
    /// The pattern of a sum of terms, unless one of them has a size that depends on data, or the whole is too large.
    fn of(terms: &[(Sign, &'a Term)]) -> Option<Self> {
        let mut pattern = Self::default();
        pattern.sum(terms.iter().copied())?;
        let is_small = pattern.vars.len() <= MOST_VARS && pattern.steps.len() <= MOST_STEPS;
        (is_small && Kernels::of(&pattern).size() <= MOST_OPERATIONS).then_some(pattern)
    }

    fn sum(&mut self, terms: impl Iterator<Item = (Sign, &'a Term)>) -> Option<()> {
        for (position, (sign, term)) in terms.enumerate() {
            self.term(term)?;
            self.steps.extend(match (position, sign) {
                (0, Sign::Plus) => None,
                (0, Sign::Minus) => Some(Step::Negate),
                (_, Sign::Plus) => Some(Step::Add),
                (_, Sign::Minus) => Some(Step::Subtract),
            });
        }
        Some(())
    }

    fn term(&mut self, term: &'a Term) -> Option<()> {
        let step = match (&term.kind, term.facts.value) {
            (_, Some(value)) => Step::Constant(value),
            _ if !term.facts.is_symbolic => Step::Data(slot(&mut self.data, term)),
            _ if !term.facts.varies() => Step::Formula(slot(&mut self.formulas, term)),
            _ if term.is_var() => Step::Var(slot(&mut self.vars, term)),
            (Kind::Sum(terms), _) => return self.sum(terms.iter().map(|(sign, term)| (*sign, term))),
            (kind, _) => {
                let step = match kind {
                    Kind::Multiply(_) => Step::Multiply,
                    Kind::Function(function, _) => Step::Function(*function),
                    Kind::Binary(binary, _) => Step::Binary(*binary),
                    Kind::Among(Fold::Max, candidates) => Step::Max(candidates.len()),
                    Kind::Among(_, candidates) => Step::Min(candidates.len()),
                    Kind::Select(_) => Step::If,
                    Kind::Compare(relation, _) => Step::Compare(*relation),
                    Kind::And(_) => Step::And,
                    Kind::Or(_) => Step::Or,
                    Kind::Not(_) => Step::Not,
                    _ => return None,
                };
                kind.operands().into_iter().try_for_each(|operand| self.term(operand))?;
                step
            }
        };
        self.steps.push(step);
        Some(())
    }
}

/// Whether every additive part of a term is smooth at its top and nonlinear. Other parts have better storage: linear
/// and quadratic ones their own, and `abs`, `max` and `min` a tree that may become an epigraph.
fn is_wholly_nonlinear(term: &Term) -> bool {
    term.facts.level == Level::Nonlinear
        && match &term.kind {
            Kind::Sum(terms) => terms.iter().all(|(_, term)| is_wholly_nonlinear(term)),
            Kind::Multiply(pair) if !pair[0].facts.varies() => is_wholly_nonlinear(&pair[1]),
            Kind::Multiply(pair) | Kind::Binary(Binary::Divide, pair) if !pair[1].facts.varies() => {
                is_wholly_nonlinear(&pair[0])
            }
            Kind::Function(Function::Abs, _) | Kind::Among(..) => false,
            _ => true,
        }
}

/// Whether data multiplies the whole term. That factor belongs in the weight, where a zero drops the member.
fn is_scaled(term: &Term) -> bool {
    match &term.kind {
        Kind::Multiply(pair) => pair.iter().any(|factor| !factor.facts.is_symbolic),
        Kind::Binary(Binary::Divide, pair) => !pair[1].facts.is_symbolic,
        _ => false,
    }
}

impl Expander {
    /// Takes the nonlinear terms that have a pattern out of a sum, in groups that share variables and one pattern.
    pub(super) fn take_families<'a>(&self, terms: &mut Vec<(Sign, &'a Term)>) -> Vec<Vec<(Sign, &'a Term)>> {
        let num_vars = |terms: &[(Sign, &Term)]| Pattern::of(terms).map(|pattern| pattern.vars.len());
        let mut groups: Vec<Vec<_>> = Vec::new();
        for &term in terms.iter().filter(|(_, term)| is_wholly_nonlinear(term)) {
            let Some(own) = num_vars(&[term]) else { continue };
            let shares = |group: &&mut Vec<_>| {
                num_vars(&[&group[..], &[term]].concat())
                    .zip(num_vars(group))
                    .is_some_and(|(both, others)| both < own + others)
            };
            match groups.iter_mut().rev().take(MOST_VARS).find(shares) {
                Some(group) => group.push(term),
                None => groups.push(vec![term]),
            }
        }
        groups.retain(|group| group.len() > 1);
        terms.retain(|(_, term)| !groups.iter().flatten().any(|(_, taken)| std::ptr::eq(*taken, *term)));
        groups
    }

    /// Adds `weight` times a sum of terms as a member of a family, if they have a pattern.
    pub(super) fn as_family(&mut self, terms: &[(Sign, &Term)], weight: &Weight) -> Option<TokenStream> {
        if let [(_, only)] = terms
            && (!is_wholly_nonlinear(only) || is_scaled(only) || matches!(only.kind, Kind::Sum(_)))
        {
            return None;
        }
        let pattern = Pattern::of(terms)?;
        let (table, template, builder) = (self.fresh("table"), self.template(&pattern), self.builder.clone());
        self.preamble.extend(quote!(let #table = #builder.table(#template);));
        let vars: Vec<_> = pattern.vars.iter().map(|var| self.handle(var)).collect();
        let data: Vec<_> = pattern.data.iter().map(|data| self.value(data)).collect();
        let formulas: Vec<_> = pattern.formulas.iter().map(|formula| self.tree(formula)).collect();
        let slots = [vars, data, formulas].map(|slots| quote!(&[#(#slots),*]));
        Some(self.statement_call("nonlinear", [quote!(#table), quote!(#weight)].into_iter().chain(slots)))
    }

    fn template(&self, pattern: &Pattern) -> TokenStream {
        let runtime = &self.runtime;
        let steps = pattern.steps.iter().map(|step| {
            let short = |count: usize| count as u16;
            let (name, argument) = match *step {
                Step::Constant(value) => ("Constant", Some(number(value))),
                Step::Var(slot) => ("Var", Some(quote::ToTokens::into_token_stream(short(slot)))),
                Step::Data(slot) => ("Data", Some(quote::ToTokens::into_token_stream(short(slot)))),
                Step::Formula(slot) => ("Formula", Some(quote::ToTokens::into_token_stream(short(slot)))),
                Step::Max(count) => ("Max", Some(quote::ToTokens::into_token_stream(short(count)))),
                Step::Min(count) => ("Min", Some(quote::ToTokens::into_token_stream(short(count)))),
                Step::Function(function) => ("Function", Some(self.variant_path("Function", function))),
                Step::Binary(binary) => ("Binary", Some(self.variant_path("Binary", binary))),
                Step::Compare(relation) => ("Compare", Some(self.variant_path("Relation", relation))),
                Step::Add => ("Add", None),
                Step::Subtract => ("Subtract", None),
                Step::Negate => ("Negate", None),
                Step::Multiply => ("Multiply", None),
                Step::If => ("If", None),
                Step::And => ("And", None),
                Step::Or => ("Or", None),
                Step::Not => ("Not", None),
            };
            let (name, argument) = (super::local(name), argument.map(|argument| quote!((#argument))));
            quote!(#runtime::Step::#name #argument)
        });
        let (num_vars, num_data, num_formulas) = (pattern.vars.len(), pattern.data.len(), pattern.formulas.len());
        let kernels = self.kernel_fields(&Kernels::of(pattern));
        quote!(const { &#runtime::Template { steps: &[#(#steps),*], num_vars: #num_vars, num_data: #num_data, num_formulas: #num_formulas, #kernels } })
    }

    pub(super) fn variant_path(&self, kind: &str, value: impl std::fmt::Debug) -> TokenStream {
        let (runtime, kind, value) = (&self.runtime, super::local(kind), variant(value));
        quote!(#runtime::#kind::#value)
    }
}
