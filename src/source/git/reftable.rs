//! Refs in git's reftable format. gix does not read it, and a job's image often has no git program.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use gix::ObjectId;

const MAGIC: &[u8] = b"REFT";
const REF_BLOCK: u8 = b'r';
/// As in git.
const MOST_SYMBOLIC_STEPS: usize = 5;
const MOST_ATTEMPTS: usize = 3;

enum Target {
    Object(ObjectId),
    Symbolic(String),
}

#[derive(Default)]
pub struct Reftable(BTreeMap<String, Target>);

impl Reftable {
    /// A linked worktree has tables of its own, for its `HEAD`.
    pub fn read(git: &gix::Repository) -> io::Result<Self> {
        let id_length = git.object_hash().len_in_bytes();
        let mut refs = Self::of_stack(&git.common_dir().join("reftable"), id_length)?;
        if git.git_dir() != git.common_dir() {
            let own = Self::of_stack(&git.git_dir().join("reftable"), id_length)?;
            refs.0.extend(own.0);
        }
        Ok(refs)
    }

    pub fn find(&self, name: &str) -> Option<ObjectId> {
        let mut target = self.0.get(name)?;
        for _ in 0..MOST_SYMBOLIC_STEPS {
            match target {
                Target::Object(id) => return Some(*id),
                Target::Symbolic(other) => target = self.0.get(other)?,
            }
        }
        None
    }

    /// The ref that a symbolic one stands for.
    pub fn pointee(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            Target::Symbolic(other) => Some(other),
            Target::Object(_) => None,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// A git that merges tables meanwhile deletes some that the list still named.
    fn of_stack(folder: &Path, id_length: usize) -> io::Result<Self> {
        let attempt = || {
            let mut refs = Self::default();
            for name in fs::read_to_string(folder.join("tables.list"))?.lines() {
                refs.apply(&fs::read(folder.join(name))?, id_length)
                    .ok_or_else(|| {
                        io::Error::other(format!("`{name}` is damaged, or of a newer version"))
                    })?;
            }
            io::Result::Ok(refs)
        };
        for _ in 1..MOST_ATTEMPTS {
            match attempt() {
                Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                done => return done,
            }
        }
        attempt()
    }

    /// Lays one table over the earlier ones. Its blocks of refs come first; indexes and logs are of no use here.
    fn apply(&mut self, table: &[u8], id_length: usize) -> Option<()> {
        let header_length = match table.strip_prefix(MAGIC)?.first()? {
            1 => 24,
            2 => 28,
            _ => return None,
        };
        let blocks = without_footer(table, header_length)?;
        // The first block's length counts the file's header.
        let (mut start, mut at) = (0, header_length);
        while blocks.get(at) == Some(&REF_BLOCK) {
            let end = start + big_endian(blocks.get(at + 1..at + 4)?);
            let (body, restart_count) = blocks.get(at + 4..end)?.split_last_chunk::<2>()?;
            let records = body.get(..body.len().checked_sub(3 * big_endian(restart_count))?)?;
            self.apply_records(Bytes(records), id_length)?;
            let padding = blocks[end..].iter().take_while(|it| **it == 0).count();
            start = end + padding;
            at = start;
        }
        Some(())
    }

    fn apply_records(&mut self, mut records: Bytes, id_length: usize) -> Option<()> {
        let mut name = Vec::new();
        while !records.0.is_empty() {
            let (shared_length, length_and_kind) = (records.number()?, records.number()?);
            name.truncate(shared_length);
            name.extend(records.take(length_and_kind >> 3)?);
            let _update_index = records.number()?;
            let name = String::from_utf8_lossy(&name).into_owned();
            match length_and_kind & 0b111 {
                0 => self.0.remove(&name),
                // An annotated tag has a second id, that of its commit.
                ids @ (1 | 2) => {
                    let id = ObjectId::try_from(&records.take(ids * id_length)?[..id_length]);
                    self.0.insert(name, Target::Object(id.ok()?))
                }
                3 => {
                    let length = records.number()?;
                    let other = String::from_utf8_lossy(records.take(length)?);
                    self.0.insert(name, Target::Symbolic(other.into_owned()))
                }
                _ => return None,
            };
        }
        Some(())
    }
}

/// The footer repeats the header and ends in a checksum, so a table that was cut short has none.
fn without_footer(table: &[u8], header_length: usize) -> Option<&[u8]> {
    const OFFSETS_AND_CHECKSUM: usize = 5 * 8 + 4;
    let footer_length = header_length + OFFSETS_AND_CHECKSUM;
    let (blocks, footer) = table.split_at(table.len().checked_sub(footer_length)?);
    let (summed, checksum) = footer.split_last_chunk::<4>()?;
    let mut sum = flate2::Crc::new();
    sum.update(summed);
    (sum.sum() == u32::from_be_bytes(*checksum)).then_some(blocks)
}

fn big_endian(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .fold(0, |number, byte| number << 8 | usize::from(*byte))
}

/// What is left to read.
struct Bytes<'b>(&'b [u8]);

impl<'b> Bytes<'b> {
    fn take(&mut self, length: usize) -> Option<&'b [u8]> {
        self.0.split_off(..length)
    }

    /// Seven bits a byte. Each further byte also adds one, so that no number has two spellings.
    fn number(&mut self) -> Option<usize> {
        let mut number: usize = 0;
        loop {
            let byte = self.take(1)?[0];
            number |= usize::from(byte & 0x7f);
            if byte & 0x80 == 0 {
                return Some(number);
            }
            number = number.checked_add(1)?.checked_mul(0x80)?;
        }
    }
}
