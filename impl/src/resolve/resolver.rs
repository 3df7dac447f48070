//! Works out the interactions of connectors in a state, and remembers them until told to forget.

use super::basis::Input;
use super::combine::{Combiner, INTERACTION_LIMIT};
use super::context::Context;
use super::forest::{Forest, ListId};
use super::plan::Plan;
use super::priorities::{Priorities, Walk};
use super::progress::MaximalProgress;
use super::status::{Status, Truth};
use crate::bits::Bits;
use crate::code::Caller;
use crate::dependencies::Node;
use crate::program::{CompoundRules, Program, RuleCode, State, TooMany, Wanted};
use rvmt_spec::id::{ComponentId, CompoundId, ConnectorId, Id, PortId};
use rvmt_spec::semantics::Origin;
use rvmt_spec::system::Endpoint;

/// A connector's lists: all its enabled interactions, the greatest of them, and the maximal ones.
const LISTS_PER_CONNECTOR: usize = 3;

/// When something was worked out. It is known while that is the present.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Era(u64);

const FORGOTTEN: Era = Era(0);

pub(crate) struct Resolver<'p> {
    program: &'p Program<'p>,
    forest: Forest<'p>,
    combiner: Combiner,
    progress: MaximalProgress<'p>,
    present: Era,
    list_eras: Vec<Era>,
    /// For each connector, whether its greatest interactions are the maximal ones.
    keeps_all: Vec<bool>,
    rules: Vec<KnownRule>,
    walk: Walk,
}

#[derive(Clone, Default)]
struct KnownRule {
    era: Era,
    holds: Status,
    enables_high: Option<Truth>,
}

fn enabled_list(connector: ConnectorId, wanted: Wanted) -> ListId {
    ListId::new(connector.index() * LISTS_PER_CONNECTOR + wanted as usize)
}

fn maximal_list(connector: ConnectorId) -> ListId {
    ListId::new(connector.index() * LISTS_PER_CONNECTOR + 2)
}

impl<'p> Resolver<'p> {
    pub fn new(program: &'p Program) -> Resolver<'p> {
        // One more list serves the ports that fire alone.
        let list_count = program.system.connectors.len() * LISTS_PER_CONNECTOR + 1;
        let forest = Forest::new(program, list_count);
        let keeps_all = |it| forest.is_flat(it) && program.rules_around(it).over(it).is_empty();
        Resolver {
            program,
            keeps_all: (0..program.system.connectors.len())
                .map(ConnectorId::new)
                .map(keeps_all)
                .collect(),
            forest,
            combiner: Combiner::default(),
            progress: MaximalProgress::default(),
            present: Era(1),
            list_eras: vec![FORGOTTEN; list_count],
            rules: vec![KnownRule::default(); program.rule_count],
            walk: Walk::new(program.rule_count),
        }
    }

    pub fn forget_all(&mut self) {
        self.present.0 += 1;
    }

    /// Whether something has been worked out since it was last forgotten. Only then can anything
    /// else rest on it. What `forget_all` has outdated still counts, since the agenda may rest on it.
    #[inline(always)]
    pub fn remembers(&mut self, node: Node) -> bool {
        self.eras(node).iter().any(|&era| era != FORGOTTEN)
    }

    /// Forgets one thing, and says whether it remembered that.
    #[inline(always)]
    pub fn forget(&mut self, node: Node) -> bool {
        let eras = self.eras(node).iter_mut();
        eras.fold(false, |any, era| any | (std::mem::replace(era, FORGOTTEN) != FORGOTTEN))
    }

    #[inline(always)]
    fn eras(&mut self, node: Node) -> &mut [Era] {
        match node {
            Node::Component(_) => &mut [],
            Node::Enabled(it) => &mut self.list_eras[enabled_list(it, Wanted::All).index()..][..2],
            Node::Maximal(it) => std::slice::from_mut(&mut self.list_eras[maximal_list(it)]),
            Node::Rule(compound, rule) => std::slice::from_mut(&mut self.known(compound, rule).era),
        }
    }

    /// The number of an origin's interactions that may start.
    pub fn count(&mut self, context: &mut Context, origin: Origin) -> Result<usize, TooMany> {
        let list = self.resolve(context, origin)?;
        Ok(self.forest.offers(list).iter().filter(|it| it.status.truth() == Truth::Yes).count())
    }

    /// Replaces a plan by that of one of those interactions, and gives its status.
    pub fn plan(
        &mut self,
        context: &mut Context,
        origin: Origin,
        index: usize,
        plan: &mut Plan<'p>,
    ) -> Status {
        let list = self.resolve(context, origin).expect("its interactions have been counted");
        let offers = self.forest.offers(list);
        let mut sure = offers.iter().filter(|offer| offer.status.truth() == Truth::Yes);
        let offer = if context.state.busy_count == 0 { offers.get(index) } else { sure.nth(index) };
        let offer = offer.expect("it is one of those counted");
        self.forest.plan(offer, plan);
        offer.status
    }

    /// Whether a connector has an enabled interaction on the high side of a rule.
    pub fn enables(
        &mut self,
        context: &mut Context,
        connector: ConnectorId,
        rule: &RuleCode,
    ) -> Result<Truth, TooMany> {
        let list = self.enabled(context, connector, Wanted::Greatest)?;
        let offers = self.forest.offers(list).iter();
        let highs = offers.filter(|offer| rule.is_high(&self.forest.joint(offer).0.ends));
        Ok(highs.map(|offer| offer.status.truth()).max().unwrap_or(Truth::No))
    }

    fn resolve(&mut self, context: &mut Context, origin: Origin) -> Result<ListId, TooMany> {
        match origin {
            Origin::Connector(connector) => self.maximal(context, connector),
            Origin::Port(component, port) => {
                self.push_atom_offers(context, component, &[port]);
                let (list, offers) =
                    (ListId::new(self.list_eras.len() - 1), std::mem::take(&mut self.forest.stack));
                self.forest.stack = std::mem::replace(&mut self.forest.list(list).offers, offers);
                self.forest.stack.clear();
                Ok(list)
            }
        }
    }

    /// Gives the component's offers, unless it is busy.
    #[inline(always)]
    fn push_atom_offers(
        &mut self,
        context: &Context,
        component: ComponentId,
        ports: &[PortId],
    ) -> Option<Bits> {
        let (atom, busy) = (self.program.atom(component), context.state.busy[component]);
        let (made, status) = match busy {
            Some(taking) => (atom.possible_offers(taking), Status::Maybe),
            None => (atom.offers(&context.state.controls[component]), Status::Yes),
        };
        self.forest.push_ports(component, ports, Some(made), status);
        busy.is_none().then(|| made.clone())
    }

    /// Pushes a port's offers for a list. Priorities apply where an offer leaves its compound.
    #[inline(always)]
    fn push_offers(
        &mut self,
        context: &mut Context,
        (port, wanted): (Endpoint, Option<Wanted>),
        into: ListId,
    ) -> Result<(), TooMany> {
        let system = self.program.system;
        match port {
            Endpoint::Atom(component, export) => {
                let ports = &system.atom_type(component).exports[export].ports;
                match (
                    self.push_atom_offers(context, component, ports),
                    &mut self.forest.list(into).basis,
                ) {
                    (Some(offers), basis) => basis.inputs.push(Input::Component(component, offers)),
                    (None, basis) => basis.is_whole = false,
                }
            }
            Endpoint::Connector(connector) => {
                let (list, version) = self.below(context, connector, wanted)?;
                self.forest.push_list(list);
                self.forest.list(into).basis.inputs.push(Input::List(connector, wanted, version));
            }
            Endpoint::Compound(compound, export) => {
                self.push_merged(context, &system.compounds[compound].exports[export], into)?;
            }
        }
        if self.forest.stack.len() > 4 * INTERACTION_LIMIT { Err(TooMany) } else { Ok(()) }
    }

    #[inline(never)]
    fn push_merged(
        &mut self,
        context: &mut Context,
        ports: &[Endpoint],
        into: ListId,
    ) -> Result<(), TooMany> {
        ports.iter().try_for_each(|&port| self.push_offers(context, (port, None), into))
    }

    /// The enabled or else the maximal interactions of a connector, and the version of their list.
    #[inline(always)]
    fn below(
        &mut self,
        context: &mut Context,
        connector: ConnectorId,
        wanted: Option<Wanted>,
    ) -> Result<(ListId, u64), TooMany> {
        let list = match wanted {
            Some(wanted) => self.enabled(context, connector, wanted)?,
            None => self.maximal(context, connector)?,
        };
        Ok((list, self.forest.list(list).basis.version))
    }

    /// Whether the ends of a list's connector offer what they did when it was made.
    fn has_same_inputs(&mut self, context: &mut Context, list: ListId) -> Result<bool, TooMany> {
        for index in 0..self.forest.list(list).basis.inputs.len() {
            let is_same = match self.forest.list(list).basis.inputs[index] {
                Input::Component(component, ref offers) => {
                    let State { controls, busy, .. } = &*context.state;
                    busy[component].is_none()
                        && self.program.atom(component).offers(&controls[component]) == offers
                }
                Input::List(below, wanted, version) => {
                    self.below(context, below, wanted)?.1 == version
                }
            };
            if !is_same {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn enabled(
        &mut self,
        context: &mut Context,
        connector: ConnectorId,
        wanted: Wanted,
    ) -> Result<ListId, TooMany> {
        let list = enabled_list(connector, wanted);
        if self.list_eras[list] != self.present {
            let marks = (self.forest.stack.len(), self.forest.ends.len());
            let listed = self.list_enabled(context, connector, wanted);
            self.forest.stack.truncate(marks.0);
            self.forest.ends.truncate(marks.1);
            listed.inspect_err(|TooMany| self.forest.list(list).basis.is_whole = false)?;
            self.list_eras[list] = self.present;
        }
        Ok(list)
    }

    #[inline(never)]
    fn list_enabled(
        &mut self,
        context: &mut Context,
        connector: ConnectorId,
        wanted: Wanted,
    ) -> Result<(), TooMany> {
        let (code, list) = (self.program.connector(connector), enabled_list(connector, wanted));
        if self.forest.list(list).basis.is_whole
            && self.has_same_inputs(context, list)?
            && self.forest.list(list).basis.repeats(context, code)
        {
            return Ok(());
        }
        self.forest.list(list).basis.start_anew();
        let ports = &self.program.system.connectors[connector].ports;
        // A guard may refuse the greatest interactions of a connector below and accept the others.
        let wanted_below = if code.has_guard { Wanted::All } else { wanted };
        let first_end = self.forest.ends.len();
        self.forest.ends.resize(first_end + ports.len(), 0..0);
        for &end in &code.needed_first {
            let first = self.forest.stack.len();
            self.push_offers(context, (ports[end], Some(wanted_below)), list)?;
            self.forest.ends[first_end + end] = first..self.forest.stack.len();
            if first == self.forest.stack.len() && code.needed.contains(end) {
                self.forest.list(list).offers.clear();
                return Ok(());
            }
        }
        self.combiner.combine(
            &mut self.forest,
            context,
            (list, connector),
            wanted,
            INTERACTION_LIMIT,
        )
    }

    /// The interactions of a connector that may be maximal.
    #[inline(always)]
    fn maximal(
        &mut self,
        context: &mut Context,
        connector: ConnectorId,
    ) -> Result<ListId, TooMany> {
        let enabled = self.enabled(context, connector, Wanted::Greatest)?;
        let is_same = self.keeps_all[connector];
        let list = maximal_list(connector);
        if self.list_eras[list] != self.present && !is_same {
            self.list_maximal(context, connector)?;
        }
        self.list_eras[list] = self.present;
        Ok(if is_same { enabled } else { list })
    }

    #[inline(never)]
    fn list_maximal(
        &mut self,
        context: &mut Context,
        connector: ConnectorId,
    ) -> Result<(), TooMany> {
        let enabled = enabled_list(connector, Wanted::Greatest);
        let compound = self.program.system.connectors[connector].compound;
        let (rules, is_flat) = (&self.program.compounds[compound], self.forest.is_flat(connector));
        let mut maximal = std::mem::take(&mut self.forest.list(maximal_list(connector)).offers);
        maximal.clear();
        maximal.extend_from_slice(self.forest.offers(enabled));
        self.forest.list(maximal_list(connector)).basis.start_anew();
        if !is_flat && maximal.len() > 1 {
            self.progress.apply(&self.forest, &mut maximal);
        }
        // The rules are followed again only where others apply than to the interaction before.
        let (mut ends, mut allowed) = (Bits::default(), None);
        for offer in &mut maximal {
            let own = &self.forest.joint(offer).0.ends;
            if *own != ends {
                let are_alike = |&rule: &usize| {
                    rules.rules[rule].is_over(own) == rules.rules[rule].is_over(&ends)
                };
                allowed = allowed.filter(|_| rules.over(connector).iter().all(are_alike));
                ends.clone_from(own);
            }
            offer.status = offer.status.and(match allowed {
                Some(same) => same,
                None => *allowed.insert(
                    self.allows(context, (compound, rules), rules.over_ends(connector, &ends))?.0,
                ),
            });
        }
        maximal.retain(|offer| offer.status.truth() != Truth::No);
        self.forest.list(maximal_list(connector)).offers = maximal;
        Ok(())
    }

    #[inline(always)]
    fn known(&mut self, compound: CompoundId, rule: usize) -> &mut KnownRule {
        &mut self.rules[self.program.compounds[compound].first_rule + rule]
    }
}

impl<'p> Priorities<'p> for Resolver<'p> {
    fn walk(&mut self) -> &mut Walk {
        &mut self.walk
    }

    fn holds(&mut self, context: &mut Context, compound: CompoundId, rule: usize) -> Status {
        let (era, code) = (self.present, &self.program.compounds[compound].rules[rule]);
        let known = self.known(compound, rule);
        if known.era != era {
            if code.has_inputs {
                context.log.memos().begin_code(Caller::Rule(compound, rule));
            }
            *known =
                KnownRule { era, holds: context.rule_holds(compound, code), enables_high: None };
        }
        known.holds
    }

    fn enables_high(
        &mut self,
        context: &mut Context,
        compound: CompoundId,
        rule: usize,
    ) -> Result<Truth, TooMany> {
        if let Some(known) = self.known(compound, rule).enables_high {
            return Ok(known);
        }
        let (code, mut enabled) = (&self.program.compounds[compound].rules[rule], Truth::No);
        for &high in &code.highs {
            enabled = enabled.max(self.enables(context, high, code)?);
            if enabled == Truth::Yes {
                break;
            }
        }
        self.known(compound, rule).enables_high = Some(enabled);
        Ok(enabled)
    }

    fn after(&self, rules: &'p CompoundRules, rule: usize) -> &'p [usize] {
        &rules.graph.after[rule]
    }
}
