//! The baseline: a program as Haskell closures, normalised by evaluation, with call-by-need.

use rclc_calculus::{Node, Program, QueryKind, Term, Terms, church};

const HEADER: &str = r"{-# LANGUAGE BangPatterns #-}
import GHC.Exts (noinline)
data V = F !(V -> V) | N !Int | A !V V
infixl 9 %
(%) :: V -> V -> V
F f % a = f a
n % a = A n a
{-# INLINE (%) #-}
count :: Int -> Int -> V -> Int
count !d !n (F f) = count (d + 1) (n + 1) (f (N d))
count _ n (N _) = n + 1
count d n (A f a) = count d (count d (n + 1) f) a
same :: Int -> V -> V -> Bool
same !d (F f) (F g) = let v = N d in same (d + 1) (f v) (g v)
same _ (N i) (N j) = i == j
same d (A f a) (A g b) = same d f g && same d a b
same _ _ _ = False
";

/// A Haskell program that prints what `--print size` does. The program must be closed and plain.
pub fn translate(mut program: Program) -> String {
    let mut source = String::from(HEADER);
    let terms = &mut program.terms;
    for (def, definition) in &program.definitions {
        source += &format!("{def} :: V\n{def} = {}\n", expression(terms, definition.body));
    }
    source += "main :: IO ()\nmain = do\n";
    for query in &program.queries {
        source += &match query.kind {
            QueryKind::Normalise(term) => format!("  print (count 0 0 {})\n", expression(terms, term)),
            QueryKind::Equal(left, right) => {
                let (left, right) = (expression(terms, left), expression(terms, right));
                format!("  putStrLn (if same 0 {left} {right} then \"true\" else \"false\")\n")
            }
        };
    }
    source
}

fn expression(terms: &mut Terms, term: Term) -> String {
    match terms[term] {
        Node::Var(x) => x.to_string(),
        Node::Def(def) => def.to_string(),
        Node::Abs(x, body) => format!("(F (\\{x} -> {}))", expression(terms, body)),
        // GHC's inliner would unroll self-application for ever.
        Node::App(f, a) if matches!(terms[f], Node::Var(_)) && terms[f] == terms[a] => {
            format!("(noinline {0} % {0})", expression(terms, f))
        }
        Node::App(f, a) => format!("({} % {})", expression(terms, f), expression(terms, a)),
        Node::Numeral(numeral) => {
            let written = church(terms, numeral.value());
            expression(terms, written)
        }
        Node::Era(..) | Node::Dup(..) | Node::Sub(..) => "(error \"only plain terms are translated\")".into(),
    }
}
