//! Hash tables whose keys are indices into an arena.
//!
//! A pass over one term cannot afford a table as large as the arena, but it meets indices roughly in order.
//! This hash keeps neighbouring indices in neighbouring buckets, so that a large table still hits the cache.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

pub(crate) type IndexMap<K, V> = HashMap<K, V, BuildHasherDefault<IndexHasher>>;
pub(crate) type IndexSet<K> = HashSet<K, BuildHasherDefault<IndexHasher>>;

/// How many consecutive indices stay together.
const BLOCK: u64 = 16;
/// 2⁶⁴ divided by the golden ratio.
const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Default)]
pub(crate) struct IndexHasher(u64);

impl Hasher for IndexHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |index, &byte| index.rotate_left(8) ^ u64::from(byte));
    }

    #[inline]
    fn write_u32(&mut self, index: u32) {
        self.0 = index.into();
    }

    /// The low bits choose the bucket, and the high ones tell keys in nearby buckets apart.
    #[inline]
    fn finish(&self) -> u64 {
        let block = (self.0 / BLOCK).wrapping_mul(SCATTER) >> 32;
        self.0.wrapping_mul(SCATTER) >> 48 << 48 | (block * BLOCK + self.0 % BLOCK)
    }
}
