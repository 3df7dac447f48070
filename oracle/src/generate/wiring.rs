//! The connectors and exports of a compound type, between the ports of its members.

use super::builder::{Builder, push};
use super::connector::{ConnectorSketch, EndSketch, Joined, interactions};
use super::key::Key;
use super::parts::{Part, Parts, values};
use rvmt_spec::id::{Id, LinkId, MemberId, PortTypeId};
use rvmt_spec::model::{CompoundExport, CompoundType, Ends, Link, PortRef};

/// The ports of a connector together have at most this many ways to fire, which keeps cases quick.
const MOST_WAYS: usize = 32;

/// What matters of a port to those who join it.
#[derive(Clone, Copy)]
pub(super) struct Interface {
    pub key: Key,
    pub port_type: PortTypeId,
    /// The most offers that it can make at once.
    pub ways: usize,
    /// Whether a connector lies behind it.
    pub is_nested: bool,
}

/// A port that a connector or an export can name.
struct Socket {
    interface: Interface,
    port: PortRef,
    behind: Vec<MemberId>,
    is_used: bool,
}

#[derive(Clone, Debug)]
pub(super) struct ExportSketch {
    pub port: Key,
    /// Whether it takes the port of a connector, if there is one.
    pub nests: bool,
    pub merged: Parts<Key>,
}

/// A compound type in the making.
#[derive(Default)]
pub(super) struct Wiring {
    pub compound: CompoundType,
    /// The key of each connector.
    pub links: Vec<Key>,
    sockets: Vec<Socket>,
}

impl Wiring {
    pub fn add_member_ports(&mut self, member: MemberId, ports: impl Iterator<Item = Interface>) {
        for (export, interface) in ports.enumerate() {
            let port = PortRef::Member(member, Id::new(export));
            self.sockets.push(Socket { interface, port, behind: vec![member], is_used: false });
        }
    }

    /// The socket that `key` chooses among those that fit.
    fn choose(
        &self,
        key: Key,
        nests: bool,
        fits: impl Fn(usize, &Socket) -> bool,
    ) -> Option<usize> {
        let among = |must_nest: bool| {
            let fitting = self.sockets.iter().enumerate().filter(|&(n, socket)| fits(n, socket));
            let wanted = fitting.filter(|(_, socket)| socket.interface.is_nested || !must_nest);
            key.choose(wanted.map(|(n, socket)| (socket.interface.key, n)))
        };
        among(nests).or_else(|| among(false))
    }

    fn take(&mut self, socket: usize) -> PortRef {
        self.sockets[socket].is_used = true;
        self.sockets[socket].port
    }

    pub fn add_export(&mut self, sketch: &ExportSketch) -> Option<Interface> {
        // Only a connector on which no other is built may be exported.
        let is_member = |socket: &Socket| matches!(socket.port, PortRef::Member(..));
        let is_free = |socket: &Socket| is_member(socket) || !socket.is_used;
        let mut chosen = vec![self.choose(sketch.port, sketch.nests, |_, socket| is_free(socket))?];
        let mut whole = self.sockets[chosen[0]].interface;
        for &key in values(&sketch.merged) {
            let fits = |n, socket: &Socket| {
                is_free(socket)
                    && socket.interface.port_type == whole.port_type
                    && !chosen.contains(&n)
            };
            if let Some(next) = self.choose(key, false, fits) {
                whole.ways += self.sockets[next].interface.ways;
                whole.is_nested |= self.sockets[next].interface.is_nested;
                chosen.push(next);
            }
        }
        let ports: Vec<PortRef> = chosen.into_iter().map(|socket| self.take(socket)).collect();
        self.sockets.retain(|socket| is_member(socket) || !ports.contains(&socket.port));
        let name = format!("q{}", self.compound.exports.len());
        self.compound.exports.push(CompoundExport { name, ports });
        Some(whole)
    }
}

impl Builder {
    /// Gives each end a port of a member that the connector does not have yet, while there is one.
    pub fn add_link(&mut self, wiring: &mut Wiring, link: &Part<ConnectorSketch>) {
        let (mut chosen, mut behind, mut ways) = (Vec::new(), Vec::new(), 1);
        for end in &link.value.ends {
            let fits = |_, socket: &Socket| {
                socket.behind.iter().all(|member| !behind.contains(member))
                    && (behind.is_empty() || ways * socket.interface.ways <= MOST_WAYS)
            };
            let EndSketch { port, nests, is_first, .. } = end.value;
            let is_wanted = |it: &Socket| !it.is_used || (nests && it.interface.is_nested);
            let first =
                wiring.choose(port, nests, |n, it| is_first && is_wanted(it) && fits(n, it));
            if let Some(socket) = first.or_else(|| wiring.choose(port, nests, fits)) {
                behind.extend(&wiring.sockets[socket].behind);
                ways *= wiring.sockets[socket].interface.ways;
                chosen.push((end, socket));
            }
        }
        if !chosen.is_empty() {
            self.join(wiring, link.key, &link.value, &chosen);
        }
    }

    /// Joins the last sockets, one for each end but the last, which takes an earlier socket.
    pub fn add_wide_link(&mut self, wiring: &mut Wiring, key: Key, sketch: &ConnectorSketch) {
        let first = wiring.sockets.len() + 1 - sketch.ends.len();
        let is_simple = |n, socket: &Socket| n < first && !socket.interface.is_nested;
        let sockets = (first..wiring.sockets.len()).chain(wiring.choose(key, false, is_simple));
        let chosen: Vec<_> = sketch.ends.iter().zip(sockets).collect();
        if let Some(&(_, shared)) = key.among(&chosen) {
            self.join(wiring, key, sketch, &chosen);
            wiring.sockets[shared].is_used = false;
        }
    }

    /// Gives each port that has no connector one of its own, so that components keep moving.
    pub fn connect_the_rest(&mut self, wiring: &mut Wiring) {
        let end = Part { key: Key::default(), position: 0, value: EndSketch::default() };
        for socket in 0..wiring.sockets.len() {
            if !wiring.sockets[socket].is_used {
                let key = wiring.sockets[socket].interface.key;
                self.join(wiring, key.and(key), &ConnectorSketch::default(), &[(&end, socket)]);
            }
        }
    }

    fn join(
        &mut self,
        wiring: &mut Wiring,
        key: Key,
        sketch: &ConnectorSketch,
        chosen: &[(&Part<EndSketch>, usize)],
    ) {
        let joined = |&(end, socket): &(_, usize)| {
            let Interface { port_type, is_nested, .. } = wiring.sockets[socket].interface;
            Joined { end, port_type, is_nested }
        };
        let ends: Vec<_> = chosen.iter().map(joined).collect();
        let connector_type = self.connector_type(sketch, &ends);
        let ports = chosen.iter().map(|&(_, socket)| wiring.take(socket)).collect();
        let name = format!("i{}", wiring.links.len());
        wiring.compound.links.push(Link { name, connector_type, ports });
        let link: LinkId = push(&mut wiring.links, key);
        let connector = &self.model.connector_types[connector_type];
        if let Some(export) = &connector.export {
            let socket = |end: usize| &wiring.sockets[chosen[end].1];
            let ways_of = |ends: &Ends| {
                ends.iter().map(|end| socket(end.index()).interface.ways).product::<usize>()
            };
            let ways = interactions(connector).iter().map(ways_of).sum();
            let behind = (0..chosen.len()).flat_map(|end| socket(end).behind.clone()).collect();
            let interface = Interface { key, port_type: export.port_type, ways, is_nested: true };
            wiring.sockets.push(Socket {
                interface,
                port: PortRef::Link(link),
                behind,
                is_used: false,
            });
        }
    }
}
