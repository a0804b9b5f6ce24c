//! The kernel skips the merge where the types of a rule's changes cannot meet. One change that can meet
//! another brings it back for all, so each pair needs a type of its own to show that none is overlooked.

use oes_core::prelude::*;

use super::compare::state;
use super::interpreter::Faults;
use super::merge;
use super::rig::*;
use super::script::{Action, Due, Op, Script};

type Apply = fn(&mut Simulation<Rig>, Deed, Deed) -> Result<(), Error>;

/// Makes two changes to a new thing, with all small operands, and compares with the interpreter.
fn check(ops: [Op; 2], apply: Apply) {
    let start = Simulation::<Rig>::new(Script { things: 1, ..Script::default() }, 1).unwrap();
    let thing = start.state().vars().roll[0];
    for operands in (0..4).flat_map(|first| (0..4).map(move |second| [first, second])) {
        // The last is large enough for two of them to overflow.
        let values = operands.map(|operand| [0, 1, 2, 126][operand]);
        fn action<I>(op: Op, thing: I, value: u8) -> Action<I> {
            Action { op, thing, value, row: value / 2, due: Due::Now }
        }
        let (mut expected, mut faults) = (state(&start), Faults::new());
        let deeds = [0, 1].map(|n| (0, action(ops[n], 1, values[n])));
        merge::apply(&deeds, &mut expected, &mut faults, &mut Set::new());

        let mut kernel = start.clone();
        match apply(&mut kernel, action(ops[0], thing, values[0]), action(ops[1], thing, values[1])) {
            Ok(()) => assert_eq!((state(&kernel), Faults::new()), (expected, faults), "{deeds:?}"),
            Err(error) => {
                assert!(faults.contains(&error.kind()) && state(&kernel) == state(&start), "{deeds:?}")
            }
        }
    }
}

/// Checks each ordered pair of the changes in a group.
macro_rules! pairs {
    ($($group:tt)*) => { $(rows!($group $group);)* };
}

macro_rules! rows {
    ([$($op:ident $make:ident),*] $group:tt) => { $(row!($op $make $group);)* };
}

macro_rules! row {
    ($first:ident $make_first:ident [$($second:ident $make_second:ident),*]) => {$(
        check([Op::$first, Op::$second], |kernel, a, b| kernel.apply(($make_first(a), $make_second(b))));
    )*};
}

#[test]
fn two_changes_to_one_field_in_a_tuple() {
    pairs! {
        [SetTag set_tag, Destroy demolish]
        [SetAmount set_amount, Add add, Subtract subtract]
        [SetQueue set_queue, Push push, Pop pop, Remove remove]
        [SetSet set_set, Insert insert, Discard discard]
        [Put put, Delete delete]
        [SetTotal set_total, AddTotal add_total, SubtractTotal subtract_total]
    }
}

#[test]
fn two_changes_to_one_field_in_the_other_containers() {
    let containers: [Apply; 5] = [
        |kernel, a, b| kernel.apply([a, b].map(set_tag)),
        |kernel, a, b| kernel.apply(each([a, b].map(set_tag))),
        |kernel, a, b| kernel.apply((Some(set_tag(a)), ((), Some(set_tag(b))))),
        |kernel, a, b| kernel.apply((Left::<_, ()>(set_tag(a)), Right::<(), _>(set_tag(b)))),
        |kernel, a, b| {
            let mut batch = Batch::new();
            batch.push(set_tag(b));
            kernel.apply((set_tag(a), batch))
        },
    ];
    containers.into_iter().for_each(|apply| check([Op::SetTag; 2], apply));
}
