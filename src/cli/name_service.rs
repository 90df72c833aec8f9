//! Keeps a static glibc from loading the machine's name service modules, which are made for
//! another glibc and can crash it. The two services that it has built in are enough.

use std::ffi::{c_char, c_int};

unsafe extern "C" {
    fn __nss_configure_lookup(database: *const c_char, services: *const c_char) -> c_int;
}

/// To be called before any thread starts.
pub fn use_built_in() {
    for (database, services) in [(c"hosts", c"files dns"), (c"passwd", c"files")] {
        // SAFETY: both are C strings that last for ever. A failure leaves the machine's setting in force.
        unsafe { __nss_configure_lookup(database.as_ptr(), services.as_ptr()) };
    }
}
