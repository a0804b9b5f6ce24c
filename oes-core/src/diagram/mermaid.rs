//! Mermaid's flowcharts.

use super::Diagram;
use super::graph::{EdgeKind, Graph, Node, Shape};
use super::text::printable;

pub(super) fn write(diagram: &Diagram) -> String {
    let nodes: Vec<_> = diagram.graph.with_nested().into_iter().flat_map(|graph| &graph.nodes).collect();
    let name = |node: &Node| format!("n{}", nodes.iter().position(|other| other.id == node.id).unwrap_or(0));
    let mut lines = statements(&diagram.graph, &name);
    if !diagram.notes.is_empty() {
        lines.push(format!("note[{}]", label(&diagram.notes)));
        lines.push("style note fill:none,stroke:none".to_owned());
    }
    lines.push("classDef changes fill:none,stroke:#999,font-size:12px".to_owned());
    format!("flowchart LR\n  {}\n", lines.join("\n  "))
}

fn statements(graph: &Graph, name: &dyn Fn(&Node) -> String) -> Vec<String> {
    let mut lines = Vec::new();
    for node in &graph.nodes {
        let (id, text) = (name(node), label(&node.label()));
        match &node.shape {
            Shape::Event => lines.push(format!("{id}(({text}))")),
            Shape::Activity => lines.push(format!("{id}({text})")),
            Shape::Stock => lines.push(format!("{id}[({text})]")),
            Shape::Class(_) | Shape::Block { .. } => lines.push(format!("{id}[{text}]")),
            Shape::Component(inner) => {
                lines.push(format!("subgraph {id} [{text}]"));
                lines.extend(statements(inner, name).iter().map(|line| format!("  {line}")));
                lines.push("end".to_owned());
            }
        }
        for (number, changes) in node.changes.iter().enumerate() {
            lines.push(format!("{id} -.- {id}c{number}[{}]:::changes", label(&changes.label())));
        }
    }
    for arrow in &graph.arrows {
        let [from, to] = [arrow.from, arrow.to].map(|end| name(graph.node_at(end)));
        let line = match () {
            () if arrow.is(EdgeKind::Cancel) => "-.->",
            () if arrow.is(EdgeKind::Plan) => "==>",
            () => "-->",
        };
        let caption = Some(graph.caption(arrow)).filter(|caption| !caption.is_empty());
        let caption = caption.map(|caption| format!("|{}|", label(&[caption]))).unwrap_or_default();
        lines.push(format!("{from} {line}{caption} {to}"));
    }
    lines
}

fn label(lines: &[String]) -> String {
    let text = lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("<br>");
    format!("\"{}\"", if text.is_empty() { " " } else { &text })
}

/// Mermaid reads HTML, Markdown, icons and formulas in labels, so all doubtful signs become its entities.
fn escaped(line: &str) -> String {
    let letters: Vec<_> = printable(line).chars().collect();
    let escape = |(at, &letter): (usize, &char)| {
        let is_plain = match letter {
            // Markdown reads these at the start of a line or a word, or after a number.
            '_' | '.' => at > 0 && letters[at - 1].is_alphabetic(),
            '+' | '-' => at > 0 && letters[0].is_alphabetic(),
            _ => !letter.is_ascii() || letter.is_ascii_alphanumeric() || " ,=/()".contains(letter),
        };
        if is_plain { letter.to_string() } else { format!("#{};", letter as u32) }
    };
    letters.iter().enumerate().map(escape).collect()
}
