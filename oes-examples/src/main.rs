//! The example models' command line: `oes-examples <model> <command>`.

use std::process::ExitCode;

use oes_core::cli::Catalog;
use oes_core::model::Model;
use oes_examples::{Visitor, visit_all};

struct Collect(Catalog);

impl Visitor for Collect {
    fn model<M: Model>(&mut self, about: &'static str) {
        self.0 = std::mem::take(&mut self.0).with::<M>(about);
    }
}

fn main() -> ExitCode {
    let mut models = Collect(Catalog::new());
    visit_all(&mut models);
    models.0.main()
}
