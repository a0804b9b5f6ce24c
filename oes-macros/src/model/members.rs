//! The types that a model lists.

use quote::format_ident;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Ident, Type, parse_quote};

use crate::attributes::Errors;
use crate::input::{Input, type_text};
use crate::object::ReplaceSelf;

#[derive(Clone)]
pub struct Member {
    pub ty: Type,
    /// Its field in the generated struct, and its variant in the generated enum.
    pub slot: Ident,
}

pub struct Members {
    pub objects: Vec<Member>,
    /// Ports included.
    pub events: Vec<Member>,
    /// The events that the model lists itself, without those of its activities.
    pub own_events: Vec<Type>,
    pub activities: Vec<Member>,
    /// The object types that are the data of cases.
    pub cases: Vec<Type>,
    pub components: Vec<Member>,
    pub inputs: Vec<Type>,
    pub outputs: Vec<Member>,
    /// The state of the actors, with `#[oes(network)]`.
    pub network: Option<Member>,
}

impl Members {
    pub fn read(input: &Input, errors: &mut Errors) -> Self {
        let model = input.ty();
        let listed = |key| {
            let mut types: Vec<Type> = input.attributes.types(key).cloned().collect();
            types.iter_mut().for_each(|ty| ReplaceSelf(parse_quote!(#model)).visit_type_mut(ty));
            types
        };
        let (inputs, outputs) = (listed("inputs"), listed("outputs"));
        let with_nodes = |key, names: &[&str]| {
            let names = names
                .iter()
                .filter(|_| input.attributes.has("processing_network"))
                .map(|name| format_ident!("{name}"));
            listed(key)
                .into_iter()
                .chain(names.map(|name| parse_quote!(__oes::activity::network::#name)))
                .collect()
        };
        let cases = listed("cases");
        let mut objects: Vec<Type> = with_nodes("objects", &["EntryNode", "ProcessingNode", "ExitNode"]);
        objects.retain(|object| cases.iter().all(|case| type_text(case) != type_text(object)));
        let objects = numbered("object", [objects, cases.clone()].concat(), errors);
        let activities = numbered("activity type", with_nodes("activities", &["Processing"]), errors);
        if let Some(case) = cases.first().filter(|_| activities.is_empty()) {
            errors.add(case.span(), "a case consists of tasks; list the model's `activities(…)` too");
        }
        let mut own_events = [inputs.clone(), with_nodes("events", &["Entry"]), outputs.clone()].concat();
        let network = input.attributes.span("network").map(|span| {
            own_events.push(syn::parse_quote_spanned!(span=> __oes::Wake));
            own_events.push(syn::parse_quote_spanned!(span=> __oes::React));
            Member { ty: syn::parse_quote_spanned!(span=> __oes::Network), slot: format_ident!("network") }
        });
        let events =
            numbered("event", [own_events.clone(), super::activities::events(&activities)].concat(), errors);
        let components = numbered("component", listed("components"), errors);
        let is_output = |member: &&Member| outputs.iter().any(|ty| type_text(ty) == type_text(&member.ty));
        let outputs = events.iter().filter(is_output).cloned().collect();
        Self { objects, events, own_events, activities, cases, components, inputs, outputs, network }
    }

    pub fn all(&self) -> impl Iterator<Item = &Member> {
        self.objects.iter().chain(&self.events).chain(&self.components).chain(&self.network)
    }
}

fn numbered(kind: &str, types: Vec<Type>, errors: &mut Errors) -> Vec<Member> {
    let mut seen = std::collections::BTreeSet::new();
    let mut members = Vec::new();
    for ty in types {
        if seen.insert(type_text(&ty)) {
            members.push(Member { slot: format_ident!("{}{}", kind.replace(' ', "_"), members.len()), ty });
        } else {
            errors.add(ty.span(), format!("`{}` is listed twice among the model's {kind}s", type_text(&ty)));
        }
    }
    members
}
