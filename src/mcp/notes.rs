//! Keeps what an action says while it works, for the result's text.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::action::Listener;
use crate::diagnostic::Diagnostic;
use crate::gitlab::Event;

#[derive(Default)]
pub struct Notes {
    pub remarks: Vec<String>,
    pub findings: Vec<Diagnostic>,
}

pub struct NoteTaker {
    notes: Mutex<Notes>,
    /// The process's own, which logs to standard error and learns the tokens.
    log: Arc<dyn Listener>,
}

impl NoteTaker {
    pub fn new(log: Arc<dyn Listener>) -> Self {
        Self {
            notes: Mutex::default(),
            log,
        }
    }

    pub fn take(&self) -> Notes {
        std::mem::take(&mut self.notes())
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Listener for NoteTaker {
    fn tell(&self, text: &str) {
        self.notes().remarks.push(text.to_owned());
    }

    fn say(&self, text: &str) {
        self.tell(text);
    }

    fn findings(&self, found: &[Diagnostic]) {
        self.notes().findings.extend_from_slice(found);
    }

    fn event(&self, event: &Event) {
        match event {
            Event::Warning(text) => self.tell(&format!("warning: {text}")),
            Event::Secret(_) | Event::Detail(_) => self.log.event(event),
            _ => {}
        }
    }
}
