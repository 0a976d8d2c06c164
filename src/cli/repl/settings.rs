//! `:set`, which chooses how the prompt reduces.

use std::io::Write;

use rclc_calculus::rewrite::Strategy;
use rclc_driver::commands::prompt::Prompt;
use rclc_driver::{Error, Result};

use crate::cli::options::reduction::{CALCULI, STRATEGIES, seeded};
use crate::cli::system::stdio::stdout;

const SWITCH: &[(bool, &str, &str)] = &[(true, "on", ""), (false, "off", "")];

pub fn set(prompt: &mut Prompt, text: &str) -> Result {
    let now = prompt.options.reduction;
    prompt.options.reduction = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [] => {
            let seed = if let Strategy::Random(seed) = now.strategy { format!(" {seed}") } else { String::new() };
            writeln!(stdout(), "calculus {}", name(CALCULI, now.calculus))?;
            writeln!(stdout(), "strategy {}{seed}", name(STRATEGIES, seeded(now.strategy, 0)))?;
            return Ok(writeln!(stdout(), "eta {}", name(SWITCH, now.eta))?);
        }
        ["calculus", word] => now.calculus(value(CALCULI, word)?),
        ["strategy", word] => now.strategy(value(STRATEGIES, word)?),
        ["strategy", "random", seed] if let Ok(seed) = seed.parse() => now.strategy(Strategy::Random(seed)),
        ["eta" | "η"] => now.eta(true),
        ["eta" | "η", word] => now.eta(value(SWITCH, word)?),
        _ => return Err(Error::usage("write `:set calculus C`, `:set strategy S` or `:set eta on`; `:set` shows all")),
    };
    Ok(())
}

fn name<T: PartialEq>(table: &[(T, &'static str, &str)], value: T) -> &'static str {
    table.iter().find(|entry| entry.0 == value).map_or("", |entry| entry.1)
}

fn value<T: Copy>(table: &[(T, &str, &str)], word: &str) -> Result<T> {
    table.iter().find(|entry| entry.1 == word).map(|entry| entry.0).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|entry| entry.1).collect();
        Error::usage(format!("`{word}` is not one of {}", names.join(", ")))
    })
}
