//! A connector type with data parameters is a template. Each use gets a type without them.

use crate::bip::limits::MAX_TOKENS;
use crate::bip::problem::Result;
use crate::bip::syntax::{Connector, Data, Package};
use rustc_hash::FxHashMap;

pub(super) fn expand_templates(package: &mut Package) -> Result<()> {
    let mut templates = FxHashMap::default();
    for template in package.connectors.extract_if(.., |each| !each.parameters.is_empty()) {
        let name = template.name.clone();
        if templates.insert(name.text.clone(), template).is_some() {
            return Err(name.problem(format!("connector type `{name}` is declared twice")));
        }
    }
    let (mut uses, mut tokens) = (0, 0);
    for body in package.compounds.iter_mut().map(|compound| &mut compound.body) {
        for (link, arguments) in body.template_arguments.drain(..) {
            let (ty, count) = (&mut body.links[link].ty, arguments.len());
            let template = templates.get(&ty.text).filter(|found| found.parameters.len() == count);
            let Some(template) = template else {
                let cause = format!(
                    "this file has no connector type `{ty}` with {count} data parameter(s)"
                );
                return Err(ty.problem(cause));
            };
            (uses, tokens) = (uses + 1, tokens + template.tokens);
            if tokens > MAX_TOKENS {
                let cause = format!("the copies of `{ty}` exceed the limit of {MAX_TOKENS} tokens");
                return Err(ty.problem(cause));
            }
            ty.text = format!("{ty}__{uses}").into();
            let mut connector = Connector { name: ty.clone(), ..template.clone() };
            let given = connector.parameters.drain(..).zip(arguments);
            let variables = given.map(|(data, value)| Data { value: Some(value), ..data });
            connector.variables.splice(..0, variables);
            package.connectors.push(connector);
        }
        if let Some(link) = body.links.iter().find(|link| templates.contains_key(&link.ty.text)) {
            return Err(link
                .name
                .problem(format!("`{}` needs arguments after its ports", link.ty)));
        }
    }
    Ok(())
}
