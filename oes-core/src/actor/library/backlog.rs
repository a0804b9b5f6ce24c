//! A queue that is cheap to copy, as each firing copies its actor's state.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::actor::{Firing, Token};

/// Two shared stacks: items enter one, and leave the other, which is refilled when it is empty.
#[derive(Clone)]
pub(super) struct Backlog<T> {
    leaving: Stack<T>,
    entering: Stack<T>,
    len: usize,
}

#[derive(Clone)]
struct Stack<T>(Option<Arc<(T, Stack<T>)>>);

impl<T> Stack<T> {
    fn push(&mut self, item: T) {
        self.0 = Some(Arc::new((item, Self(self.0.take()))));
    }

    fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref()).map(|(item, _)| item)
    }
}

/// Without recursion, which a long stack would overflow.
impl<T> Drop for Stack<T> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Arc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

impl<T> Backlog<T> {
    pub(super) fn new() -> Self {
        Self { leaving: Stack(None), entering: Stack(None), len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn extend(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.entering.push(item);
            self.len += 1;
        }
    }
}

impl<T: Clone> Backlog<T> {
    pub(super) fn pop(&mut self) -> Option<T> {
        if self.leaving.0.is_none() {
            Stack(self.entering.0.take()).iter().for_each(|item| self.leaving.push(item.clone()));
        }
        let (item, rest) = self.leaving.0.as_deref()?.clone();
        (self.leaving, self.len) = (rest, self.len - 1);
        Some(item)
    }

    /// Gives the first item, and asks for the next microstep if more are left.
    pub(super) fn drip<W: Token>(&mut self, cx: &mut Firing<'_, '_, W>, timer: W) -> Option<T> {
        if self.len > 1 {
            cx.wake_after(0, timer);
        }
        self.pop()
    }
}

impl<T: Serialize> Serialize for Backlog<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let newest_first: Vec<_> = self.entering.iter().collect();
        self.leaving.iter().chain(newest_first.into_iter().rev()).collect::<Vec<_>>().serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Backlog<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut backlog = Self::new();
        backlog.extend(Vec::deserialize(deserializer)?);
        Ok(backlog)
    }
}
