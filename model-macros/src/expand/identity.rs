//! Tells when two mentions are sure to have the same value.

use crate::check::{Access, Kind, Selection, Term};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Whether tokens hold no call and no block, so that evaluating them twice gives the same value.
fn is_pure(tokens: &TokenStream) -> bool {
    let tokens: Vec<_> = tokens.clone().into_iter().collect();
    tokens.iter().enumerate().all(|(position, token)| {
        let TokenTree::Group(group) = token else { return true };
        let is_applied = position > 0
            && !matches!(&tokens[position - 1], TokenTree::Punct(punct) if !"!>".contains(punct.as_char()));
        let is_arithmetic =
            position > 0 && matches!(&tokens[position - 1], TokenTree::Ident(name) if name == "wrapping_sub");
        match group.delimiter() {
            Delimiter::Brace => false,
            Delimiter::Parenthesis if is_applied && !is_arithmetic => false,
            _ => is_pure(&group.stream()),
        }
    })
}

/// Equal for two terms only if they surely have the same value.
pub(super) fn identity(term: &Term) -> Option<String> {
    let pure = |tokens: &TokenStream| is_pure(tokens).then(|| tokens.to_string());
    match &term.kind {
        Kind::Data(data) => pure(data),
        Kind::Symbol(symbol) => {
            let key = match &symbol.access {
                Access::Single => String::new(),
                Access::At(position) => position.to_string(),
                Access::Keyed(selections, _) => (selections.iter())
                    .map(|selection| {
                        if let Selection::One(index) = selection { pure(index).map(|index| index + ",") } else { None }
                    })
                    .collect::<Option<_>>()?,
                Access::Whole | Access::Earlier(..) => return None,
            };
            Some(format!("{}[{key}]", symbol.local))
        }
        _ => None,
    }
}
