use std::process::ExitCode;

/// A run is mostly small allocations, which this allocator makes much cheaper.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    put_off_huge_pages();
    steptree::run(std::env::args_os())
}

/// The allocator asks for them, and they speed up a large tree. But on a virtual machine, clearing the few that a short
/// run touches can take longer than the run.
#[cfg(target_os = "linux")]
fn put_off_huge_pages() {
    use rustix::thread::{disable_transparent_huge_pages, transparent_huge_pages_are_disabled};
    const SHORT_RUN: std::time::Duration = std::time::Duration::from_millis(20);
    if transparent_huge_pages_are_disabled() == Ok(false) && disable_transparent_huge_pages(true).is_ok() {
        let allow = || {
            std::thread::sleep(SHORT_RUN);
            disable_transparent_huge_pages(false)
        };
        std::thread::Builder::new().stack_size(64 << 10).spawn(allow).ok();
    }
}
