//! How a field of a value, an argument or a result is shown in a trace.

use crate::{Env, Span, Val, Vals, Var};
use std::fmt::{self, Display, Write};

/// The most characters that are kept of any one text.
const MAX_TEXT: usize = 400;

/// One thing to show.
pub enum Part {
    /// Nothing that can be shown.
    Hidden,
    /// Plain text.
    Text(String),
    /// A value, which may be drawn as a box.
    Val(Val),
    /// An environment.
    Env(Env),
    /// Several things.
    List(Vec<Part>),
    /// Something that can change.
    Var(Box<Part>),
}

/// A type that a trace can look into.
pub trait Inspect {
    /// What to show for it.
    fn part(&self) -> Part;
}

impl Inspect for Val {
    fn part(&self) -> Part {
        Part::Val(self.clone())
    }
}

impl Inspect for Env {
    fn part(&self) -> Part {
        Part::Env(self.clone())
    }
}

impl Inspect for Span {
    fn part(&self) -> Part {
        Part::Text(clipped(self))
    }
}

impl<T: Inspect> Inspect for Option<T> {
    fn part(&self) -> Part {
        self.as_ref().map_or_else(|| Part::Text("none".to_owned()), T::part)
    }
}

impl<T: Inspect + Clone + 'static> Inspect for Var<T> {
    fn part(&self) -> Part {
        Part::Var(Box::new(self.get().part()))
    }
}

impl<T: Inspect> Inspect for crate::Node<T> {
    fn part(&self) -> Part {
        T::part(self)
    }
}

impl<T: Inspect> Inspect for Vec<T> {
    fn part(&self) -> Part {
        Part::List(self.iter().take(MAX_TEXT).map(T::part).collect())
    }
}

impl Inspect for Vals {
    fn part(&self) -> Part {
        self.to_vec().part()
    }
}

/// `(&&&Probe(x)).probe()` picks the best of [`AsParts`], [`AsText`] and [`AsNothing`] for `x`.
pub struct Probe<'a, T>(pub &'a T);

/// For a type that is [`Inspect`].
pub trait AsParts {
    /// What to show.
    fn probe(&self) -> Part;
}

impl<T: Inspect> AsParts for &&Probe<'_, T> {
    fn probe(&self) -> Part {
        self.0.part()
    }
}

/// For a type that can only be printed.
pub trait AsText {
    /// What to show.
    fn probe(&self) -> Part;
}

impl<T: Display> AsText for &Probe<'_, T> {
    fn probe(&self) -> Part {
        Part::Text(clipped(self.0))
    }
}

/// For any other type.
pub trait AsNothing {
    /// What to show.
    fn probe(&self) -> Part {
        Part::Hidden
    }
}

impl<T> AsNothing for Probe<'_, T> {}

/// The start of what `shown` prints. The rest is never formatted.
pub(super) fn clipped(shown: &dyn Display) -> String {
    struct Clip(String, usize);

    impl Write for Clip {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.push(character);
            }
            Ok(())
        }
    }

    let mut clip = Clip(String::new(), MAX_TEXT);
    if write!(clip, "{shown}").is_err() {
        clip.0.push('…');
    }
    clip.0
}
