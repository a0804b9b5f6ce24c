//! Activity networks.

use crate::Visitor;

pub(crate) fn visit(_visitor: &mut impl Visitor) {}
