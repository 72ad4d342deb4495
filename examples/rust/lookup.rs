//! Prints the values of keys in a dictionary:
//!
//!     rustc --edition 2021 lookup.rs $(pkg-config --libs-only-L hashbound_c)
//!     ./lookup capitals.hbd Peru Kenya

use std::error::Error;
use std::ffi::{c_void, CStr, CString};
use std::os::raw::{c_char, c_int};
use std::{env, ptr, slice};

#[link(name = "hashbound_c")]
extern "C" {
    fn hashbound_last_error() -> *const c_char;
    fn hashbound_open(path: *const c_char, out: *mut *mut c_void) -> c_int;
    fn hashbound_close(dictionary: *mut c_void);
    fn hashbound_find(
        dictionary: *const c_void,
        key: *const u8,
        key_size: usize,
        value: *mut *const u8,
        value_size: *mut usize,
    ) -> c_int;
}

struct Dictionary(*mut c_void);

impl Dictionary {
    fn open(path: &str) -> Result<Self, Box<dyn Error>> {
        let name = CString::new(path)?;
        let mut handle = ptr::null_mut();
        if unsafe { hashbound_open(name.as_ptr(), &mut handle) } < 0 {
            let message = unsafe { CStr::from_ptr(hashbound_last_error()) };
            return Err(message.to_string_lossy().into_owned().into());
        }
        Ok(Self(handle))
    }

    /// The value lies in the mapped file, so it borrows from the dictionary.
    fn find(&self, key: &[u8]) -> Option<&[u8]> {
        let (mut value, mut size) = (ptr::null(), 0);
        let status =
            unsafe { hashbound_find(self.0, key.as_ptr(), key.len(), &mut value, &mut size) };
        (status == 1).then(|| unsafe { slice::from_raw_parts(value, size) })
    }
}

impl Drop for Dictionary {
    fn drop(&mut self) {
        unsafe { hashbound_close(self.0) }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args().skip(1);
    let entries = Dictionary::open(&arguments.next().ok_or("usage: lookup FILE KEY...")?)?;
    for key in arguments {
        let value = entries.find(key.as_bytes()).unwrap_or(b"unknown");
        println!("{}", String::from_utf8_lossy(value));
    }
    Ok(())
}
