//! Diagrams, reports and timelines of small models whose results are known.

mod diagram;
mod report;
mod timeline;
