//! Writes code as an object file.

use cranelift_module::default_libcall_names;
use cranelift_object::{ObjectBuilder, ObjectModule};

use crate::{Code, Error};

impl Code {
    /// The bytes of an object file. It exports the image and imports nothing; the runtime supplies `main`.
    pub fn object(self) -> Result<Vec<u8>, Error> {
        let mut module = ObjectModule::new(ObjectBuilder::new(self.isa.clone(), "rclc", default_libcall_names())?);
        self.define(&mut module)?;
        module.finish().emit().map_err(|error| Error::Cranelift(error.to_string()))
    }
}
