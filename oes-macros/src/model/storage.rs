//! The struct of a model's stores, the enum of its pending events, and the ways into them.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::members::{Member, Members};
use crate::input::Input;

pub fn expand(input: &Input, members: &Members) -> TokenStream {
    let types = types(input, members);
    let objects =
        members.objects.iter().enumerate().map(|(index, member)| has_object(input, member, index as u32));
    let events = members.events.iter().enumerate().map(|(position, member)| {
        has_event(input, member, super::activities::rule(input, members, position))
    });
    let components = members.components.iter().map(|member| has_component(input, member));
    let network = members.network.iter().map(|Member { slot, .. }| {
        let (_, arguments, _) = input.generics.split_for_impl();
        let borrows = quote! {
            #[inline]
            fn network(__parts: &__Parts #arguments) -> &__oes::Network { &__parts.#slot }
            #[inline]
            fn network_mut(__parts: &mut __Parts #arguments) -> &mut __oes::Network { &mut __parts.#slot }
        };
        input.implement(quote!(__oes::HasNetwork), borrows)
    });
    quote!(#types #(#objects)* #(#events)* #(#components)* #(#network)*)
}

fn types(input: &Input, members: &Members) -> TokenStream {
    let (model, generics) = (input.ty(), input.data_generics());
    let conditions = &generics.where_clause;
    // At the listed type, so that a missing derive is reported there.
    let fields = |members: &[Member], holder: TokenStream| -> Vec<_> {
        let field = |Member { ty, slot }: &Member| {
            let holder = syn::Ident::new(&holder.to_string(), ty.span());
            quote_spanned!(ty.span()=> #slot: __oes::#holder<#ty>)
        };
        members.iter().map(field).collect()
    };
    let stores = fields(&members.objects, quote!(Store));
    let books = fields(&members.events, quote!(Book));
    let instances = fields(&members.components, quote!(Instances));
    let network = members.network.iter().map(|Member { ty, slot }| quote!(#slot: #ty));
    let payloads = fields(&members.activities, quote!(Payloads));
    let engine = Vec::from_iter((!payloads.is_empty()).then(|| quote::format_ident!("engine")));
    let slots = members.all().chain(&members.activities).map(|member| &member.slot).chain(&engine);
    let events = members.events.iter().map(|Member { ty, slot }| quote!(#slot(__oes::Pending<#ty>)));
    let components =
        members.components.iter().map(|Member { ty, slot }| quote!(#slot(u32, <#ty as __oes::Model>::Event)));
    let (parameters, arguments, _) = generics.split_for_impl();
    let derives = quote!(#[derive(::core::clone::Clone)]);
    quote! {
        #derives
        pub struct __Parts #generics #conditions {
            #(#stores,)* #(#books,)* #(#instances,)* #(#network,)*
            #(#payloads,)* #(#engine: __oes::Apart<__oes::activity::Engine>,)*
            model: ::core::marker::PhantomData<fn() -> #model>,
        }

        impl #parameters ::core::default::Default for __Parts #arguments #conditions {
            fn default() -> Self {
                Self { #(#slots: ::core::default::Default::default(),)* model: ::core::marker::PhantomData }
            }
        }

        #derives
        pub enum __Event #generics #conditions {
            #(#events,)* #(#components,)*
            Never(__oes::Never<#model>),
        }
    }
}

/// The two functions that borrow a member's field of the struct.
pub fn borrows(input: &Input, Member { ty, slot }: &Member, name: &str, holder: TokenStream) -> TokenStream {
    let (_, arguments, _) = input.generics.split_for_impl();
    let (get, get_mut) = (quote::format_ident!("{name}"), quote::format_ident!("{name}_mut"));
    quote! {
        #[inline]
        fn #get(__parts: &__Parts #arguments) -> &__oes::#holder<#ty> { &__parts.#slot }
        #[inline]
        fn #get_mut(__parts: &mut __Parts #arguments) -> &mut __oes::#holder<#ty> { &mut __parts.#slot }
    }
}

fn has_object(input: &Input, member: &Member, index: u32) -> TokenStream {
    let (ty, borrows) = (&member.ty, borrows(input, member, "store", quote!(Store)));
    input.implement(quote!(__oes::HasObject<#ty>), quote!(const INDEX: u32 = #index; #borrows))
}

/// `rule` is the body of its rule, unless that is an `impl Rule` with any recurrence.
fn has_event(input: &Input, member: &Member, rule: Option<TokenStream>) -> TokenStream {
    let (Member { ty, slot }, borrows) = (member, borrows(input, member, "book", quote!(Book)));
    let (model, (_, arguments, _)) = (input.ty(), input.generics.split_for_impl());
    // At the listed type, so that a missing rule is reported there.
    let rule =
        rule.unwrap_or_else(|| quote_spanned!(ty.span()=> __oes::respond::<#model, #ty>(__event, __cx)));
    let respond = quote_spanned! {ty.span()=>
        #[inline(always)]
        fn respond(__event: &#ty, __cx: &__oes::Context<'_, #model>) -> impl __oes::Effects<#model> { #rule }
    };
    input.implement(
        quote!(__oes::HasEvent<#ty>),
        quote! {
            #borrows
            #respond

            #[inline]
            fn wrap(__pending: __oes::Pending<#ty>) -> __Event #arguments { __Event::#slot(__pending) }

            #[inline]
            fn unwrap(__event: &__Event #arguments) -> ::core::option::Option<&__oes::Pending<#ty>> {
                match __event {
                    __Event::#slot(__pending) => ::core::option::Option::Some(__pending),
                    _ => ::core::option::Option::None,
                }
            }
        },
    )
}

fn has_component(input: &Input, member: &Member) -> TokenStream {
    let (Member { ty, slot }, borrows) = (member, borrows(input, member, "instances", quote!(Instances)));
    let (_, arguments, _) = input.generics.split_for_impl();
    let route = quote_spanned!(ty.span()=> <#ty as __oes::Ports<Self>>::route);
    input.implement(
        quote!(__oes::HasComponent<#ty>),
        quote! {
            #borrows

            #[inline]
            fn adopt(__instance: u32, __event: <#ty as __oes::Model>::Event) -> __Event #arguments {
                #route(__oes::Instance::new(__instance), __event).unwrap_or_else(|__inner| __Event::#slot(__instance, __inner))
            }

            #[inline]
            fn inner(__event: &__Event #arguments) -> ::core::option::Option<(u32, &<#ty as __oes::Model>::Event)> {
                match __event {
                    __Event::#slot(__instance, __inner) => ::core::option::Option::Some((*__instance, __inner)),
                    _ => ::core::option::Option::None,
                }
            }
        },
    )
}
