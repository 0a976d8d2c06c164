//! The playground's shell over the driver: a request in JSON goes in, and an answer in JSON comes out.
//!
//! `web/src/protocol.ts` has the same shapes in TypeScript. Places in a text count UTF-16 units, as JavaScript does.

mod browser;
mod document;
mod places;
mod request;
mod stepper;
mod views;
mod words;

use rclc_driver::{Error, Result};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::browser::Browser;
use crate::document::Document;
use crate::request::{Request, Task};
use crate::stepper::Steps;

/// What one worker remembers between requests.
#[wasm_bindgen]
#[derive(Default)]
pub struct Playground {
    document: Option<Document>,
    steps: Option<Steps>,
}

#[wasm_bindgen]
impl Playground {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        browser::report_panics();
        Self::default()
    }

    /// Gives `{"value": …}`, or else `{"messages": […]}`.
    pub fn answer(&mut self, request: &str) -> String {
        let request = serde_json::from_str(request).map_err(Error::usage);
        match request.and_then(|request| self.perform(request)) {
            Ok(value) => json!({ "value": value }),
            Err(error) => {
                let text = self.document.as_ref().map_or("", |document| &document.source.text);
                json!({ "messages": words::messages(&error.report, &places::Places::new(text)) })
            }
        }
        .to_string()
    }

    fn perform(&mut self, Request { source, seconds, task }: Request) -> Result<Value> {
        let browser = &Browser::new(seconds);
        self.document.take_if(|document| document.source != source);
        let document = self.document.get_or_insert_with(|| Document::new(source));
        match task {
            Task::Read => document.read(browser),
            Task::Check => document.check(browser),
            Task::Evaluate { query } => document.evaluate(query, browser),
            Task::Rc { query } => views::rc(document.only(query, browser)?, browser),
            Task::Ir { query, optimise } => views::ir(document.only(query, browser)?, optimise, browser),
            Task::Type { query, rules } => views::typing(&document.only(query, browser)?, rules.into(), browser),
            Task::Diagram { subject } => views::diagram(document.term(subject, browser)?),
            Task::Graph { subject, reduction, nodes } => {
                views::graph(document.term(subject, browser)?, reduction.into(), nodes, browser)
            }
            Task::Start { subject, reduction } => {
                let steps = Steps::start(document.term(subject, browser)?, reduction.into(), browser)?;
                Ok(self.steps.insert(steps).show(None))
            }
            Task::Move(step) => {
                let steps = self.steps.as_mut().ok_or_else(|| Error::usage("the reduction has been given up"))?;
                let stop = steps.make(step).err();
                Ok(steps.show(stop))
            }
        }
    }
}
