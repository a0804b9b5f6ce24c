//! The fields of an object or model: access by number, levels, invariants and statistics.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{GenericArgument, Ident, Member, PathArguments, PathSegment, Type};

use crate::attributes::{Form, Keys};
use crate::input::{Field, Input, source_text, type_text};

pub const FIELD_KEYS: Keys = &[("level", Form::FlagOrText), ("timeline", Form::Flag)];

fn level_name(field: &Field) -> Option<String> {
    field
        .attributes
        .has("level")
        .then(|| field.attributes.text("level").unwrap_or_else(|| field.name.clone()))
}

/// The name of the method that gives the field's `FieldRef`: the field's own, or `_0` in a tuple struct.
pub fn accessor(field: &Field) -> Ident {
    match &field.member {
        Member::Named(ident) => ident.clone(),
        Member::Unnamed(index) => format_ident!("_{}", index.index),
    }
}

/// Implements `Fields`, and `Field` for each field.
pub fn expand(input: &Input, name: Option<String>) -> TokenStream {
    let ident = input.ident.unraw().to_string();
    let type_name = input.type_name(name);
    let outlines = outlines(input);
    let levels: Vec<_> = input.fields.iter().filter(|field| field.attributes.has("level")).collect();
    let level_names = levels.iter().filter_map(|field| level_name(field));
    let heights = input.fields.iter().enumerate().filter(|(_, field)| field.attributes.has("level")).enumerate().map(
        |(level, (number, Field { member, ty, .. }))| {
            quote!(__visit(#level, <Self as __oes::Field<#number, #ty>>::measure(&self.#member));)
        },
    );
    let invariants: Vec<_> = input.attributes.exprs("invariant").collect();
    let has_invariants = !invariants.is_empty();
    let invariant_texts = invariants.iter().map(source_text);
    let members: Vec<_> = input.fields.iter().map(|field| &field.member).collect();
    let names = input.fields.iter().map(|field| &field.name);

    let fields = input.implement(
        quote_spanned!(input.ident.span()=> __oes::Fields),
        quote! {
            const IDENT: &'static str = #ident;
            const LEVELS: &'static [&'static str] = &[#(#level_names),*];
            const HAS_INVARIANTS: bool = #has_invariants;

            fn type_name() -> ::std::string::String { #type_name }
            fn field_outlines() -> ::std::vec::Vec<__oes::FieldOutline> { #outlines }

            #[inline]
            fn measure_levels(&self, mut __visit: impl ::core::ops::FnMut(usize, f64)) {
                let _ = &mut __visit;
                #(#heights)*
            }

            #[inline]
            fn broken_invariant(&self) -> ::core::option::Option<&'static str> {
                #(if !(#invariants) { return ::core::option::Option::Some(#invariant_texts); })*
                ::core::option::Option::None
            }

            fn collectors(&self, __visit: &mut dyn ::core::ops::FnMut(&'static str, &dyn __oes::Collector)) {
                use __oes::{IsCollector as _, IsPlain as _};
                #(__oes::Probe(&self.#members).collector().map(|__found| __visit(#names, __found));)*
            }

            fn collectors_mut(&mut self, __visit: &mut dyn ::core::ops::FnMut(&mut dyn __oes::Collector)) {
                use __oes::{IsCollector as _, IsPlain as _};
                #(__oes::Probe(&mut self.#members).collector().map(|__found| __visit(__found));)*
            }
        },
    );
    let each_field = input.fields.iter().enumerate().map(|(number, field)| {
        let level = levels.iter().position(|level| level.name == field.name);
        expand_field(input, number, field, level)
    });
    quote!(#fields #(#each_field)*)
}

fn expand_field(input: &Input, number: usize, field: &Field, level: Option<usize>) -> TokenStream {
    let Field { member, name, ty, .. } = field;
    let timeline = field.attributes.has("timeline");
    let level_items = match level {
        None => quote!(
            const LEVEL: ::core::option::Option<usize> = ::core::option::Option::None;
        ),
        Some(level) => {
            let measure = quote_spanned!(ty.span()=> <#ty as __oes::Measure>::measure);
            quote! {
                const LEVEL: ::core::option::Option<usize> = ::core::option::Option::Some(#level);
                #[inline]
                fn measure(__value: &#ty) -> f64 { #measure(__value) }
            }
        }
    };
    input.implement(
        quote!(__oes::Field<#number, #ty>),
        quote! {
            const NAME: &'static str = #name;
            const TIMELINE: bool = #timeline;
            #level_items
            #[inline]
            fn get(&self) -> &#ty { &self.#member }
            #[inline]
            fn get_mut(&mut self) -> &mut #ty { &mut self.#member }
        },
    )
}

/// An expression for the vector of `FieldOutline`.
pub fn outlines(input: &Input) -> TokenStream {
    let outlines = input.fields.iter().map(|field| {
        let mut ids = IdArguments(Vec::new());
        ids.visit_type(&field.ty);
        let (name, text, references) = (&field.name, type_text(&field.ty), ids.0);
        let level = match level_name(field) {
            Some(level) => quote!(::core::option::Option::Some(#level)),
            None => quote!(::core::option::Option::None),
        };
        quote!((#name, #text, &[#(#references),*], #level))
    });
    quote_spanned!(Span::call_site()=> __oes::FieldOutline::list(&[#(#outlines),*]))
}

/// The names of the types `T` in each `Id<T>` of a type.
struct IdArguments(Vec<String>);

impl Visit<'_> for IdArguments {
    fn visit_path_segment(&mut self, segment: &PathSegment) {
        if let PathArguments::AngleBracketed(arguments) = &segment.arguments
            && let Some(GenericArgument::Type(Type::Path(target))) = arguments.args.first()
            && let Some(last) = target.path.segments.last()
            && segment.ident == "Id"
        {
            self.0.push(last.ident.unraw().to_string());
        }
        visit::visit_path_segment(self, segment);
    }
}
