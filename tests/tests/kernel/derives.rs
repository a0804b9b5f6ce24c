//! The derives in awkward surroundings. That this compiles, and without a warning, is most of the test.
#![deny(warnings, missing_docs, unreachable_pub, unused_qualifications, clippy::pedantic)]

use std::collections::HashSet;

use oes_core::prelude::*;

/// A module that has taken the names that generated code might rely on.
#[expect(dead_code, non_camel_case_types, reason = "the names are only there to be in the way")]
mod crowded {
    use oes_core::prelude as oes;

    struct Result;
    struct Option;
    struct Event;
    struct Time;
    struct Error;
    struct Vec;
    struct String;
    struct Default;
    struct Model;
    struct Id;
    struct Ok;
    struct Err;
    struct Some;
    struct None;
    struct core;
    struct std;

    #[derive(oes::Params, Clone, oes::Serialize, oes::Deserialize)]
    pub(super) struct Params {
        #[oes(default = 2)]
        r#type: u8,
    }

    #[derive(oes::Model, Clone, oes::Serialize, oes::Deserialize)]
    #[oes(params = Params, objects(Item), events(Touch))]
    pub(super) struct Shop {
        r#type: u8,
        state: u8,
        clone: u8,
        setup: u8,
    }

    #[derive(oes::Object, Clone, oes::Serialize, oes::Deserialize)]
    struct Item {
        #[oes(level)]
        r#type: u8,
        id: u8,
        state: u8,
        clone: u8,
        new: u8,
        raw: u8,
    }

    #[derive(oes::Event, Clone, oes::Serialize, oes::Deserialize)]
    struct Touch {
        id: oes::Id<Item>,
        r#type: u8,
    }

    impl oes::Rule<Shop> for Touch {
        fn on(&self, _: &oes::Context<Shop>) -> impl oes::Effects<Shop> {
            let id = self.id;
            let item =
                (id.r#type().set(self.r#type), id.id().add(1), id.state().add(2), (*id).clone().add(3));
            (item, id.new().add(4), id.raw().add(5), Shop::r#type().set(6), Shop::clone().set(7))
        }
    }

    impl oes::Setup for Shop {
        fn setup(init: &mut oes::Init<Self>) -> ::std::result::Result<Self, oes::Error> {
            let id = init.create(Item { r#type: 0, id: 0, state: 0, clone: 0, new: 0, raw: 0 });
            init.schedule(oes::Event::now(Touch { id, r#type: init.params().r#type }));
            ::std::result::Result::Ok(Self { r#type: 0, state: 0, clone: 0, setup: 0 })
        }
    }
}

#[test]
fn a_module_may_have_its_own_result_event_and_time() {
    let mut simulation = Simulation::<crowded::Shop>::new(crowded::Params::default(), 1).unwrap();
    insta::assert_snapshot!(simulation.trace(Trace::new(Until::end()).with_state()).unwrap());
    assert_eq!(simulation.statistics().get("type.max"), Some(2.0));
}

mod things {
    use oes_core::prelude::*;

    #[derive(Object, Clone, Serialize, Deserialize)]
    pub(super) struct Unit;

    #[derive(Object, Clone, Serialize, Deserialize)]
    pub(super) struct Pair(pub(super) u8, #[oes(level = "second")] pub(super) u8);

    #[derive(Object, Clone, Default, Serialize, Deserialize)]
    pub(super) struct Cell<T> {
        pub(super) value: T,
        secret: Secret,
        next: Option<Id<Self>>,
    }

    #[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
    struct Secret(u8);

    pub(super) fn tell<M: oes_core::model::HasObject<Cell<f64>>>(cell: Id<Cell<f64>>) -> impl Effects<M> {
        (cell.secret().set(Secret(1)), cell.next().set(Some(cell)))
    }
}

mod happenings {
    use oes_core::prelude::*;

    use super::things::{Cell, Pair, Unit};

    #[derive(Event, Clone, Serialize, Deserialize)]
    pub(super) struct Begin(pub(super) Id<Unit>, pub(super) Id<Pair>);

    #[derive(Event, Clone, Serialize, Deserialize)]
    pub(super) struct Store<T>(pub(super) Id<Cell<T>>, pub(super) T);
}

use happenings::{Begin, Store};
use things::{Cell, Pair, Unit};

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Unit, things::Pair, Cell<f64>, Cell<bool>), events(happenings::Begin, Store<f64>, Store<bool>))]
struct SpreadOut(Counter);

impl Rule<SpreadOut> for Begin {
    fn on(&self, _: &Context<SpreadOut>) -> impl Effects<SpreadOut> {
        (destroy(self.0), self.1._1().add(1), SpreadOut::_0().increment())
    }
}

impl Rule<SpreadOut> for Store<f64> {
    fn on(&self, _: &Context<SpreadOut>) -> impl Effects<SpreadOut> {
        (self.0.value().add(self.1), things::tell(self.0))
    }
}

impl Rule<SpreadOut> for Store<bool> {
    fn on(&self, _: &Context<SpreadOut>) -> impl Effects<SpreadOut> {
        self.0.value().set(self.1)
    }
}

impl Setup for SpreadOut {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let begin = Begin(init.create(Unit), init.create(Pair(1, 2)));
        let (float, flag) =
            (Store(init.create(Cell::default()), 0.5), Store(init.create(Cell::default()), true));
        init.schedule((begin.now(), float.now(), flag.now()));
        Ok(Self(Counter::default()))
    }
}

#[test]
fn types_may_be_private_generic_units_or_tuples_in_several_modules() {
    let mut simulation = Simulation::<SpreadOut>::new((), 1).unwrap();
    insta::assert_snapshot!(simulation.trace(Trace::new(Until::end()).with_state()).unwrap());
    assert_eq!((SpreadOut::NAME, simulation.statistics().get("second.max")), ("spread-out", Some(3.0)));
}

#[test]
fn an_id_is_copy_eq_and_hash_whatever_its_type_is() {
    fn distinct<I: Copy + Eq + Ord + std::hash::Hash + Send + std::fmt::Debug>(ids: &[I]) -> usize {
        ids.iter().copied().collect::<HashSet<_>>().len()
    }
    struct NoTraits;
    assert_eq!(distinct::<Id<Cell<NoTraits>>>(&[]), 0);
    let simulation = Simulation::<SpreadOut>::new((), 1).unwrap();
    let (id, _) = simulation.state().objects::<Cell<f64>>().next().unwrap();
    assert_eq!(distinct(&[id, id]), 1);
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(events(Count))]
struct Stepper<const STEP: u32> {
    total: u32,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(name = "Tick")]
struct Count;

impl<const STEP: u32> Rule<Stepper<STEP>> for Count {
    fn on(&self, _: &Context<Stepper<STEP>>) -> impl Effects<Stepper<STEP>> {
        Stepper::<STEP>::total().add(STEP)
    }
}

impl<const STEP: u32> Setup for Stepper<STEP> {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.schedule(Count.now());
        Ok(Self { total: 0 })
    }
}

#[test]
fn a_model_may_be_generic() {
    let trace = Simulation::<Stepper<3>>::new((), 1).unwrap().trace(Until::end()).unwrap();
    assert_eq!(trace.split_whitespace().collect::<Vec<_>>(), ["0", "#0", "Tick@0", "Δ", "total", "+=", "3"]);
}

#[test]
fn defaults_are_read_as_in_a_scenario_file() {
    #[derive(Params, Clone, Serialize, Deserialize)]
    struct Defaults {
        #[oes(default = -2)]
        float: f64,
        #[oes(default = 1.5)]
        time: Time,
        #[oes(default = 18_446_744_073_709_551_615)]
        large: u64,
        #[oes(default = "exp(mean=2)")]
        optional: Option<Dist>,
        #[oes(default = "text")]
        text: String,
        #[oes(default = true)]
        flag: bool,
        #[oes(default = vec![1, 2])]
        list: Vec<u8>,
        plain: Option<u8>,
    }
    let expected = r#"{"float":-2.0,"time":1.5,"large":18446744073709551615,"optional":"exp(mean=2)","text":"text","flag":true,"list":[1,2],"plain":null}"#;
    assert_eq!(serde_json::to_string(&Defaults::default()).unwrap(), expected);
}

#[test]
#[should_panic(expected = "the default of the parameter `servers` is not valid")]
fn a_default_that_does_not_fit_names_its_parameter() {
    #[derive(Params, Clone, Serialize, Deserialize)]
    struct Wrong {
        #[oes(default = -1)]
        servers: u8,
    }
    let _ = Wrong::default();
}
