//! Storage for the part of the nucleus that is still to be eliminated.

use super::{Entry, NONE};

/// A line with this many items is too long to be searched at every step.
const LONG: usize = 128;

/// A long line gets an index if it has at least one in this many of the possible keys.
const INDEXED_ONE_IN: usize = 64;

/// An item that a line holds at most once for each key.
pub(super) trait Keyed: Copy + Default {
    fn key(self) -> usize;
}

impl Keyed for u32 {
    fn key(self) -> usize {
        self as usize
    }
}

impl Keyed for Entry {
    fn key(self) -> usize {
        self.at()
    }
}

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    len: u32,
    capacity: u32,
    /// Where its index begins, or `NONE`.
    index: u32,
}

/// Unordered lines in one array. A line that outgrows its room moves to the end.
#[derive(Clone, Default)]
pub(super) struct Pool<T> {
    spans: Vec<Span>,
    items: Vec<T>,
    /// For each indexed line, the place of each key that it holds, and anything for the others.
    places: Vec<u32>,
}

impl<T: Keyed> Pool<T> {
    pub(super) fn clear(&mut self) {
        self.spans.clear();
        self.items.clear();
    }

    /// Appends a line of `items` with room for `spare` more.
    #[inline]
    pub(super) fn add_line(&mut self, items: impl Iterator<Item = T>, spare: u32) {
        let start = self.items.len() as u32;
        self.items.extend(items);
        let len = self.items.len() as u32 - start;
        self.items.resize((start + len + spare) as usize, T::default());
        self.spans.push(Span { start, len, capacity: len + spare, index: NONE });
    }

    /// Indexes the long lines, whose keys are below `keys`, so that an item is found in constant time.
    pub(super) fn index_long_lines(&mut self, keys: usize) {
        let mut end = 0;
        for span in self.spans.iter_mut().filter(|span| span.len as usize >= LONG.max(keys / INDEXED_ONE_IN)) {
            let Ok(index) = u32::try_from(end) else { break };
            self.places.resize(self.places.len().max(end + keys), 0);
            let items = &self.items[span.start as usize..][..span.len as usize];
            items.iter().enumerate().for_each(|(place, item)| self.places[end + item.key()] = place as u32);
            (span.index, end) = (index, end + keys);
        }
    }

    /// Whether a line is indexed and still long.
    #[inline]
    pub(super) fn is_long(&self, line: usize) -> bool {
        self.spans[line].index != NONE && self.len(line) >= LONG
    }

    /// The items that finding one has to pass over, at most.
    #[inline]
    pub(super) fn search_length(&self, line: usize) -> usize {
        if self.spans[line].index == NONE { self.len(line) } else { 0 }
    }

    /// The place in `line` of the item with this key.
    #[inline]
    pub(super) fn find(&self, line: usize, key: usize) -> Option<usize> {
        let items = self.get(line);
        match self.spans[line].index {
            NONE => items.iter().position(|item| item.key() == key),
            index => {
                let place = self.places[index as usize + key] as usize;
                items.get(place).is_some_and(|item| item.key() == key).then_some(place)
            }
        }
    }

    #[inline]
    pub(super) fn len(&self, line: usize) -> usize {
        self.spans[line].len as usize
    }

    #[inline]
    pub(super) fn get(&self, line: usize) -> &[T] {
        let span = self.spans[line];
        &self.items[span.start as usize..][..span.len as usize]
    }

    #[inline]
    pub(super) fn get_mut(&mut self, line: usize) -> &mut [T] {
        let span = self.spans[line];
        &mut self.items[span.start as usize..][..span.len as usize]
    }

    #[inline]
    pub(super) fn push(&mut self, line: usize, item: T) {
        let span = &mut self.spans[line];
        if span.len == span.capacity {
            let start = self.items.len();
            self.items.extend_from_within(span.start as usize..(span.start + span.len) as usize);
            (span.start, span.capacity) = (start as u32, 2 * span.len + 4);
            self.items.resize(start + span.capacity as usize, T::default());
        }
        self.items[(span.start + span.len) as usize] = item;
        if span.index != NONE {
            self.places[span.index as usize + item.key()] = span.len;
        }
        span.len += 1;
    }

    /// Removes and returns the item of `line` with this key; there must be one.
    #[inline]
    pub(super) fn take(&mut self, line: usize, key: usize) -> T {
        let at = self.find(line, key).expect("rows and columns list the same entries");
        let items = self.get_mut(line);
        let (item, last) = (items[at], items[items.len() - 1]);
        items[at] = last;
        let span = &mut self.spans[line];
        span.len -= 1;
        if span.index != NONE {
            self.places[span.index as usize + last.key()] = at as u32;
        }
        item
    }

    #[inline]
    pub(super) fn empty(&mut self, line: usize) {
        self.spans[line].len = 0;
    }
}

/// Lines grouped by their number of entries, in circular lists. The first `lines` nodes are the lines, and node
/// `lines + count` heads the list for `count`.
#[derive(Clone, Default)]
pub(super) struct Buckets {
    lines: usize,
    /// The previous and next node.
    nodes: Vec<(u32, u32)>,
}

impl Buckets {
    pub(super) fn reset(&mut self, lines: usize, largest_count: usize) {
        self.lines = lines;
        self.nodes.clear();
        self.nodes.resize(lines, (NONE, NONE));
        self.nodes.extend((lines..=lines + largest_count).map(|head| (head as u32, head as u32)));
    }

    #[inline]
    pub(super) fn insert(&mut self, line: usize, count: usize) {
        let head = self.lines + count;
        let next = std::mem::replace(&mut self.nodes[head].1, line as u32);
        self.nodes[next as usize].0 = line as u32;
        self.nodes[line] = (head as u32, next);
    }

    #[inline]
    pub(super) fn remove(&mut self, line: usize) {
        let (previous, next) = self.nodes[line];
        self.nodes[previous as usize].1 = next;
        self.nodes[next as usize].0 = previous;
    }

    #[inline]
    pub(super) fn first(&self, count: usize) -> Option<usize> {
        self.after(self.lines + count)
    }

    #[inline]
    pub(super) fn after(&self, node: usize) -> Option<usize> {
        Some(self.nodes[node].1 as usize).filter(|&next| next < self.lines)
    }
}
