//! What a language and the runtime offer, for looking things up.
