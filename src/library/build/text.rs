//! Writes a built system as BIP. Each port and each interaction gets a type of its own.

use super::{Atom, Interaction, System};
use crate::library::{Error, Model};

impl System {
    /// The system as the text of a `.bip` file.
    pub fn to_bip(&self) -> Result<String, Error> {
        let atoms = distinct(self.components.iter().map(|(_, atom)| atom));
        let mut lines = vec![format!("package {}", name(&self.name)?)];
        lines.extend(self.declarations.iter().map(|declaration| format!("  {declaration}")));
        for atom in &atoms {
            lines.extend(port_types(atom)?);
        }
        for atom in &atoms {
            lines.extend(atom_type(atom)?);
        }
        for interaction in &self.interactions {
            lines.extend(connector_type(self, interaction)?);
        }
        lines.extend(compound_type(self)?);
        Ok(lines.join("\n") + "\nend\n")
    }

    /// Checks the system. An error quotes the line of [`to_bip`](Self::to_bip) that is at fault.
    pub fn build(&self) -> Result<Model, Error> {
        Model::parse(&self.to_bip()?)
    }
}

fn port_types(atom: &Atom) -> Result<Vec<String>, Error> {
    let field = |variable: &String| match atom.data.iter().find(|(_, name)| name == variable) {
        Some((ty, _)) => Ok(format!("{ty} {variable}")),
        None => Err(Error::Input(format!("`{}` has no variable `{variable}`", atom.name))),
    };
    let port_type = |port| {
        let fields: Vec<_> = variables(atom, port).iter().map(field).collect::<Result<_, _>>()?;
        Ok(format!("  port type {}__{}({})", name(&atom.name)?, name(port)?, fields.join(", ")))
    };
    ports(atom).into_iter().map(port_type).collect()
}

fn atom_type(atom: &Atom) -> Result<Vec<String>, Error> {
    let places = distinct(atom.transitions.iter().flat_map(|t| [&t.from, &t.to]));
    let places: Vec<_> = places.into_iter().map(|place| name(place)).collect::<Result<_, _>>()?;
    let Some(initial) = places.first() else {
        return Err(Error::Input(format!("`{}` has no transition", atom.name)));
    };
    let mut lines = vec![format!("  atom type {}()", atom.name)];
    for (ty, variable) in &atom.data {
        lines.push(format!("    data {} {}", name(ty)?, name(variable)?));
    }
    for port in ports(atom) {
        let variables = variables(atom, port).join(", ");
        lines.push(format!("    export port {}__{port} {port}({variables})", atom.name));
    }
    lines.push(format!("    place {}", places.join(", ")));
    lines.push(format!("    initial to {initial}{}", block("do", &atom.initial_action)));
    for t in &atom.transitions {
        let (guard, action) = (provided(&t.guard), block("do", &t.action));
        lines.push(format!("    on {} from {} to {}{guard}{action}", t.port, t.from, t.to));
    }
    lines.push("  end".to_owned());
    Ok(lines)
}

/// Its ends are named after their components, so its code reads as `worker1.x`.
fn connector_type(system: &System, interaction: &Interaction) -> Result<Vec<String>, Error> {
    let (mut ends, mut parameters) = (Vec::new(), Vec::new());
    for path in &interaction.ports {
        let (component, port) = path.split_once('.').unwrap_or((path, ""));
        let found = system.components.iter().find(|(name, _)| name == component);
        let Some((_, atom)) = found.filter(|(_, atom)| ports(atom).contains(&port)) else {
            let name = &interaction.name;
            return Err(Error::Input(format!("interaction `{name}`: there is no port `{path}`")));
        };
        ends.push(component);
        parameters.push(format!("{}__{port} {component}", atom.name));
    }
    let ends = ends.join(" ");
    let code = provided(&interaction.guard) + &block("down", &interaction.transfer);
    let clause = if code.is_empty() { code } else { format!("\n    on {ends}{code}") };
    Ok(vec![
        format!("  connector type {}__Type({})", name(&interaction.name)?, parameters.join(", ")),
        format!("    define {ends}{clause}\n  end"),
    ])
}

fn compound_type(system: &System) -> Result<Vec<String>, Error> {
    let mut lines = vec!["  compound type Top()".to_owned()];
    for (component, atom) in &system.components {
        lines.push(format!("    component {} {}()", atom.name, name(component)?));
    }
    for Interaction { name, ports, .. } in &system.interactions {
        lines.push(format!("    connector {name}__Type {name}({})", ports.join(", ")));
    }
    for (low, high) in &system.priorities {
        lines.push(format!("    priority {low}__{high} {}:* < {}:*", name(low)?, name(high)?));
    }
    lines.push("  end".to_owned());
    Ok(lines)
}

fn ports(atom: &Atom) -> Vec<&str> {
    let with_data = atom.ports.iter().map(|(port, _)| port.as_str());
    distinct(with_data.chain(atom.transitions.iter().map(|t| t.port.as_str())))
}

fn variables<'a>(atom: &'a Atom, port: &str) -> &'a [String] {
    atom.ports.iter().rfind(|(name, _)| name == port).map_or(&[], |(_, variables)| variables)
}

fn provided(guard: &Option<String>) -> String {
    guard.as_ref().map_or(String::new(), |guard| format!(" provided ({guard})"))
}

fn block(keyword: &str, statements: &str) -> String {
    if statements.is_empty() { String::new() } else { format!(" {keyword} {{ {statements} }}") }
}

/// A name stays one word of the text.
fn name(text: &str) -> Result<&str, Error> {
    let is_word = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_word.then_some(text).ok_or_else(|| Error::Input(format!("{text:?} is not a name")))
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut seen, item| {
        if !seen.contains(&item) {
            seen.push(item);
        }
        seen
    })
}
