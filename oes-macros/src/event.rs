//! `#[derive(Event)]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use crate::attributes::{Errors, Form};
use crate::fields;
use crate::input::{Derive, Field, Input};
use crate::shorthand::{drawn_time, for_any_model, has_activity};

pub const DERIVE: Derive = Derive {
    name: "Event",
    type_keys: &[
        ("priority", Form::Expr),
        ("exogenous", Form::Flag),
        ("every", Form::Expr),
        ("then", Form::Path),
        ("opens", Form::Path),
        ("keyed", Form::Flag),
        ("cancellable", Form::Flag),
        ("coalescing", Form::Flag),
        ("watched", Form::Flag),
        ("background", Form::Flag),
        ("name", Form::Text),
        ("crate", Form::Path),
    ],
    field_keys: &[(
        "limit",
        Form::Group(&[("pending", Form::Expr), ("instant", Form::Expr), ("group", Form::Text)]),
    )],
    expand,
};

fn expand(input: &Input, errors: &mut Errors) -> TokenStream {
    let attributes = &input.attributes;
    let priority = attributes.exprs("priority").next().map_or(quote!(0), ToTokens::to_token_stream);
    let index = |key, index: &str| match attributes.span(key) {
        Some(span) => {
            let index = syn::Ident::new(index, span);
            quote_spanned!(span=> __oes::#index<Self>)
        }
        None => quote!(__oes::Off),
    };
    let values = index("cancellable", "ByValue");
    let coalescer = index("coalescing", "ByValueAndTime");
    let schedule = index("watched", "ByTime");
    let ticket =
        if attributes.has("cancellable") || attributes.has("watched") { quote!(u64) } else { quote!(()) };
    let recurs = attributes.has("exogenous") || attributes.has("every");
    let origin = if recurs { quote!(__oes::Recurring) } else { quote!(__oes::Caused) };
    let type_name = input.type_name(attributes.text("name"));
    let outlines = fields::outlines(input);
    let (limits, background) = (limits(input, errors), attributes.has("background"));

    let keyed = attributes.has("keyed").then(|| {
        let name = attributes.text("name").unwrap_or_else(|| input.ident.unraw().to_string());
        quote!(const KEYED_AS: ::core::option::Option<&'static str> = ::core::option::Option::Some(#name);)
    });

    let event = input.implement(
        quote_spanned!(input.ident.span()=> __oes::Event),
        quote! {
            const PRIORITY: i32 = #priority;
            const BACKGROUND: bool = #background;
            type Ticket = #ticket;
            type Values = #values;
            type Coalescer = #coalescer;
            type Schedule = #schedule;
            type Origin = #origin;

            fn type_name() -> ::std::string::String { #type_name }
            fn outline(__outline: &mut __oes::EventOutline) { __outline.set_fields(#outlines); }
            #limits
            #keyed
        },
    );
    let cancellable =
        attributes.has("cancellable").then(|| input.implement(quote!(__oes::Cancellable), quote!()));
    let watched = attributes.has("watched").then(|| input.implement(quote!(__oes::Watched), quote!()));
    let recurrence = attributes.exprs("every").next().map(|source| {
        let signature = quote!(recurrence(&self, __cx: &__oes::Context<'_, __M>));
        drawn_time(
            input,
            source,
            (quote!(__oes::Exogenous<__M>), signature, quote!(__oes::Recurrence)),
            errors,
        )
    });
    let rule = rule(input, errors);
    quote!(#event #cancellable #watched #recurrence #rule)
}

/// The rule that `then` and `opens` stand for.
fn rule(input: &Input, errors: &mut Errors) -> Option<TokenStream> {
    let data = input.attributes.paths("opens").next();
    let Some(activity) = input.attributes.paths("then").next() else {
        data.inspect(|data| {
            errors.add(data.span(), "say with which activity the case begins, as in `then = Triage`")
        });
        return None;
    };
    let mut effects =
        quote_spanned!(activity.span()=> <#activity as __oes::activity::Activity>::plan(#activity));
    let mut condition = has_activity(activity);
    if let Some(data) = data {
        effects = quote_spanned!(data.span()=> __cx.open::<#data>(#data).then(#effects));
        condition = quote_spanned!(data.span()=> #condition + __oes::activity::HasCase<#data>);
    }
    let rule = quote! {
        #[inline(always)]
        fn on(&self, __cx: &__oes::Context<'_, __M>) -> impl __oes::Effects<__M> { #effects }
    };
    Some(for_any_model(input, quote!(__oes::Rule<__M>), Some(condition), rule))
}

/// The items that list the limits on the fields, if there are any.
fn limits(input: &Input, errors: &mut Errors) -> Option<TokenStream> {
    let own_name = input.attributes.text("name").unwrap_or_else(|| input.ident.unraw().to_string());
    let (mut limits, mut participants) = (Vec::new(), Vec::new());
    for Field { member, ty, attributes, .. } in &input.fields {
        for limit in attributes.groups("limit") {
            let (group, before) = (limit.text("group").unwrap_or_else(|| own_name.clone()), limits.len());
            // A field that is no `Id` is reported at its type.
            let id = quote_spanned!(ty.span()=> <#ty as __oes::Participant>);
            for (key, pending) in [("pending", true), ("instant", false)] {
                for most in limit.exprs(key) {
                    let position = limits.len();
                    limits.push(quote!(__oes::Limit { group: #group, object_type: #id::object_type, pending: #pending }));
                    participants.push(quote!(#position => (#id::participant(self.#member), #most),));
                }
            }
            if let Some(span) = attributes.span("limit").filter(|_| limits.len() == before) {
                errors.add(span, "say what is limited: `limit(pending = 1)` or `limit(instant = 1)`");
            }
        }
    }
    (!limits.is_empty()).then(|| {
        quote! {
            const LIMITS: &'static [__oes::Limit] = &[#(#limits),*];

            #[inline(always)]
            fn participant(&self, __limit: usize) -> (__oes::RawId, u32) {
                match __limit { #(#participants)* _ => ::core::unreachable!() }
            }
        }
    })
}
