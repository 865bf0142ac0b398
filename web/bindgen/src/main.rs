//! Writes `steptree.js`, its types and `steptree_bg.wasm` for a compiled module.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("usage: bindgen MODULE.wasm FOLDER".into()) };
    Bindgen::new()
        .input_path(module)
        .out_name("steptree")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        // The worker needs a new instance after the stack has overflowed.
        .reset_state_function(true)
        .generate(folder)?;
    Ok(())
}
