//! The attributes that stand for a rule: `duration`, `every` and `then`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Ident, Lit, parse_quote};

use crate::attributes::Errors;
use crate::input::Input;

/// How a parameter is known among the implementations of `Param`: FNV-1a of its name.
pub fn name_hash(name: &str) -> u64 {
    name.bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// `impl<__M: Model> #implemented for Struct where #conditions { #items }`
pub fn for_any_model(
    input: &Input,
    implemented: TokenStream,
    conditions: Option<TokenStream>,
    items: TokenStream,
) -> TokenStream {
    let (mut generics, ty) = (input.data_generics(), input.ty());
    generics.params.insert(0, parse_quote!(__M: __oes::Model));
    generics
        .make_where_clause()
        .predicates
        .extend(conditions.map(|condition| -> syn::WherePredicate { parse_quote!(#condition) }));
    let (parameters, _, conditions) = generics.split_for_impl();
    quote!(#[automatically_derived] impl #parameters #implemented for #ty #conditions { #items })
}

/// Implements a trait whose one method, with this signature, draws an `output` from a parameter or a number.
pub fn drawn_time(
    input: &Input,
    source: &Expr,
    (implemented, signature, output): (TokenStream, TokenStream, TokenStream),
    errors: &mut Errors,
) -> TokenStream {
    let (marker, condition, value) = match source {
        Expr::Lit(ExprLit { lit: Lit::Int(_) | Lit::Float(_), .. }) => {
            (None, None, quote!(__oes::Gives::<#output>::draw(&(#source as f64), __cx)))
        }
        Expr::Path(path) if let Some(name) = path.path.get_ident() => {
            let hash = name_hash(&name.unraw().to_string());
            // It only gives the compiler's error a name to show. In a module, it shadows nothing.
            let marker = quote!(pub mod __parameter { pub enum #name {} });
            let param = quote_spanned!(name.span()=> __oes::Param<#hash, __parameter::#name, #output>);
            (
                Some(marker),
                Some(quote!(__M::Params: #param)),
                quote!(<__M::Params as #param>::draw(__cx.params(), __cx)),
            )
        }
        _ => {
            errors.add(
                source.span(),
                "give the name of a parameter, or a number; for anything else, write the rule",
            );
            (None, None, quote!(::core::unreachable!()))
        }
    };
    let method = quote!(#[inline(always)] fn #signature -> #output { #value });
    let implementation = for_any_model(input, implemented, condition, method);
    quote!(#marker #implementation)
}

/// The condition that the model has this activity.
pub fn has_activity(successor: &syn::Path) -> TokenStream {
    let name = Ident::new("HasActivity", successor.span());
    quote_spanned!(successor.span()=> __M: __oes::activity::#name<#successor>)
}
