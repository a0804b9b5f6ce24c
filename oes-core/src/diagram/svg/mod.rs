//! SVG with its own background and both colour schemes, so it reads on any page.

mod arrow;
mod figure;
mod legend;
mod pen;

use figure::Figure;
use pen::Pen;

use super::Diagram;
use super::graph::{Arrow, ArrowKind, EdgeKind, End, Graph, Shape};
use super::layout::{Layout, Link, Side, arrange};
use super::text::xml;
use crate::sorting::Arrange;

const MARGIN: i32 = 20;
const LEAST_WIDTH: i32 = 300;

pub(super) fn write(diagram: &Diagram) -> String {
    let drawing = Drawing::of(&diagram.graph, &Ports::new());
    let inner_width = drawing.width.max(LEAST_WIDTH);
    let (legend, legend_height) = legend::draw(diagram, inner_width);
    let (width, height) = (inner_width + 2 * MARGIN, drawing.height + legend_height + 2 * MARGIN);
    let mut pen = Pen::default();
    pen.rectangle("paper", (0, 0), (width, height), 8);
    pen.place(((width - drawing.width) / 2, MARGIN), &drawing.pen);
    pen.place((MARGIN, MARGIN + drawing.height), &legend);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"oes\" role=\"img\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n<style>\n{}</style>\n{}</svg>\n",
        xml(&diagram.title),
        include_str!("style.css").replace('\r', ""),
        pen.0,
    )
}

/// The nodes inside a component that arrows from outside reach, each with the side of the box.
type Ports = Vec<(Side, usize)>;

/// A graph, laid out and drawn.
struct Drawing {
    pen: Pen,
    width: i32,
    height: i32,
    /// The height of each of the ports that it was drawn with.
    port_levels: Vec<i32>,
}

impl Drawing {
    fn of(graph: &Graph, ports: &Ports) -> Self {
        let mut arrows = graph.arrows.clone();
        for (port, &(side, node)) in (graph.nodes.len()..).zip(ports) {
            let (from, to) = if side == Side::Left { (port, node) } else { (node, port) };
            arrows.push(Arrow::new(from.into(), to.into(), ArrowKind::Wire));
        }
        let figures = (0..graph.nodes.len()).map(|node| figure(graph, node, &arrows));
        let figures: Vec<_> = figures.chain(ports.iter().map(|port| Figure::port(port.0))).collect();
        let link = |arrow: &Arrow| Link {
            ends: [
                (arrow.from.node, arrow.from.port.map(|port| figures[arrow.from.node].exits[port])),
                (arrow.to.node, arrow.to.port.map(|port| figures[arrow.to.node].entries[port])),
            ],
            clearance: arrow::clearance(arrow),
            weak: arrow.is(EdgeKind::Cancel),
        };
        let rooms: Vec<_> = figures.iter().map(|figure| figure.room).collect();
        let Layout { width, height, centres, routes } =
            arrange(&rooms, &arrows.iter().map(link).collect::<Vec<_>>());

        let mut pen = Pen::default();
        for ((node, figure), (x, y)) in graph.nodes.iter().zip(&figures).zip(&centres) {
            let place = format!("translate({x} {y})");
            pen.group(&[("data-node", &node.id), ("transform", &place)], &node.title, &figure.pen);
        }
        for (number, (arrow, mut route)) in arrows.iter().zip(routes).enumerate() {
            for (End { node, .. }, corner, direction) in [(arrow.from, 0, 1), (arrow.to, route.len() - 1, -1)]
            {
                route[corner].0 += direction * figures[node].rim(route[corner].1 - centres[node].1);
            }
            let (class, content) = (("class", arrow::class(arrow)), arrow::draw(arrow, &route));
            if number < graph.arrows.len() {
                let [from, to] = [arrow.from, arrow.to].map(|end| graph.node_at(end).id.as_str());
                pen.group(&[class, ("data-from", from), ("data-to", to)], &graph.caption(arrow), &content);
            } else {
                pen.group(&[class], "", &content);
            }
        }
        let port_levels = centres[graph.nodes.len()..].iter().map(|centre| centre.1).collect();
        Self { pen, width, height, port_levels }
    }
}

fn figure(graph: &Graph, node: usize, arrows: &[Arrow]) -> Figure {
    let ends = arrows.iter().flat_map(|arrow| [(Side::Left, arrow.to), (Side::Right, arrow.from)]);
    let ends: Vec<_> = ends.filter(|(_, end)| end.node == node).collect();
    let free = |wanted| ends.iter().filter(|(side, end)| *side == wanted && end.port.is_none()).count();
    let mut ports = Ports::new();
    if let Shape::Component(_) = graph.nodes[node].shape {
        ports.extend(ends.iter().filter_map(|(side, end)| Some((*side, end.port?))));
        ports.arrange();
        ports.dedup();
    }
    Figure::of(&graph.nodes[node], free(Side::Left).max(free(Side::Right)), &ports)
}
