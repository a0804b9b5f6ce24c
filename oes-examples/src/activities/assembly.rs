//! Kanban: each card orders one part, and comes free when the bench has used that part. The bench takes from all
//! stocks at once, or from none.
//!
//! ```text
//! Make (machine1) ──▶ parts1 ──┐
//!                              ├──▶ Assemble (bench) ──cards──▶ Make
//! Make (machine2) ──▶ parts2 ──┘
//! ```

use oes_core::activity::Stock;
use oes_core::prelude::*;

/// The parameters of [`Assembly`]. Each list has an entry for each kind of part.
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct AssemblyParams {
    /// The number of cards.
    #[oes(default = vec![6, 3])]
    pub cards: Vec<u16>,
    /// The parts that go into one product.
    #[oes(default = vec![2, 1])]
    pub parts_per_product: Vec<u16>,
    /// The time that the machine takes for a part.
    #[oes(default = vec![Dist::exp_mean(0.45)?, Dist::exp_mean(1.0)?])]
    pub making_times: Vec<Dist>,
    /// The time that the bench takes for a product.
    #[oes(default = "exp(mean=0.8)")]
    pub assembly_time: Dist,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = AssemblyParams, activities(Make, Assemble))]
pub struct Assembly {
    loops: Vec<(Station<Make>, Stock)>,
}

/// The position of its kind of part.
#[derive(Activity, Clone, Serialize, Deserialize)]
struct Make(usize);

struct Bench;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Bench), duration = assembly_time)]
struct Assemble;

/// Orders so many parts of each kind.
fn order(counts: &[u16], loops: &[(Station<Make>, Stock)]) -> impl Effects<Assembly> + use<> {
    let kinds =
        counts.iter().enumerate().flat_map(|(kind, count)| std::iter::repeat_n(kind, (*count).into()));
    each(kinds.map(|kind| Make(kind).plan().at_station(loops[kind].0)))
}

impl ActivityRules<Assembly> for Make {
    fn duration(task: Task<Self>, cx: &Context<Assembly>) -> impl IntoTime {
        cx.sample(&cx.params().making_times[task.0])
    }

    fn on_end(task: Task<Self>, cx: &Context<Assembly>) -> impl Effects<Assembly> {
        cx.vars().loops[task.0].1.put(1)
    }
}

impl ActivityRules<Assembly> for Assemble {
    fn on_end(_: Task<Self>, cx: &Context<Assembly>) -> impl Effects<Assembly> {
        (order(&cx.params().parts_per_product, &cx.vars().loops), Assemble.plan())
    }
}

impl Setup for Assembly {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let AssemblyParams { cards, parts_per_product, making_times, .. } = init.params().clone();
        if cards.len() != parts_per_product.len() || cards.len() != making_times.len() {
            return Err(
                "`cards`, `parts_per_product` and `making_times` need an entry for each kind of part".into(),
            );
        }
        let mut loops = Vec::new();
        for (number, (&cards, &parts)) in (1..).zip(cards.iter().zip(&parts_per_product)) {
            let station = init.station::<Make>(format!("machine{number}")).servers(1).id();
            let stock = init.stock(format!("parts{number}"), cards).id();
            init.activity::<Assemble>().takes(stock, parts);
            loops.push((station, stock));
        }
        init.pool::<Bench>("bench", 1);
        init.schedule((order(&cards, &loops), Assemble.plan()));
        init.end_at(100_000)?;
        Ok(Self { loops })
    }

    fn report(_: &Context<Self>, statistics: &mut Statistics) {
        let products = statistics.get("assemble.completed").zip(statistics.duration());
        statistics.insert("throughput", products.map(|(products, time)| products / time));
    }
}
