//! A thread that does only the newest of the jobs that wait.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};

use crate::diagnostic::{Error, Result};

/// As much as a main thread has, for the evaluator's recursion.
const STACK: usize = 8 << 20;

type Job = Box<dyn FnOnce() + Send>;

pub struct Worker(Sender<Job>);

impl Worker {
    pub fn start() -> Result<Self> {
        let (sender, jobs) = channel::<Job>();
        spawn(move || {
            while let Ok(first) = jobs.recv() {
                let newest = jobs.try_iter().last().unwrap_or(first);
                newest();
            }
        })?;
        Ok(Self(sender))
    }

    pub fn replace_job(&self, job: impl FnOnce() + Send + 'static) {
        let _ = self.0.send(Box::new(job));
    }
}

pub fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let thread = std::thread::Builder::new().stack_size(STACK).spawn(work);
    thread
        .map(drop)
        .map_err(|cause| Error::could_not_run(format!("cannot start a thread: {cause}")))
}

/// Makes an error of a panic.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        let error = Error::could_not_run(format!("glcat failed: {}", text.unwrap_or("a panic")));
        error.help("this is a fault in glcat; please report it")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = guarded(|| panic!("at {}", 1 + 1)).unwrap_err();
        assert_eq!(error.message, "glcat failed: at 2");
    }

    #[test]
    fn of_the_jobs_that_wait_only_the_newest_runs() {
        let worker = Worker::start().unwrap();
        let ((report, reports), (release, released)) = (channel(), channel::<()>());
        let started = report.clone();
        worker.replace_job(move || {
            started.send(0).unwrap();
            released.recv().unwrap();
        });
        assert_eq!(reports.recv(), Ok(0));
        for number in 1..=3 {
            let report = report.clone();
            worker.replace_job(move || report.send(number).unwrap());
        }
        release.send(()).unwrap();
        assert_eq!(reports.recv(), Ok(3));
    }
}
