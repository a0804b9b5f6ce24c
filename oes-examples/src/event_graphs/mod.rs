//! Event graphs with components and edge conditions.

use crate::Visitor;

pub(crate) fn visit(_visitor: &mut impl Visitor) {}
