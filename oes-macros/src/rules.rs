//! `#[rules]`: lets the branches of a rule return different effects, by wrapping each in `Left` and `Right`.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Block, Expr, Ident, ImplItem, Item, Pat, ReturnType, Signature, Stmt, Type, TypeParamBound, parse_quote,
    parse_quote_spanned,
};

use crate::input::core_path;

pub fn expand(arguments: TokenStream, tokens: TokenStream) -> TokenStream {
    let core = match syn::parse2::<syn::MetaNameValue>(arguments.clone()) {
        Ok(pair) if pair.path.is_ident("crate") => pair.value.to_token_stream(),
        _ if arguments.is_empty() => core_path(),
        _ => return refused(&arguments, "the only argument of `rules` is `crate = path`", &tokens),
    };
    // What does not parse is left as it is, for the compiler and editors to say why.
    let Ok(mut item) = syn::parse2::<Item>(tokens.clone()) else { return tokens };
    match &mut item {
        Item::Fn(function) => rewrite(&function.sig, &mut function.block, &core),
        Item::Impl(implementation) => {
            for item in &mut implementation.items {
                if let ImplItem::Fn(method) = item {
                    rewrite(&method.sig, &mut method.block, &core);
                }
            }
        }
        _ => {
            return refused(
                &tokens,
                "`rules` goes on an `impl` or a function that returns `impl Effects`",
                &tokens,
            );
        }
    }
    item.into_token_stream()
}

fn refused(culprit: &TokenStream, message: &str, item: &TokenStream) -> TokenStream {
    let error = syn::Error::new(culprit.span(), message).to_compile_error();
    quote!(#error #item)
}

fn returns_effects(signature: &Signature) -> bool {
    let ReturnType::Type(_, output) = &signature.output else { return false };
    let Type::ImplTrait(output) = &**output else { return false };
    output.bounds.iter().any(|bound| {
        matches!(bound, TypeParamBound::Trait(bound) if bound.path.segments.last().is_some_and(|last| last.ident == "Effects"))
    })
}

fn rewrite(signature: &Signature, body: &mut Block, core: &TokenStream) {
    if !returns_effects(signature) {
        return;
    }
    let mut rewriter = Rewriter { core, body: body.to_token_stream(), variables: Vec::new() };
    rewriter.unify(&mut |visit| {
        Returns(visit).visit_block_mut(body);
        block_ends(body, visit);
    });
    // A variable that is only returned holds effects too. Its value may name more of them.
    while let Some(variable) = rewriter.variables.pop() {
        Bindings(&mut rewriter, &variable).visit_block_mut(body);
    }
}

type Visit<'a> = &'a mut dyn FnMut(&mut Expr);

struct Rewriter<'a> {
    core: &'a TokenStream,
    body: TokenStream,
    variables: Vec<Ident>,
}

impl Rewriter<'_> {
    /// Gives one type to the expressions that `each` passes, of which one is evaluated.
    fn unify(&mut self, each: &mut dyn FnMut(Visit<'_>)) {
        let mut count = 0;
        each(&mut |_| count += 1);
        let mut position = 0;
        each(&mut |end| {
            if count > 1 {
                *end = without_wrapper(end);
            }
            self.descend(end);
            self.wrap(end, position, count);
            position += 1;
        });
    }

    /// The parts of a tuple are effects, and may have branches of their own.
    fn descend(&mut self, effects: &mut Expr) {
        match effects {
            Expr::Tuple(tuple) => {
                tuple.elems.iter_mut().for_each(|part| self.unify(&mut |visit| ends(part, visit)))
            }
            Expr::Path(path) => {
                self.variables
                    .extend(path.path.get_ident().filter(|name| uses(&self.body, name) == 2).cloned());
            }
            _ => {}
        }
    }

    /// Puts a branch at its leaf of a balanced tree.
    fn wrap(&self, end: &mut Expr, position: usize, count: usize) {
        let (half, core) = (count / 2, self.core);
        if count > 1 && position < half {
            self.wrap(end, position, half);
            *end = parse_quote_spanned!(end.span()=> #core::effect::Either::Left(#end));
        } else if count > 1 {
            self.wrap(end, position - half, count - half);
            *end = parse_quote_spanned!(end.span()=> #core::effect::Either::Right(#end));
        }
    }
}

/// `None`, `Left(…)` and `Right(…)` would no longer learn the rest of their type from the other branches.
fn without_wrapper(end: &Expr) -> Expr {
    let is = |expression: &Expr, name| matches!(expression, Expr::Path(path) if path.path.is_ident(name));
    match end {
        _ if is(end, "None") => parse_quote!(()),
        Expr::Call(call) if call.args.len() == 1 && (is(&call.func, "Left") || is(&call.func, "Right")) => {
            without_wrapper(&call.args[0])
        }
        _ => end.clone(),
    }
}

fn uses(tokens: &TokenStream, name: &Ident) -> usize {
    let count = |token| match token {
        TokenTree::Group(group) => uses(&group.stream(), name),
        TokenTree::Ident(ident) => usize::from(ident == *name),
        _ => 0,
    };
    tokens.clone().into_iter().map(count).sum()
}

/// Passes the expressions that can give this one its value.
fn ends(expression: &mut Expr, visit: Visit<'_>) {
    match expression {
        Expr::If(branches) => {
            block_ends(&mut branches.then_branch, visit);
            let (_, otherwise) =
                branches.else_branch.get_or_insert_with(|| (Default::default(), parse_quote!({})));
            ends(otherwise, visit);
        }
        Expr::Match(branches) => branches.arms.iter_mut().for_each(|arm| ends(&mut arm.body, visit)),
        Expr::Block(block) if block.label.is_none() => block_ends(&mut block.block, visit),
        Expr::Paren(inner) => ends(&mut inner.expr, visit),
        Expr::Group(inner) => ends(&mut inner.expr, visit),
        _ if diverges(expression) => {}
        _ => visit(expression),
    }
}

fn block_ends(block: &mut Block, visit: Visit<'_>) {
    match block.stmts.last_mut() {
        Some(Stmt::Expr(value, None)) => return ends(value, visit),
        Some(Stmt::Expr(last, _)) if diverges(last) => return,
        Some(Stmt::Macro(last)) if never_returns(&last.mac) => return,
        Some(Stmt::Macro(last)) if last.semi_token.is_none() => {
            let value = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: last.mac.clone() });
            block.stmts.pop();
            block.stmts.push(Stmt::Expr(value, None));
        }
        _ => block.stmts.push(Stmt::Expr(parse_quote!(()), None)),
    }
    block_ends(block, visit);
}

fn diverges(expression: &Expr) -> bool {
    struct Breaks(bool);
    impl syn::visit::Visit<'_> for Breaks {
        fn visit_expr_break(&mut self, exit: &syn::ExprBreak) {
            self.0 |= exit.expr.is_some();
        }
    }
    match expression {
        Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => true,
        Expr::Macro(call) => never_returns(&call.mac),
        Expr::Loop(body) => {
            let mut breaks = Breaks(false);
            syn::visit::visit_expr_loop(&mut breaks, body);
            !breaks.0
        }
        _ => false,
    }
}

fn never_returns(call: &syn::Macro) -> bool {
    let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
    ["panic", "unreachable", "todo", "unimplemented"].contains(&&*name)
}

/// Passes the ends of what the function's own `return`s give.
struct Returns<'a>(Visit<'a>);

impl VisitMut for Returns<'_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        if !matches!(expression, Expr::Closure(_) | Expr::Async(_)) {
            visit_mut::visit_expr_mut(self, expression);
        }
        if let Expr::Return(exit) = expression {
            ends(exit.expr.get_or_insert_with(|| parse_quote!(())), self.0);
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Unifies the value of `let variable = …`.
struct Bindings<'a, 'r>(&'a mut Rewriter<'r>, &'a Ident);

impl VisitMut for Bindings<'_, '_> {
    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        match (&local.pat, &mut local.init) {
            (Pat::Ident(name), Some(init)) if name.ident == *self.1 => {
                self.0.unify(&mut |visit| ends(&mut init.expr, visit))
            }
            _ => visit_mut::visit_local_mut(self, local),
        }
    }
}
