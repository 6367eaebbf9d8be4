//! Test cases: finding them, running them and judging the results.
