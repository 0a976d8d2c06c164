//! The built-in libraries, which are written in the language itself.

/// The source of `import std`.
pub const PRELUDE: &str = include_str!("std.lam");

/// Each library's name and source.
pub(crate) const ALL: [(&str, &str); 3] =
    [("std", PRELUDE), ("ops", include_str!("ops.lam")), ("text", include_str!("text.lam"))];

/// The library that defines a name or a symbol.
pub(crate) fn defining(name: &str) -> Option<&'static str> {
    let head = |line: &'static str| line.split(' ').nth(if line.starts_with("infix") { 2 } else { 0 });
    let defines = |line: &'static str| line.contains(" =") && head(line) == Some(name);
    ALL.into_iter().find(|(_, source)| source.lines().any(defines)).map(|(library, _)| library)
}
