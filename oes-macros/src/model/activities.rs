//! What `activities(…)` and `processing_network` add to a model.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type, parse_quote_spanned};

use super::members::{Member, Members};
use super::storage::borrows;
use crate::input::Input;

/// The four event types of each activity, then those that all share.
pub fn events(activities: &[Member]) -> Vec<Type> {
    let Some(first) = activities.first() else { return Vec::new() };
    let own = activities.iter().flat_map(|Member { ty, .. }| {
        ["Start", "End", "Abandon", "Reject"].map(|name| {
            let name = Ident::new(name, ty.span());
            parse_quote_spanned!(ty.span()=> __oes::activity::#name<#ty>)
        })
    });
    let shared = ["Allocate", "QueueCheck", "ShiftChange", "UnitFailure", "UnitRepair"].map(|name| {
        let name = Ident::new(name, first.ty.span());
        parse_quote_spanned!(first.ty.span()=> __oes::activity::#name)
    });
    own.chain(shared).collect()
}

/// The items of `impl Model` through which the kernel reaches the activities.
pub fn hooks(input: &Input, members: &Members) -> Option<TokenStream> {
    let events = &members.own_events;
    let network =
        input.attributes.has("processing_network").then(|| quote!(__oes::activity::network::check(__init)?;));
    (!members.activities.is_empty()).then(|| {
        quote! {
            fn finish_set_up(__init: &mut __oes::Init<Self>) -> ::core::result::Result<(), __oes::Error> {
                #network
                __oes::activity::finish_set_up(
                    __init,
                    &[#((<#events as __oes::Event>::PRIORITY, <#events as __oes::Event>::type_name)),*],
                )
            }

            fn describe_layer(__world: &__oes::World<Self>, __out: &mut ::std::vec::Vec<__oes::ObjectState>) {
                __oes::activity::describe(__world, __out);
            }

            fn is_at_rest(__cx: &__oes::Context<'_, Self>) -> ::core::result::Result<bool, __oes::Error> {
                __oes::activity::is_at_rest(__cx)
            }

            #[inline(always)]
            fn may_destroy(__world: &__oes::World<Self>, __object: __oes::AnyId) -> ::core::result::Result<(), __oes::Error> {
                __oes::activity::may_destroy(__world, __object)
            }
        }
    })
}

pub fn expand(input: &Input, members: &Members) -> TokenStream {
    if members.activities.is_empty() {
        return TokenStream::new();
    }
    let (_, arguments, _) = input.generics.split_for_impl();
    let kinds = members
        .activities
        .iter()
        .map(|Member { ty, .. }| quote_spanned!(ty.span()=> __oes::activity::Kind::of::<#ty>()));
    let declared =
        members.activities.iter().map(|Member { ty, .. }| quote!(__oes::activity::Declared::of::<#ty>()));
    let all = input.implement(
        quote!(__oes::activity::HasActivities),
        quote! {
            const KINDS: &'static [__oes::activity::Kind<Self>] = &[#(#kinds),*];
            const DECLARED: &'static [__oes::activity::Declared] = &[#(#declared),*];

            #[inline]
            fn engine(__parts: &__Parts #arguments) -> &__oes::activity::Engine { &__parts.engine }
            #[inline]
            fn engine_mut(__parts: &mut __Parts #arguments) -> &mut __oes::activity::Engine { &mut __parts.engine }
        },
    );
    let each = (0u32..).zip(&members.activities).map(|(position, member)| {
        let (ty, borrows) = (&member.ty, borrows(input, member, "payloads", quote!(Payloads)));
        input.implement(
            quote!(__oes::activity::HasActivity<#ty>),
            quote!(const POSITION: u32 = #position; #borrows),
        )
    });
    let network = input
        .attributes
        .has("processing_network")
        .then(|| input.implement(quote!(__oes::activity::network::Network), quote!()));
    quote!(#all #(#each)* #network)
}
