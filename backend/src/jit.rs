//! Runs code in this process.

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::default_libcall_names;
use rclc_runtime::{Host, HostError, RunError, RunOptions, Stats, Stop};

use crate::{Code, Error, Target};

#[cfg(not(all(target_os = "linux", target_env = "gnu", any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("native code needs Linux with glibc, on x86-64 or AArch64; rclc-portable runs anywhere");

/// A program that is ready to run, any number of times. Each has its own image, so several can run at once.
pub struct Jit {
    /// `None` only while it is dropped.
    module: Option<JITModule>,
    image: *mut u8,
    /// The image before any run.
    pristine: Box<[u8]>,
    takes_input: bool,
}

// SAFETY: the image belongs to the module, which can be sent, and nothing refers to it between runs.
unsafe impl Send for Jit where JITModule: Send {}

impl Jit {
    /// Loads code that was made for [`Target::Jit`].
    pub fn new(code: Code) -> Result<Self, Error> {
        if code.target != Target::Jit {
            return Err(Error::Target(code.target.to_string(), "this code was made for an object file".into()));
        }
        let mut builder = JITBuilder::with_isa(code.isa.clone(), default_libcall_names());
        // One arena keeps every routine within reach of a 32-bit call.
        let arena = ArenaMemoryProvider::new_with_size(code.size() + (1 << 20)).map_err(|_| Error::Memory)?;
        builder.memory_provider(Box::new(arena));
        let mut module = JITModule::new(builder);
        let takes_input = code.takes_input;
        let image = code.define(&mut module)?;
        module.finalize_definitions()?;
        let (image, len) = module.get_finalized_data(image);
        // SAFETY: the module has just placed this many bytes there.
        let pristine = unsafe { std::slice::from_raw_parts(image, len) }.into();
        Ok(Self { module: Some(module), image: image.cast_mut(), pristine, takes_input })
    }

    /// Runs the queries and writes their answers to `host`. A counting variant gives its counts.
    ///
    /// # Panics
    /// If `options` has numerals or a stream, and the code was made without [`takes_input`](crate::Options::takes_input).
    pub fn answer(&mut self, options: &RunOptions, host: &mut dyn Host) -> Result<Option<Stats>, RunError> {
        let has_numerals = !options.numerals.is_empty() || !options.decimals.is_empty();
        assert!(self.takes_input || !has_numerals && options.io.is_none(), "this code takes no input");
        // SAFETY: the image is writable and ours alone, and after the copy it is as the back end made it, from a
        // module that the verifier passed.
        unsafe {
            self.image.copy_from_nonoverlapping(self.pristine.as_ptr(), self.pristine.len());
            rclc_runtime::answer(self.image.cast(), options, host)
        }
    }

    /// [`answer`](Self::answer), with fewer options and a less detailed error.
    pub fn run(&mut self, options: &rclc_runtime::Options, host: &mut dyn Host) -> Result<Option<Stats>, Stop> {
        Ok(self.answer(&(*options).into(), host)?)
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        // SAFETY: no run is under way, and nothing else points into the module.
        self.module.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

/// A [`Host`] whose input and output are in memory.
#[derive(Debug, Default)]
pub struct Capture<'a> {
    /// What is still to be read.
    pub input: &'a [u8],
    /// What has been written.
    pub output: Vec<u8>,
    /// The most bytes of output. More end the run as if memory had run out.
    pub limit: Option<usize>,
}

impl Host for Capture<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError> {
        let count = buffer.len().min(self.input.len());
        buffer[..count].copy_from_slice(&self.input[..count]);
        self.input = &self.input[count..];
        Ok(count)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        let is_over = self.limit.is_some_and(|limit| self.output.len() + bytes.len() > limit);
        if is_over || self.output.try_reserve(bytes.len()).is_err() {
            return Err(HostError::Full);
        }
        self.output.extend_from_slice(bytes);
        Ok(bytes.len())
    }
}
