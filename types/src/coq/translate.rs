//! One derivation, as the `source` of `proof/Spec/Program.v` and the `certificate` of `proof/Checker/Check.v`.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::{Def, Node, Term, Terms, Var, grow};

use super::script::{Expression, Script, pair, word};
use crate::{Derivation, Line, Rule, Shape, Strict, System, Type, Types};

pub struct Translation<'a> {
    script: &'a mut Script,
    system: System,
    terms: &'a Terms,
    types: &'a mut Types,
    derivation: &'a Derivation,
    /// The premises to leave out.
    spare: FxHashSet<Line>,
    /// The number of each variable of the term at hand.
    variables: FxHashMap<Var, usize>,
    /// The table of the strict types that have been mentioned, and the index of each in it.
    shapes: Vec<Expression>,
    indices: FxHashMap<Strict, usize>,
}

impl<'a> Translation<'a> {
    pub fn new(
        script: &'a mut Script,
        system: System,
        terms: &'a Terms,
        types: &'a mut Types,
        derivation: &'a Derivation,
        spare: FxHashSet<Line>,
    ) -> Self {
        let (variables, shapes, indices) = Default::default();
        Self { script, system, terms, types, derivation, spare, variables, shapes, indices }
    }

    /// Defines `definitions{k}`, `query{k}`, and a `certificate{k}` for the query applied to so many numerals.
    pub fn write(mut self, k: usize, arguments: u32) {
        let (derivation, root) = (self.derivation, self.derivation.root());
        let mut definitions = Vec::new();
        for (def, lemma) in derivation.lemmas() {
            let (body, name) = (self.whole_term(lemma.line), format!("body{k}_{}", number(def)));
            self.script.comment(&format!("Def {} is {}", number(def), self.terms.names.text(lemma.name)));
            self.script.define(&name, &body);
            definitions.push(pair(word(number(def)), word(name)));
        }
        let definitions = self.script.list(definitions);
        self.script.define(&format!("definitions{k} : list (positive * source)"), &definitions);
        let query = self.whole_term(root);
        self.script.define(&format!("query{k}"), &query);

        let lemmas = derivation.lemmas().map(|(_, lemma)| self.line(lemma.line)).collect();
        let lemmas = self.script.list(lemmas);
        let function = (self.line(root), derivation[root].ty);
        let (conclusion, _) = (0..arguments).fold(function, |function, _| self.apply_to_numeral(function));
        let shapes = self.script.list(self.shapes);
        let certificate = self.script.apply("Build_certificate", [shapes, lemmas, conclusion]);
        self.script.define(&format!("certificate{k}"), &certificate);
    }

    fn whole_term(&mut self, line: Line) -> Expression {
        self.variables = FxHashMap::default();
        self.term(self.derivation[line].term)
    }

    fn term(&mut self, term: Term) -> Expression {
        let (constructor, parts) = grow(|| match self.terms[term] {
            Node::Var(x) => ("Var", vec![self.var(x)]),
            Node::Abs(x, m) => ("Abs", vec![self.var(x), self.term(m)]),
            Node::App(m, n) => ("App", vec![self.term(m), self.term(n)]),
            Node::Era(x, m) => ("Era", vec![self.var(x), self.term(m)]),
            Node::Dup(x, y, z, m) => ("Dup", vec![self.var(x), self.var(y), self.var(z), self.term(m)]),
            Node::Sub(m, n, x) => ("Sub", vec![self.term(m), self.term(n), self.var(x)]),
            Node::Def(def) => ("Def", vec![word(number(def))]),
            Node::Numeral(numeral) => ("Num", vec![word(numeral.value())]),
        });
        self.script.apply(constructor, parts)
    }

    fn var(&mut self, x: Var) -> Expression {
        let next = self.variables.len() + 1;
        word(self.variables.entry(x).or_insert(next))
    }

    fn line(&mut self, line: Line) -> Expression {
        let (derivation, rule) = (self.derivation, self.rule(line));
        let kept: Vec<_> = derivation.premises(line).iter().filter(|premise| !self.spare.contains(premise)).collect();
        let premises = kept.into_iter().map(|&premise| grow(|| self.line(premise))).collect();
        self.judgement(rule, derivation[line].ty, premises)
    }

    fn judgement(&mut self, rule: Expression, ty: Strict, premises: Vec<Expression>) -> Expression {
        let parts = [rule, self.strict(ty), self.script.list(premises)];
        self.script.apply("line", parts)
    }

    fn rule(&mut self, line: Line) -> Expression {
        let judgement = &self.derivation[line];
        match (judgement.rule, self.terms[judgement.term]) {
            (Rule::Ax, Node::Numeral(_)) => word("num"),
            (Rule::Ax, Node::Def(def)) => {
                let parts = self.instance(def, line);
                self.script.apply("def", [parts])
            }
            (Rule::Ax, _) => word("ax"),
            (Rule::ArrowI, _) => word("arrow_i"),
            (Rule::ArrowE, _) => word("arrow_e"),
            (Rule::Cont, _) => word("cont"),
            (Rule::Thin, _) => {
                let erased = if self.system == System::Uniform { self.derivation.erased(line) } else { Type::TOP };
                let erased = self.intersection(erased);
                self.script.apply("thin", [erased])
            }
            (Rule::Subst, _) => word("subst"),
        }
    }

    /// (→E), with (Num) for each member of the function's domain, or for one at any type if that is ⊤.
    fn apply_to_numeral(&mut self, (function, ty): (Expression, Strict)) -> (Expression, Strict) {
        let Shape::Arrow(domain, result) = self.types.shape(ty) else { unreachable!("the typing takes numerals") };
        let mut uses: Vec<_> = self.types.members(domain).collect();
        if uses.is_empty() {
            let endomorphism = self.types.arrow(result.into(), result);
            uses.push(self.types.arrow(endomorphism.into(), endomorphism));
        }
        let mut premises = vec![function];
        premises.extend(uses.into_iter().map(|ty| self.judgement(word("num"), ty, Vec::new())));
        (self.judgement(word("arrow_e"), result, premises), result)
    }

    /// Each part of the type of `def`, paired with what the substitution at `line` makes of it.
    fn instance(&mut self, def: Def, line: Line) -> Expression {
        let is_atom = |&(atom, _): &(Strict, Strict)| self.types.shape(atom) == Shape::Atom;
        let atoms = self.derivation.instance(line).iter().copied().filter(is_atom).collect();
        let mut images = FxHashMap::default();
        if let Some(lemma) = self.derivation.lemma(def) {
            self.image(self.derivation[lemma.line].ty, &atoms, &mut images);
        }
        let mut images: Vec<_> = images.into_iter().collect();
        images.sort_unstable();
        let parts = images.into_iter().map(|(part, image)| pair(self.strict(part), self.strict(image))).collect();
        self.script.list(parts)
    }

    fn image(&mut self, ty: Strict, atoms: &Images, images: &mut Images) -> Strict {
        let image = match (images.get(&ty), self.types.shape(ty)) {
            (Some(&image), _) => return image,
            (None, Shape::Arrow(domain, result)) => grow(|| {
                let members: Vec<_> = self.types.members(domain).collect();
                let members: Vec<_> = members.into_iter().map(|member| self.image(member, atoms, images)).collect();
                let (domain, result) = (self.types.intersection(members), self.image(result, atoms, images));
                self.types.arrow(domain, result)
            }),
            (None, _) => atoms.get(&ty).copied().unwrap_or(ty),
        };
        images.insert(ty, image);
        image
    }

    /// The index of `ty`, which enters the table after its parts.
    fn strict(&mut self, ty: Strict) -> Expression {
        if let Some(index) = self.indices.get(&ty) {
            return word(index);
        }
        let shape = match self.types.shape(ty) {
            Shape::Arrow(domain, result) => {
                let parts = grow(|| [self.intersection(domain), self.strict(result)]);
                self.script.apply("arrow", parts)
            }
            _ => word("atom"),
        };
        let index = self.shapes.len() + 1;
        self.shapes.push(pair(word(index), shape));
        self.indices.insert(ty, index);
        word(index)
    }

    fn intersection(&mut self, ty: Type) -> Expression {
        let members: Vec<_> = self.types.members(ty).collect();
        let members = members.into_iter().map(|member| self.strict(member)).collect();
        self.script.list(members)
    }
}

type Images = FxHashMap<Strict, Strict>;

/// Coq's `positive` starts at 1.
fn number(def: Def) -> usize {
    def.index() + 1
}
