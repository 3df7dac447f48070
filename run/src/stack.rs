//! Room for recursion.

/// Readers and evaluators recurse over nested text, up to their stated limits. This holds that.
pub const STACK_BYTES: usize = 64 << 20;

/// Does `work` on a thread with a stack of [`STACK_BYTES`], if the system can start one.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    let (mut work, mut result) = (Some(work), None);
    run(&mut || result = work.take().map(|work| work()))?;
    Ok(result.expect("the thread has run"))
}

/// It is not generic, so that the code that starts a thread is compiled once.
fn run(work: &mut (dyn FnMut() + Send)) -> std::io::Result<()> {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        thread.join().map_err(|panic| std::panic::resume_unwind(panic))
    })
}
