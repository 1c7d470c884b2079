//! The exchange with other processes that search the same tree.

use super::tree::Tree;

impl Tree<'_, '_, '_> {
    pub(super) fn meet_peers(&mut self) {}
}
