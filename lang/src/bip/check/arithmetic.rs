//! What the choice of an arithmetic means to the reader.

use super::checker::Checker;
use crate::bip::problem::{Problem, Result};
use rvmt_spec::model::{Arithmetic, Float, Position, Value};

impl Checker<'_> {
    /// The value of a literal. The official compiler reads numbers into 32 bits.
    pub(super) fn literal(&mut self, written: &Value, at: Position) -> Result<Value> {
        match *written {
            _ if self.arithmetic != Arithmetic::Official => Ok(written.clone()),
            Value::Int(number) if i32::try_from(number).is_err() => {
                Err(Problem::new(at, "this number does not fit an `int` of 32 bits")
                    .help("without --official, an `int` has 64 bits"))
            }
            Value::Float(Float(number)) if rounded(number) != number => {
                let value = Value::Float(Float(rounded(number)));
                // One warning is enough to point at all such numbers.
                if self.warnings.is_empty() {
                    let cause = format!(
                        "this number is read as {value}: the official compiler rounds each \
                         `float` literal to single precision"
                    );
                    self.warnings.push(Problem::new(at, cause));
                }
                Ok(value)
            }
            _ => Ok(written.clone()),
        }
    }
}

/// The number as C++ reads it from the shortest text of its single-precision value. Beyond that
/// range the official build fails, and the number stays as it is.
fn rounded(number: f64) -> f64 {
    let read = (number as f32).to_string().parse().ok();
    read.filter(|it: &f64| it.is_finite()).unwrap_or(number)
}
