//! A bank whose accounts are threads. Whoever just adds up the balances sees money come and go,
//! since the two halves of a transfer end at different times. The witness always has the right
//! total, until `--bug` makes one account round its deposits down.
//!
//! Usage: `cargo run --example bank -- [--bug] [--record FILE]`.
//! A recorded trace can be checked against the bank's model:
//! `rvmt replay FILE --model examples/bank.bip`.

use rvmt::reconstruct::{self, Description, Reconstructor, Ticket, TraceFormat, Witness};
use std::fs::File;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{env, thread};

const NAMES: [&str; 4] = ["north", "east", "south", "west"];
const OPENING_BALANCE: i64 = 1000;
const TOTAL: i64 = OPENING_BALANCE * NAMES.len() as i64;
const AMOUNT: i64 = 25;
const TRANSFERS: usize = 400;

/// An account's state is its balance, and a transfer's label is its name.
type Bank = Reconstructor<i64, String>;

/// One half of a transfer.
struct Order {
    change: i64,
    ticket: Ticket<i64, String>,
}

/// What the two auditors found.
pub struct Audit {
    /// How often the sum of the live balances was wrong.
    pub false_alarms: usize,
    /// How many global states the witness had.
    pub states: u64,
    /// The first step of the witness whose total is wrong, with that total.
    pub first_wrong: Option<(u64, i64)>,
}

/// Books orders, and reports when it is free again.
fn account(live: &AtomicI64, orders: Receiver<Order>, free: Sender<usize>, has_bug: bool) {
    for Order { change, ticket } in orders {
        let mut booked = change;
        if change > 0 {
            // A deposit takes time to clear.
            thread::sleep(Duration::from_micros(200));
            booked -= if has_bug { change % 10 } else { 0 };
        }
        let (me, balance) = (ticket.component(), live.fetch_add(booked, SeqCst) + booked);
        ticket.publish(balance);
        // The teller may have left already.
        let _ = free.send(me);
    }
}

/// Starts a transfer whenever two accounts are free. Meanwhile it plays the naive auditor,
/// and gives the number of wrong totals that it saw.
fn teller(
    bank: Bank,
    accounts: Vec<Sender<Order>>,
    free: Receiver<usize>,
    live: &[AtomicI64],
) -> Result<usize, reconstruct::Error> {
    let mut free = (0..accounts.len()).chain(free);
    let mut false_alarms = 0;
    for _ in 0..TRANSFERS {
        let (Some(to), Some(from)) = (free.next(), free.next()) else { break };
        let tickets = bank.begin(format!("{}_to_{}", NAMES[from], NAMES[to]), &[from, to])?;
        for (ticket, change) in tickets.into_iter().zip([-AMOUNT, AMOUNT]) {
            // If the account is gone, its ticket is dropped and the witness says so.
            let _ = accounts[ticket.component()].send(Order { change, ticket });
        }
        let total: i64 = live.iter().map(|balance| balance.load(SeqCst)).sum();
        false_alarms += usize::from(total != TOTAL);
    }
    Ok(false_alarms)
}

fn read(mut witness: Witness<i64, String>) -> Result<Audit, reconstruct::Error> {
    let mut audit = Audit { false_alarms: 0, states: 0, first_wrong: None };
    while let Some(global) = witness.next_state()? {
        let total = global.states.iter().sum();
        audit.states += 1;
        audit.first_wrong = audit.first_wrong.or((total != TOTAL).then_some((global.step, total)));
    }
    Ok(audit)
}

/// Runs the bank for a day.
pub fn audit(with_bug: bool, trace: Option<File>) -> Result<Audit, reconstruct::Error> {
    let mut settings = Bank::builder(vec![OPENING_BALANCE; NAMES.len()]);
    if let Some(file) = trace {
        let describe = |balance: &i64| Description::at("open").with("balance", *balance);
        settings = settings.record(file, TraceFormat::new(NAMES, describe));
    }
    let (bank, witness) = settings.build();
    let live = NAMES.map(|_| AtomicI64::new(OPENING_BALANCE));
    thread::scope(|scope| {
        let (report_free, free) = mpsc::channel();
        let open = |(balance, name)| {
            let ((send, orders), report_free) = (mpsc::channel(), report_free.clone());
            scope.spawn(move || account(balance, orders, report_free, with_bug && name == "south"));
            send
        };
        let accounts = live.iter().zip(NAMES).map(open).collect();
        drop(report_free);
        let auditor = scope.spawn(|| read(witness));
        let false_alarms = teller(bank, accounts, free, &live);
        let audit = auditor.join().expect("the auditor does not panic")?;
        Ok(Audit { false_alarms: false_alarms?, ..audit })
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let trace = env::args().skip_while(|argument| argument != "--record").nth(1);
    let trace = trace.map(File::create).transpose()?;
    let audit = audit(env::args().any(|argument| argument == "--bug"), trace)?;
    println!("adding up live balances: wrong in {} of {TRANSFERS} looks", audit.false_alarms);
    match audit.first_wrong {
        None => println!("the witness: the total is {TOTAL} in all {} states", audit.states),
        Some((step, total)) => println!("the witness: the total is {total} after step {step}"),
    }
    Ok(())
}
