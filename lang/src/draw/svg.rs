//! The few SVG shapes that a picture of a trace needs. Each is one format string, so they take no crate.

use super::text::xml;
use std::fmt::Write;

/// A generous width of a character, since the viewer picks the font.
const CHARACTER_WIDTH: i64 = 7;

pub(super) fn width_of(text: &str) -> i64 {
    text.chars().map(|c| if c.is_ascii() { 1 } else { 2 }).sum::<i64>() * CHARACTER_WIDTH
}

/// Where a text stands relative to its point.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// Shapes, each drawn over the earlier ones.
#[derive(Default)]
pub(super) struct Layer(String);

impl Layer {
    /// A text whose middle is at the height `y`.
    pub(super) fn text(&mut self, (x, y): (i64, i64), anchor: Anchor, colour: &str, text: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        let (y, text) = (y + 4, xml(text));
        self.add(format_args!(
            r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{text}</text>"#
        ));
    }

    /// A text that stays legible where lines cross it.
    pub(super) fn backed_text(&mut self, at: (i64, i64), colour: &str, text: &str) {
        self.add(format_args!(r##"<g stroke="#fff" stroke-width="3" paint-order="stroke">"##));
        self.text(at, Anchor::Start, colour, text);
        self.add(format_args!("</g>"));
    }

    pub(super) fn line(&mut self, (x1, y1): (i64, i64), (x2, y2): (i64, i64), style: &str) {
        self.add(format_args!(r#"<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>"#));
    }

    pub(super) fn dot(&mut self, (x, y): (i64, i64), colour: &str) {
        self.add(format_args!(r#"<circle cx="{x}" cy="{y}" r="4" fill="{colour}"/>"#));
    }

    /// A bar around the height `y`, with a tooltip.
    pub(super) fn bar(
        &mut self,
        (left, right): (i64, i64),
        y: i64,
        radius: i64,
        fill: &str,
        tip: &str,
    ) {
        let (y, width, tip) = (y - 10, right - left, xml(tip));
        self.add(format_args!(
            r#"<rect x="{left}" y="{y}" width="{width}" height="20" rx="{radius}" fill="{fill}"><title>{tip}</title></rect>"#
        ));
    }

    fn add(&mut self, shape: std::fmt::Arguments) {
        let _ = writeln!(self.0, "{shape}");
    }
}

/// A whole picture, on white so that it reads on a dark page too.
pub(super) fn document((width, height): (i64, i64), title: &str, layers: [Layer; 3]) -> String {
    let (title, shapes) = (xml(title), layers.map(|layer| layer.0).concat());
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
{shapes}</svg>
"##
    )
}
