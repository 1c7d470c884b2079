//! `bind MODULE FOLDER` does what `wasm-bindgen --target web --out-name browser MODULE --out-dir FOLDER` does.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("usage: bind MODULE FOLDER".into()) };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("browser").web(true)?.typescript(true).omit_default_module_path(false);
    Ok(bindgen.demangle(false).generate(folder)?)
}
