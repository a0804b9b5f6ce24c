//! Graphviz's DOT language.

use super::Diagram;
use super::graph::{EdgeKind, Graph, Shape};
use super::text::printable;

pub(super) fn write(diagram: &Diagram) -> String {
    let mut lines = vec![
        format!("graph [rankdir=LR, fontname=Helvetica, fontsize=10, label={}];", label(&diagram.notes)),
        "node [fontname=Helvetica, fontsize=11];".to_owned(),
        "edge [fontname=Helvetica, fontsize=9];".to_owned(),
    ];
    lines.extend(statements(&diagram.graph));
    format!("digraph {} {{\n  {}\n}}\n", quoted(&diagram.title), lines.join("\n  "))
}

fn statements(graph: &Graph) -> Vec<String> {
    let mut lines = Vec::new();
    for node in &graph.nodes {
        let id = quoted(&node.id);
        let shape = match &node.shape {
            Shape::Event => "shape=circle, margin=0",
            Shape::Activity => "shape=box, style=rounded",
            Shape::Stock => "shape=cylinder",
            Shape::Class(_) | Shape::Block { .. } => "shape=box",
            Shape::Component(inner) => {
                lines.push(format!("subgraph {} {{", quoted(&format!("cluster {}", node.id))));
                lines.push(format!("  label={};", label(&node.label())));
                if graph
                    .arrows
                    .iter()
                    .any(|it| [it.from, it.to].iter().any(|end| graph.node_at(*end).id == node.id))
                {
                    // An edge needs a node, where it concerns the cluster as a whole.
                    lines.push(format!("  {id} [shape=point];"));
                }
                lines.extend(statements(inner).iter().map(|line| format!("  {line}")));
                lines.push("}".to_owned());
                continue;
            }
        };
        lines.push(format!("{id} [{shape}, label={}];", label(&node.label())));
        for changes in &node.changes {
            let object = quoted(&format!("{} changes {}", node.id, changes.owner));
            lines.push(format!(
                "{object} [shape=box, fontsize=9, color=gray50, label={}];",
                label(&changes.label())
            ));
            lines.push(format!("{id} -> {object} [style=dotted, arrowhead=none, color=gray50];"));
        }
    }
    for arrow in &graph.arrows {
        let [from, to] = [arrow.from, arrow.to].map(|end| quoted(&graph.node_at(end).id));
        let bars = if arrow.is(EdgeKind::Plan) { "teetee" } else { "" };
        let head = format!("arrowhead={}{bars}", if arrow.sampled { "onormal" } else { "normal" });
        let tail = if arrow.conditional { ", dir=both, arrowtail=odiamond" } else { "" };
        let style = if arrow.is(EdgeKind::Cancel) { ", style=dashed" } else { "" };
        lines
            .push(format!("{from} -> {to} [label={}, {head}{tail}{style}];", label(&[graph.caption(arrow)])));
    }
    lines
}

fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"")
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

/// Graphviz reads entities such as `&lt;` even in plain labels.
fn label(lines: &[String]) -> String {
    let lines: Vec<_> = lines.iter().map(|line| escaped(line).replace('&', "&amp;")).collect();
    format!("\"{}\"", lines.join("\\n"))
}
