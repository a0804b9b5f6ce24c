//! Which model a checkpoint belongs to.

use serde::{Deserialize, Serialize};

use crate::model::outline::{EventOutline, FieldOutline, ModelOutline};

#[derive(Serialize, Deserialize)]
pub(super) struct Label {
    model: String,
    /// A line for the parameters, and then one for each type.
    types: Vec<String>,
}

impl Label {
    pub(super) fn new(model: &str, parameters: &[&str], mut outline: ModelOutline) -> Self {
        let mut types = vec![format!("parameters({})", parameters.join(", "))];
        each_line("", &mut outline, &mut |line, _| {
            types.push(line);
            true
        });
        Self { model: model.to_owned(), types }
    }

    pub(super) fn parameters(&self) -> Vec<String> {
        let list = self.types.first().and_then(|line| line.strip_prefix("parameters(")?.strip_suffix(')'));
        list.unwrap_or_default().split(", ").filter(|name| !name.is_empty()).map(str::to_owned).collect()
    }

    /// The model's outline without the event types that the library has gained since. The error completes a
    /// sentence about the file.
    pub(super) fn check(
        &self,
        model: &str,
        parameters: &[&str],
        mut outline: ModelOutline,
    ) -> Result<ModelOutline, String> {
        if self.model != model {
            return Err(format!("is a checkpoint of the model {}, not of {model}", self.model));
        }
        let gone = self.parameters().into_iter().find(|name| !parameters.contains(&&**name));
        let mut difference = gone.map(|name| (format!("the parameter `{name}`"), "none".to_owned()));
        let mut stored = self.types.iter().skip(1).peekable();
        let quoted = |line: Option<&String>| line.map_or("nothing".to_owned(), |line| format!("`{line}`"));
        each_line("", &mut outline, &mut |line, may_be_new| {
            let is_stored = stored.next_if_eq(&&line).is_some();
            if !is_stored && !may_be_new {
                difference.get_or_insert((quoted(stored.peek().copied()), quoted(Some(&line))));
            }
            is_stored
        });
        match difference.or_else(|| stored.next().map(|line| (quoted(Some(line)), quoted(None)))) {
            None => Ok(outline),
            Some((then, now)) => {
                Err(format!("was saved by another version of {model}, which had {then} where this has {now}"))
            }
        }
    }
}

/// Passes the line of each type, and whether a release can add such a type to a model. Event types are
/// kept if `visit` says so.
fn each_line(within: &str, outline: &mut ModelOutline, visit: &mut dyn FnMut(String, bool) -> bool) {
    let field = |FieldOutline { name, type_text, level, .. }: &FieldOutline| {
        // Compilers differ in how they space the tokens of a type.
        let type_text: String = type_text.split_whitespace().collect();
        format!("{}{name}: {type_text}", if level.is_some() { "level " } else { "" })
    };
    let line = |kind: &str, fields: &[FieldOutline]| {
        format!("{within}{kind}({})", fields.iter().map(field).collect::<Vec<_>>().join(", "))
    };
    visit(line("variables", &outline.variables), false);
    for object in &outline.objects {
        visit(line(&format!("object {}", object.name), &object.fields), false);
    }
    let mut declared = String::new();
    outline.events.retain(|EventOutline { name, fields, activity, .. }| {
        // Rules name an activity's roles by position.
        let roles = activity.iter().flat_map(|activity| &activity.roles);
        let roles: String =
            roles.filter_map(|role| role.split(':').next()).flat_map(|name| [" ", name]).collect();
        // The first event of an activity stands for its declaration.
        let is_the_librarys = activity.as_ref().is_some_and(|own| {
            own.name.is_empty() || own.name == std::mem::replace(&mut declared, own.name.clone())
        });
        visit(line(&format!("event {name}{roles}"), fields), is_the_librarys)
    });
    for component in &mut outline.components {
        each_line(&format!("{within}{}: ", component.name), component, visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::outline::ActivityOutline;

    fn outline(events: &[(&str, Option<&str>)]) -> ModelOutline {
        let event = |&(name, activity): &(&str, Option<&str>)| EventOutline {
            name: name.to_owned(),
            activity: activity.map(|name| ActivityOutline { name: name.to_owned(), roles: Vec::new() }),
            ..EventOutline::default()
        };
        ModelOutline { events: events.iter().map(event).collect(), ..ModelOutline::default() }
    }

    #[test]
    fn the_library_can_gain_event_types_but_the_model_cannot() {
        let [start, abort, allocate, restock] = [
            ("CutStart", Some("Cut")),
            ("CutAbort", Some("Cut")),
            ("Allocate", Some("")),
            ("Restock", Some("")),
        ];
        let label = Label::new("shop", &["rate"], outline(&[start, allocate]));
        let check = |parameters: &[&str], events: &[_]| label.check("shop", parameters, outline(events));
        assert_eq!(
            check(&["size", "rate"], &[start, abort, restock, allocate]),
            Ok(outline(&[start, allocate]))
        );
        assert!(check(&["rate"], &[start, ("WashStart", Some("Wash")), allocate]).is_err());
        assert!(check(&["rate"], &[("Arrival", None), start, allocate]).is_err());
        assert!(check(&["size"], &[start, allocate]).unwrap_err().contains("the parameter `rate`"));
    }
}
