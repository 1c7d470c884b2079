//! Walks through the members that a slice matches.

/// The positions of the members in a slice.
pub enum Selection<'a> {
    /// Part of a grid.
    Grid(Odometer<'a>),
    /// Part of a list.
    Listed(std::slice::Iter<'a, u32>),
}

/// Counts through the free positions of a grid, in runs along the innermost. It holds no array, so that it can stay in
/// registers.
#[derive(Default)]
pub struct Odometer<'a> {
    extents: &'a [u32],
    /// The free positions other than the innermost, as a bit mask.
    outer: u32,
    origin: usize,
    stride: usize,
    length: usize,
    runs: std::ops::Range<usize>,
    next: usize,
    /// The members that the current run has left.
    left: usize,
}

impl<'a> Odometer<'a> {
    pub(super) fn run(len: usize) -> Self {
        Self { stride: 1, left: len, ..Self::default() }
    }

    pub(super) fn over(extents: &'a [u32], wanted: &[Option<u32>]) -> Self {
        let mut odometer = Self { extents: &extents[..wanted.len()], length: 1, runs: 0..1, ..Self::default() };
        let mut stride = 1;
        for (part, code) in wanted.iter().enumerate().rev() {
            let extent = extents[part] as usize;
            match code {
                Some(code) => odometer.origin += *code as usize * stride,
                None if odometer.stride == 0 => (odometer.stride, odometer.length) = (stride, extent),
                None => (odometer.outer, odometer.runs.end) = (odometer.outer | 1 << part, odometer.runs.end * extent),
            }
            stride *= extent;
        }
        if stride == 0 { Self::default() } else { odometer }
    }
}

/// How far from the first run another starts.
fn offset_of(mut run: usize, extents: &[u32], outer: u32) -> usize {
    let (mut offset, mut stride) = (0, 1);
    for (part, &extent) in extents.iter().enumerate().rev() {
        let extent = extent as usize;
        if outer >> part & 1 == 1 {
            (offset, run) = (offset + run % extent * stride, run / extent);
        }
        stride *= extent;
    }
    offset
}

impl Selection<'_> {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::Grid(odometer) => odometer.left == 0 && odometer.runs.is_empty(),
            Self::Listed(members) => members.len() == 0,
        }
    }
}

impl Iterator for Selection<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let odometer = match self {
            Self::Listed(members) => return members.next().map(|&member| member as usize),
            Self::Grid(odometer) => odometer,
        };
        if odometer.left == 0 {
            odometer.next = odometer.origin + offset_of(odometer.runs.next()?, odometer.extents, odometer.outer);
            odometer.left = odometer.length;
        }
        let member = odometer.next;
        (odometer.next, odometer.left) = (member + odometer.stride, odometer.left - 1);
        Some(member)
    }
}
