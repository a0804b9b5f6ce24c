use serde::Serialize;
use serde::de::DeserializeOwned;

/// The parameters of a model: a struct with a documented default for each field. Derive it.
pub trait Params: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// The fields, in the order of their declaration.
    #[doc(hidden)]
    const FIELDS: &'static [ParamInfo];

    /// The defaults, or why one of them is not a value of its field's type.
    #[doc(hidden)]
    fn defaults() -> Result<Self, String>;
}

/// The name and doc comment of a parameter.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct ParamInfo {
    pub name: &'static str,
    pub doc: &'static str,
}

/// For a model without parameters.
impl Params for () {
    const FIELDS: &'static [ParamInfo] = &[];

    fn defaults() -> Result<Self, String> {
        Ok(())
    }
}
