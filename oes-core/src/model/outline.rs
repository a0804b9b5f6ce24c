//! The structure of a model as data, read from its types and from the return types of its rules.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Context, Event, EventKind, FieldsKind, HasEvent, Model, Object, Recurring, guarded};
use crate::effect::{Effects, Operation};
use crate::sorting::Gather;

/// Gives an event type's name, and the types in it.
type Port = (fn() -> String, fn() -> BTreeSet<&'static str>);

/// A model's types, and what each rule can do.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelOutline {
    /// The name of the model's type.
    pub name: String,
    /// The model-wide variables.
    pub variables: Vec<FieldOutline>,
    /// The object types.
    pub objects: Vec<ObjectOutline>,
    /// The event types.
    pub events: Vec<EventOutline>,
    /// The component types.
    pub components: Vec<ModelOutline>,
    /// The names of the event types that are input ports.
    pub inputs: Vec<String>,
    /// The names of the event types that are output ports.
    pub outputs: Vec<String>,
    /// For each port, what the compiler calls the types in it.
    #[serde(skip)]
    pub(crate) port_contents: BTreeMap<String, BTreeSet<&'static str>>,
}

/// An object type.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ObjectOutline {
    /// The type's name.
    pub name: String,
    /// Its fields.
    pub fields: Vec<FieldOutline>,
    /// What the compiler calls its `Id`.
    #[serde(skip)]
    pub(crate) id_type: &'static str,
}

/// A field of an object, event or model.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FieldOutline {
    /// The field's name, or its position in a tuple struct.
    pub name: String,
    /// Its type, as written.
    pub type_text: String,
    /// The object types whose ids that text names.
    pub references: Vec<String>,
    /// The name of its statistic, if it is a level.
    pub level: Option<String>,
}

/// An event type and its rule.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EventOutline {
    /// The type's name, as traces show it.
    pub name: String,
    /// Its fields.
    pub fields: Vec<FieldOutline>,
    /// Its priority.
    pub priority: i32,
    /// Whether it reschedules itself.
    pub exogenous: bool,
    /// Whether equal events at one time merge.
    pub coalescing: bool,
    /// Whether it can be cancelled.
    pub cancellable: bool,
    /// The events that the rule can schedule or cancel.
    pub edges: Vec<Edge>,
    /// What its [`EdgeKind::Plan`] edges carry over: the activity planned and a resource type.
    pub carried: Vec<(String, String)>,
    /// The changes that the rule can make.
    pub changes: Vec<ChangeOutline>,
    /// Whether the rule returns a [`Batch`](crate::effect::Batch), whose edges and changes only a run shows.
    pub dynamic: bool,
    /// For an output of a component: the component's type and the port.
    pub output_of: Option<(String, String)>,
    /// For an event of an activity: that activity.
    pub activity: Option<ActivityOutline>,
}

/// An activity type, as one of its events knows it.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ActivityOutline {
    /// The activity's name, or empty for an event that serves all activities, such as the allocation.
    pub name: String,
    /// Its resource roles, each as a line of text with its cardinality and pools.
    pub roles: Vec<String>,
}

/// An arrow of the event graph.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Edge {
    /// What the arrow does.
    pub kind: EdgeKind,
    /// The name of the event type, or of the activity for [`EdgeKind::Plan`].
    pub target: String,
    /// The type of the component, if the target is one of its input ports.
    pub component: Option<String>,
    /// Whether the rule may also not take it.
    pub conditional: bool,
}

/// The kinds of [`Edge`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EdgeKind {
    /// Schedules without delay.
    Immediate,
    /// Schedules after a delay or at a time.
    Delayed,
    /// Reschedules an exogenous event.
    Recurrence,
    /// Cancels.
    Cancel,
    /// Plans an activity, which starts when it has its resources.
    Plan,
}

/// A kind of change that a rule can make.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangeOutline {
    /// The object type, or `None` for the model itself.
    pub object: Option<String>,
    /// The field, unless the change concerns the whole object.
    pub field: Option<String>,
    /// What it does.
    pub operation: Operation,
}

impl ModelOutline {
    /// The outline of the model `M`.
    pub fn of<M: Model>() -> Self {
        Self::new(&const { FieldsKind::of::<M>() }, M::outline_members)
    }

    fn new(variables: &FieldsKind, add_members: fn(&mut Self)) -> Self {
        let mut outline =
            Self { name: (variables.name)(), variables: (variables.outlines)(), ..Self::default() };
        add_members(&mut outline);
        outline
    }

    #[doc(hidden)]
    pub fn add_object<T: Object>(&mut self) {
        self.add_object_of(&const { FieldsKind::of::<T>() }, std::any::type_name::<super::Id<T>>());
    }

    fn add_object_of(&mut self, kind: &FieldsKind, id_type: &'static str) {
        self.objects.push(ObjectOutline { name: (kind.name)(), fields: (kind.outlines)(), id_type });
    }

    #[doc(hidden)]
    pub fn add_component(&mut self, component: Self) {
        self.components.push(component);
    }

    #[doc(hidden)]
    pub fn set_ports(&mut self, inputs: &[Port], outputs: &[Port]) {
        [self.inputs, self.outputs] =
            [inputs, outputs].map(|ports| ports.iter().map(|(name, _)| name()).collect());
        let contents = |(name, types): &Port| (name(), guarded(types).unwrap_or_default());
        self.port_contents = inputs.iter().chain(outputs).map(contents).gather();
    }

    #[doc(hidden)]
    pub fn add_event<M: HasEvent<E>, E: Event>(&mut self) {
        /// Gives a name to the rule's return type without calling the rule.
        fn returned<'a, M: Model, E: 'a, Fx: Effects<M>>(
            _rule: impl FnOnce(&'a E, &'a Context<'a, M>) -> Fx,
            outline: &mut EventOutline,
        ) {
            Fx::outline(outline, false);
        }
        returned(M::respond, self.add_event_of(&const { EventKind::of::<E>() }));
    }

    fn add_event_of(&mut self, kind: &EventKind) -> &mut EventOutline {
        let outline = self.events.push_mut(EventOutline {
            name: (kind.name)(),
            priority: kind.priority,
            exogenous: kind.is_exogenous(),
            coalescing: kind.coalescing,
            cancellable: kind.cancellable,
            ..EventOutline::default()
        });
        (kind.outline)(outline);
        outline
    }
}

#[inline(always)]
pub(crate) fn is_exogenous<E: Event>() -> bool {
    std::any::TypeId::of::<E::Origin>() == std::any::TypeId::of::<Recurring>()
}

/// A field as the derives write it: its name, its type, the types of its ids and the name of its level.
type Written<'a> = (&'a str, &'a str, &'a [&'a str], Option<&'a str>);

impl FieldOutline {
    #[doc(hidden)]
    pub fn list(fields: &[Written<'_>]) -> Vec<Self> {
        let outline = |&(name, type_text, references, level): &Written<'_>| Self {
            name: name.to_owned(),
            type_text: type_text.to_owned(),
            references: references.iter().map(|&name| name.to_owned()).collect(),
            level: level.map(str::to_owned),
        };
        fields.iter().map(outline).collect()
    }
}

impl EventOutline {
    #[doc(hidden)]
    #[inline(never)]
    pub fn set_fields(&mut self, fields: Vec<FieldOutline>) {
        self.fields = fields;
    }

    pub(crate) fn add_edge(&mut self, kind: EdgeKind, target: String, conditional: bool) {
        let edge = Edge { kind, target, component: None, conditional };
        if !self.edges.contains(&edge) {
            self.edges.push(edge);
        }
    }

    /// Adds the edges of effects within a component.
    pub(crate) fn add_edges_into(&mut self, component: String, inner: Self) {
        for edge in inner.edges {
            let edge = Edge { component: Some(component.clone()), ..edge };
            if !self.edges.contains(&edge) {
                self.edges.push(edge);
            }
        }
    }

    pub(crate) fn add_carried(&mut self, activity: String, resource: String) {
        let carried = (activity, resource);
        if !self.carried.contains(&carried) {
            self.carried.push(carried);
        }
    }

    pub(crate) fn add_change(&mut self, object: Option<String>, field: Option<&str>, operation: Operation) {
        let change = ChangeOutline { object, field: field.map(str::to_owned), operation };
        if !self.changes.contains(&change) {
            self.changes.push(change);
        }
    }
}
