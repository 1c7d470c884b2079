//! `alternative` becomes a row that counts the present options, and conditional rows that tie each to the whole.

use super::draft::Draft;
use super::linear::Linear;
use crate::problem::Alternative;

impl Draft<'_> {
    pub(super) fn alternative(&mut self, Alternative { whole, options }: &Alternative) {
        let count = options.iter().fold(Linear::default(), |count, option| count.plus_if(1.0, option.present));
        self.push(count.plus_if(-1.0, whole.present).equals(0.0));
        // With fixed lengths, one row gives the length of the whole, and so its end.
        let by_length = whole.present.is_none() && options.iter().all(|option| option.length.column.is_none());
        if by_length {
            let length = Linear::default().plus(-1.0, whole.length);
            let length = options.iter().fold(length, |sum, option| sum.plus_if(option.length.offset, option.present));
            self.push(length.equals(0.0));
        }
        for option in options {
            self.require_if(option.present, Linear::difference(option.start, whole.start).equals(0.0));
            if !by_length {
                self.require_if(option.present, Linear::difference(option.end, whole.end).equals(0.0));
            }
        }
    }
}
