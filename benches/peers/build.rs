fn main() -> Result<(), Box<dyn std::error::Error>> {
    plcc_rs::generate("V6")?;
    lalrpop::Configuration::new().emit_rerun_directives(true).process_current_dir()
}
