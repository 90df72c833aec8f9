//! libyaml's events, behind a safe interface. GitLab parses with libyaml, so its verdict on syntax is ours.

use std::ffi::{CStr, c_char};
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

use libyaml_rs as sys;

#[derive(Default)]
pub struct Properties {
    pub anchor: Option<String>,
    pub tag: Option<String>,
}

pub enum Event {
    Scalar {
        text: Arc<str>,
        quoted: bool,
        properties: Properties,
    },
    Alias(String),
    ListStart(Properties),
    MapStart(Properties),
    CollectionEnd,
    /// The end of the first document, or of a stream that has none.
    End,
}

pub struct SyntaxError {
    pub problem: String,
    pub offset: usize,
    /// What was being read, and where it began.
    pub context: Option<(String, usize)>,
}

pub struct Parser<'text> {
    /// Boxed because libyaml keeps a pointer to the parser inside the parser.
    raw: *mut sys::yaml_parser_t,
    input: PhantomData<&'text str>,
}

impl<'text> Parser<'text> {
    pub fn new(text: &'text str) -> Self {
        let raw = Box::into_raw(Box::new(MaybeUninit::<sys::yaml_parser_t>::uninit()))
            .cast::<sys::yaml_parser_t>();
        // SAFETY: `raw` is a live allocation that `initialize` fills in, and `text` outlives the parser.
        unsafe {
            assert!(
                sys::yaml_parser_initialize(raw).ok,
                "libyaml could not allocate"
            );
            sys::yaml_parser_set_encoding(raw, sys::YAML_UTF8_ENCODING);
            sys::yaml_parser_set_input_string(raw, text.as_ptr(), text.len() as u64);
        }
        Self {
            raw,
            input: PhantomData,
        }
    }

    /// The next event and its bytes. Not to be called again after `End` or an error.
    pub fn next(&mut self) -> Result<(Event, Range<usize>), SyntaxError> {
        loop {
            let mut slot = MaybeUninit::<sys::yaml_event_t>::uninit();
            // SAFETY: the parser is initialized; on success `slot` holds an event, which is copied and then freed once.
            unsafe {
                if sys::yaml_parser_parse(self.raw, slot.as_mut_ptr()).fail {
                    return Err(self.error());
                }
                let raw = slot.assume_init_ref();
                let range = raw.start_mark.index as usize..raw.end_mark.index as usize;
                let event = copy_event(raw);
                sys::yaml_event_delete(slot.as_mut_ptr());
                if let Some(event) = event {
                    return Ok((event, range));
                }
            }
        }
    }

    fn error(&self) -> SyntaxError {
        // SAFETY: the parser is initialized, and its messages are null or static C strings.
        unsafe {
            let parser = &*self.raw;
            let from_reader = parser.error == sys::YAML_READER_ERROR;
            SyntaxError {
                problem: copy_text(parser.problem.cast()).unwrap_or_default(),
                offset: if from_reader {
                    parser.problem_offset
                } else {
                    parser.problem_mark.index
                } as usize,
                context: copy_text(parser.context.cast())
                    .map(|context| (context, parser.context_mark.index as usize)),
            }
        }
    }
}

impl Drop for Parser<'_> {
    fn drop(&mut self) {
        // SAFETY: `raw` came from `Box::into_raw` in `new`, and is not used again.
        unsafe {
            sys::yaml_parser_delete(self.raw);
            drop(Box::from_raw(
                self.raw.cast::<MaybeUninit<sys::yaml_parser_t>>(),
            ));
        }
    }
}

/// # Safety
/// `event` must be as `yaml_parser_parse` left it, so that its type names the live field of its union.
unsafe fn copy_event(event: &sys::yaml_event_t) -> Option<Event> {
    unsafe {
        let properties = |anchor, tag| Properties {
            anchor: copy_text(anchor),
            tag: copy_text(tag),
        };
        Some(match event.type_ {
            sys::YAML_STREAM_START_EVENT | sys::YAML_DOCUMENT_START_EVENT => return None,
            sys::YAML_SCALAR_EVENT => {
                let scalar = &event.data.scalar;
                let bytes = std::slice::from_raw_parts(scalar.value, scalar.length as usize);
                Event::Scalar {
                    text: std::str::from_utf8(bytes)
                        .map_or_else(|_| String::from_utf8_lossy(bytes).into(), Arc::from),
                    quoted: scalar.quoted_implicit,
                    properties: properties(scalar.anchor, scalar.tag),
                }
            }
            sys::YAML_ALIAS_EVENT => {
                Event::Alias(copy_text(event.data.alias.anchor).unwrap_or_default())
            }
            sys::YAML_SEQUENCE_START_EVENT => Event::ListStart(properties(
                event.data.sequence_start.anchor,
                event.data.sequence_start.tag,
            )),
            sys::YAML_MAPPING_START_EVENT => Event::MapStart(properties(
                event.data.mapping_start.anchor,
                event.data.mapping_start.tag,
            )),
            sys::YAML_SEQUENCE_END_EVENT | sys::YAML_MAPPING_END_EVENT => Event::CollectionEnd,
            _ => Event::End,
        })
    }
}

/// # Safety
/// `text` must be null or point at a C string.
unsafe fn copy_text(text: *const u8) -> Option<String> {
    (!text.is_null()).then(|| {
        unsafe { CStr::from_ptr(text.cast::<c_char>()) }
            .to_string_lossy()
            .into_owned()
    })
}
