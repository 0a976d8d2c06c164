//! Does a job for everything that some roots reach, on all cores, where only the job finds what comes next.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard};

use rayon::{Scope, ThreadPoolBuilder};
use rustc_hash::FxHashSet;

pub trait Job: Sync {
    type Item: Copy + Eq + Hash + Send;
    /// Memory that one job leaves to the next.
    type Scratch: Send;
    type Done: Send;
    type Error: Send;

    fn scratch(&self) -> Self::Scratch;
    fn run(&self, item: Self::Item, scratch: &mut Self::Scratch) -> Result<Self::Done, Self::Error>;
    fn reached(done: &Self::Done) -> impl Iterator<Item = Self::Item>;
    /// Is told how many items are done, and how many are known.
    fn progress(&self, done: usize, known: usize);
}

struct Search<'j, J: Job> {
    job: &'j J,
    state: Mutex<State<J>>,
}

struct State<J: Job> {
    seen: FxHashSet<J::Item>,
    idle: Vec<J::Scratch>,
    /// The first error ends the search.
    done: Result<Vec<J::Done>, J::Error>,
}

/// The result of each item, in no fixed order. An item starts as soon as it is found and a core is free.
pub fn for_all_reached<J: Job>(job: &J, roots: &[J::Item]) -> Result<Vec<J::Done>, J::Error> {
    let mut seen = FxHashSet::default();
    let mut items: Vec<_> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
    let search = Search { job, state: Mutex::new(State { seen, idle: Vec::new(), done: Ok(Vec::new()) }) };
    match ThreadPoolBuilder::new().build() {
        Ok(pool) => pool.scope(|scope| search.spawn(scope, items)),
        // If the system refuses threads, this one does all the work.
        Err(_) => {
            while let Some(item) = items.pop() {
                items.extend(search.step(item));
            }
        }
    }
    search.state.into_inner().expect("no job has panicked").done
}

impl<J: Job> Search<'_, J> {
    fn state(&self) -> MutexGuard<'_, State<J>> {
        self.state.lock().expect("no job has panicked")
    }

    fn spawn<'s>(&'s self, scope: &Scope<'s>, items: Vec<J::Item>) {
        for item in items {
            scope.spawn(move |scope| self.spawn(scope, self.step(item)));
        }
    }

    /// Runs the job of `item`, and gives the items that it is the first to reach.
    fn step(&self, item: J::Item) -> Vec<J::Item> {
        let idle = self.state().idle.pop();
        let mut scratch = idle.unwrap_or_else(|| self.job.scratch());
        let result = self.job.run(item, &mut scratch);
        let State { seen, idle, done } = &mut *self.state();
        idle.push(scratch);
        let mut new = Vec::new();
        match (result, done) {
            (Ok(one), Ok(all)) => {
                new.extend(J::reached(&one).filter(|&item| seen.insert(item)));
                all.push(one);
                self.job.progress(all.len(), seen.len());
            }
            (Err(error), done @ Ok(_)) => *done = Err(error),
            (_, Err(_)) => {}
        }
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A number reaches its successor and its double, below the bound. One number may fail.
    struct Numbers(u32, Option<u32>);

    impl Job for Numbers {
        type Item = u32;
        type Scratch = ();
        type Done = (u32, Vec<u32>);
        type Error = u32;

        fn scratch(&self) {}

        fn run(&self, n: u32, _: &mut ()) -> Result<Self::Done, u32> {
            let next = [n + 1, 2 * n].into_iter().filter(|&next| next < self.0).collect();
            if self.1 == Some(n) { Err(n) } else { Ok((n, next)) }
        }

        fn reached(done: &Self::Done) -> impl Iterator<Item = u32> {
            done.1.iter().copied()
        }

        fn progress(&self, done: usize, known: usize) {
            assert!(done <= known);
        }
    }

    #[test]
    fn each_item_is_done_once() {
        let mut done = for_all_reached(&Numbers(100_000, None), &[7, 5, 7]).unwrap();
        done.sort();
        assert!(done.iter().map(|done| done.0).eq(5..100_000));
    }

    #[test]
    fn an_error_ends_the_search() {
        assert_eq!(for_all_reached(&Numbers(1000, Some(9)), &[5]), Err(9));
    }
}
