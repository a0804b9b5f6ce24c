//! `#[derive(Object)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Type, parse_quote};

use crate::attributes::{Errors, Form};
use crate::fields;
use crate::input::{Derive, Field, Input};

pub const DERIVE: Derive = Derive {
    name: "Object",
    type_keys: &[("invariant", Form::Exprs), ("name", Form::Text), ("crate", Form::Path)],
    field_keys: &[fields::FIELD_KEYS[0], fields::FIELD_KEYS[1], ("class", Form::Flag)],
    expand,
};

pub fn expand(input: &Input, errors: &mut Errors) -> TokenStream {
    let fields = fields::expand(input, input.attributes.text("name"));
    let object = input.implement(quote_spanned!(input.ident.span()=> __oes::Object), class(input, errors));
    let handle = handle(input);
    quote!(#fields #object #handle)
}

/// The items that give the class of a case.
fn class(input: &Input, errors: &mut Errors) -> Option<TokenStream> {
    let mut marked = input.fields.iter().filter_map(|field| Some((field, field.attributes.span("class")?)));
    let (Field { member, ty, .. }, _) = marked.next()?;
    marked
        .for_each(|(_, span)| errors.add(span, "a case has one class; make it an enum that tells all apart"));
    Some(quote! {
        const CLASSES: fn() -> ::std::vec::Vec<__oes::Variant> = __oes::variants::<#ty>;

        fn class_of(__object: &Self) -> ::core::option::Option<__oes::AnyValue<'_>> {
            ::core::option::Option::Some(&__object.#member)
        }
    })
}

/// The type that an `Id` dereferences to, with a method for each field.
fn handle(input: &Input) -> TokenStream {
    let (handle, ty, generics) = (format_ident!("__{}Fields", input.ident), input.ty(), &input.generics);
    let (parameters, arguments, conditions) = generics.split_for_impl();
    let changeable = input.fields.iter().enumerate().filter(|(_, field)| !field.attributes.has("class"));
    let accessors = changeable.map(|(number, field)| {
        let (visibility, accessor, mut value) =
            (&field.visibility, fields::accessor(field), field.ty.clone());
        ReplaceSelf(parse_quote!(#ty)).visit_type_mut(&mut value);
        quote! {
            #[inline]
            #visibility fn #accessor(self) -> __oes::FieldRef<__oes::Id<#ty>, #value, #number> {
                __oes::FieldRef::new(__oes::Id::from_handle(self))
            }
        }
    });
    quote! {
        pub struct #handle #generics(::core::num::NonZeroU64, ::core::marker::PhantomData<fn() -> #ty>) #conditions;

        impl #parameters #handle #arguments #conditions { #(#accessors)* }

        impl #parameters ::core::marker::Copy for #handle #arguments #conditions {}

        impl #parameters ::core::clone::Clone for #handle #arguments #conditions {
            #[inline]
            fn clone(&self) -> Self { *self }
        }

        impl #parameters __oes::Handle for #handle #arguments #conditions {
            #[inline]
            fn new(__raw: ::core::num::NonZeroU64) -> Self { Self(__raw, ::core::marker::PhantomData) }
            #[inline]
            fn bits(self) -> ::core::num::NonZeroU64 { self.0 }
        }

        impl #parameters __oes::Identified for #ty #conditions {
            type Handle = #handle #arguments;
        }
    }
}

/// `Self` in a field's type means the object, also where the handle's methods repeat that type.
pub struct ReplaceSelf(pub Type);

impl VisitMut for ReplaceSelf {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::Path(path) if path.qself.is_none() && path.path.is_ident("Self") => *ty = self.0.clone(),
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }
}
