//! Makes an executable of an object file, with the system's C compiler.

use std::io::Write;

use rclc_driver::{Error, Result, Target};

cfg_select! {
    all(
        feature = "native",
        target_os = "linux",
        target_env = "gnu",
        target_pointer_width = "64",
        target_endian = "little",
        any(target_arch = "x86_64", target_arch = "aarch64")
    ) => {
        /// Fails unless an executable can be made for `target`, or else for this machine.
        pub fn check(target: Option<&Target>) -> Result {
            let Some(target) = target.filter(|target| !target.can_link()) else { return Ok(()) };
            Err(Error::usage(format!(
                "cannot link for {target}: this rclc has the runtime for {} only; --emit obj writes an object file",
                Target::host()
            )))
        }

        /// Links `object` with the runtime, and writes the result to `out`.
        pub fn executable(object: &[u8], out: &mut dyn Write) -> Result {
            let linked = super::interrupt::deferred(|| -> Result<_, rclc_backend::LinkError> {
                let folder = tempfile::Builder::new().prefix("rclc-").tempdir()?;
                let path = folder.path().join("program");
                rclc_backend::link(object, &path)?;
                // An open file outlives its name.
                Ok(std::fs::File::open(path)?)
            });
            std::io::copy(&mut linked.map_err(Error::wrong)?, out)?;
            Ok(())
        }
    }
    _ => {
        pub fn check(_: Option<&Target>) -> Result {
            let why = rclc_driver::Engine::Native.missing().unwrap_or("this rclc has no runtime to link with");
            Err(Error::usage(format!("{why}; use `rclc run`")))
        }

        pub fn executable(_: &[u8], _: &mut dyn Write) -> Result {
            check(None)
        }
    }
}
