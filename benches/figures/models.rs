//! The models of the benchmark, at any size.

pub fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// A package with a rendezvous type `MeetN` of N ports, for N up to 3.
pub fn package(name: &str, types: &str, top: &str) -> String {
    let meet = |last: usize| {
        let ends: Vec<_> = (0..=last).map(|end| format!("Sync e{end}")).collect();
        format!(
            "connector type Meet{}({}) define{} end\n",
            last + 1,
            ends.join(", "),
            each(last + 1, |end| format!(" e{end}"))
        )
    };
    format!(
        "package {name}\nport type Sync()\n{}{types}\ncompound type Top()\n{top}end\nend\n",
        each(3, meet)
    )
}

/// An atom type without data that goes round its places, by one port each.
fn cycle(name: &str, stops: &[(&str, &str)]) -> String {
    let (places, ports): (Vec<_>, Vec<_>) =
        stops.iter().map(|(place, port)| (*place, format!("{port}()"))).unzip();
    let step = |at: usize| {
        format!("on {} from {} to {}\n", stops[at].1, places[at], places[(at + 1) % stops.len()])
    };
    let (ports, steps) = (ports.join(", "), each(stops.len(), step));
    format!(
        "atom type {name}()\nexport port Sync {ports}\nplace {}\ninitial to {}\n{steps}end\n",
        places.join(", "),
        places[0]
    )
}

fn diners(count: usize) -> String {
    each(count, |seat| format!("component Philosopher p{seat}()\ncomponent Fork f{seat}()\n"))
}

fn fork() -> String {
    cycle("Fork", &[("free", "take"), ("used", "put")])
}

/// Philosophers who take both forks at once, and count their meals.
pub fn philo(count: usize) -> String {
    let philosopher = "atom type Philosopher()
        data int meals
        export port Sync take(), put()
        place think, eat
        initial to think do { meals = 0; }
        on take from think to eat do { meals = meals + 1; }
        on put from eat to think
        end";
    let meal = |seat: usize| {
        let next = (seat + 1) % count;
        ["take", "put"]
            .map(|port| {
                format!(
                    "connector Meet3 {port}{seat}(p{seat}.{port}, f{seat}.{port}, f{next}.{port})\n"
                )
            })
            .concat()
    };
    package("philo", &(fork() + philosopher), &(diners(count) + &each(count, meal)))
}

/// The forks of a seat, the lower number first.
fn forks(seat: usize, count: usize) -> (usize, usize) {
    if seat + 1 == count { (0, seat) } else { (seat, seat + 1) }
}

/// Philosophers who take one fork at a time.
pub fn table(count: usize) -> String {
    let philosopher = cycle(
        "Philosopher",
        &[("think", "sit"), ("hungry", "left"), ("holding", "right"), ("eat", "put")],
    );
    let meal = |seat: usize| {
        let (low, high) = forks(seat, count);
        format!(
            "connector Meet1 sit{seat}(p{seat}.sit)
            connector Meet2 left{seat}(p{seat}.left, f{low}.take)
            connector Meet2 right{seat}(p{seat}.right, f{high}.take)
            connector Meet3 put{seat}(p{seat}.put, f{low}.put, f{high}.put)\n"
        )
    };
    package("table", &(fork() + &philosopher), &(diners(count) + &each(count, meal)))
}

/// The state space of [`table`], for Spin.
pub fn table_in_promela(count: usize) -> String {
    let meal = |seat: usize| {
        let (low, high) = forks(seat, count);
        format!(
            ":: d_step {{ at[{seat}] == 0 -> at[{seat}] = 1 }}\n\
            :: d_step {{ at[{seat}] == 1 && !used[{low}] -> at[{seat}] = 2; used[{low}] = 1 }}\n\
            :: d_step {{ at[{seat}] == 2 && !used[{high}] -> at[{seat}] = 3; used[{high}] = 1 }}\n\
            :: d_step {{ at[{seat}] == 3 -> at[{seat}] = 0; used[{low}] = 0; used[{high}] = 0 }}\n"
        )
    };
    format!(
        "byte at[{count}];\nbit used[{count}];\nactive proctype table() {{\ndo\n{}od\n}}\n",
        each(count, meal)
    )
}

/// Four independent workers, each of whose steps makes this call.
pub fn farm(call: &str) -> String {
    let worker = format!(
        "atom type Worker()
        data int jobs
        export port Sync work()
        place ready
        initial to ready
        on work from ready to ready do {{ {call}; jobs = jobs + 1; }}
        end"
    );
    package(
        "farm",
        &worker,
        &each(4, |n| format!("component Worker w{n}()\nconnector Meet1 work{n}(w{n}.work)\n")),
    )
}

/// One sender's broadcast to receivers that come and go.
pub fn cast(count: usize) -> String {
    let types = format!(
        "connector type Cast(Sync s{}) define s'{} end
        atom type Station()
        export port Sync talk(), toggle()
        place here, away
        initial to here
        on talk from here to here
        on toggle from here to away
        on toggle from away to here
        end",
        each(count, |n| format!(", Sync r{n}")),
        each(count, |n| format!(" r{n}"))
    );
    let receivers = each(count, |n| {
        format!("component Station r{n}()\nconnector Meet1 toggle{n}(r{n}.toggle)\n")
    });
    let news =
        format!("connector Cast news(sender.talk{})\n", each(count, |n| format!(", r{n}.talk")));
    package("cast", &types, &format!("component Station sender()\n{receivers}{news}"))
}

/// A number that passes from a source through this many stages to a sink, by guarded connectors.
pub fn pipe(stages: usize) -> String {
    let types = "port type Number(int n)
        connector type Pass(Number sender, Number receiver)
        define sender receiver
        on sender receiver provided (sender.n >= 0) down { receiver.n = sender.n; }
        end
        atom type Source()
        data int n
        export port Number put(n)
        place open
        initial to open do { n = 1; }
        on put from open to open do { n = (n * 75 + 74) % 65537; }
        end
        atom type Stage(int offset)
        data int n
        export port Number get(n), put(n)
        place vacant, loaded
        initial to vacant do { n = 0; }
        on get from vacant to loaded
        do { if (n % 2 == 0) then n = n / 2 + offset; else n = (3 * n + 1) % 65537; fi }
        on put from loaded to vacant
        end
        atom type Sink()
        data int n, sum
        export port Number get(n)
        place open
        initial to open do { n = 0; sum = 0; }
        on get from open to open do { sum = (sum + n) % 1000003; }
        end";
    let middle = each(stages, |n| format!("component Stage s{0}({0})\n", n + 1));
    let links = each(stages + 1, |n| format!("connector Pass pass{n}(s{n}.put, s{}.get)\n", n + 1));
    let top = format!("component Source s0()\n{middle}component Sink s{}()\n{links}", stages + 1);
    package("pipe", types, &top)
}

/// Clients of one server. Guarded priorities let the neighbour with fewer visits go first.
pub fn desk(clients: usize) -> String {
    let client = "atom type Client()
        export data int visits
        export port Sync queue(), enter(), leave()
        place away, queuing, served
        initial to away do { visits = 0; }
        on queue from away to queuing
        on enter from queuing to served do { visits = visits + 1; }
        on leave from served to away
        end";
    let visit = |n| {
        format!(
            "connector Meet1 queue{n}(c{n}.queue)
            connector Meet2 enter{n}(c{n}.enter, server.enter)
            connector Meet2 leave{n}(c{n}.leave, server.leave)\n"
        )
    };
    let rule = |low, high| {
        let guard = format!("c{high}.visits < c{low}.visits");
        format!("priority yield{low}to{high} enter{low}:* < enter{high}:* provided ({guard})\n")
    };
    let top = format!(
        "component Server server()\n{}{}{}",
        each(clients, |n| format!("component Client c{n}()\n")),
        each(clients, visit),
        each(clients - 1, |n| rule(n, n + 1) + &rule(n + 1, n))
    );
    package("desk", &(cycle("Server", &[("free", "enter"), ("taken", "leave")]) + client), &top)
}

/// A binary tree of compounds over sensors. Their readings are summed upwards and halved downwards.
pub fn tree(depth: usize) -> String {
    let types = "port type Number(int n)
        connector type Add(Number left, Number right)
        data int sum
        export port Number report(sum)
        define left right
        on left right up { sum = left.n + right.n; } down { left.n = sum / 2; right.n = sum / 2; }
        end
        connector type Collect(Number all)
        define all
        on all provided (all.n >= 0) down { all.n = all.n + 1; }
        end
        atom type Node0(int id)
        data int n
        export port Number report(n)
        port Sync measure()
        place old, recent
        initial to old do { n = id; }
        on measure from old to recent do { n = (n * 31 + id) % 1009; }
        on report from recent to old
        end\n";
    let node = |below| {
        format!(
            "compound type Node{}(int id)
            component Node{below} left(2 * id), right(2 * id + 1)
            connector Add add(left.report, right.report)
            export port add.report as report
            end\n",
            below + 1
        )
    };
    let top = format!("component Node{depth} root(0)\nconnector Collect collect(root.report)\n");
    package("tree", &(types.to_owned() + &each(depth, node)), &top)
}

/// The path of a file in `models/`.
pub fn bundled(name: &str) -> String {
    format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// A case study whose steps burn this many rounds, or have no call at all.
pub fn case_study(name: &str, rounds: u64) -> String {
    let text =
        std::fs::read_to_string(bundled(&format!("{name}.bip"))).expect("the model is bundled");
    let setting =
        text.lines().find(|line| line.contains("const data int WORK =")).expect("it has a setting");
    let call = "burn(WORK);";
    assert!(text.contains(call), "{name} does not use its setting");
    let text = text.replace(setting, &format!("const data int WORK = {rounds}"));
    if rounds == 0 { text.replace(call, "") } else { text }
}
