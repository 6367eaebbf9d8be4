fn main() -> Result<(), plcc_rs::Error> {
    plcc_rs::generate("counter")?;
    plcc_rs::generate("diary")
}
