//! Derivations for LaTeX's bussproofs, in parts that fit a page.
//!
//! TeX cannot break a tree, and refuses one that is a few metres wide. So sizes are estimated here, in points. A long
//! judgement is broken into rows, and a very long one gets a name. Where a tree would outgrow the page, its largest
//! premises get names, and follow as trees of their own.

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;

use rclc_calculus::latex;

use super::tree::Tree;
use crate::Line;

/// The room for a tree: 16 cm by 17 cm.
const PAGE: Size = Size { width: 450, height: 480 };
/// The width of a row of a judgement, and the rows of the longest one that has no name.
const ROW_WIDTH: u32 = 380;
const MAX_ROWS: usize = 10;
const ROW_HEIGHT: u32 = 12;
/// What an inference adds to its conclusion: its label, and its bar.
const INFERENCE: Size = Size { width: 40, height: 7 };
const AXIOM_LABEL: u32 = 25;
const NAME: Size = Size { width: 25, height: ROW_HEIGHT };
const BETWEEN_PREMISES: u32 = 15;

/// The words of bussproofs for one to five premises, which is all that it takes.
const INFERENCES: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];

#[derive(Clone, Copy, Default)]
struct Size {
    width: u32,
    height: u32,
}

#[derive(Clone, Default)]
struct Setting {
    conclusion: String,
    /// Of the tree that ends in this line.
    size: Size,
    /// Whether that tree is set apart, under a name.
    is_apart: bool,
}

pub(super) struct Typesetter<'a, 't> {
    tree: &'t mut Tree<'a>,
    settings: SecondaryMap<Line, Setting>,
    /// The judgements that have names.
    long: Vec<String>,
    /// The parts that have been named but not yet written, and how many names there are.
    waiting: VecDeque<(usize, Line)>,
    parts: usize,
    bytes: usize,
}

impl<'a, 't> Typesetter<'a, 't> {
    /// Gives `None` if the text is too long.
    pub fn write(tree: &'t mut Tree<'a>) -> Option<()> {
        let typing = tree.typing;
        let (settings, long, waiting) = Default::default();
        let mut this = Self { tree, settings, long, waiting, parts: 0, bytes: 0 };
        // Atoms are named as they first appear, which should be in the conclusion.
        this.judgement(typing.derivation.root())?;
        for (_, root) in typing.trees() {
            this.lay_out(root)?;
        }
        for (name, root) in typing.trees() {
            if let Some(name) = name {
                this.tree.printer.put("\\noindent The definition $").name(name).put("$:\\par\n");
            }
            this.prooftree(root);
            while let Some((number, line)) = this.waiting.pop_front() {
                this.put(&format!("\\noindent ${}$:\\nopagebreak\n", part(number)));
                this.prooftree(line);
            }
        }
        for (index, text) in std::mem::take(&mut this.long).into_iter().enumerate() {
            this.paragraph(&format!("where $J_{{{}}}$ is ", index + 1), &text);
        }
        let mut index = 0;
        while index < this.tree.printer.named.len() {
            let text = this.capture(|tree| _ = tree.printer.definition(index))?;
            this.paragraph("where ", &text);
            index += 1;
        }
        Some(())
    }

    /// Decides how each line of the tree at `root` is set, from the axioms down.
    fn lay_out(&mut self, root: Line) -> Option<()> {
        let derivation = &self.tree.typing.derivation;
        let mut pending = vec![(root, 0)];
        while let Some((line, done)) = pending.pop() {
            match derivation.premises(line).get(done) {
                Some(&premise) => pending.extend([(line, done + 1), (premise, 0)]),
                None => self.settings[line] = self.set(line, derivation.premises(line))?,
            }
        }
        Some(())
    }

    fn set(&mut self, line: Line, premises: &[Line]) -> Option<Setting> {
        let (conclusion, own) = self.conclusion(line)?;
        if premises.len() > INFERENCES.len() {
            premises.iter().for_each(|&premise| self.settings[premise].is_apart = true);
        }
        let label = if premises.is_empty() { AXIOM_LABEL } else { INFERENCE.width };
        loop {
            let shown = premises.iter().take(INFERENCES.len()).map(|&premise| &self.settings[premise]);
            let sizes = shown.map(|setting| if setting.is_apart { NAME } else { setting.size });
            let width = sizes.clone().map(|size| size.width + BETWEEN_PREMISES).sum::<u32>();
            let size = Size {
                // A label sticks out only beside the widest bar.
                width: width.saturating_sub(BETWEEN_PREMISES).max(own.width + label)
                    + if premises.len() > 1 { INFERENCE.width / 2 } else { 0 },
                height: sizes.map(|size| size.height).max().unwrap_or(0) + own.height + INFERENCE.height,
            };
            let whole = premises.iter().copied().filter(|&premise| !self.settings[premise].is_apart);
            let largest = match (size.width > PAGE.width, size.height > PAGE.height) {
                (true, _) => whole.max_by_key(|&premise| self.settings[premise].size.width),
                (_, true) => whole.max_by_key(|&premise| self.settings[premise].size.height),
                _ => None,
            };
            match largest {
                Some(premise) => self.settings[premise].is_apart = true,
                None => return Some(Setting { conclusion, size, is_apart: false }),
            }
        }
    }

    fn conclusion(&mut self, line: Line) -> Option<(String, Size)> {
        let text = self.judgement(line)?;
        let rows = latex::rows(&text, ROW_WIDTH);
        let width = rows.iter().map(|&(_, width)| width).max().unwrap_or(0);
        let size = Size { width, height: ROW_HEIGHT * rows.len() as u32 };
        Some(if rows.len() > MAX_ROWS || width > PAGE.width {
            self.long.push(text);
            (format!("J_{{{}}}", self.long.len()), NAME)
        } else if rows.len() > 1 {
            let rows: Vec<&str> = rows.into_iter().map(|(row, _)| row).collect();
            (format!("\\begin{{array}}{{@{{}}l@{{}}}}\n{}\n\\end{{array}}", rows.join("\\\\{}\n")), size)
        } else {
            (text, size)
        })
    }

    fn prooftree(&mut self, root: Line) {
        let derivation = &self.tree.typing.derivation;
        self.put("\\begin{prooftree}\n");
        let mut pending = vec![(root, 0)];
        while let Some((line, done)) = pending.pop() {
            let premises = derivation.premises(line);
            if premises.len() > INFERENCES.len() {
                let names: Vec<String> = premises.iter().map(|&premise| self.name(premise)).collect();
                self.put(&format!("\\AxiomC{{${} \\quad\\cdots\\quad {}$}}\n", names[0], names[names.len() - 1]));
            } else if let Some(&premise) = premises.get(done) {
                pending.push((line, done + 1));
                if self.settings[premise].is_apart {
                    let name = self.name(premise);
                    self.put(&format!("\\AxiomC{{${name}$}}\n"));
                } else {
                    pending.push((premise, 0));
                }
                continue;
            } else if premises.is_empty() {
                self.put("\\AxiomC{}\n");
            }
            let (rule, inference) = (self.tree.label(line), INFERENCES[done.max(1) - 1]);
            let conclusion = &self.settings[line].conclusion;
            self.put(&format!("\\RightLabel{{$(\\mathit{{{rule}}})$}}\n\\{inference}InfC{{${conclusion}$}}\n"));
        }
        self.put("\\end{prooftree}\n");
    }

    /// Names the tree that ends in `line`, to be written later.
    fn name(&mut self, line: Line) -> String {
        self.parts += 1;
        self.waiting.push_back((self.parts, line));
        part(self.parts)
    }

    fn paragraph(&mut self, words: &str, formula: &str) {
        self.put(&format!("{{\\raggedright\\noindent {words}{}\\par}}\n", latex::formula(formula)));
    }

    fn judgement(&mut self, line: Line) -> Option<String> {
        self.capture(|tree| _ = tree.judgement(line, ""))
    }

    /// What `print` writes, taken back out of the text.
    fn capture(&mut self, print: impl FnOnce(&mut Tree)) -> Option<String> {
        let start = self.tree.printer.text.len();
        print(self.tree);
        let text = self.tree.printer.text.split_off(start);
        self.bytes += text.len();
        (self.bytes <= super::printer::MAX_BYTES / 2).then_some(text)
    }

    fn put(&mut self, text: &str) {
        self.tree.printer.put(text);
    }
}

fn part(number: usize) -> String {
    format!("\\mathcal{{D}}_{{{number}}}")
}
