//! The most that a reader takes. Each limit is far above real use, and `docs/formats.md` states it.

/// The size of a file, packed or not. It lets every count and offset fit in 32 bits.
pub(super) const FILE_BYTES: u64 = u32::MAX as u64;

/// How many times its packed size a file may unpack to. Models reach about 50, and deflate cannot pass 1032.
pub(super) const EXPANSION: u64 = 250;

/// The unpacked size below which [`EXPANSION`] does not apply.
pub(super) const EXPANSION_GRACE_BYTES: u64 = 32 << 20;

/// The length of a line. The LP format allows a whole objective on one line, so there it bounds a name.
pub(super) const LINE_BYTES: usize = 1 << 20;

/// How many nodes a DIMACS header, or entries a CBF header, may claim beyond those that the file's lines could mention.
pub(super) const UNMENTIONED: usize = 1 << 20;
