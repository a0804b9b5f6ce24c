//! Sorting for code that is not hot. The standard sorts are compiled anew for each type and closure, also
//! within a `collect` into a B-tree, and came to a sixth of this crate's code. These share one.

use std::cmp::Ordering;

/// Stable sorts.
pub(crate) trait Arrange<T> {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// Each key is computed once.
    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let order = order(self.len(), &|a, b| compare(&self[a], &self[b]));
        permute(order, &mut |a, b| self.swap(a, b));
    }

    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        let keys: Vec<_> = self.iter().map(key).collect();
        permute(order(keys.len(), &|a, b| keys[a].cmp(&keys[b])), &mut |a, b| self.swap(a, b));
    }
}

/// For each position, where its item comes from.
#[inline(never)]
fn order(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<_> = (0..length).collect();
    order.sort_by(|a, b| compare(*a, *b));
    order
}

#[inline(never)]
fn permute(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut at = start;
        while order[at] != start {
            let from = std::mem::replace(&mut order[at], at);
            swap(at, from);
            at = from;
        }
        order[at] = at;
    }
}

pub(crate) trait Gather: Iterator + Sized {
    /// As `collect`, by inserting the items one by one.
    fn gather<C: Default + Extend<Self::Item>>(self) -> C {
        let mut collection = C::default();
        collection.extend(self);
        collection
    }
}

impl<I: Iterator> Gather for I {}

#[cfg(test)]
mod tests {
    use super::Arrange;

    #[test]
    fn every_list_of_five_digits_is_arranged_as_the_stable_sort_does() {
        for number in 0..5_u32.pow(5) {
            let digits: Vec<_> = (0..5).map(|place| (number / 5_u32.pow(place) % 5, place)).collect();
            let (mut arranged, mut sorted) = (digits.clone(), digits);
            arranged.arrange_by_key(|(digit, _)| *digit);
            sorted.sort_by_key(|(digit, _)| *digit);
            assert_eq!(arranged, sorted);
        }
    }
}
