//! What a model declares.

mod params;

pub use params::{ParamInfo, Params};
