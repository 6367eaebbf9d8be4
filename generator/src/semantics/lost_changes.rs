//! Warns of a change that compiles but cannot reach what it is meant for:
//!
//! ```text
//! self.items.get().push(val);             changes a copy of what the `Var` holds
//! env.apply_env(name)?.set_ref(val)?;     is given the variable's value, and not its reference
//! ```

use super::{AnalysedSpec, Class, Member, MemberKind, Method, Receiver, Semantics};
use crate::diagnostic::{Basis, Diagnostic, Diagnostics, Proposal};
use crate::files::{Files, Place};
use crate::lexer::{self, CodeLanguage};
use quote::ToTokens;
use std::collections::HashSet;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprMethodCall, Stmt};

/// The methods of the standard collections that add or remove items.
const CHANGING_METHODS: &str = "push push_str push_back push_front pop pop_back pop_front insert remove \
    clear extend truncate retain swap";

pub(super) fn check(model: AnalysedSpec, diagnostics: &mut Diagnostics) {
    let own_functions = model.semantics.members().flat_map(Member::functions);
    let own_functions: Vec<&Method> =
        own_functions.filter(|it| !model.files.is_bundled(it.name.place)).collect();
    if own_functions.is_empty() {
        return;
    }
    let vars = names_of_vars(model.semantics);
    let references = ReferenceMethods::of(model.semantics);
    for function in own_functions {
        let is_relevant =
            |name: &str| name == "get" || references.as_ref().is_some_and(|it| it.setters.contains(name));
        if function.body.calls.iter().any(|call| is_relevant(&call.name.text))
            && let Ok(body) = syn::parse_str::<syn::Block>(model.files.text(function.body.place))
        {
            let mut finder = Finder {
                files: model.files,
                body: function.body.place,
                vars: &vars,
                references: references.as_ref(),
                locals: Vec::new(),
                diagnostics,
            };
            finder.visit_block(&body);
        }
    }
}

/// The names of the fields and statics whose type is a `Var`.
fn names_of_vars(semantics: &Semantics) -> HashSet<String> {
    let is_var = |ty: &syn::Type| matches!(ty, syn::Type::Path(it) if it.path.segments.last().is_some_and(|last| last.ident == "Var"));
    let mut names = HashSet::new();
    for member in semantics.members() {
        match &member.kind {
            MemberKind::Field(it) | MemberKind::Static(it) if is_var(&it.syntax) => {
                names.insert(it.name.text.clone());
            }
            MemberKind::Item(item) => {
                let fields = item.variants.iter().flatten().flat_map(|variant| &variant.written);
                names.extend(
                    fields.filter(|it| is_var(&it.ty)).map(|it| it.ident.to_token_stream().to_string()),
                );
            }
            _ => {}
        }
    }
    names
}

/// What a language with references calls its methods. They are known by what they do.
struct ReferenceMethods<'a> {
    /// The method of `Env` that gives a variable's reference, such as `apply_env_ref`.
    lookup: &'a str,
    /// The methods of `Env` that read through the reference, such as `apply_env`.
    readers: HashSet<&'a str>,
    /// The methods of `Val` that only a reference has, such as `set_ref`.
    setters: HashSet<&'a str>,
}

impl<'a> ReferenceMethods<'a> {
    fn of(semantics: &'a Semantics) -> Option<ReferenceMethods<'a>> {
        let env = semantics.classes.get("Env")?;
        let lookup = env.methods().find(|it| it.body.reference_functions.is_some())?;
        let [is_ref, _] = lookup.body.reference_functions.as_deref()?;
        let Expr::Path(is_ref) = is_ref else { return None };
        let is_ref = is_ref.path.segments.last()?.ident.to_string();
        let reads = |method: &&Method| {
            let runtime = Receiver::Path("references".to_owned());
            method.body.calls.iter().any(|call| call.name.text == "read" && call.on == runtime)
        };
        let is_setter = |method: &&Method| {
            let name = &method.name.text;
            let kinds: Vec<&Class> = semantics.kinds().filter(|kind| kind.method(name).is_some()).collect();
            !method.parameters.is_empty()
                && !kinds.is_empty()
                && kinds.iter().all(|kind| kind.method(&is_ref).is_some())
        };
        let name = |method: &'a Method| method.name.text.as_str();
        Some(ReferenceMethods {
            lookup: name(lookup),
            readers: env.methods().filter(reads).map(name).collect(),
            setters: semantics.classes.get("Val")?.methods().filter(is_setter).map(name).collect(),
        })
    }
}

/// Searches one function's body.
struct Finder<'a, 'ast> {
    files: &'a Files,
    body: Place,
    vars: &'a HashSet<String>,
    references: Option<&'a ReferenceMethods<'a>>,
    /// Each variable that a `let` has made so far, with its first value.
    locals: Vec<(&'ast syn::Ident, &'ast Expr)>,
    diagnostics: &'a mut Diagnostics,
}

/// What an expression changes, if it is an assignment or a call such as `push`.
fn changed_by(expr: &Expr) -> Option<&Expr> {
    let mut target = match expr {
        Expr::MethodCall(call) if CHANGING_METHODS.split(' ').any(|name| call.method == name) => {
            &call.receiver
        }
        Expr::Assign(it) if matches!(*it.left, Expr::Index(_)) => &it.left,
        Expr::Binary(it) if matches!(it.op, BinOp::AddAssign(_) | BinOp::SubAssign(_)) => &it.left,
        _ => return None,
    };
    while let Expr::Index(indexed) = &**target {
        target = &indexed.expr;
    }
    Some(target)
}

impl<'ast> Finder<'_, 'ast> {
    fn place(&self, syntax: &impl Spanned) -> Place {
        self.body.part(syntax.span().byte_range())
    }

    /// For a local variable, the expression that it was made from. Any other expression gives itself.
    fn source(&self, expr: &'ast Expr) -> &'ast Expr {
        let Expr::Path(name) = expr else { return expr };
        self.locals.iter().rfind(|(local, _)| name.path.is_ident(*local)).map_or(expr, |(_, value)| value)
    }

    /// The `self.items` of `self.items.get()`, if that is a `Var`.
    fn var_read_by(&self, expr: &'ast Expr) -> Option<&'ast Expr> {
        let Expr::MethodCall(call) = expr else { return None };
        let name = match &*call.receiver {
            Expr::Field(field) => field.member.to_token_stream().to_string(),
            Expr::Call(accessor) => match &*accessor.func {
                Expr::Path(function) => function.path.segments.last()?.ident.to_string(),
                _ => return None,
            },
            _ => return None,
        };
        (call.method == "get" && call.args.is_empty() && self.vars.contains(&name)).then_some(&call.receiver)
    }

    /// Whether the body uses a variable as a whole, as an argument or a result, and not only by its
    /// methods and items. A copy that is used so is wanted for its own sake.
    fn is_passed_on(&self, variable: &str) -> bool {
        let tokens: Vec<&str> =
            lexer::tokens(self.files.text(self.body), CodeLanguage::Rust).map(|it| it.text).collect();
        tokens.windows(4).any(|window| match *window {
            ["." | "::" | "mut", ..] => false,
            [_, name, ".", "clone" | "iter" | "into_iter" | "join"] => name == variable,
            [_, name, next, _] => name == variable && ![".", "[", "+=", "-="].contains(&next),
            _ => false,
        }) || tokens.ends_with(&[variable, "}"])
    }

    fn check_copy(&mut self, change: &'ast Expr) {
        let Some(target) = changed_by(change) else { return };
        let Some(var) = self.var_read_by(self.source(target)) else { return };
        let (var, copy) = (self.files.text(self.place(var)), self.files.text(self.place(target)));
        let is_local = matches!(target, Expr::Path(_));
        let body = self.files.text(self.body);
        let is_stored = body.contains(&format!("{var}.set(")) || body.contains(&format!("{var}.update("));
        if is_local && (is_stored || self.is_passed_on(copy)) {
            return;
        }
        let whole = self.place(change);
        let rest = self.files.text(self.place(target).at_end().through(whole));
        // The closure of `update` can neither pass an error on nor read the same `Var`.
        let fits_closure = !is_local && !rest.contains('?') && !rest.contains(var);
        let (advice, text) = if fits_closure {
            ("`update` changes what the `Var` holds", format!("{var}.update(|it| it{rest})"))
        } else if is_local {
            let change = self.files.text(whole);
            (
                "`set` stores the changed copy",
                format!("{{ let result = {change}; {var}.set({copy}.clone()); result }}"),
            )
        } else {
            let text =
                format!("{{ let mut copy = {copy}; let result = copy{rest}; {var}.set(copy); result }}");
            ("`set` stores the changed copy", text)
        };
        let after = self.files.text(whole.at_end().through(self.files.lines_of(whole.at_end())));
        let before = self.files.text(self.files.lines_of(whole).at_start().through(whole.at_start()));
        let edit = if is_local && after.starts_with(';') && !before.contains("return") {
            // A statement is simply followed by another.
            let indent = &before[..before.len() - before.trim_start().len()];
            let after_semicolon = whole.at_end().part(1..1);
            (after_semicolon, format!("\n{indent}{var}.set({copy}.clone());"))
        } else {
            (whole, text)
        };
        // Taking an item out of a local copy may be meant only as a look at it.
        let takes_item = rest.starts_with(".pop") || rest.starts_with(".remove");
        let basis = if is_local && takes_item { Basis::Guess } else { Basis::Diagnosis };
        let warning = Diagnostic::warning(format!("this changes only a copy, and `{var}` stays as it was"))
            .at(whole)
            .note("`get` gives a copy of what a `Var` holds; `update` and `set` change the `Var` itself");
        self.diagnostics.push(warning.with_proposal(Proposal::new(basis, advice, vec![edit])));
    }

    fn check_reference(&mut self, call: &'ast ExprMethodCall) {
        let setter = call.method.to_string();
        let Some(references) = self.references.filter(|it| it.setters.contains(setter.as_str())) else {
            return;
        };
        let Expr::Try(tried) = self.source(&call.receiver) else { return };
        let Expr::MethodCall(read) = &*tried.expr else { return };
        let (reader, lookup) = (read.method.to_string(), references.lookup);
        if !references.readers.contains(reader.as_str()) {
            return;
        }
        let advice = format!("`{lookup}` gives the variable's reference");
        let warning =
            Diagnostic::warning(format!("`{setter}` needs a reference, and `{reader}` gives a value"))
                .at(self.place(&read.method))
                .label(self.place(&call.method), "this will fail");
        let warning = Diagnostic { explanations: vec![advice.clone()], ..warning };
        self.diagnostics.push(warning.propose(advice, vec![(self.place(&read.method), lookup.to_owned())]));
    }
}

impl<'ast> Visit<'ast> for Finder<'_, 'ast> {
    fn visit_stmt(&mut self, statement: &'ast Stmt) {
        visit::visit_stmt(self, statement);
        let Stmt::Local(syn::Local { pat, init: Some(init), .. }) = statement else { return };
        let pattern = if let syn::Pat::Type(typed) = pat { &*typed.pat } else { pat };
        if let syn::Pat::Ident(name) = pattern {
            self.locals.push((&name.ident, &init.expr));
        }
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        self.check_copy(expr);
        if let Expr::MethodCall(call) = expr {
            self.check_reference(call);
        }
        visit::visit_expr(self, expr);
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}
