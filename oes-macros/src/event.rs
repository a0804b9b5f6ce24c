//! `#[derive(Event)]`.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use crate::attributes::{Errors, Form};
use crate::fields;
use crate::input::{Derive, Input};

pub const DERIVE: Derive = Derive {
    name: "Event",
    type_keys: &[
        ("priority", Form::Expr),
        ("exogenous", Form::Flag),
        ("cancellable", Form::Flag),
        ("coalescing", Form::Flag),
        ("watched", Form::Flag),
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
    let origin = if attributes.has("exogenous") { quote!(__oes::Recurring) } else { quote!(__oes::Caused) };
    let type_name = input.type_name(attributes.text("name"));
    let outlines = fields::outlines(input);
    let participants = participants(input, errors);
    let limited = !participants.is_empty();

    let event = input.implement(
        quote_spanned!(input.ident.span()=> __oes::Event),
        quote! {
            const PRIORITY: i32 = #priority;
            const LIMITED: bool = #limited;
            type Ticket = #ticket;
            type Values = #values;
            type Coalescer = #coalescer;
            type Schedule = #schedule;
            type Origin = #origin;

            fn type_name() -> ::std::string::String { #type_name }
            fn outline(__outline: &mut __oes::EventOutline) { __outline.fields = #outlines; }

            #[inline]
            fn participants(&self, mut __visit: impl ::core::ops::FnMut(__oes::Participant)) {
                let _ = &mut __visit;
                #(__visit(#participants);)*
            }
        },
    );
    let cancellable =
        attributes.has("cancellable").then(|| input.implement(quote!(__oes::Cancellable), quote!()));
    let watched = attributes.has("watched").then(|| input.implement(quote!(__oes::Watched), quote!()));
    quote!(#event #cancellable #watched)
}

/// An expression for each limit on each field.
fn participants(input: &Input, errors: &mut Errors) -> Vec<TokenStream> {
    let own_name = input.attributes.text("name").unwrap_or_else(|| input.ident.unraw().to_string());
    let mut participants = Vec::new();
    for field in &input.fields {
        for limit in field.attributes.groups("limit") {
            let (member, group) = (&field.member, limit.text("group").unwrap_or_else(|| own_name.clone()));
            let counts = limit
                .exprs("pending")
                .map(|most| (true, most))
                .chain(limit.exprs("instant").map(|most| (false, most)));
            // A field that is no `Id` is reported at its type.
            let id: TokenStream =
                quote!(self.#member).into_iter().map(|token| located(token, field.ty.span())).collect();
            let before = participants.len();
            participants.extend(counts.map(|(pending, most)| {
                quote_spanned!(field.ty.span()=> __oes::Participant::new(#id, #group, #pending, #most))
            }));
            if let Some(span) = field.attributes.span("limit").filter(|_| participants.len() == before) {
                errors.add(span, "say what is limited: `limit(pending = 1)` or `limit(instant = 1)`");
            }
        }
    }
    participants
}

fn located(mut token: TokenTree, span: Span) -> TokenTree {
    token.set_span(token.span().located_at(span));
    token
}
