//! The options that commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;

use super::Offer;
use super::values::{ties, time, until, whole};
use crate::experiment::json_form;
use crate::input::Scenario;
use crate::kernel::{AnySimulation, Settings, Ties, Until};
use crate::model::{AnyParams, Error};
use crate::time::Time;

const MAX_THREADS: u16 = 1024;

#[derive(Args)]
#[command(next_help_heading = "Parameters")]
pub(super) struct ScenarioOptions {
    /// Reads parameters from a TOML file; later files and --set override it
    #[arg(long, value_name = "FILE")]
    pub(super) scenario: Vec<PathBuf>,
    /// Sets a parameter to a TOML value; anything else is a string
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(super) set: Vec<(String, String)>,
}

#[derive(Args)]
#[command(next_help_heading = "Run")]
pub(super) struct RunOptions {
    /// The seed of all random streams [default: 1]
    #[arg(long, value_name = "N", value_parser = whole(0..=u64::MAX))]
    pub(super) seed: Option<u64>,
    /// Which replication of that seed to run [default: 0]
    #[arg(long, value_name = "N", value_parser = whole(0..=u64::MAX))]
    pub(super) replication: Option<u64>,
    /// Ends at this time, or when nothing is pending with `empty` [default: the model's own end]
    #[arg(long, value_name = "T", value_parser = until, allow_negative_numbers = true)]
    pub(super) until: Option<Until>,
    /// Ends after this many steps, if that comes first
    #[arg(long, value_name = "N", value_parser = whole(0..=u64::MAX))]
    pub(super) steps: Option<u64>,
    /// Starts the statistics afresh at this time
    #[arg(long, value_name = "T", value_parser = time, allow_negative_numbers = true)]
    pub(super) warm_up: Option<Time>,
    /// What a step does with simultaneous events: simultaneous, fifo or lifo [default: simultaneous]
    #[arg(long, value_name = "POLICY", value_parser = ties)]
    pub(super) ties: Option<Ties>,
    /// The number of threads, which never affects a result [default: all cores for an experiment, else 1]
    #[arg(long, value_name = "N", value_parser = whole(1..=MAX_THREADS))]
    pub(super) threads: Option<u16>,
    /// The longest chain of zero-delay follow-ups [default: 1000000]
    #[arg(long, value_name = "N", value_parser = whole(0..=u32::MAX))]
    pub(super) zeno_limit: Option<u32>,
    /// The most pending events [default: 50000000]
    #[arg(long, value_name = "N", value_parser = whole(0..=usize::MAX))]
    pub(super) pending_limit: Option<usize>,
    /// The most objects of one type, and the most tasks [default: 10000000]
    #[arg(long, value_name = "N", value_parser = whole(0..=usize::MAX))]
    pub(super) object_limit: Option<usize>,
    #[command(flatten)]
    pub(super) parameters: ScenarioOptions,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
    Csv,
}

pub(super) fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, with no space around the `=`")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl ScenarioOptions {
    pub(super) fn scenario(&self) -> Result<Scenario, Error> {
        let mut scenario = Scenario::new();
        for file in &self.scenario {
            scenario.merge(&Scenario::read(file)?);
        }
        for (name, value) in &self.set {
            scenario.set(name, value);
        }
        Ok(scenario)
    }

    pub(super) fn params(&self, model: Offer) -> Result<Box<dyn AnyParams>, Error> {
        Ok(self.scenario()?.any_params(&model.blueprint.params)?)
    }
}

impl RunOptions {
    pub(super) fn settings(&self) -> Settings {
        self.settings_from(Settings::default())
    }

    pub(super) fn settings_from(&self, defaults: Settings) -> Settings {
        Settings {
            seed: self.seed.unwrap_or(defaults.seed),
            replication: self.replication.unwrap_or(defaults.replication),
            ties: self.ties.unwrap_or(defaults.ties),
            warm_up: self.warm_up.unwrap_or(defaults.warm_up),
            zeno_limit: self.zeno_limit.unwrap_or(defaults.zeno_limit),
            pending_limit: self.pending_limit.unwrap_or(defaults.pending_limit),
            object_limit: self.object_limit.unwrap_or(defaults.object_limit),
            threads: self.threads.map_or(defaults.threads, usize::from),
        }
    }

    pub(super) fn until(&self) -> Until {
        self.until.unwrap_or(Until::end()).or_steps(self.steps.unwrap_or(u64::MAX))
    }

    /// The model at time 0.
    pub(super) fn simulation(&self, model: Offer) -> Result<AnySimulation, Error> {
        let simulation = model.start(&*self.parameters.params(model)?, self.settings())?;
        simulation.check_warm_up(self.until())?;
        Ok(simulation)
    }
}

/// What the JSON of a single run starts with.
#[derive(Serialize)]
pub(super) struct Heading {
    format_version: u32,
    model: &'static str,
    seed: u64,
    replication: u64,
    ties: Ties,
    warm_up: Time,
    parameters: serde_json::Value,
}

impl Heading {
    pub(super) fn of(simulation: &AnySimulation) -> Result<Self, Error> {
        let Settings { seed, replication, ties, warm_up, .. } = *simulation.settings();
        let parameters = json_form(simulation.machine.world().params().0)?.into();
        Ok(Self {
            format_version: 1,
            model: simulation.machine.model().name,
            seed,
            replication,
            ties,
            warm_up,
            parameters,
        })
    }
}
