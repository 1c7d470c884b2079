//! The threads of the solvers. A team of one starts none, and a thread that cannot be started is done without.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::thread;

/// Looks at a result before a waiting thread starts to offer its core to others.
const SPINS: u32 = 200;

/// The work, in sparse multiplications, that each thread must have to save more than it costs to start.
const THREAD_WORK: f64 = 2e6;

/// How many of `threads` are worth starting for this much work.
pub(crate) fn worth_starting(threads: usize, work: f64) -> usize {
    threads.min((work / THREAD_WORK) as usize).max(1)
}

/// What the members of a team share.
pub(crate) struct Team {
    /// Whether a task has failed or panicked, so that its result will never come.
    abandoned: AtomicBool,
}

/// Abandons the work unless it is forgotten.
struct Unfinished<'a>(&'a Team);

impl Drop for Unfinished<'_> {
    fn drop(&mut self) {
        self.0.abandoned.store(true, Relaxed);
    }
}

impl Team {
    /// Hands out `tasks` in order to one thread for each of `members`, which are their scratch spaces. A task may wait
    /// for any before it. `None` if one fails, after which no more are begun.
    pub fn share<S: Send, T>(
        members: &mut [S],
        tasks: impl Iterator<Item = T> + Send,
        job: impl Fn(&Self, &mut S, T) -> Option<()> + Sync,
    ) -> Option<()> {
        let (team, tasks) = (Self { abandoned: AtomicBool::new(false) }, Mutex::new(tasks));
        let next = || tasks.lock().ok()?.next().filter(|_| !team.abandoned.load(Relaxed));
        let work = |member: &mut S| {
            let unfinished = Unfinished(&team);
            if std::iter::from_fn(next).all(|task| job(&team, member, task).is_some()) {
                std::mem::forget(unfinished);
            }
        };
        match members {
            [] => return None,
            [own] => work(own),
            [own, others @ ..] => thread::scope(|scope| {
                others.iter_mut().for_each(|other| _ = thread::Builder::new().spawn_scoped(scope, || work(other)));
                work(own);
            }),
        }
        (!team.abandoned.into_inner()).then_some(())
    }

    /// The result of an earlier task, once it is there. `None` if it will never be.
    #[inline]
    pub fn wait<'a, T>(&self, result: &'a OnceLock<T>) -> Option<&'a T> {
        let mut spins = 0;
        while result.get().is_none() && !self.abandoned.load(Relaxed) {
            if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else {
                thread::yield_now();
            }
        }
        result.get()
    }
}

/// Runs `own` on this thread and `other` beside it. The second result is `None` if no thread can be started.
pub(crate) fn beside<A, B: Send>(own: impl FnOnce() -> A, other: impl FnOnce() -> B + Send) -> (A, Option<B>) {
    thread::scope(|scope| {
        let other = thread::Builder::new().spawn_scoped(scope, other).ok();
        let own = own();
        (own, other.map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    })
}
