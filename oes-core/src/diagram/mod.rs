//! Diagrams drawn from a model's own types, as SVG, DOT or Mermaid.
//!
//! The return type of a rule tells which events it can schedule or cancel and which fields it can change,
//! so no description is kept beside the code. Only a rule that returns a [`Batch`](crate::effect::Batch)
//! hides this. Its arrows come from a sample run, and the picture marks them.

#[cfg(feature = "report")]
mod active;
mod classes;
mod dot;
mod flow;
mod graph;
mod layout;
mod mermaid;
#[cfg(feature = "actor")]
mod network;
mod process;
mod survey;
mod svg;
mod text;

use graph::Graph;
pub(crate) use survey::Survey;

use crate::kernel::{Simulation, Until};
use crate::model::outline::ModelOutline;
use crate::model::{Error, Model};

/// A process diagram or a class diagram of a model.
#[derive(Debug, Clone)]
#[must_use]
pub struct Diagram {
    title: String,
    graph: Graph,
    /// Sentences under the picture.
    notes: Vec<String>,
}

impl Diagram {
    /// The process diagram in DPMN: events, activities, components and actors, the arrows between them,
    /// and what each rule changes.
    ///
    /// If a rule returns a `Batch`, a copy of the simulation runs on for at most 20,000 events to find
    /// its arrows.
    ///
    /// # Errors
    /// If that run fails.
    pub fn process<M: Model>(simulation: &Simulation<M>) -> Result<Self, Error> {
        let mut survey = Survey::new(simulation);
        survey.sample(simulation, Until::end(), Survey::SAMPLE_EVENTS)?;
        Ok(survey.diagram())
    }

    /// Like [`process`](Self::process), with a sample run of this length, for arrows that are rarely taken.
    ///
    /// # Errors
    /// If that run fails.
    pub fn process_with_sample<M: Model>(simulation: &Simulation<M>, until: Until) -> Result<Self, Error> {
        let mut survey = Survey::new(simulation);
        survey.sample(simulation, until, u64::MAX)?;
        Ok(survey.diagram())
    }

    /// The class diagram: object, event and activity types with their fields, and an arrow from each field
    /// that holds ids to the type that they refer to.
    pub fn classes<M: Model>() -> Self {
        let graph = classes::graph(&outline::<M>(), "");
        Self { title: format!("Class diagram of {}", M::NAME), graph, notes: Vec::new() }
    }

    /// The picture as an SVG file, which can also stand inside an HTML page.
    pub fn svg(&self) -> String {
        svg::write(self)
    }

    /// The diagram in the DOT language of Graphviz.
    pub fn dot(&self) -> String {
        dot::write(self)
    }

    /// The diagram as a Mermaid flowchart.
    pub fn mermaid(&self) -> String {
        mermaid::write(self)
    }
}

fn outline<M: Model>() -> ModelOutline {
    #[cfg_attr(not(feature = "actor"), expect(unused_mut))]
    let mut outline = ModelOutline::of::<M>();
    #[cfg(feature = "actor")]
    network::fold_events(&mut outline);
    outline
}
