//! The annotated struct, in the form that all derives share.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{
    Data, DeriveInput, Expr, ExprLit, Generics, Ident, Lit, Member, Meta, Type, Visibility, parse_quote,
};

use crate::attributes::{Attributes, Errors, Keys};

/// One derive: the keys that it knows and its expansion.
pub struct Derive {
    pub name: &'static str,
    pub type_keys: Keys,
    pub field_keys: Keys,
    pub expand: fn(&Input, &mut Errors) -> TokenStream,
}

pub struct Input {
    pub ident: Ident,
    pub generics: Generics,
    pub attributes: Attributes,
    pub fields: Vec<Field>,
    /// The path of `oes_core`.
    pub core: TokenStream,
}

pub struct Field {
    pub member: Member,
    /// Without `r#`; the position in a tuple struct.
    pub name: String,
    pub ty: Type,
    pub visibility: Visibility,
    pub doc: String,
    pub attributes: Attributes,
}

pub fn derive(tokens: proc_macro::TokenStream, derive: &Derive) -> proc_macro::TokenStream {
    let mut errors = Errors::default();
    let input = syn::parse(tokens).map_err(|error| errors.0.push(error)).ok();
    let expansion = input.and_then(|input| Input::read(input, derive, &mut errors)).map(|input| {
        let (core, items) = (&input.core, (derive.expand)(&input, &mut errors));
        quote! {
            #[allow(
                dead_code, missing_docs, missing_debug_implementations, non_camel_case_types, non_snake_case, private_bounds,
                private_interfaces, unnameable_types, unreachable_pub, unused_imports, unused_qualifications,
                unused_variables, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction
            )]
            const _: () = {
                use #core::macro_support as __oes;
                #items
            };
        }
    });
    let errors = errors.0.iter().map(syn::Error::to_compile_error);
    quote!(#(#errors)* #expansion).into()
}

impl Input {
    fn read(input: DeriveInput, derive: &Derive, errors: &mut Errors) -> Option<Self> {
        let attributes = Attributes::read(&input.attrs, derive.type_keys, errors);
        let Data::Struct(data) = input.data else {
            let message =
                format!("only a struct can derive `{}`; put the enum in a field of one", derive.name);
            errors.add(input.ident.span(), message);
            return None;
        };
        if let Some(lifetime) = input.generics.lifetimes().next() {
            errors.add(lifetime.lifetime.span(), "a model's types cannot borrow; refer to objects by `Id`");
            return None;
        }
        let fields = data.fields.members().zip(&data.fields).map(|(member, field)| Field {
            name: match &member {
                Member::Named(ident) => ident.unraw().to_string(),
                Member::Unnamed(index) => index.index.to_string(),
            },
            member,
            ty: field.ty.clone(),
            visibility: field.vis.clone(),
            doc: doc_comment(&field.attrs),
            attributes: Attributes::read(&field.attrs, derive.field_keys, errors),
        });
        let fields = fields.collect();
        let core = attributes.paths("crate").next().map_or_else(core_path, ToTokens::to_token_stream);
        Some(Self { ident: input.ident, generics: input.generics, attributes, fields, core })
    }

    /// The struct's type, with its generic parameters.
    pub fn ty(&self) -> TokenStream {
        let (ident, (_, arguments, _)) = (&self.ident, self.generics.split_for_impl());
        quote!(#ident #arguments)
    }

    /// The generics, with the condition that a generic struct is plain data for its arguments.
    pub fn data_generics(&self) -> Generics {
        let (mut generics, ty) = (self.generics.clone(), self.ty());
        if !generics.params.is_empty() {
            generics.make_where_clause().predicates.push(parse_quote! {
                #ty: ::core::clone::Clone + __oes::serde::Serialize + __oes::serde::de::DeserializeOwned
                    + ::core::marker::Send + ::core::marker::Sync + 'static
            });
        }
        generics
    }

    /// `impl … #implemented for Struct … { #items }`, for the struct as plain data.
    pub fn implement(&self, implemented: impl ToTokens, items: impl ToTokens) -> TokenStream {
        let (generics, ty) = (self.data_generics(), self.ty());
        let (parameters, _, conditions) = generics.split_for_impl();
        quote!(#[automatically_derived] impl #parameters #implemented for #ty #conditions { #items })
    }

    /// An expression for the type's name: `name`, or its own with its generic arguments.
    pub fn type_name(&self, name: Option<String>) -> TokenStream {
        if self.generics.params.is_empty() || name.is_some() {
            let name = name.unwrap_or_else(|| self.ident.unraw().to_string());
            quote!(__oes::text(#name))
        } else {
            quote!(__oes::short_type_name(::core::any::type_name::<Self>()))
        }
    }
}

pub fn core_path() -> TokenStream {
    match crate_name("oes-core") {
        Ok(FoundCrate::Name(name)) => {
            let name = format_ident!("{name}", span = Span::call_site());
            quote!(::#name)
        }
        _ => quote!(::oes_core),
    }
}

fn doc_comment(attributes: &[syn::Attribute]) -> String {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value().trim().to_owned()),
            _ => None,
        },
        _ => None,
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Tokens as a person would write them.
pub fn source_text(tokens: &impl ToTokens) -> String {
    let spaced = tokens.to_token_stream().to_string();
    spaced.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A type as a person would write it.
pub fn type_text(ty: &Type) -> String {
    let tight =
        [(" <", "<"), ("< ", "<"), (" >", ">"), (" ,", ","), (" ;", ";"), (" ::", "::"), (":: ", "::")];
    tight.iter().fold(source_text(ty), |text, (spaced, tight)| text.replace(spaced, tight))
}
