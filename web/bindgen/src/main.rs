//! `rclc-bindgen MODULE FOLDER` writes the JavaScript bindings of a module, as `wasm-bindgen --target web` does.
//!
//! The tool must have exactly the version of the library in the module. One lock file holds both, so nobody has to
//! install the tool or keep the two in step.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("usage: rclc-bindgen MODULE FOLDER".into()) };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).remove_name_section(true).generate(folder)?;
    Ok(())
}
