//! Where interactions come from: each connector, and each offer of a port that fires alone.

use crate::code::Address;
use crate::lists::Lists;
use crate::program::{ClauseCode, ConnectorCode, Program, Wanted};
use crate::resolve::{Combiner, Context, Forest, ListId, Part, Plan, Status};
use rvmt_spec::id::{ComponentId, ConnectorId, Id, with_ids};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;
use smallvec::SmallVec;

rvmt_spec::ids! {
    /// A source. That of a connector has the connector's number.
    pub(in crate::engine) SourceId;
}

/// A test lists every interaction of a connector on this many components.
const FEW: usize = 6;

pub(super) struct Source<'p> {
    pub origin: Origin,
    pub fires_alone: bool,
    /// Whether priorities may change an interval of its own.
    pub has_priorities: bool,
    /// Whether a rule of its compound lies over a connector that does not fire alone.
    pub is_beside_export: bool,
    pub kind: Kind<'p>,
}

pub(super) enum Kind<'p> {
    /// It can have only one interaction, which is laid out before the run.
    Single(Single<'p>),
    /// Its interactions are combined anew after each change, into the list that has its number.
    Combined(Wanted),
}

pub(super) struct Single<'p> {
    pub plan: Plan<'p>,
    /// The offers of those participants that are timed.
    pub timed: SmallVec<[(ComponentId, u32); 3]>,
    /// What it has to do on the way up, if anything.
    pub up: Option<Up<'p>>,
}

pub(super) struct Up<'p> {
    pub code: &'p ConnectorCode,
    pub clause: Option<&'p ClauseCode>,
    pub frame: Vec<Address>,
}

/// All sources of a system, and what makes each out of date.
pub(super) struct Sources<'p> {
    pub all: Vec<Source<'p>>,
    /// The number of each component's first offer among those of the system.
    pub first_offers: Vec<usize>,
    /// For each offer of the system, the single sources that need it.
    pub needing: Lists<SourceId>,
    /// For each component, those in which it takes part, and those of them that have code on the way up.
    pub involving: Lists<SourceId>,
    pub reading: Lists<SourceId>,
    /// For each component, the combined sources that are built on it.
    pub above: Lists<SourceId>,
    /// Those that rest on external calls, or on priorities within a compound below, which change
    /// with the time. They are combined again in every state.
    pub volatile: Vec<SourceId>,
}

impl<'p> Sources<'p> {
    /// The slots of the context's state grow by the variables of single connectors.
    pub fn new(
        forest: &mut Forest<'p>,
        program: &'p Program,
        context: &mut Context,
        combines_all: bool,
    ) -> Self {
        let (system, mut combiner) = (program.system, Combiner::default());
        let (mut all, mut ends) = (Vec::new(), Vec::<Ends>::new());
        let is_ruled_export = |&id: &ConnectorId| {
            system.connector_type(id).export.is_some()
                && !program.rules_around(id).over(id).is_empty()
        };
        let with_exports: Vec<bool> =
            system.compounds.iter().map(|it| it.connectors.iter().any(is_ruled_export)).collect();
        for (id, connector) in with_ids::<ConnectorId, _>(&system.connectors) {
            let (code, rules) = (program.connector(id), program.rules_around(id));
            let mut own = Ends { is_volatile: code.has_inputs, ..Ends::default() };
            connector.ports.iter().for_each(|&port| own.add(program, (port, false), &ends));
            own.has_rivals |= !code.is_rendezvous;
            let fires_alone = system.connector_type(id).export.is_none();
            let is_single = fires_alone && !combines_all && !own.is_volatile && !own.has_rivals;
            let single =
                is_single.then(|| Single::of_connector(forest, &mut combiner, context, id));
            let wanted = if combines_all && own.components.len() <= FEW {
                Wanted::All
            } else {
                Wanted::Greatest
            };
            let is_beside_export = with_exports[connector.compound];
            all.push(Source {
                origin: Origin::Connector(id),
                fires_alone,
                has_priorities: own.has_rivals || !rules.over(id).is_empty() || is_beside_export,
                is_beside_export,
                kind: single.flatten().map_or(Kind::Combined(wanted), Kind::Single),
            });
            ends.push(own);
        }
        // A guard may refuse the greatest interactions of a connector below and accept the others.
        for (id, connector) in system.connectors.iter().enumerate().rev() {
            let wants_all = matches!(all[id].kind, Kind::Combined(Wanted::All));
            for port in &connector.ports {
                if let Endpoint::Connector(below) = *port
                    && (wants_all || program.connector(ConnectorId::new(id)).has_guard)
                {
                    all[below].kind = Kind::Combined(Wanted::All);
                }
            }
        }
        for origin in program.origins() {
            let Origin::Port(component, port) = origin else { continue };
            let code = &program.atom(component).ports[port];
            for rank in 0..code.offer_count as u32 {
                let part = Part { component, port, rank, transition: code.sole_transition };
                let kind = Kind::Single(Single::new(program, Plan::alone(part), None));
                all.push(Source {
                    origin,
                    fires_alone: true,
                    has_priorities: false,
                    is_beside_export: false,
                    kind,
                });
            }
        }
        Sources::index(program, all, &ends)
    }

    fn index(program: &Program, all: Vec<Source<'p>>, ends: &[Ends]) -> Sources<'p> {
        let (mut first_offers, mut offer_count) = (Vec::new(), 0);
        for component in program.system.component_ids() {
            first_offers.push(offer_count);
            offer_count += program.atom(component).offer_count;
        }
        let [mut needing, mut involving, mut reading, mut above] = [(); 4].map(|()| Vec::new());
        let mut volatile = Vec::new();
        for (id, source) in with_ids::<SourceId, _>(&all) {
            match &source.kind {
                Kind::Single(single) => {
                    for part in &single.plan.parts {
                        let (component, atom) =
                            (part.component.index(), program.atom(part.component));
                        needing.push((first_offers[component] + part.offer(atom), id));
                        involving.push((component, id));
                        if single.up.is_some() {
                            reading.push((component, id));
                        }
                    }
                }
                Kind::Combined(_) if ends[id].is_volatile => volatile.push(id),
                Kind::Combined(_) => {
                    above.extend(ends[id].components.iter().map(|it| (it.index(), id)))
                }
            }
        }
        let [involving, reading, above] =
            [involving, reading, above].map(|pairs| Lists::new(first_offers.len(), pairs));
        let needing = Lists::new(offer_count, needing);
        Sources { all, first_offers, needing, involving, reading, above, volatile }
    }
}

/// What lies at the ends of a connector.
#[derive(Default)]
struct Ends {
    components: Vec<ComponentId>,
    is_volatile: bool,
    /// Whether some of its interactions lie above others by maximal progress.
    has_rivals: bool,
}

impl Ends {
    fn add(&mut self, program: &Program, (port, is_exported): (Endpoint, bool), earlier: &[Ends]) {
        match port {
            Endpoint::Atom(component, _) => self.components.push(component),
            Endpoint::Connector(connector) => {
                let below = &earlier[connector];
                let is_ruled =
                    below.has_rivals || !program.rules_around(connector).rules.is_empty();
                self.components.extend(&below.components);
                self.is_volatile |= below.is_volatile || is_exported && is_ruled;
                self.has_rivals |= below.has_rivals && !is_exported;
            }
            Endpoint::Compound(compound, export) => {
                for &inner in &program.system.compounds[compound].exports[export] {
                    self.add(program, (inner, true), earlier);
                }
                self.components.sort_unstable();
                self.components.dedup();
            }
        }
    }
}

impl<'p> Single<'p> {
    fn new(program: &Program, plan: Plan<'p>, up: Option<Up<'p>>) -> Single<'p> {
        let parts = plan.parts.iter().map(|part| (part, program.atom(part.component)));
        let timed = parts.filter(|(_, atom)| atom.timing.is_some());
        let timed = timed.map(|(part, atom)| (part.component, part.offer(atom) as u32)).collect();
        Single { plan, timed, up }
    }

    /// The interaction of a rendezvous, if each of its ends is one offer of an atom.
    fn of_connector(
        forest: &mut Forest<'p>,
        combiner: &mut Combiner,
        context: &mut Context,
        id: ConnectorId,
    ) -> Option<Single<'p>> {
        let program = forest.program;
        let (system, code, list) = (program.system, program.connector(id), ListId(id.0));
        let sole_port = |mut end: Endpoint| loop {
            match end {
                Endpoint::Atom(component, export) => {
                    let ports = &system.atom_type(component).exports[export].ports;
                    let offers = &program.atom(component).ports[*ports.first()?];
                    return (ports.len() == 1 && offers.offer_count == 1)
                        .then_some((ports, component));
                }
                Endpoint::Compound(compound, export) => {
                    match system.compounds[compound].exports[export][..] {
                        [inner] => end = inner,
                        _ => return None,
                    }
                }
                Endpoint::Connector(_) => return None,
            }
        };
        let ends: Vec<_> =
            system.connectors[id].ports.iter().map(|&it| sole_port(it)).collect::<Option<_>>()?;
        for (position, &(ports, component)) in ends.iter().enumerate() {
            forest.push_ports(component, ports, None, Status::Maybe);
            forest.ends.push(position..position + 1);
        }
        let combined = combiner.combine(forest, context, (list, id), Wanted::All, 1);
        forest.stack.clear();
        forest.ends.clear();
        let offer = combined.ok().and(forest.offers(list).first())?;
        let (mut plan, mut frame, clause) =
            (Plan::default(), Vec::new(), forest.joint(offer).0.clause);
        forest.plan(offer, &mut plan);
        forest.add_frame(offer, &mut frame);
        let up = code.goes_up(clause).then_some(Up { code, clause, frame });
        Some(Single::new(program, plan, up))
    }
}
