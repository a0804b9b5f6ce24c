//! Tallies and levels, and the figures of stocks and cases.

use super::super::network::{Beats, Class};
use super::Interpreter;
use super::cases::Case;
use super::figures::{Figures, Spell, ratio};

impl Interpreter<'_> {
    pub(super) fn integral(&self, height: impl Fn(&Spell) -> f64) -> f64 {
        self.history.iter().map(|spell| height(spell) * self.network.units(spell.length)).sum()
    }

    pub(super) fn tally(&self, name: &str, times: Vec<Beats>, out: &mut Figures) {
        let (least, most) = (times.iter().min().copied(), times.iter().max().copied());
        let (count, units) = (times.len() as f64, |time| self.network.units(time));
        let mean = ratio(times.iter().map(|time| units(*time)).sum(), count);
        let squares: f64 =
            times.iter().flat_map(|a| times.iter().map(|b| units(a.abs_diff(*b)).powi(2))).sum();
        let sd = ratio(squares / 2.0, count * (count - 1.0)).map(f64::sqrt);
        let parts = [
            ("count", Some(count)),
            ("mean", mean),
            ("sd", sd),
            ("min", least.map(units)),
            ("max", most.map(units)),
        ];
        out.extend(parts.map(|(part, value)| (format!("{name}.{part}"), value)));
    }

    /// `heights` has one for each spell.
    fn level(&self, name: &str, heights: &[u32], last: u32, out: &mut Figures) {
        let spells = self.history.iter().zip(heights);
        let area = spells.map(|(spell, height)| f64::from(*height) * self.network.units(spell.length)).sum();
        let all = || heights.iter().copied().chain([last]);
        out.insert(format!("{name}.mean"), ratio(area, self.network.units(self.now)));
        out.insert(format!("{name}.min"), all().min().map(f64::from));
        out.insert(format!("{name}.max"), all().max().map(f64::from));
    }

    pub(super) fn stock_figures(&self, at: usize, out: &mut Figures) {
        let (stock, levels) =
            (&self.stocks[at], Vec::from_iter(self.history.iter().map(|spell| spell.levels[at])));
        self.level(&format!("k{at}.level"), &levels, stock.level, out);
        self.tally(&format!("k{at}.waiting_time"), stock.take_waits.clone(), out);
        self.tally(&format!("k{at}.put_waiting_time"), stock.put_waits.clone(), out);
        let waiting = self.puts.iter().filter(|put| put.stock == at).count();
        out.insert(format!("k{at}.waiting_puts"), Some(waiting as f64));
    }

    fn waits_of(&self, case: &Case) -> Beats {
        let tasks = self.tasks.iter().filter(|task| task.visit.case == case.number);
        tasks
            .filter_map(|task| Some(task.started.or(task.ending.as_ref().map(|end| end.0))? - task.planned?))
            .sum()
    }

    pub(super) fn case_figures(&self, out: &mut Figures) {
        for (name, class) in [("lot", None), ("lot.low", Some(Class::Low)), ("lot.high", Some(Class::High))] {
            let all = || self.data.iter().filter(move |case| class.is_none() || case.class == class);
            let ended =
                |is_lost| all().filter(move |case| case.closed.is_some() && case.is_lost() == is_lost);
            let counts =
                [("opened", all().count()), ("closed", ended(false).count()), ("lost", ended(true).count())];
            out.extend(counts.map(|(part, count)| (format!("{name}.{part}"), Some(count as f64))));
            let leads = ended(false).map(|case| case.closed.unwrap() - case.opened).collect();
            self.tally(&format!("{name}.lead_time"), leads, out);
            self.tally(
                &format!("{name}.waiting_time"),
                ended(false).map(|case| self.waits_of(case)).collect(),
                out,
            );
            let open_at = |time| {
                all().filter(|case| case.opened <= time && case.closed.is_none_or(|end| end > time)).count()
                    as u32
            };
            let beginnings = self
                .history
                .iter()
                .scan(0, |time, spell| Some(std::mem::replace(time, *time + spell.length)));
            self.level(
                &format!("{name}.in_progress"),
                &Vec::from_iter(beginnings.map(open_at)),
                open_at(self.now),
                out,
            );
        }
    }
}
