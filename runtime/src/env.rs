//! Environments: linked frames of bindings.

pub mod references;

use crate::heap::FrameHandle;
use crate::support::stashed_error::{stash_error, unstash_error};
use crate::{Binding, Bindings, Error, Name, Result, Span, Symbol, Val, fail};
use std::fmt;

/// The empty environment, or local bindings and an enclosing environment.
///
/// Cloning is cheap, and the clone is the same environment: it sees later changes.
///
/// ```
/// # use plcc_runtime::*;
/// let global = Env::init_env();
/// let local = global.extend_env(Bindings::from([Binding::new("y", 2)]));
/// global.add(Binding::new("x", 1))?;
/// local.update("x", Val::from(5))?;
/// assert_eq!(local.apply_env("x")?, 5);
/// assert_eq!(local.lookup("x"), None);
/// assert_eq!(local.to_string(), "[y:2]\n----\n[x:5]\n----\n\n");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Env(pub(crate) FrameHandle);

impl Default for Env {
    fn default() -> Env {
        Env::empty()
    }
}

/// Gives [`Env`] its `init_env`. It is a trait so that a language can define its own instead.
///
/// ```
/// # use plcc_runtime::*;
/// let top = Env::init_env();
/// top.add(Binding::new("x", 1))?;
/// assert_eq!(top.apply_env("x")?, 1);
/// # Ok::<(), Error>(())
/// ```
pub trait InitEnv {
    /// A top-level environment: one frame, with no bindings yet.
    fn init_env() -> Self;
}

impl InitEnv for Env {
    fn init_env() -> Env {
        Env::empty().extend_env(Bindings::new())
    }
}

/// Gives [`Env`] its `set_local`. A spec that wants it says `use plcc_runtime::SetLocal;`, so the
/// name stays free for the others.
///
/// ```
/// # use plcc_runtime::*;
/// let top = Env::init_env();
/// top.set_local(Binding::new("x", 1))?;
/// top.set_local(Binding::new("x", 2))?;
/// assert_eq!(top.to_string(), "[x:2]\n----\n\n");
/// # Ok::<(), Error>(())
/// ```
pub trait SetLocal {
    /// Changes the local binding of a name, or adds one.
    fn set_local(&self, binding: Binding) -> Result<()>;
}

impl SetLocal for Env {
    #[inline]
    fn set_local(&self, binding: Binding) -> Result<()> {
        self.define(binding)
    }
}

impl Env {
    /// The environment that binds nothing and encloses all others.
    #[inline]
    pub fn empty() -> Env {
        Env(FrameHandle::empty())
    }

    /// A new environment with these local bindings, enclosed by this one.
    #[must_use = "this makes a new environment, and the old one stays as it was"]
    #[inline(always)]
    pub fn extend_env(&self, bindings: Bindings) -> Env {
        Env(bindings.0.into_frame(self.0.clone()))
    }

    /// Like [`extend_env`](Env::extend_env), with the very same local bindings that `other` has.
    /// A change through either environment shows in both.
    #[inline]
    pub fn extend_sharing(&self, other: &Env) -> Env {
        if other.0.is_empty() { self.clone() } else { Env(other.0.shared_with(self.0.clone())) }
    }

    /// The value of the nearest binding of `id`, or the error "no binding for ...".
    #[inline(always)]
    pub fn apply_env(&self, id: impl Name) -> Result<Val> {
        // `get` returns an `Option`, which fits in one register. If the name is unbound, the closure
        // stashes the error, and `unstash_error` takes it back.
        unstash_error(
            self.0.get(id.symbol(), move || _ = stash_error::<()>(Err(unbound(id.symbol(), id.span())))),
        )
    }

    /// Like [`apply_env`](Env::apply_env), with `None` for a name that is not bound.
    #[inline]
    pub fn try_apply_env(&self, id: impl Name) -> Option<Val> {
        self.0.get_inlined(id.symbol())
    }

    /// The local binding of `id`. Enclosing environments are not searched.
    ///
    /// In a language with [`references`], its `val` is the variable's reference.
    pub fn lookup(&self, id: impl Name) -> Option<Binding> {
        let id = id.symbol();
        let binding = Binding { id, val: self.0.get_local(id)? };
        Some(references::with_reference(self, binding, |reference| _ = self.0.set(id, reference)))
    }

    /// Adds a local binding, after any others. The empty environment cannot be added to.
    #[inline]
    pub fn add(&self, binding: Binding) -> Result<()> {
        if !self.0.push(binding.id, binding.val) {
            fail!("no bindings to add to");
        }
        Ok(())
    }

    /// Changes the value of the nearest binding of `id`, which must exist.
    #[inline]
    pub fn update(&self, id: impl Name, val: Val) -> Result<()> {
        if self.0.set(id.symbol(), val) { Ok(()) } else { Err(unbound(id.symbol(), id.span())) }
    }

    /// The enclosing environment, which only the empty one lacks.
    pub fn enclosing(&self) -> Option<Env> {
        self.0.parent().map(Env)
    }

    /// The local bindings, in order. In a language with [`references`], each `val` is a reference.
    pub fn bindings(&self) -> impl Iterator<Item = Binding> {
        self.stored_bindings().enumerate().map(|(index, binding)| {
            references::with_reference(self, binding, |reference| self.0.set_entry(index, reference))
        })
    }

    /// The local bindings as they are stored, with no reference made for them.
    pub(crate) fn stored_bindings(&self) -> impl Iterator<Item = Binding> {
        (0..).map_while(|index| self.0.entry(index)).map(|(id, val)| Binding { id, val })
    }

    /// This environment and each that encloses it, without the empty one.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Env> + use<> {
        std::iter::successors(Some(self.clone()), Env::enclosing).filter(|env| !env.0.is_empty())
    }

    /// Changes the local binding of a name, or adds one.
    #[inline]
    pub(crate) fn define(&self, binding: Binding) -> Result<()> {
        match self.0.get_local(binding.id) {
            Some(_) => self.update(binding.id, binding.val),
            None => self.add(binding),
        }
    }
}

#[cold]
#[inline(never)]
fn unbound(id: Symbol, span: Option<Span>) -> Error {
    Error::formatted(format_args!("no binding for {id}")).at_optional(span)
}

/// PLCC's format: one binding per line, innermost frame first, and `----` after each frame.
impl fmt::Display for Env {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for frame in self.frames() {
            frame.bindings().try_for_each(|binding| writeln!(f, "{binding}"))?;
            writeln!(f, "----")?;
        }
        writeln!(f)
    }
}

impl fmt::Debug for Env {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let frames = self.frames().map(|frame| frame.bindings().collect::<Bindings>());
        f.debug_list().entries(frames).finish()
    }
}
