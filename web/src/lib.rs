//! steptree's library for the playground's worker. Jobs and replies are JSON, whose types are in `page/protocol.ts`.

mod job;

use std::rc::Rc;

use serde_json::{Value, json};
use steptree::{Error, Message, Monitor, Status, Stop};
use wasm_bindgen::prelude::wasm_bindgen;

use job::Job;

#[wasm_bindgen]
extern "C" {
    /// The worker's clock and its view of the memory.
    #[wasm_bindgen(
        typescript_type = "{ restart(): void; isLate(): boolean; isFull(): boolean; isFar(steps: number): boolean }"
    )]
    pub type Watch;

    #[wasm_bindgen(method)]
    fn restart(this: &Watch);

    #[wasm_bindgen(method, js_name = isLate)]
    fn is_late(this: &Watch) -> bool;

    #[wasm_bindgen(method, js_name = isFull)]
    fn is_full(this: &Watch) -> bool;

    #[wasm_bindgen(method, js_name = isFar)]
    fn is_far(this: &Watch, steps: f64) -> bool;
}

impl Monitor for Watch {
    fn should_stop(&self, steps: u64) -> Option<Stop> {
        let reasons =
            [(self.is_full(), Stop::Memory), (self.is_late(), Stop::Time), (self.is_far(steps as f64), Stop::Stack)];
        reasons.into_iter().find_map(|(holds, stop)| holds.then_some(stop))
    }

    fn begin(&self) {
        self.restart();
    }
}

/// Runs a job and gives its reply. It throws only if the job is malformed.
#[wasm_bindgen]
pub fn run(job: &str, watch: Watch) -> Result<String, String> {
    let job = Job::read(job)?;
    let look = job.appearance()?;
    let (mut text, mut formats) = (String::new(), Vec::new());
    let rendering = job.request(Rc::new(watch)).and_then(|request| {
        formats.extend(job.formats().iter().map(ToString::to_string));
        request.run()?.stream(&look, |part| text += part)
    });
    let (status, messages) = match rendering {
        Ok(rendering) => (rendering.status, rendering.messages),
        Err(error) => (error.status, vec![error.message]),
    };
    Ok(reply(status, &text, &messages, &formats))
}

/// The options and the files of a job's language, or nothing if they cannot be read. Running the job says why.
#[wasm_bindgen]
pub fn contents(job: &str) -> Result<Option<String>, String> {
    let contents: Result<_, Error> = Job::read(job)?.rules().and_then(|rules| rules.contents());
    Ok(contents.ok().map(|contents| {
        json!({"options": contents.options, "chosen": contents.chosen, "files": contents.files}).to_string()
    }))
}

fn reply(status: Status, text: &str, messages: &[Message], formats: &[String]) -> String {
    let messages: Vec<Value> = messages.iter().map(message).collect();
    json!({"status": status as u8, "text": text, "messages": messages, "formats": formats}).to_string()
}

fn message(message: &Message) -> Value {
    let places =
        message.locations.iter().map(|place| json!({"file": place.file, "start": place.start, "end": place.end}));
    json!({
        "kind": message.kind.to_string(),
        "summary": message.summary,
        "text": message.text,
        "places": places.collect::<Vec<_>>(),
    })
}
