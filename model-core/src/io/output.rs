//! Writes a file whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::error::Result;
use super::format::{is_gzipped, is_standard_stream};

/// Where a writer's bytes go.
pub(super) type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// Runs `fill` on a buffer over `out`.
pub(super) fn to_writer(out: &mut dyn Write, fill: impl FnOnce(&mut Sink) -> Result<()>) -> Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, out);
    fill(&mut sink)?;
    Ok(sink.flush()?)
}

/// Writes what `fill` gives to `path`, gzipped if it ends in `.gz`, or to standard output if it is `-`.
pub(super) fn to_path(path: &Path, fill: impl FnOnce(&mut Sink) -> Result<()>) -> Result<()> {
    if is_standard_stream(path) {
        return to_writer(&mut io::stdout().lock(), fill);
    }
    let pack = |file: &mut File| {
        if !is_gzipped(path) {
            return to_writer(file, fill);
        }
        let mut encoder = GzEncoder::new(file, Compression::default());
        to_writer(&mut encoder, fill)?;
        Ok(encoder.try_finish()?)
    };
    replace(path, pack).map_err(|error| error.in_file(path))
}

/// Writes `bytes` to `path`, gzipped if it ends in `.gz`. If that fails, a file that was there stays whole.
#[doc(hidden)]
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    to_path(path, |sink| Ok(sink.write_all(bytes)?))
}

/// Fills a file beside `path`, and moves it into place once it is complete.
fn replace(path: &Path, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let mut permissions = None;
    // Opening it shows whether it may be written; a rename would not ask.
    match OpenOptions::new().write(true).open(path) {
        Ok(mut existing) => {
            let metadata = existing.metadata()?;
            if !metadata.is_file() {
                return fill(&mut existing);
            }
            permissions = Some(metadata.permissions());
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => return Err(error.into()),
    }
    // A symbolic link is written through.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (scratch, mut file) = create_beside(&target)?;
    let complete = || {
        permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions))?;
        fill(&mut file)?;
        file.sync_all()?;
        drop(file);
        Ok(fs::rename(&scratch, &target)?)
    };
    complete().inspect_err(|_| _ = fs::remove_file(&scratch))
}

fn create_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    loop {
        let name = format!(".orthant-{}-{}.tmp", std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed));
        let path = target.with_file_name(name);
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return Ok((path, created?)),
        }
    }
}
