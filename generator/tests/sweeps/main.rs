//! Properties of the generator, each tried on a great many specs. `cargo test` tries a seeded
//! sample, and CI sets `PLCC_RS_FULL_SWEEP` to try them all.

mod backtracking;
mod earley;
mod factoring;
mod half_typed;
mod lookahead;
mod random_grammar;
mod sentences;

fn is_full_sweep() -> bool {
    std::env::var_os("PLCC_RS_FULL_SWEEP").is_some()
}
