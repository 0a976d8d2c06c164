//! Each way in which a module can be wrong is refused, at its place.

const PRELUDE: &str = "query main
fn main() { return @id }
fn id(x) { return x }
fn peek(&x) { return x }
fn pair(a, b, k) { tail apply k(a, b) }
";

/// `text` has `«` and `»` around the place of its fault.
#[track_caller]
fn refused(text: &str, message: &str) {
    let marked = format!("{PRELUDE}{text}");
    let (before, rest) = marked.split_once('«').unwrap();
    let (place, after) = rest.split_once('»').unwrap();
    let error = rclc_ir::parse(&[before, place, after].concat()).unwrap_err();
    assert!(error.message.contains(message), "{error}");
    assert_eq!(error.span, before.len()..before.len() + place.len(), "{error}");
}

#[test]
fn the_prelude_is_valid() {
    assert_eq!(rclc_ir::parse(PRELUDE).unwrap().functions.len(), 4);
}

#[test]
fn linearity() {
    refused("fn f(x) { «tail apply x(x)» }", "`x` is not defined, or has been consumed");
    refused("fn f(x, y) { «return x» }", "`y` is never consumed");
    refused("fn f(x, y) { «y, z = copy x» tail apply y(z) }", "`y` is defined again");
    refused("fn «f»(x, x) { return x }", "`x` is defined again");
    refused("fn f(x, y) { case x as v when 0 of 1 with 0 { «return v» } else { tail apply v(y) } }", "`y` is never");
}

#[test]
fn arities() {
    refused("fn f(x) { «tail call pair(x)» }", "3 parameters");
    refused("fn f(x, y) { «t = thunk id(x, y)» return t }", "1 parameters");
    refused("fn f(x) { t = thunk «pair»(x) return t }", "a thunk has all 3");
    refused("fn f() { «t = closure id()» return t }", "is static");
    refused("fn f() { return @«main» }", "0 parameters");
    refused("query «id»", "1 parameters");
    let params: Vec<_> = (0..256).map(|index| format!("x{index}")).collect();
    refused(&format!("fn «f»({}) {{ return x0 }}", params.join(", ")), "limit is 255");
}

#[test]
fn fields() {
    refused("fn f(x) { «a, b = open x» tail apply a(b) }", "not known to be a constructor");
    let case = |arm: &str| format!("fn f(x) {{ case x as v when 0 of 1 with 2 {{ {arm} }} else {{ return v }} }}");
    refused(&case("«a = field 2 of v» tail apply a(v)"), "such a field");
    refused(&case("«a = open v» return a"), "such a field");
    refused(&case("drop v «a = field 0 of v» return a"), "has been consumed");
    refused(&case("«a, b = open v» tail apply a(b)").replace("(x)", "(&x)"), "borrowed");
    refused(
        "fn f(x) { case x as v when 0 of 1 with 2 { return v } else { «a = field 0 of v» tail apply a(v) } }",
        "such a",
    );
    refused("fn f(x) { «case x as v» when 1 of 1 with 0 { return v } else { return v } }", "number of choices");
}

#[test]
fn loans() {
    refused("fn f(x) { «tail call peek(&x)» }", "`x` is never consumed");
    refused("fn f(x) { «y = call peek(&x, x)» return y }", "has been consumed");
    refused("fn f(x) { «t = thunk peek(x)» return t }", "can only be called");
    refused("fn f() { return @«peek» }", "can only be called");
    refused("fn f(x) { tail call «peek»(x) }", "`&`");
}

#[test]
fn statics() {
    refused("static $«s» = thunk f()\nfn f() { t = closure pair($s) return t }", "can reach itself");
    refused("static $s = closure pair($«s»)", "no static `$s` comes before");
    refused("static $«s» = closure pair(x)", "only statics");
}

#[test]
fn syntax() {
    refused("fn «id»(x) { return x }", "defined twice");
    refused("fn f(x) { tail call «g»(x) }", "no function `g`");
    refused("fn f(x) { «y = copy x» return y }", "two variables");
    refused("fn f() { return #«18446744073709551616» }", "too large");
    refused("input «6»", "hexadecimal");
    refused(&format!("fn f(x) {}«{{»", "{ case x as x else ".repeat(65)), "64 levels");
    assert!(rclc_ir::parse("").unwrap_err().message.contains("nothing to run"));
}
