//! Tokens to a tree.

mod algebra;
mod condition;
mod cursor;
mod indices;
mod operand;
mod split;
mod statements;
mod tree;

pub use cursor::{contents, is_punct};
pub use tree::*;

use crate::diagnostic::Diagnostics;
use proc_macro2::TokenTree;
use std::collections::HashSet;

/// Knows the names declared so far, which decide where algebra ends and plain Rust begins.
#[derive(Default)]
struct Parser {
    declared: HashSet<String>,
    operators: HashSet<String>,
}

/// Reads what it can: a statement with an error is reported and left out.
pub fn parse(tokens: &[TokenTree], diagnostics: &mut Diagnostics) -> Source {
    let (mut parser, mut source) = (Parser::default(), Source::default());
    for statement in split::statements(tokens, diagnostics) {
        parser.statement(statement, &mut source, diagnostics);
    }
    source
}

/// Whether a word that is not a field or a part of a path passes `test`, at any depth.
pub fn mentions(tokens: &[TokenTree], test: &dyn Fn(&proc_macro2::Ident) -> bool) -> bool {
    tokens.iter().enumerate().any(|(position, token)| match token {
        TokenTree::Group(group) => mentions(&contents(group), test),
        TokenTree::Ident(ident) => {
            let after = |back: usize, symbol| position >= back && is_punct(&tokens[position - back], symbol);
            let is_selected = after(1, '.') && !after(2, '.') || after(1, ':') && after(2, ':');
            !is_selected && test(ident)
        }
        _ => false,
    })
}

impl Parser {
    fn mentions_declared(&self, tokens: &[TokenTree]) -> bool {
        mentions(tokens, &|ident| self.declared.contains(&ident.to_string()))
    }
}
