//! What can go wrong between a client and the server.

use super::http::Reply;
use super::{Request, Response, State};

#[derive(Clone, Debug)]
pub enum Fault {
    /// The request never arrives.
    Dropped,
    Stalled,
    /// Something in front of the server answers instead.
    Intercepted(Response),
    /// The server does the work, and then its answer is lost in one of these ways.
    AnswerDropped,
    AnswerStalled,
    AnswerCut,
    AnswerReplaced(Response),
    /// The server does the work, and warns in a header and in the body.
    Warned(&'static str),
}

pub struct Injection {
    pub method: String,
    pub path_end: String,
    pub fault: Fault,
    pub times: usize,
}

impl State {
    pub(super) fn receive(&mut self, request: Request) -> Reply {
        self.requests.push(request.clone());
        let applies = |it: &&mut Injection| {
            it.times > 0 && it.method == request.method && request.path.ends_with(&it.path_end)
        };
        let fault = self.injections.iter_mut().find(applies).map(|injection| {
            injection.times -= 1;
            injection.fault.clone()
        });
        let numbered = self
            .numbered_fault
            .take_if(|(number, _)| *number + 1 == self.requests.len());
        let fault = fault.or(numbered.map(|(_, fault)| fault));
        let response = match fault {
            Some(Fault::Dropped) => return Reply::HangUp,
            Some(Fault::Stalled) => return Reply::Silence,
            Some(Fault::Intercepted(response)) => return Reply::Whole(response),
            _ => self.answer(&request),
        };
        match fault {
            Some(Fault::AnswerDropped) => Reply::HangUp,
            Some(Fault::AnswerStalled) => Reply::Silence,
            Some(Fault::AnswerCut) => Reply::Half(response),
            Some(Fault::AnswerReplaced(other)) => Reply::Whole(other),
            Some(Fault::Warned(warning)) => Reply::Whole(response.with_warning(warning)),
            _ => Reply::Whole(response),
        }
    }
}
