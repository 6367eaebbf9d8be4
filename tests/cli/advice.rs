//! First attempts by someone who knows Java, and the advice that mends them.
