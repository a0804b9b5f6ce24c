//! The class diagram of a model or a component.

use super::graph::{Arrow, ArrowKind, End, Graph, Node, Shape, Stereotype};
use super::process::{NETWORK, title};
use crate::model::outline::{FieldOutline, ModelOutline};

pub(super) fn graph(model: &ModelOutline, scope: &str) -> Graph {
    let objects = model.objects.iter().map(|object| (&*object.name, Stereotype::Object, &object.fields));
    let mut classes: Vec<_> = objects.collect();
    for event in &model.events {
        let stereotype = match (&event.activity, event.exogenous) {
            (Some(_), _) => Stereotype::Activity,
            (None, true) => Stereotype::ExogenousEvent,
            (None, false) => Stereotype::Event,
        };
        let is_new = |name: &&str| !classes.iter().any(|class| (class.0, class.1) == (*name, stereotype));
        classes.extend(
            title(event)
                .filter(|name| *name != NETWORK)
                .filter(is_new)
                .map(|name| (name, stereotype, &event.fields)),
        );
    }
    if !model.variables.is_empty() {
        classes.push((&model.name, Stereotype::Model, &model.variables));
    }

    let mut graph = Graph::default();
    for (node, (name, stereotype, fields)) in classes.into_iter().enumerate() {
        let lines = fields.iter().map(line).collect();
        let mut class = Node::new(scope, name, Shape::Class(stereotype), lines);
        // An object type and an event type may have one name.
        if graph.find(&class.id).is_some() {
            class.id += stereotype.text();
        }
        graph.nodes.push(class);
        for (port, field) in fields.iter().enumerate() {
            let is_target = |object: &usize| field.references.contains(&model.objects[*object].name);
            let (from, kind) = (End { node, port: Some(port) }, ArrowKind::Reference(multiplicity(field)));
            let targets = (0..model.objects.len()).filter(is_target);
            graph.arrows.extend(targets.map(|object| Arrow::new(from, object.into(), kind)));
        }
    }
    for component in &model.components {
        let inner = self::graph(component, &format!("{scope}{}/", component.name));
        graph.nodes.push(Node::new(
            scope,
            &component.name,
            Shape::Component(inner),
            vec!["«component»".to_owned()],
        ));
    }
    graph
}

fn line(field: &FieldOutline) -> String {
    format!("{}: {}{}", field.name, field.type_text, if field.level.is_some() { " {level}" } else { "" })
}

fn multiplicity(field: &FieldOutline) -> &'static str {
    let mut wrappers = field.type_text.split('<').map(|path| path.rsplit("::").next().unwrap_or(path));
    match (wrappers.next(), wrappers.next()) {
        (Some("Id"), _) => "1",
        (Some("Option"), Some("Id")) => "0..1",
        _ => "0..*",
    }
}
