//! A server that logs with `tracing` and knows nothing of rvmt. One of its requests is answered late,
//! and the last one never. `rvmt monitor` finds both in its JSON output:
//!
//! ```sh
//! cargo run -q --example traced_requests |
//!     rvmt monitor --per fields.id --time timestamp --monitor examples/answered.toml -
//! ```

use std::time::Duration;
use tracing::info;
use tracing_subscriber::fmt::MakeWriter;

/// The request that takes too long.
pub const SLOW: u64 = 3;
/// The request that comes as the server stops.
pub const LAST: u64 = 6;

/// Serves some requests at once, and logs to `out`.
///
/// All lines come from one thread. With several, `tracing` may write them out of the order of their
/// stamps, and time that goes back is an error.
pub fn serve(out: impl for<'a> MakeWriter<'a> + Send + Sync + 'static) {
    let log = tracing_subscriber::fmt().json().with_writer(out).finish();
    let _default = tracing::subscriber::set_default(log);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
    runtime.expect("a runtime starts").block_on(async {
        info!("listening");
        for handler in (1..LAST).map(|id| tokio::spawn(handle(id))).collect::<Vec<_>>() {
            handler.await.expect("no handler panics");
        }
        info!(id = LAST, "request");
        info!("stopping");
    });
}

async fn handle(id: u64) {
    info!(id, "request");
    tokio::time::sleep(Duration::from_millis(if id == SLOW { 300 } else { 5 })).await;
    info!(id, status = 200, "response");
}

fn main() {
    serve(std::io::stdout);
}
