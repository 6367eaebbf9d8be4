fn main() -> Result<(), plcc_rs::Error> {
    plcc_rs::generate("rules")
}
