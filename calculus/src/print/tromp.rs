//! John Tromp's lambda diagrams, as SVG.
//!
//! An abstraction is a horizontal bar, and a variable a vertical line down from the bar that binds it. An
//! application links the leftmost variable of its argument to that of its function. Each variable has a column, in
//! the order of the text. Tromp draws closed terms only; here a free variable hangs from its name.

use std::fmt::Write;

use super::show;
use crate::index_map::IndexMap;
use crate::{Node, Term, Terms, Var};

/// In units of the width of a line.
const COLUMN: u64 = 4;
const ROW: u64 = 2;
const MARGIN: u64 = 3;
/// The height of the letters of a name, which is written upwards. A letter is about 0.6 times as wide.
const FONT: u64 = 3;

/// A unit takes so many pixels, unless the picture would then be larger than `MAX_PIXELS` either way.
const PIXELS: f64 = 6.0;
const MAX_PIXELS: f64 = 4000.0;

/// One picture with the diagrams of some plain λ-terms, one below the other.
///
/// It is black on white. A page restyles it through its one `rect`, and `color` for the rest.
pub fn tromp_diagram(terms: &Terms, plain: &[Term]) -> String {
    let mut picture = Picture::default();
    for &term in plain {
        picture.draw(terms, term);
    }
    let Picture { lines, names, width, height } = picture;
    let (width, height) = (width + 2 * MARGIN, height + MARGIN);
    let scale = PIXELS.min(MAX_PIXELS / width.max(height) as f64);
    let [across, down] = [width, height].map(|units| (units as f64 * scale).ceil());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{across}\" height=\"{down}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\" font-family=\"monospace\" font-size=\"{FONT}\">\n\
         <title>Tromp diagram</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n\
         <path fill=\"none\" stroke=\"currentColor\" stroke-linecap=\"square\" transform=\"translate(.5 .5)\" d=\"\n\
         {lines}\"/>\n{names}</svg>\n"
    )
}

#[derive(Default)]
struct Picture {
    /// The data of the path.
    lines: String,
    /// The `text` elements.
    names: String,
    width: u64,
    height: u64,
}

enum Task {
    /// A term, and the first row that is free for it.
    Draw(Term, u64),
    Bar(u64),
    Link,
}

/// The leftmost variable of a subterm that has been drawn, whose line is still open at its lower end.
struct Stem {
    x: u64,
    top: u64,
    /// The first row that is free below the subterm.
    bottom: u64,
}

impl Picture {
    fn draw(&mut self, terms: &Terms, term: Term) {
        let free = crate::free_vars(terms, term).into_iter().map(|x| terms.spelling(x).chars().count() as u64);
        let top = self.height + MARGIN + free.max().map_or(0, |letters| (letters * FONT * 2).div_ceil(3) + 1);
        let (mut bars, mut stems) = (IndexMap::<Var, u64>::default(), Vec::<Stem>::new());
        let (mut pending, mut next_x) = (vec![Task::Draw(term, top)], MARGIN + 1);
        while let Some(task) = pending.pop() {
            match task {
                Task::Draw(term, y) => match terms[term] {
                    Node::Abs(x, body) => {
                        bars.insert(x, y);
                        pending.extend([Task::Bar(y), Task::Draw(body, y + ROW)]);
                    }
                    Node::App(m, n) => pending.extend([Task::Link, Task::Draw(n, y), Task::Draw(m, y)]),
                    node => {
                        let bar = node.occurrence().and_then(|x| bars.get(&x)).copied();
                        if bar.is_none() {
                            self.name(&show(terms, term).to_string(), next_x, top);
                        }
                        stems.push(Stem { x: next_x, top: bar.unwrap_or(top), bottom: y.max(top + ROW) });
                        next_x += COLUMN;
                    }
                },
                Task::Bar(y) => {
                    let body = stems.last().expect("the body has been drawn");
                    self.line(format_args!("M{} {y}H{}", body.x - 1, next_x - COLUMN + 1));
                }
                Task::Link => {
                    let (Some(argument), Some(function)) = (stems.pop(), stems.last_mut()) else {
                        unreachable!("both sides have been drawn")
                    };
                    let y = function.bottom.max(argument.bottom);
                    function.bottom = y + ROW;
                    self.line(format_args!("M{} {}V{y}H{}", argument.x, argument.top, function.x));
                }
            }
        }
        let Stem { x, top, bottom } = stems.pop().expect("the term has been drawn");
        self.line(format_args!("M{x} {top}V{bottom}"));
        (self.width, self.height) = (self.width.max(next_x - MARGIN - 2), bottom + 1);
    }

    fn line(&mut self, line: std::fmt::Arguments) {
        writeln!(self.lines, "{line}").expect("a string takes any text");
    }

    fn name(&mut self, name: &str, x: u64, y: u64) {
        let name = name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        // One letter needs no turning.
        let place = match name.chars().count() {
            1 => format!("x=\"{x}.5\" y=\"{}\" text-anchor=\"middle\"", y - 1),
            _ => format!("transform=\"translate({}.3 {}) rotate(-90)\"", x + 1, y - 1),
        };
        writeln!(self.names, "<text {place} fill=\"currentColor\">{name}</text>").expect("a string takes any text");
    }
}
