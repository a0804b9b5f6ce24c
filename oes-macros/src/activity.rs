//! `#[derive(Activity)]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Ident, Type};

use crate::attributes::{Attributes, Errors, Form};
use crate::fields;
use crate::input::{Derive, Input, type_text};
use crate::model::kebab_case;
use crate::shorthand::{drawn_time, for_any_model, has_activity};

/// The engine keeps sets of roles in the bits of a word.
const MOST_ROLES: usize = 64;

pub const DERIVE: Derive = Derive {
    name: "Activity",
    type_keys: &[
        ("needs", Form::Types),
        (
            "role",
            Form::Group(&[
                ("pool", Form::Type),
                ("units", Form::Expr),
                ("or", Form::Types),
                ("name", Form::Text),
            ]),
        ),
        ("duration", Form::Expr),
        ("then", Form::Path),
        ("carry", Form::Types),
        ("name", Form::Text),
        ("crate", Form::Path),
    ],
    field_keys: &[],
    expand,
};

struct Role<'a> {
    name: String,
    constant: Ident,
    pool: &'a Type,
    units: TokenStream,
    stand_ins: Vec<&'a Type>,
}

impl<'a> Role<'a> {
    fn read(pool: &'a Type, details: Option<&'a Attributes>, errors: &mut Errors) -> Option<Self> {
        let own_name = || match pool {
            Type::Path(path) => path.path.segments.last().map(|last| last.ident.unraw().to_string()),
            _ => None,
        };
        let given = details.and_then(|details| details.text("name"));
        let name =
            given.or_else(|| own_name().map(|name| kebab_case(&name).replace('-', "_"))).unwrap_or_default();
        let Ok(mut constant) = syn::parse_str::<Ident>(&name.to_uppercase()) else {
            let span = details.and_then(|details| details.span("name")).unwrap_or(pool.span());
            errors.add(
                span,
                "a role needs a name that is an identifier, as in `role(pool = …, name = \"surgeon\")`",
            );
            return None;
        };
        constant.set_span(pool.span());
        let units = details.and_then(|details| details.exprs("units").next());
        let stand_ins = details.into_iter().flat_map(|details| details.types("or")).collect();
        Some(Self {
            name,
            constant,
            pool,
            units: units.map_or(quote!(1), ToTokens::to_token_stream),
            stand_ins,
        })
    }
}

fn roles<'a>(input: &'a Input, errors: &mut Errors) -> Vec<Role<'a>> {
    let mut declared: Vec<_> = input.attributes.types("needs").map(|pool| (pool, None)).collect();
    for details in input.attributes.groups("role") {
        match details.single_types("pool").next() {
            Some(pool) => declared.push((pool, Some(details))),
            None => {
                let span = input.attributes.span("role").unwrap_or(input.ident.span());
                errors.add(span, "say what the role takes: `role(pool = Nurse)`");
            }
        }
    }
    let mut roles: Vec<Role<'_>> = Vec::new();
    for (pool, details) in declared {
        let Some(role) = Role::read(pool, details, errors) else { continue };
        if roles.iter().any(|other| other.constant == role.constant) {
            let advice = "ask for several `units` in one, or give each a `name`";
            errors.add(pool.span(), format!("two roles are named `{}`; {advice}", role.name));
        } else if roles.len() == MOST_ROLES {
            errors.add(pool.span(), format!("an activity has at most {MOST_ROLES} roles"));
        } else {
            roles.push(role);
        }
    }
    roles
}

fn duration(input: &Input, errors: &mut Errors) -> Option<TokenStream> {
    let source = input.attributes.exprs("duration").next()?;
    let method = (
        quote!(__oes::activity::StatedDuration<__M>),
        quote!(draw(__cx: &__oes::Context<'_, __M>)),
        quote!(__oes::Span),
    );
    Some(drawn_time(input, source, method, errors))
}

fn successor(input: &Input, roles: &[Role<'_>], errors: &mut Errors) -> Option<TokenStream> {
    let Some(next) = input.attributes.paths("then").next() else {
        input
            .attributes
            .span("carry")
            .inspect(|span| errors.add(*span, "say to which activity, as in `then = Recovery`"));
        return None;
    };
    let mut plan = quote_spanned!(next.span()=> __task.then(#next));
    for carried in input.attributes.types("carry") {
        let mut found = roles.iter().filter(|role| type_text(role.pool) == type_text(carried));
        match (found.next(), found.next()) {
            (Some(Role { constant, .. }), None) => {
                plan = quote_spanned!(carried.span()=> #plan.carry(Self::#constant))
            }
            _ => {
                let message =
                    format!("this activity does not have exactly one role for `{}`", type_text(carried));
                errors.add(carried.span(), message + "; add it to `needs`, or carry it in `on_end`");
            }
        }
    }
    let rule = quote! {
        #[inline(always)]
        fn plan(__task: __oes::activity::Task<'_, Self>) -> impl __oes::Effects<__M> { #plan }
    };
    Some(for_any_model(
        input,
        quote!(__oes::activity::StatedSuccessor<__M, Self>),
        Some(has_activity(next)),
        rule,
    ))
}

fn expand(input: &Input, errors: &mut Errors) -> TokenStream {
    let roles = roles(input, errors);
    let (type_name, outlines) = (input.type_name(input.attributes.text("name")), fields::outlines(input));
    let infos = roles.iter().map(|Role { name, pool, units, stand_ins, .. }| {
        let units = quote_spanned!(units.span()=> <__oes::activity::Units as ::core::convert::From<_>>::from(#units));
        quote! {
            __oes::activity::RoleInfo {
                name: #name,
                units: #units,
                types: ::std::vec![
                    __oes::activity::ResourceType::of::<#pool>(), #(__oes::activity::ResourceType::of::<#stand_ins>()),*
                ],
            }
        }
    });
    let (duration, successor) = (duration(input, errors), successor(input, &roles, errors));
    let stated = |rule: &Option<TokenStream>| if rule.is_some() { quote!(Self) } else { quote!(()) };
    let (stated_duration, stated_successor, has_duration) =
        (stated(&duration), stated(&successor), duration.is_some());
    let activity = input.implement(
        quote_spanned!(input.ident.span()=> __oes::activity::Activity),
        quote! {
            type StatedDuration = #stated_duration;
            const STATES_DURATION: bool = #has_duration;
            type StatedSuccessor = #stated_successor;

            fn type_name() -> ::std::string::String { #type_name }
            fn field_outlines() -> ::std::vec::Vec<__oes::FieldOutline> { #outlines }
            fn roles() -> ::std::vec::Vec<__oes::activity::RoleInfo> { ::std::vec![#(#infos),*] }
        },
    );
    let constants = (0u8..).zip(&roles).map(|(index, Role { name, constant, pool, .. })| {
        let doc = format!("The role `{name}`.");
        quote! {
            #[doc = #doc]
            pub const #constant: __oes::activity::Role<Self, #pool> = __oes::activity::Role::new(#index);
        }
    });
    let is_alone = |role: &Role<'_>| {
        roles.iter().filter(|other| type_text(other.pool) == type_text(role.pool)).count() == 1
    };
    let needs = (0u8..).zip(&roles).filter(|(_, role)| is_alone(role)).map(|(index, Role { pool, .. })| {
        input.implement(quote!(__oes::activity::Needs<#pool>), quote!(const INDEX: u8 = #index;))
    });
    let (ty, (parameters, _, conditions)) = (input.ty(), input.generics.split_for_impl());
    quote!(#activity impl #parameters #ty #conditions { #(#constants)* } #(#needs)* #duration #successor)
}
