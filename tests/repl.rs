//! The prompt, through a pipe and on a terminal.

mod common;

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use common::{MEMORY_CAP, RCLC, capped, rclc_on};

/// What the prompt prints for entries that draw no complaint.
#[track_caller]
fn answers(entries: &str) -> String {
    let ran = rclc_on(&["repl"], entries);
    assert_eq!(ran.stderr, "");
    ran.ok()
}

#[test]
fn results_are_recognised() {
    assert_eq!(answers(r"(\x. x) y"), "y\n");
    assert_eq!(answers(r"\s z. s (s z)"), "λs z. s (s z)  -- 2\n");
    assert_eq!(answers(r"\a b. b"), "λa b. b  -- 0, false\n");
    assert_eq!(answers("k a b = a\nid = k (\\x. x) k\n\\y. y\nid k"), "λy. y  -- id\nλa b. a  -- true, k\n");
    assert_eq!(answers("import std\nmul 6 7 == 42; 1 == 2"), "true\nfalse\n");
}

#[test]
fn a_numeral_too_long_to_keep_is_in_digits() {
    let ran = rclc_on(&["repl", "--max-memory", "8M"], "import std\nfact 25\n[fact 25]\ninf = succ inf; inf\n");
    assert_eq!(ran.stdout, "15511210043330985984000000\n");
    assert_eq!(ran.stderr.matches("out of memory").count(), 2, "{ran:?}");
}

#[test]
fn replacing_a_definition_changes_those_that_use_it() {
    assert_eq!(answers("a = f b\nb = c\na x\nb = d; a x\n"), "f c x\nf d x\n");
    assert_eq!(answers("add = mine\nimport std\nadd x\n"), "mine x\n");
}

#[test]
fn entries_of_several_lines() {
    assert_eq!(answers("a = f\n  b\n-- note\n\n(a\nc)\nlet x = y;\nz = x\nin z\n"), "f b c\ny\n");
}

#[test]
fn errors_and_limits_end_only_their_entry() {
    let entries = "a = b\na = )\n:nope\n:type\n:step\n:load missing.lam\n(\\x. x x) (\\x. x x)\n(\\x. x x x) (\\x. x x x)\n\
                   :trace (\\x. x x x) (\\x. x x x)\na c\n:quit\nnever";
    let ran = rclc_on(&["repl", "--timeout", "0.5", "--max-memory", "8M", "--steps", "3"], entries);
    for words in
        ["found `)`", ":nope", ":type TERM", ":step TERM", "missing.lam", "--timeout", "--max-memory", "--steps"]
    {
        assert!(ran.stderr.contains(words), "{words}: {ran:?}");
    }
    assert!(ran.ok().ends_with("\nb c\n"));
}

#[test]
fn commands_agree_with_the_command_line() {
    let term = r"(\x. x x) (\y. y)";
    let line = |args: &[&str]| common::rclc(&[args, &["-e", term]].concat()).ok();
    let trace = line(&["reduce", "--trace"]);
    assert_eq!(answers(&format!(":type {term}")), line(&["type"]));
    assert_eq!(answers(&format!(":rc {term}")), line(&["--emit", "rc"]));
    assert_eq!(answers(&format!(":ir {term}")), line(&["--emit", "ir"]).split_once('\n').unwrap().1);
    assert_eq!(answers(&format!(":trace {term}")), trace);
    assert_eq!(answers(&format!(":step {term}\n:step\n:s")), trace + "-- a normal form\n");
}

#[test]
fn files_are_loaded_and_not_run() {
    let directory = tempfile::tempdir().unwrap();
    let [lam, blc] = ["a.lam", "id.blc"].map(|name| directory.path().join(name).display().to_string());
    fs::write(&lam, "a = b\nf a").unwrap();
    fs::write(&blc, "0010").unwrap();
    assert_eq!(rclc_on(&["repl", &lam], "main a").ok(), "f b b\n");
    assert_eq!(answers(&format!("a = old\n:load {lam}\nimport \"{lam}\"\na x\n:load {blc}\nmain y")), "b x\ny\n");
}

/// The prompt on a pseudo-terminal.
struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    /// Starts in the folder `home`, with this value of `XDG_STATE_HOME`.
    fn start(home: &Path, state: &Path) -> Self {
        let (keyboard, device) = common::pseudo_terminal();
        let mut command = capped(RCLC, MEMORY_CAP);
        command.arg("repl").current_dir(home).env("HOME", home).env("XDG_STATE_HOME", state);
        command.env("TERM", "xterm").env_remove("NO_COLOR");
        command.stdin(device.try_clone().unwrap()).stdout(device.try_clone().unwrap()).stderr(device);
        // SAFETY: both calls are async-signal-safe. They make the terminal the child's own, so that Ctrl-C reaches it.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            })
        };
        let (sender, screen) = channel();
        let mut output = keyboard.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        let mut terminal = Self { child: command.spawn().unwrap(), keyboard, screen, unread: Vec::new() };
        terminal.press("", "λ> ");
        terminal
    }

    /// Types `keys`, and waits until `text` appears.
    #[track_caller]
    fn press(&mut self, keys: &str, text: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                return drop(self.unread.drain(..at + text.len()));
            }
            let Ok(more) = self.screen.recv_timeout(Duration::from_secs(60)) else {
                panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread));
            };
            self.unread.extend(more);
        }
    }

    /// Types `keys`, and waits for `text` and then for the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str, text: &str) {
        self.press(keys, text);
        self.press("", "λ> ");
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn on_a_terminal() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::start(home.path(), home.path());
    terminal.press("\\", "λ");
    terminal.enter("f x. f x\r", "-- 1");
    terminal.enter("import std\r", "\n");
    terminal.enter("isze\t 0\r", "-- true");
    terminal.enter(")\r", "\x1b[0m");
    terminal.press("first; Omega\r", "\nfirst");
    terminal.enter("\x03", "interrupted");
    terminal.enter("3 2\r", "-- 8");
    terminal.press("\x04", "\n");
    assert_eq!(terminal.child.wait().unwrap().code(), Some(0));

    Terminal::start(home.path(), home.path()).enter("\x1b[A\r", "-- 8");
}

#[test]
fn load_takes_what_tab_completes() {
    let home = tempfile::tempdir().unwrap();
    let names = ["a (1).lam", "b's & \"c\".lam", "c\\d $e;=.lam", "d e.lam", "e f.lam"];
    let mut terminal = Terminal::start(home.path(), home.path());
    for (name, start) in names.into_iter().zip(["a", "b", "c", "\"d", "'e"]) {
        let value = format!("from_{}", &name[..1]);
        fs::write(home.path().join(name), format!("it = {value}")).unwrap();
        terminal.press(&format!(":load {start}\t"), ".lam");
        terminal.enter("\r", "definitions in scope");
        terminal.enter("it\r", &value);
    }
    let as_it_stands = format!(":load {}\nit", home.path().join(names[2]).display());
    assert_eq!(answers(&as_it_stands), "from_c\n");
}

#[test]
fn the_history_is_private_and_never_at_a_relative_path() {
    let home = tempfile::tempdir().unwrap();
    Terminal::start(home.path(), Path::new("relative")).enter("2\r", "-- 2");
    assert!(!home.path().join("relative").exists());
    for (path, mode) in [(".local/state", 0o700), (".local/state/rclc", 0o700), (".local/state/rclc/history", 0o600)] {
        assert_eq!(fs::metadata(home.path().join(path)).unwrap().permissions().mode() & 0o777, mode, "{path}");
    }
}
