//! The declarations on which all else is built.

use super::expr::Scope;
use super::generator::Generator;
use super::{Feature, mock};
use rvmt_spec::model::{Constant, PortType, Type, Typed};

impl Generator {
    /// Declares the external functions, the constants and the port types.
    pub fn declarations(&mut self) {
        if self.has(Feature::Externs) {
            mock::declare(&mut self.model);
        }
        while self.model.constants.len() < 3 && self.uses(Feature::Parameters, 60) {
            let (name, ty) = (format!("K{}", self.model.constants.len()), self.native_type());
            let value = self.small_value(ty, &Scope::constant(Vec::new()));
            self.model.constants.push(Constant { name, ty, value });
        }
        self.declare_port_type("Signal", &[]);
        if self.has(Feature::Transfer) {
            self.declare_port_type("One", &[Type::Int]);
            if self.uses(Feature::Large, 70) {
                let types = [self.data_type(), self.data_type()];
                self.declare_port_type("Two", &types);
            }
        }
    }

    fn declare_port_type(&mut self, name: &str, types: &[Type]) {
        let field = |(name, &ty): (&str, &Type)| Typed { name: name.into(), ty };
        let fields = ["a", "b"].into_iter().zip(types).map(field).collect();
        self.model.port_types.push(PortType { name: name.into(), fields });
    }
}
