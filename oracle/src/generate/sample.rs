//! A whole system with its properties.

use super::Feature::{Large, Parameters};
use super::action::Stored;
use super::builder::Builder;
use super::compound::CompoundSketch;
use super::parts::{PartKind, Parts, values};
use super::property::PropertySketch;
use super::scope::{Context, Scope};
use super::strategies::{Strategies, fields};
use proptest::prelude::{BoxedStrategy, Just, Strategy};
use rvmt_lang::{bip, property};
use rvmt_spec::model::{Arithmetic, Constant, Type};
use rvmt_spec::monitor::{AnyProperty, Property};
use rvmt_spec::system::{System, instantiate_with};
use std::fmt;

/// A generated system. Its constructs have no positions until it is printed and read back.
///
/// `{:?}` gives the text of its model and of its monitors.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    pub system: System,
    pub properties: Vec<Property>,
    /// The same, but with [`Feature::Bounds`](super::Feature::Bounds) some formulas have bounds.
    pub any_properties: Vec<AnyProperty>,
}

#[derive(Clone, Debug)]
struct SampleSketch {
    arithmetic: Arithmetic,
    most_atoms: usize,
    pair: [Type; 2],
    constants: Parts<(Type, Stored)>,
    root: CompoundSketch,
    properties: Parts<PropertySketch>,
    tick: usize,
}

impl Strategies {
    /// It gives `None` only while it shrinks.
    pub fn sample(&self, arithmetic: BoxedStrategy<Arithmetic>) -> BoxedStrategy<Option<Sample>> {
        let chances = [60, 35, 20].map(|percent| self.with(Parameters, percent));
        let sketch = fields!(SampleSketch {
            arithmetic: arithmetic,
            most_atoms: Just(if self.has(Large) { 6 } else { 3 }),
            pair: [self.data_type(), self.data_type()],
            constants: self.parts(PartKind::Action, &chances, (self.native_type(), self.stored())),
            root: self.root(),
            properties: self.properties(),
            tick: self.tick(),
        });
        sketch.prop_map(|sketch| sketch.build()).boxed()
    }
}

impl SampleSketch {
    fn build(&self) -> Option<Sample> {
        let mut builder = Builder::new(self.arithmetic, self.pair, self.tick);
        for constant in &self.constants {
            let (name, (ty, value)) = (format!("K{}", builder.constants.len()), &constant.value);
            let value =
                builder.stored(value, *ty, &Scope::reading(Vec::new(), Context::Constant))?;
            builder.model.constants.push(Constant { name, ty: *ty, value });
            builder.constants.push(constant.key);
        }
        let (root, components) = builder.root(&self.root, self.most_atoms)?;
        builder.declare_crate();
        builder.constants.clear();
        let model = std::mem::take(&mut builder.model);
        let system = instantiate_with(model, root, Vec::new(), self.arithmetic).ok()?;
        let system = system.with_timing(std::mem::take(&mut builder.timing));
        let (mut properties, mut any_properties) = (Vec::new(), Vec::new());
        for (n, sketch) in values(&self.properties).enumerate() {
            let [plain, any] = builder.property(sketch, format!("m{n}"), &system, &components)?;
            properties.push(plain.into_unbounded()?);
            any_properties.push(any);
        }
        Some(Sample { system, properties, any_properties })
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\n{}", bip::print_system(&self.system))?;
        self.any_properties
            .iter()
            .try_for_each(|it| write!(out, "\n{}", property::print(it, &self.system)))
    }
}
