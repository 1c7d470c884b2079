//! Which combinations of codes are members of a family, and in what order.
//!
//! While the members fill a grid in row-major order, only its extents are kept and a position is arithmetic. The
//! first member out of that order turns the layout into a list, whose indexes are built when first needed.

use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::selection::{Odometer, Selection};

/// The most parts that a key can have.
pub(super) const MAX_PARTS: usize = 8;

/// The members of a family, as tuples of codes.
#[derive(Default)]
pub struct Layout {
    parts: usize,
    len: usize,
    /// One more than the largest code at each position.
    extents: [u32; MAX_PARTS],
    list: Option<Box<List>>,
}

struct List {
    codes: Vec<u32>,
    /// Built by the first lookup that is not of the expected member.
    members: OnceLock<HashTable<u32>>,
    hasher: DefaultHashBuilder,
    /// The member after the last one found. Loops mostly ask for it, which spares a cache miss in `members`.
    expected: AtomicUsize,
    /// For each set of given positions, as a bit mask, an index built by the first slice that needs it.
    slices: Vec<OnceLock<SliceIndex>>,
}

/// The members sorted by their codes at the given positions, and where each code of the first of those starts.
struct SliceIndex {
    members: Vec<u32>,
    starts: Vec<u32>,
}

impl Layout {
    pub(crate) fn new(parts: usize) -> Self {
        Self { parts, ..Self::default() }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// For each position of the keys, how many codes there are.
    pub(crate) fn extents(&self) -> &[u32] {
        &self.extents[..self.parts]
    }

    /// Adds a member.
    #[inline]
    pub(crate) fn push<const N: usize>(&mut self, codes: [u32; N]) {
        if self.list.is_some() || grid_position(&self.extents, &codes) != Some(self.len) {
            self.push_beyond_grid(&codes);
        }
        self.len += 1;
    }

    fn push_beyond_grid(&mut self, codes: &[u32]) {
        if let Some(list) = &mut self.list {
            self.extents.iter_mut().zip(codes).for_each(|(extent, &code)| *extent = (*extent).max(code + 1));
            return list.codes.extend_from_slice(codes);
        }
        let mut extents = self.extents;
        extents.iter_mut().zip(codes).for_each(|(extent, &code)| *extent = (*extent).max(code + 1));
        // Growing any position but the outermost in use would move the members already placed.
        let outermost = self.extents.iter().position(|&extent| extent > 1).map_or(MAX_PARTS, |part| part + 1);
        if extents[outermost..] != self.extents[outermost..] || grid_position(&extents, codes) != Some(self.len) {
            self.make_list();
            return self.push_beyond_grid(codes);
        }
        self.extents = extents;
    }

    /// Ends the family, after which a grid has no gaps, and returns the first member whose key is a repeat.
    pub(crate) fn finish(&mut self) -> Option<usize> {
        if self.list.is_none() && self.extents[..self.parts].iter().map(|&e| e as usize).product::<usize>() != self.len
        {
            self.make_list();
        }
        let list = self.list.as_ref()?;
        if list.codes.chunks_exact(self.parts).is_sorted_by(|a, b| a < b) {
            return None;
        }
        let key = |member: u32| &list.codes[member as usize * self.parts..][..self.parts];
        let sorted = self.slice_index(list, usize::MAX).members;
        let repeats = sorted.windows(2).filter(|pair| is_member(&list.codes, pair[0] as usize, key(pair[1])));
        repeats.map(|pair| pair[1] as usize).min()
    }

    fn make_list(&mut self) {
        if self.list.is_none() {
            let slices = (0..1 << self.parts).map(|_| OnceLock::new()).collect();
            let (members, hasher, expected) = Default::default();
            let mut list = List { codes: Vec::new(), members, hasher, expected, slices };
            for member in 0..self.len {
                list.codes.extend_from_slice(&self.codes(member)[..self.parts]);
            }
            self.list = Some(Box::new(list));
        }
    }

    /// The position of the member with these codes.
    #[inline]
    pub(super) fn position<const N: usize>(&self, codes: [u32; N]) -> Option<usize> {
        match &self.list {
            None => grid_position(&self.extents, &codes),
            Some(list) => list.find(&codes),
        }
    }

    /// The code at `part` of the member that a list expects to be asked for next.
    pub(super) fn expected_code(&self, part: usize) -> Option<u32> {
        let list = self.list.as_ref()?;
        list.codes.get(list.expected.load(Relaxed) * self.parts + part).copied()
    }

    /// The codes of the member at a position.
    pub(crate) fn codes(&self, mut member: usize) -> [u32; MAX_PARTS] {
        let mut codes = [0; MAX_PARTS];
        match &self.list {
            Some(list) => codes[..self.parts].copy_from_slice(&list.codes[member * self.parts..][..self.parts]),
            None => {
                for part in (0..self.parts).rev() {
                    let extent = self.extents[part] as usize;
                    (member, codes[part]) = (member / extent, (member % extent) as u32);
                }
            }
        }
        codes
    }

    /// The members that have the wanted code wherever one is given, in declaration order.
    pub(super) fn select(&self, wanted: &[Option<u32>]) -> Selection<'_> {
        let mut given = wanted.iter().enumerate().filter_map(|(part, code)| Some((part, (*code)?)));
        let Some((_, first)) = given.next() else { return Selection::Grid(Odometer::run(self.len)) };
        let Some(list) = &self.list else { return Selection::Grid(Odometer::over(&self.extents, wanted)) };

        let mask = wanted.iter().rev().fold(0, |mask, code| mask << 1 | usize::from(code.is_some()));
        let index = list.slices[mask].get_or_init(|| self.slice_index(list, mask));
        let mut members =
            &index.members[index.starts[first as usize] as usize..index.starts[first as usize + 1] as usize];
        for (part, code) in given {
            let code_of = |member: u32| list.codes[member as usize * self.parts + part];
            members = &members[members.partition_point(|&member| code_of(member) < code)..];
            members = &members[..members.partition_point(|&member| code_of(member) == code)];
        }
        Selection::Listed(members.iter())
    }

    /// A stable counting sort by each position in `mask`, last first.
    fn slice_index(&self, list: &List, mask: usize) -> SliceIndex {
        let mut index = SliceIndex { members: (0..self.len as u32).collect(), starts: Vec::new() };
        for part in (0..self.parts).rev().filter(|&part| mask >> part & 1 == 1) {
            let code_of = |member: u32| list.codes[member as usize * self.parts + part] as usize;
            let mut starts = vec![0; self.extents[part] as usize + 2];
            index.members.iter().for_each(|&member| starts[code_of(member) + 2] += 1);
            (2..starts.len()).for_each(|code| starts[code] += starts[code - 1]);
            let mut members = vec![0; self.len];
            for &member in &index.members {
                let next = &mut starts[code_of(member) + 1];
                members[*next as usize] = member;
                *next += 1;
            }
            index = SliceIndex { members, starts };
        }
        index
    }
}

#[inline]
fn grid_position(extents: &[u32; MAX_PARTS], codes: &[u32]) -> Option<usize> {
    let mut position = 0usize;
    for (&code, &extent) in codes.iter().zip(extents) {
        if code >= extent {
            return None;
        }
        position = position.wrapping_mul(extent as usize).wrapping_add(code as usize);
    }
    Some(position)
}

impl List {
    fn find(&self, key: &[u32]) -> Option<usize> {
        let has = |member: usize| is_member(&self.codes, member, key);
        let hashed = || {
            let members = self.members.get_or_init(|| self.table(key.len()));
            members.find(self.hasher.hash_one(key), |&member| has(member as usize))
        };
        let expected = Some(self.expected.load(Relaxed)).filter(|&member| has(member));
        let member = expected.or_else(|| hashed().map(|&member| member as usize))?;
        self.expected.store(member + 1, Relaxed);
        Some(member)
    }

    /// Every member by its hash, filled in one tight loop whose cache misses overlap.
    fn table(&self, parts: usize) -> HashTable<u32> {
        let hash = |&member: &u32| self.hasher.hash_one(&self.codes[member as usize * parts..][..parts]);
        let len = self.codes.len() / parts;
        let mut table = HashTable::with_capacity(len);
        for member in 0..len as u32 {
            table.insert_unique(hash(&member), member, hash);
        }
        table
    }
}

#[inline]
fn is_member(codes: &[u32], member: usize, key: &[u32]) -> bool {
    let start = member * key.len();
    start < codes.len() && key.iter().enumerate().all(|(part, &code)| codes[start + part] == code)
}
