//! Compound types: composite components (Definition 4) that nest and have priorities.

use super::{Ends, Expr, Site, Typed};
use crate::id::{
    AtomTypeId, CompoundTypeId, ConnectorTypeId, DataExportId, ExportId, LinkId, MemberId,
    ParameterId, VarId,
};

/// `compound type`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CompoundType {
    pub name: String,
    pub parameters: Vec<Typed>,
    pub members: Vec<Member>,
    /// A link refers only to earlier links.
    pub links: Vec<Link>,
    pub priorities: Vec<Rule<LinkId, CompoundRef>>,
    pub exports: Vec<CompoundExport>,
    pub data_exports: Vec<DataExport>,
    pub site: Site,
}

/// `component`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub name: String,
    pub member_type: MemberType,
    pub arguments: Vec<Expr<ParameterId>>,
}

/// The type of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberType {
    Atom(AtomTypeId),
    Compound(CompoundTypeId),
}

/// `connector`: one port for each end of its type. No atom lies behind two of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub name: String,
    pub connector_type: ConnectorTypeId,
    pub ports: Vec<PortRef>,
}

/// A port that is visible within a compound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PortRef {
    Member(MemberId, ExportId),
    Link(LinkId),
}

/// `export port .. as name`, which offers whatever any of `ports` offers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompoundExport {
    pub name: String,
    pub ports: Vec<PortRef>,
}

/// `export data .. as name`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataExport {
    pub name: String,
    pub datum: DataRef,
}

/// A datum that is visible within a compound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataRef {
    OfAtom(MemberId, VarId),
    OfCompound(MemberId, DataExportId),
}

/// A name in the guard of a compound's priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompoundRef {
    Parameter(ParameterId),
    Data(DataRef),
}

/// `low < high` between interactions of top-level connectors, which `C` names.
/// At most one side is [`Side::Others`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule<C, R> {
    pub name: String,
    pub low: Side<C>,
    pub high: Side<C>,
    pub guard: Option<Expr<R>>,
    pub site: Site,
}

/// The interactions on one side of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Side<C> {
    /// `c:a.p,b.q`
    One(C, Ends),
    /// `c:*`
    All(C),
    /// `*:*`, those of every top-level connector but the one on the other side.
    Others,
}

impl<C: Copy> Side<C> {
    /// The connector that this side names.
    pub fn connector(&self) -> Option<C> {
        match self {
            Side::One(connector, _) | Side::All(connector) => Some(*connector),
            Side::Others => None,
        }
    }
}
