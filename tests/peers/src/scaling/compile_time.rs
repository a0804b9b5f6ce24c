//! The time to compile a generated model with its command line, by the number of its types.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::seconds;
use crate::harness::Effort;

/// Event types. There is an object type for every four.
const SIZES: [usize; 4] = [4, 52, 100, 200];

pub fn study(effort: Effort) -> Result<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let package = root.join("target/generated-model");
    let manifest = format!(
        "[package]\nname = \"generated\"\nversion = \"0.0.0\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n\
         oes-core = {{ path = {:?} }}\nserde = \"1\"\n",
        root.join("../../oes-core")
    );
    let prepared = fs::create_dir_all(package.join("src"))
        .and_then(|()| fs::write(package.join("Cargo.toml"), manifest))
        .and_then(|()| fs::copy(root.join("../../Cargo.lock"), package.join("Cargo.lock")));
    prepared.map_err(|error| format!("cannot write {}: {error}", package.display()))?;

    let build = |events, delay, profile| {
        fs::write(package.join("src/main.rs"), source(events, delay)).map_err(|error| error.to_string())?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["build", "--quiet", "--profile", profile, "--target-dir", "target"])
            .current_dir(&package);
        let (time, status) = seconds(|| cargo.status());
        status
            .is_ok_and(|status| status.success())
            .then_some(time)
            .ok_or("the generated model does not build".to_owned())
    };
    build(4, 3, "dev")?;
    build(4, 3, "release")?;

    let mut table = "| Event types | Object types | Debug, clean | Debug, one rule edited | Release |\n|--:|--:|--:|--:|--:|\n".to_owned();
    for events in SIZES.into_iter().take(if effort == Effort::QUICK { 1 } else { SIZES.len() }) {
        fs::remove_dir_all(package.join("target/debug/incremental")).ok();
        let (clean, edited, release) =
            (build(events, 1, "dev")?, build(events, 2, "dev")?, build(events, 1, "release")?);
        let _ =
            writeln!(table, "| {events} | {} | {clean:.1} s | {edited:.1} s | {release:.1} s |", events / 4);
    }
    Ok(table)
}

/// A ring of events, each of which makes three changes and schedules the next. `delay` is the first rule's.
fn source(events: usize, delay: u32) -> String {
    let objects = events / 4;
    let list = |prefix: &str, count| (0..count).map(|index| format!("{prefix}{index}, ")).collect::<String>();
    let ids: String = (0..objects).map(|index| format!("o{index}: Id<O{index}>, ")).collect();
    let created: String =
        (0..objects).map(|index| format!("o{index}: init.create(O{index}::default()), ")).collect();
    let mut source = format!(
        "use oes_core::prelude::*;
         fn main() -> std::process::ExitCode {{ oes_core::cli::main::<Ring>() }}
         #[derive(Model, Clone, Serialize, Deserialize)]
         #[oes(objects({}), events({}))]
         struct Ring {{ {ids} waited: Tally }}
         impl Setup for Ring {{
             fn setup(init: &mut Init<Self>) -> Result<Self, Error> {{
                 init.schedule(E0 {{ lap: 0 }}.now());
                 init.end_at(1000)?;
                 Ok(Self {{ {created} waited: Tally::default() }})
             }}
         }}\n",
        list("O", objects),
        list("E", events),
    );
    for index in 0..objects {
        let _ = writeln!(
            source,
            "#[derive(Object, Clone, Default, Serialize, Deserialize)]
             struct O{index} {{ #[oes(level = \"visits{index}\")] visits: u64, last: Time }}"
        );
    }
    for index in 0..events {
        let (object, next, delay) =
            (index % objects, (index + 1) % events, if index == 0 { delay } else { 1 });
        let _ = writeln!(
            source,
            "#[derive(Event, Clone, Serialize, Deserialize)]
             struct E{index} {{ lap: u32 }}
             impl Rule<Ring> for E{index} {{
                 fn on(&self, cx: &Context<Ring>) -> impl Effects<Ring> {{
                     let object = cx.vars().o{object};
                     let waited = Ring::waited().record(cx.now() - cx[object].last);
                     let next = cx.chance(0.999).then(|| E{next} {{ lap: self.lap + 1 }}.after({delay}));
                     (object.visits().add(1), object.last().set(cx.now()), waited, next)
                 }}
             }}"
        );
    }
    source
}
