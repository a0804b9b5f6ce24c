//! The items of `impl Model` that go through a model's parts: to visit them, and to read them back.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::members::{Member, Members};
use crate::input::Input;

pub fn items(input: &Input, members: &Members) -> TokenStream {
    let (_, arguments, _) = input.generics.split_for_impl();
    let engine = (!members.activities.is_empty()).then(|| format_ident!("engine"));
    let slots: Vec<_> =
        members.all().chain(&members.activities).map(|member| &member.slot).chain(&engine).collect();
    let is_event = |slot| members.events.iter().any(|event| event.slot == slot);
    let parts: Vec<_> = slots
        .iter()
        .map(|&slot| match slot {
            _ if is_event(slot.clone()) => quote!(__parts.#slot.head),
            _ if Some(slot) == engine.as_ref() => quote!(*__parts.#slot),
            _ => quote!(__parts.#slot),
        })
        .collect();
    let events = members.events.iter().enumerate().map(|(position, Member { slot, .. })| {
        quote!(([], #position) => ::core::result::Result::Ok(__Event::#slot(__oes::Pending::read(__stored)?)),)
    });
    let components = members.components.iter().enumerate().map(|(position, Member { ty, slot })| {
        quote! {
            ([(#position, __instance), __rest @ ..], _) => {
                let __inner = <#ty as __oes::Model>::load_event(__rest, __position, __stored)?;
                ::core::result::Result::Ok(__Event::#slot(*__instance, __inner))
            }
        }
    });
    quote! {
        fn each_part<'a>(__parts: &'a __Parts #arguments, __visit: &mut dyn ::core::ops::FnMut(&'a dyn __oes::Part)) {
            #(__visit(&#parts);)*
        }

        fn each_part_mut(__parts: &mut __Parts #arguments, __visit: &mut dyn ::core::ops::FnMut(&mut dyn __oes::Part)) {
            #(__visit(&mut #parts);)*
        }

        fn load_parts(
            __world: &mut __oes::World<Self>,
            __saved: &__oes::SavedWorld,
        ) -> ::core::result::Result<(), ::std::string::String> {
            #(__oes::Load::<Self>::load(&mut __world.parts.#slots, __saved, &__world.params)?;)*
            ::core::result::Result::Ok(())
        }

        fn load_event(
            __route: &[(usize, u32)],
            __position: usize,
            __stored: &__oes::Encoded,
        ) -> ::core::result::Result<__Event #arguments, ::std::string::String> {
            match (__route, __position) {
                #(#events)*
                #(#components)*
                _ => ::core::result::Result::Err(__oes::no_such_event()),
            }
        }
    }
}
