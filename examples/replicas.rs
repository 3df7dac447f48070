//! A tokio service with a race. Operators take replicas out of service, after checking that another
//! one still serves. Two of them check at once, each counts on the other's replica, and for a while
//! nobody serves: a client is refused.
//!
//! The status board never shows it, however often it is read. A replica refuses clients as soon as
//! it begins to drain, but reports only when it is done, and by then a spare has come up. The witness
//! has the operations in the order in which they began, so one of its states has no serving replica.
//!
//! Usage: `cargo run --example replicas -- [--fixed]`.

use rvmt::Error;
use rvmt::reconstruct::{Finding, Monitors, Reconstructor};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::time::sleep;

const INITIAL: [Status; 3] = [Status::Serving, Status::Serving, Status::Off];
const SPARE: usize = 2;
/// The length of each of the service's activities is a multiple of this.
const TICK: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Status {
    Serving,
    Off,
}

struct Service {
    /// Each is locked while it drains or starts, and takes no client then.
    replicas: [tokio::sync::Mutex<Status>; 3],
    board: Mutex<Board>,
    /// In the corrected service, an operator holds this from the check to the end of the drain.
    maintenance: Option<tokio::sync::Mutex<()>>,
    steps: Reconstructor<Status, String>,
}

/// The status that each replica last reported.
struct Board {
    statuses: [Status; 3],
    /// What the best of naive readers sees: it looks after every change.
    fewest_serving: usize,
}

/// What happened, and what the two readers made of it.
pub struct Outcome {
    /// Whether a client found no replica.
    pub client_refused: bool,
    /// The fewest serving replicas that the board ever showed.
    pub fewest_on_board: usize,
    /// The statuses at the end, as the number of serving replicas.
    pub serving_at_end: usize,
    /// What the monitor found in the witness.
    pub violation: Option<Finding>,
}

fn serving(statuses: &[Status]) -> usize {
    statuses.iter().filter(|status| **status == Status::Serving).count()
}

impl Service {
    async fn drain(&self, replica: usize) -> Result<(), Error> {
        let _alone = match &self.maintenance {
            Some(maintenance) => Some(maintenance.lock().await),
            None => None,
        };
        if serving(&self.board.lock().unwrap().statuses) < 2 {
            return Ok(());
        }
        // The audit log is written first. Meanwhile the other operator passes the check as well.
        sleep(TICK).await;
        self.change(replica, "drain", Status::Off, 8 * TICK).await
    }

    async fn start_spare(&self) -> Result<(), Error> {
        sleep(4 * TICK).await;
        self.change(SPARE, "start", Status::Serving, TICK).await
    }

    async fn change(
        &self,
        replica: usize,
        verb: &str,
        to: Status,
        takes: Duration,
    ) -> Result<(), Error> {
        let mut status = self.replicas[replica].lock().await;
        let mut tickets = self.steps.begin_async(format!("{verb} {replica}"), &[replica]).await?;
        sleep(takes).await;
        *status = to;
        tickets.remove(0).publish(to);

        let mut board = self.board.lock().unwrap();
        board.statuses[replica] = to;
        board.fewest_serving = board.fewest_serving.min(serving(&board.statuses));
        Ok(())
    }

    /// A client that calls once in each tick. It says whether it was ever refused.
    async fn client(&self) -> bool {
        let mut is_refused = false;
        for _ in 0..20 {
            let mut free = self.replicas.iter().filter_map(|replica| replica.try_lock().ok());
            is_refused |= !free.any(|status| *status == Status::Serving);
            sleep(TICK).await;
        }
        is_refused
    }
}

/// Replaces two replicas by a spare, under a monitor.
pub async fn replace_replicas(is_fixed: bool) -> Result<Outcome, Error> {
    let (steps, witness) = Reconstructor::<Status, String>::new(INITIAL.to_vec());
    let mut monitored = Monitors::on(witness)
        .event("available", |global| serving(&global.states) > 0)
        .describe(|global| {
            format!("{}: {:?}", global.label.as_deref().unwrap_or("at first"), global.states)
        })
        .invariant("available")
        .start()?;
    let monitor = tokio::spawn(async move {
        let violation = monitored.next_violation_async().await?;
        while monitored.next_state_async().await?.is_some() {}
        Ok::<_, Error>(violation)
    });

    let service = Arc::new(Service {
        replicas: INITIAL.map(tokio::sync::Mutex::new),
        board: Mutex::new(Board { statuses: INITIAL, fewest_serving: serving(&INITIAL) }),
        maintenance: is_fixed.then(|| tokio::sync::Mutex::new(())),
        steps,
    });
    let operators = [0, 1, SPARE].map(|replica| {
        let service = service.clone();
        tokio::spawn(async move {
            if replica == SPARE {
                service.start_spare().await
            } else {
                service.drain(replica).await
            }
        })
    });
    let client_refused = service.client().await;
    for operator in operators {
        operator.await.expect("no operator panics")?;
    }

    // The witness ends with the service.
    let Service { board, .. } = Arc::into_inner(service).expect("the operators are done");
    let Board { statuses, fewest_serving } = board.into_inner().unwrap();
    Ok(Outcome {
        client_refused,
        fewest_on_board: fewest_serving,
        serving_at_end: serving(&statuses),
        violation: monitor.await.expect("the monitor does not panic")?,
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let is_fixed = std::env::args().any(|argument| argument == "--fixed");
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let outcome = runtime.block_on(replace_replicas(is_fixed))?;
    println!("a client was refused: {}", outcome.client_refused);
    let (fewest, last) = (outcome.fewest_on_board, outcome.serving_at_end);
    println!("serving replicas on the board: never under {fewest}, and {last} at the end");
    match outcome.violation {
        Some(violation) => println!("the witness: {violation}"),
        None => println!("the witness: a replica serves in every state"),
    }
    Ok(())
}
