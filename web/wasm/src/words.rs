//! Messages in the words of the page, which has menus for flags, and texts cut to what a page can show.

use rclc_driver::{Message, Remedy, Report};
use rclc_frontend::{Label, Setting, Severity, SourceFormat};
use serde_json::{Value, json};

use crate::places::Places;

/// The bytes of one term that are shown.
pub const TERM: usize = 20_000;

/// `{text, omitted}`: at most `bytes` of `text`, and how many characters follow them.
pub fn excerpt(text: &str, bytes: usize) -> Value {
    let (shown, rest) = text.split_at(text.floor_char_boundary(bytes));
    json!({ "text": shown, "omitted": rest.chars().count() })
}

pub fn advice(remedy: Remedy) -> String {
    String::from(match remedy {
        Remedy::MoreSteps
        | Remedy::MoreMemory
        | Remedy::MoreStepsOrMemory
        | Remedy::MoreProcessMemory
        | Remedy::MoreTypeSteps => "rclc on the command line has higher limits",
        Remedy::InferUniform => "the rules “Uniform” give it a type",
        _ => return remedy.to_string(),
    })
}

fn setting(setting: Setting) -> String {
    let entry = match setting {
        Setting::Letters => "Terms, each letter a name",
        Setting::Format(SourceFormat::Lam) => "Terms",
        Setting::Format(SourceFormat::Lisp) => "Lisp",
        Setting::Format(SourceFormat::DeBruijn) => "De Bruijn from 0",
        Setting::Format(SourceFormat::DeBruijn1) => "De Bruijn from 1",
        Setting::Format(SourceFormat::Blc) => "Binary λ-calculus",
        _ => return format!("use the command line and {setting}"),
    };
    format!("choose “{entry}” under “Read as”")
}

pub fn messages(report: &Report, places: &Places) -> Vec<Value> {
    report.messages.iter().map(|each| message(each, places)).collect()
}

fn message(Message { diagnostic, remedy, .. }: &Message, places: &Places) -> Value {
    let diagnostic = diagnostic.clone().reword(setting);
    let severity = match diagnostic.severity {
        Severity::Warning => "warning",
        Severity::Error => "error",
        Severity::Limit => "limit",
    };
    let label = |Label { span, text }: &Label| Some(json!({ "place": places.of(*span)?, "text": text }));
    // The page offers more time by a button.
    let wants_time = *remedy == Some(Remedy::MoreTime);
    json!({
        "severity": severity,
        "text": diagnostic.message,
        "hint": diagnostic.hint.or(remedy.filter(|_| !wants_time).map(advice)),
        "labels": diagnostic.labels.iter().filter_map(label).collect::<Vec<_>>(),
        "wantsTime": wants_time,
    })
}
