//! Binary fuse filters and a Bloom filter behind a C interface, for the suite `dropped-keys`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::slice;

use fastbloom::BloomFilter;
use xorf::{BinaryFuse16, BinaryFuse32, BinaryFuse8, Filter};

/// Gives the filters huge pages, which a table's file has in the system's cache too.
struct HugePages;

const HUGE_PAGE: usize = 1 << 21;

unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() < HUGE_PAGE / 4 {
            return System.alloc(layout);
        }
        let size = layout.size().next_multiple_of(HUGE_PAGE);
        let memory = libc::aligned_alloc(HUGE_PAGE, size);
        libc::madvise(memory, size, libc::MADV_HUGEPAGE);
        memory.cast()
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        System.dealloc(memory, layout)
    }
}

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

pub enum Peer {
    Fuse8(BinaryFuse8),
    Fuse16(BinaryFuse16),
    Fuse32(BinaryFuse32),
    Bloom(BloomFilter),
}

/// MurmurHash3's finalizer, which xorf applies to a key and its seed.
fn scrambled(mut word: u64) -> u64 {
    for multiplier in [0xff51_afd7_ed55_8ccd_u64, 0xc4ce_b9fe_1a85_ec53] {
        word = (word ^ word >> 33).wrapping_mul(multiplier);
    }
    word ^ word >> 33
}

fn prefetch<T>(cells: &[T], place: u32) {
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_mm_prefetch, _MM_HINT_T0};
        _mm_prefetch(cells.as_ptr().add(place as usize).cast(), _MM_HINT_T0)
    }
}

/// xorf has no batches. This one finds the three cells of a key some steps before it reads them.
macro_rules! query_ahead {
    ($filter:expr, $keys:expr, $marks:expr) => {{
        const LAG: usize = 32;
        let (shape, cells) = (&$filter.descriptor, &*$filter.fingerprints);
        let mut ring = [(0u32, [0u32; 3]); LAG];
        for step in 0..$keys.len() + LAG {
            if step >= LAG {
                let (print, places) = ring[step % LAG];
                let [a, b, c] = places.map(|at| unsafe { *cells.get_unchecked(at as usize) });
                $marks[step - LAG] = u8::from(a ^ b ^ c == print as _);
            }
            if let Some(key) = $keys.get(step) {
                let hash = scrambled(key.wrapping_add(shape.seed));
                let first = ((hash as u128 * shape.segment_count_length as u128) >> 64) as u32;
                let within = |bits: u64| bits as u32 & shape.segment_length_mask;
                let places = [
                    first,
                    (first + shape.segment_length) ^ within(hash >> 18),
                    (first + 2 * shape.segment_length) ^ within(hash),
                ];
                places.iter().for_each(|at| prefetch(cells, *at));
                ring[step % LAG] = ((hash ^ hash >> 32) as u32, places);
            }
        }
    }};
}

fn query_each(keys: &[u64], marks: &mut [u8], contains: impl Fn(&u64) -> bool) {
    for (key, mark) in keys.iter().zip(marks) {
        *mark = u8::from(contains(key));
    }
}

/// # Safety
/// `keys` points to `count` distinct words.
#[no_mangle]
pub unsafe extern "C" fn peer_build(bloom: bool, bits: u32, keys: *const u64, count: usize) -> Box<Peer> {
    let keys = slice::from_raw_parts(keys, count);
    Box::new(match (bloom, bits) {
        (false, 8) => Peer::Fuse8(keys.try_into().unwrap()),
        (false, 16) => Peer::Fuse16(keys.try_into().unwrap()),
        (false, _) => Peer::Fuse32(keys.try_into().unwrap()),
        (true, _) => {
            let mut filter = BloomFilter::with_false_pos(0.5f64.powi(bits as i32)).expected_items(count);
            for key in keys {
                filter.insert_hash(scrambled(*key));
            }
            Peer::Bloom(filter)
        }
    })
}

#[no_mangle]
pub extern "C" fn peer_free(_peer: Box<Peer>) {}

#[no_mangle]
pub extern "C" fn peer_bits(peer: &Peer) -> usize {
    match peer {
        Peer::Fuse8(filter) => 8 * filter.len(),
        Peer::Fuse16(filter) => 16 * filter.len(),
        Peer::Fuse32(filter) => 32 * filter.len(),
        Peer::Bloom(filter) => filter.num_bits(),
    }
}

/// # Safety
/// `keys` and `marks` each point to `count` elements.
#[no_mangle]
pub unsafe extern "C" fn peer_query(peer: &Peer, ahead: bool, keys: *const u64, count: usize, marks: *mut u8) {
    let keys = slice::from_raw_parts(keys, count);
    let marks = slice::from_raw_parts_mut(marks, count);
    match (peer, ahead) {
        (Peer::Fuse8(filter), true) => query_ahead!(filter, keys, marks),
        (Peer::Fuse16(filter), true) => query_ahead!(filter, keys, marks),
        (Peer::Fuse32(filter), true) => query_ahead!(filter, keys, marks),
        (Peer::Fuse8(filter), false) => query_each(keys, marks, |key| filter.contains(key)),
        (Peer::Fuse16(filter), false) => query_each(keys, marks, |key| filter.contains(key)),
        (Peer::Fuse32(filter), false) => query_each(keys, marks, |key| filter.contains(key)),
        (Peer::Bloom(filter), _) => query_each(keys, marks, |key| filter.contains_hash(scrambled(*key))),
    }
}
