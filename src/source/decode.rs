//! Bytes to text. GitLab reads only UTF-8.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{Blob, LARGEST_FILE, Text};
use crate::diagnostic::{Diagnostic, Error, File, Result, Rule};

pub fn decode(path: &str, bytes: Vec<u8>) -> Text {
    String::from_utf8(bytes)
        .map(|text| File::new(path, text))
        .map_err(|error| {
            let offset = error.utf8_error().valid_up_to();
            let byte = error.as_bytes()[offset];
            let file = File::new(path, error.into_utf8_lossy());
            // `File` strips the byte order mark.
            let offset = offset - usize::from(file.has_bom) * '\u{feff}'.len_utf8();
            let span = file.span(offset..offset + char::REPLACEMENT_CHARACTER.len_utf8());
            let message = format!("`{path}` is not UTF-8: byte 0x{byte:02X} is invalid");
            let diagnostic = Diagnostic::at(Rule::FILE_ENCODING, &span, message);
            Arc::new(diagnostic.help("save the file as UTF-8"))
        })
}

/// Reads a file that the user named, such as release notes; `-` is standard input.
pub fn read_text(path: &Path) -> Result<File> {
    let mut bytes = Vec::new();
    let mut read = |reader: &mut dyn Read| reader.take(LARGEST_FILE + 1).read_to_end(&mut bytes);
    let outcome = match path.to_str() {
        Some("-") => read(&mut std::io::stdin()),
        _ => std::fs::File::open(path).and_then(|mut file| read(&mut file)),
    };
    outcome.map_err(|cause| Error::io("read", path, cause))?;
    let blob = if bytes.len() as u64 > LARGEST_FILE {
        Blob::TooLarge
    } else {
        Blob::Bytes(bytes)
    };
    super::text_of(path.display().to_string(), blob).map_err(|fault| Error::from(&*fault))
}

impl From<&Diagnostic> for Error {
    /// For a file that glcat itself needs, rather than one that it judges.
    fn from(diagnostic: &Diagnostic) -> Self {
        let line = diagnostic.span().map_or_default(|span| format!("{span}: "));
        Self {
            help: diagnostic.help.clone(),
            ..Self::could_not_run(format!("{line}{}", diagnostic.message))
        }
    }
}
