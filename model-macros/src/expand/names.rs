//! The struct that has a field for each declaration.

use super::Expander;
use crate::check::{Model, StatementKind};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

impl Expander {
    /// The struct is defined in a block of its own, where it hides none of the user's names.
    pub(super) fn names(&self, model: &Model) -> TokenStream {
        let runtime = &self.runtime;
        let (mut keys, mut fields, mut values, mut listed) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for statement in &model.statements {
            let StatementKind::Declare(declaration) = &statement.kind else { continue };
            let (Some(name), local) = (&declaration.name, &declaration.local) else { continue };
            let handle = self.handle_type(&declaration.content);
            if declaration.indices.is_some() || declaration.content.is_vector() {
                let key = format_ident!("Keys{}", keys.len(), span = Span::mixed_site());
                fields.push(quote!(pub #name: #runtime::Family<#key, #handle>));
                keys.push(key);
            } else {
                fields.push(quote!(pub #name: #handle));
            }
            values.push(quote!(#name: #local));
            listed.push(name.to_string());
        }
        let listing = format!("Names {{ {} }}", listed.join(", "));
        quote_spanned!(Span::mixed_site()=> {
            #[allow(dead_code, non_snake_case)]
            #[derive(::core::clone::Clone)]
            struct Names<#(#keys: #runtime::KeyType),*> { #(#fields),* }

            impl<#(#keys: #runtime::KeyType),*> ::core::fmt::Debug for Names<#(#keys),*> {
                fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    formatter.write_str(#listing)
                }
            }

            Names { #(#values),* }
        })
    }
}
