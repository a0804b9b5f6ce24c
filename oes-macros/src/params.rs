//! `#[derive(Params)]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, ExprUnary, Lit, Member, UnOp};

use crate::attributes::{Errors, Form};
use crate::input::{Derive, Field, Input};

pub const DERIVE: Derive = Derive {
    name: "Params",
    type_keys: &[("crate", Form::Path)],
    field_keys: &[("default", Form::Expr)],
    expand,
};

fn expand(input: &Input, errors: &mut Errors) -> TokenStream {
    if input.fields.iter().any(|field| matches!(field.member, Member::Unnamed(_))) {
        errors.add(input.ident.span(), "parameters need names; use a struct with named fields");
    }
    let infos = input
        .fields
        .iter()
        .map(|Field { name, doc, .. }| quote!(__oes::ParamInfo { name: #name, doc: #doc }));
    let members = input.fields.iter().map(|field| &field.member);
    let values = input.fields.iter().map(default_value);
    let params = input.implement(
        quote_spanned!(input.ident.span()=> __oes::Params),
        quote! {
            const FIELDS: &'static [__oes::ParamInfo] = &[#(#infos),*];

            fn defaults() -> ::core::result::Result<Self, ::std::string::String> {
                ::core::result::Result::Ok(Self { #(#members: #values),* })
            }
        },
    );
    let default = input.implement(
        quote!(::core::default::Default),
        quote! {
            fn default() -> Self {
                <Self as __oes::Params>::defaults().unwrap_or_else(|__why| ::core::panic!("{}", __why))
            }
        },
    );
    quote!(#params #default)
}

fn default_value(field: &Field) -> TokenStream {
    let Field { name, ty, .. } = field;
    let Some(value) = field.attributes.exprs("default").next() else {
        return quote_spanned!(ty.span()=> <#ty as ::core::default::Default>::default());
    };
    let unsigned = match value {
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => expr,
        _ => value,
    };
    match unsigned {
        Expr::Lit(ExprLit { lit: Lit::Int(integer), .. }) if integer.suffix().is_empty() => {
            let fits_signed = integer.base10_parse::<i64>().is_ok();
            let literal = if fits_signed { quote!(i64) } else { quote!(u64) };
            quote!(__oes::default_from::<#ty, #literal>(#name, #value)?)
        }
        Expr::Lit(ExprLit { lit: Lit::Str(_) | Lit::Float(_), .. }) => {
            quote!(__oes::default_from::<#ty, _>(#name, #value)?)
        }
        _ => quote!(#value),
    }
}
