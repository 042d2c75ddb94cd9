//! Writes a program as Rust modules, one for each source file: their words, functions, loops and
//! entry points. Only functions that the planned code can reach are written.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use refal_rt::generated::Chars;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Op, Stmt, Type, for_each_op, for_each_stmt};
use super::conventions::Conventions;
use super::literals::{Literals, doc_lines, printable};
use super::locals::LocalNames;
use super::names::{Case, Namespace, cased, ident};
use super::spell::{Speller, Then, rust_type, tuple};
use super::{plan, tidy};
use crate::graph::{FnId, Function, Hole, Linkage, ModuleId, Output, Program, Site};

/// What the roots of the program become.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// `main`.
    Program,
    /// Public functions.
    Library,
}

pub struct RustModule {
    /// The source module that it comes from.
    pub id: ModuleId,
    /// Its Rust name.
    pub name: String,
    /// `pub mod name { ... }`
    pub text: String,
}

/// What every module needs to know of the others.
struct Layout<'p> {
    conventions: Conventions<'p>,
    target: Target,
    modules: Vec<Ident>,
    /// For each module, its own names that hide those of the runtime.
    hidden: Vec<FxHashSet<String>>,
    /// The functions that are called, not only jumped to.
    functions: FxHashMap<FnId, Ident>,
    /// For each member of a shared loop: the loop's function, its enum, and the member's variant.
    states: FxHashMap<FnId, [Ident; 3]>,
    /// The functions that code in another module calls.
    shared: FxHashSet<FnId>,
}

pub struct ModuleWriter<'w> {
    layout: &'w Layout<'w>,
    id: ModuleId,
    pub literals: Literals,
    /// The other modules that it refers to.
    uses: BTreeSet<ModuleId>,
    /// The constants for the formats that it fits arguments to, and their definitions.
    formats: BTreeMap<(FnId, Vec<Hole>), (Ident, TokenStream)>,
    /// Whether it needs the shorthand for its own lines.
    has_sites: bool,
}

/// The functions of the runtime that every module may call, besides those in its code.
const ALWAYS_USED: [&str; 5] = ["at", "stack_low", "grow", "enter", "run_program"];

/// The Rust modules, and for a program the `main` that follows them.
pub fn emit(program: &Program, target: Target, infer_borrowing: bool) -> (Vec<RustModule>, String) {
    let conventions = Conventions::new(program, infer_borrowing);
    let (mut codes, called) = plan_reachable(&conventions);
    let layout = Layout::new(conventions, target, &mut codes, &called);
    let ids = (0..program.modules.len() as u32).map(ModuleId);
    let mut writers: Vec<_> = ids
        .map(|id| {
            (
                ModuleWriter {
                    layout: &layout,
                    id,
                    literals: Literals::new(),
                    uses: BTreeSet::new(),
                    formats: BTreeMap::new(),
                    has_sites: false,
                },
                Vec::new(),
            )
        })
        .collect();
    let order: Vec<FnId> = program
        .roots
        .iter()
        .copied()
        .chain(codes.keys().copied().filter(|id| !program.roots.contains(id)))
        .collect();
    for id in order {
        let (writer, items) = &mut writers[program[id].site.module.0 as usize];
        writer.items_for(id, &mut codes, items);
    }

    let reach = |from: ModuleId| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(module) = pending.pop() {
            pending.extend(
                writers[module.0 as usize].0.uses.iter().filter(|used| reached.insert(**used)),
            );
        }
        reached.remove(&from);
        reached
    };
    let roots: BTreeSet<ModuleId> =
        program.roots.iter().map(|&root| program[root].site.module).collect();
    let needed: BTreeSet<ModuleId> =
        roots.iter().flat_map(|&root| reach(root)).chain(roots.clone()).collect();
    let modules = needed.iter().map(|&id| {
        let (writer, items) = &writers[id.0 as usize];
        let text =
            writer.module(items, &if roots.contains(&id) { reach(id) } else { BTreeSet::new() });
        RustModule { id, name: layout.modules[id.0 as usize].to_string(), text }
    });
    let main = roots.first().filter(|_| target == Target::Program).map(|root| {
        let module = &layout.modules[root.0 as usize];
        pretty(quote!(fn main() -> std::process::ExitCode { #module::main() }))
    });
    (modules.collect(), main.unwrap_or_default())
}

/// The code of every function that can run, and which of them are called.
fn plan_reachable(conventions: &Conventions) -> (BTreeMap<FnId, Code>, FxHashSet<FnId>) {
    let (mut codes, mut pending) = (BTreeMap::new(), conventions.program.roots.clone());
    let mut called: FxHashSet<FnId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        codes.entry(id).or_insert_with(|| {
            let mut code = plan::plan(conventions, id);
            tidy::tidy(&mut code);
            for_each_stmt(&mut code.body, &mut |stmt| {
                pending.extend(if let Stmt::Jump(callee, _) = stmt { Some(*callee) } else { None })
            });
            let callees = callees(&mut code);
            called.extend(&callees);
            pending.extend(callees);
            code
        });
    }
    (codes, called)
}

fn callees(code: &mut Code) -> Vec<FnId> {
    let mut callees = Vec::new();
    for_each_op(&mut code.body, &mut |op| {
        callees.extend(if let Op::Call(callee) = op { Some(*callee) } else { None })
    });
    callees
}

fn runtime_functions(code: &mut Code) -> FxHashSet<String> {
    let mut names: FxHashSet<String> = ALWAYS_USED.map(str::to_owned).into_iter().collect();
    for_each_op(&mut code.body, &mut |op| match op {
        Op::Pure(name) | Op::Runtime(name) => _ = names.insert((*name).to_owned()),
        _ => {}
    });
    names
}

fn pretty(item: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(item).expect("generated code is valid Rust"))
}

impl<'p> Layout<'p> {
    fn new(
        conventions: Conventions<'p>,
        target: Target,
        codes: &mut BTreeMap<FnId, Code>,
        called: &FxHashSet<FnId>,
    ) -> Layout<'p> {
        let program = conventions.program;
        let mut names = Namespace::without(["std", "core", "refal_rt"]);
        let modules = program
            .modules
            .iter()
            .map(|module| names.claim(&cased(&module.name, Case::Snake, "module")))
            .collect();
        let mut spaces: Vec<Namespace> =
            program.modules.iter().map(|_| Namespace::default()).collect();
        let (hidden, functions, states, shared) = (
            vec![FxHashSet::default(); spaces.len()],
            Default::default(),
            Default::default(),
            Default::default(),
        );
        let mut layout = Layout { conventions, target, modules, hidden, functions, states, shared };
        let planned: Vec<FnId> = codes.keys().copied().collect();

        // Public names are promised to users, so they come first, and may hide the runtime's.
        for &root in &program.roots {
            let base = if target == Target::Program {
                "main".into()
            } else {
                cased(&program[root].name, Case::Snake, "function")
            };
            let module = program[root].site.module.0 as usize;
            layout.functions.insert(root, spaces[module].claim(&base));
            layout.hidden[module].insert(base);
        }
        for &id in &planned {
            let host = layout.host(id, &planned);
            let module = program[host].site.module;
            let code = codes.get_mut(&id).expect("it is planned");
            runtime_functions(code).iter().for_each(|name| spaces[module.0 as usize].reserve(name));
            layout.shared.extend(
                callees(code).into_iter().filter(|&callee| program[callee].site.module != module),
            );
        }
        for &id in planned.iter().filter(|id| called.contains(id) && !program.roots.contains(id)) {
            let (module, mut base) = (
                program[id].site.module.0 as usize,
                cased(&program[id].name, Case::Snake, "function"),
            );
            if layout.hidden[module].contains(&base)
                || (spaces[module].has(&base)
                    && matches!(program[id].linkage, Linkage::Entry | Linkage::Private))
            {
                base += "_fn";
            }
            layout.functions.insert(id, spaces[module].claim(&base));
        }
        for &id in &planned {
            let members = layout.members(id, &planned);
            if members.len() > 1 && members[0] == id {
                let (space, name) =
                    (&mut spaces[program[id].site.module.0 as usize], &program[id].name);
                let function = space.claim(&(cased(name, Case::Snake, "function") + "_loop"));
                let (state, mut variants) = (
                    space.claim(&(cased(name, Case::Camel, "function") + "Loop")),
                    Namespace::default(),
                );
                for member in members {
                    let variant =
                        variants.claim(&cased(&program[member].name, Case::Camel, "function"));
                    layout.states.insert(member, [function.clone(), state.clone(), variant]);
                }
            }
        }
        layout
    }

    /// The planned functions that share a loop with `id`, itself included.
    fn members(&self, id: FnId, planned: &[FnId]) -> Vec<FnId> {
        self.conventions
            .loops
            .group(id)
            .iter()
            .copied()
            .filter(|member| planned.binary_search(member).is_ok())
            .collect()
    }

    /// The function in whose module the body of `id` is written.
    fn host(&self, id: FnId, planned: &[FnId]) -> FnId {
        *self
            .conventions
            .loops
            .group(id)
            .iter()
            .find(|member| planned.binary_search(member).is_ok())
            .unwrap_or(&id)
    }
}

impl<'w> ModuleWriter<'w> {
    fn program(&self) -> &'w Program {
        self.layout.conventions.program
    }

    fn path(&mut self, module: ModuleId, name: &Ident) -> TokenStream {
        if module == self.id {
            return quote!(#name);
        }
        self.uses.insert(module);
        let module = &self.layout.modules[module.0 as usize];
        quote!(super::#module::#name)
    }

    pub fn function(&mut self, id: FnId) -> TokenStream {
        self.path(self.program()[id].site.module, &self.layout.functions[&id])
    }

    /// The variant for a jump to `id`, from within its loop.
    pub fn state(&self, id: FnId) -> TokenStream {
        let [_, state, variant] = &self.layout.states[&id];
        quote!(#state::#variant)
    }

    pub fn site(&mut self, site: Site) -> TokenStream {
        let (source, line) =
            (self.path(site.module, &ident("SOURCE")), Literal::u32_unsuffixed(site.line));
        if site.module != self.id || self.layout.hidden[self.id.0 as usize].contains("at") {
            return quote!(#source.line(#line));
        }
        self.has_sites = true;
        quote!(at(#line))
    }

    /// The constant that holds the input format of `id`, or the ends of it.
    pub fn format(&mut self, id: FnId, holes: &[Hole]) -> Ident {
        let key = (id, holes.to_vec());
        if !self.formats.contains_key(&key) {
            let function = &self.program()[id];
            let (name, site) = (&*function.name, self.site(function.site));
            let constant = self
                .literals
                .constants
                .claim(&(cased(name, Case::Shouting, "function") + "_FORMAT"));
            let types = holes.iter().map(|&hole| match hole {
                Hole::Parens => quote!(Parens<Expr>),
                hole => rust_type(Type::of(hole, false), None),
            });
            let types = tuple(&types.collect::<Vec<_>>());
            let definition = quote!(const #constant: Format<#types> = Format::of(#name, #site););
            self.formats.insert(key.clone(), (constant, definition));
        }
        self.formats[&key].0.clone()
    }

    /// A function or constructor of the runtime, by its path.
    pub fn runtime(&self, name: &str) -> TokenStream {
        let segments = name.split("::").map(ident);
        match name {
            _ if !self.layout.hidden[self.id.0 as usize].contains(name) => quote!(#(#segments)::*),
            "drop" => quote!(std::mem::drop),
            _ => quote!(refal_rt::generated::#(#segments)::*),
        }
    }

    fn module(&self, items: &[TokenStream], reached: &BTreeSet<ModuleId>) -> String {
        let module = &self.program()[self.id];
        let (file, chars) = (
            &module.file,
            if module.chars == Chars::Bytes { quote!(Bytes) } else { quote!(Unicode) },
        );
        let reached = reached.iter().map(|other| &self.layout.modules[other.0 as usize]);
        let words = self.literals.declaration();
        let formats = self.formats.values().map(|(_, definition)| definition);
        let at = self.has_sites.then(|| {
            quote!(
                const fn at(line: u32) -> Site {
                    SOURCE.line(line)
                }
            )
        });
        let header = [
            quote!(
                use refal_rt::generated::*;
            ),
            quote!(#words pub(super) static SOURCE: Module = Module::new(#file, Chars::#chars, WORDS, &[#(&super::#reached::SOURCE),*]); #(#formats)* #at),
        ];
        let body: Vec<String> =
            header.iter().chain(items).map(|item| pretty(item.clone())).collect();
        let indented = body
            .join("\n")
            .lines()
            .map(|line| if line.is_empty() { "\n".into() } else { format!("    {line}\n") })
            .collect::<String>();
        let (name, doc) = (
            &self.layout.modules[self.id.0 as usize],
            format!(" Generated by refal2rs from `{}`.", printable(file).replace('`', "'")),
        );
        let shell = pretty(
            quote!(#[doc = #doc] #[allow(clippy::all, clippy::pedantic, clippy::nursery)] pub mod #name {}),
        );
        format!("{}\n{indented}}}\n", shell.trim_end().trim_end_matches('}'))
    }

    /// Adds the Rust items that belong where the function `id` is defined.
    fn items_for(
        &mut self,
        id: FnId,
        codes: &mut BTreeMap<FnId, Code>,
        items: &mut Vec<TokenStream>,
    ) {
        let layout = self.layout;
        let function = &self.program()[id];
        let members: Vec<FnId> = layout
            .conventions
            .loops
            .group(id)
            .iter()
            .copied()
            .filter(|member| codes.contains_key(member))
            .collect();
        if let Some(name) = layout.functions.get(&id) {
            let code = codes.get_mut(&id).expect("it is planned");
            let item = match function.linkage {
                Linkage::Adapter => self.entry_point(id, name, code),
                _ => self.definition(id, name, code, members[0]),
            };
            let docs = self.docs(function);
            items.push(quote!(#docs #item));
        }
        if members.len() > 1 && members[0] == id {
            items.extend(self.shared_loop(&members, codes));
        }
    }

    fn docs(&self, function: &Function) -> TokenStream {
        let mut lines = doc_lines(&function.comment);
        if !lines.is_empty() {
            lines.push(String::new());
        }
        let spelt = |hole: Hole| match hole {
            Hole::Symbol => " s",
            Hole::Term => " t",
            Hole::Parens => " (e)",
            Hole::Few | Hole::Expr => " e",
        };
        let input: String = function.params.iter().map(|param| spelt(param.hole)).collect();
        let output = match &function.output {
            Output::Format(holes) => {
                " =".to_owned() + &holes.iter().copied().map(spelt).collect::<String>()
            }
            Output::Never => String::new(),
        };
        if function.linkage == Linkage::Adapter {
            lines.push(format!(
                "The entry function `{}`, line {}.",
                function.name, function.site.line
            ));
        }
        let origin =
            if function.linkage == Linkage::Derived { "derived from line" } else { "line" };
        if function.linkage != Linkage::Adapter {
            lines.push(format!(
                "`<{}{input}>{output}`, {origin} {}.",
                function.name, function.site.line
            ));
        }
        let lines = lines.iter().map(|line| format!(" {line}").trim_end().to_owned());
        quote!(#(#[doc = #lines])*)
    }

    fn local_names(&self, id: FnId, code: &mut Code, is_passed_on: bool) -> LocalNames {
        let mut reserved = runtime_functions(code);
        let called =
            callees(code).into_iter().chain(self.layout.conventions.checks_stack(id).then_some(id));
        let names = called
            .filter_map(|callee| self.layout.functions.get(&callee))
            .chain(self.layout.states.get(&id).map(|state| &state[0]));
        reserved.extend(names.map(|name| name.to_string().replace("r#", "")));
        reserved.insert("next_call".into());
        LocalNames::new(code, &reserved, is_passed_on)
    }

    /// The parameters as patterns, the body, and whether it needs the label of the shared loop.
    fn body(
        &mut self,
        code: &mut Code,
        names: &LocalNames,
        then: Then,
    ) -> (Vec<TokenStream>, TokenStream, bool) {
        let is_loop = has_own_loop(code);
        let mut speller = Speller {
            module: self,
            locals: &code.locals,
            names,
            is_loop,
            searches: 0,
            labels: (false, false),
        };
        let mut body = speller.block(&code.body, if is_loop { Then::Repeat } else { then });
        if is_loop {
            let label = speller.labels.0.then(|| quote!('again:));
            body = quote!(#label loop { #body });
        }
        (
            code.params.iter().filter_map(|&param| speller.binding(param)).collect(),
            body,
            speller.labels.1,
        )
    }

    fn entry_point(&mut self, id: FnId, name: &Ident, code: &mut Code) -> TokenStream {
        let names = self.local_names(id, code, false);
        let (params, body, _) = self.body(code, &names, Then::Value);
        let closure = quote!(|#(#params),*| { #body });
        if self.layout.target == Target::Program {
            return quote!(pub fn #name() -> std::process::ExitCode { run_program(&SOURCE, #closure) });
        }
        let enter = self.runtime("enter");
        quote! {
            #[allow(dead_code)]
            pub fn #name(refal_argument: impl Into<Expr>) -> Result<Expr, Error> { #enter(&SOURCE, refal_argument.into(), #closure) }
        }
    }

    fn output_type(&self, id: FnId) -> TokenStream {
        match &self.program()[id].output {
            Output::Never => quote!(Never),
            _ if self.layout.conventions.pushes(id) => quote!(()),
            Output::Format(holes) => match &holes
                .iter()
                .map(|&hole| rust_type(Type::of(hole, false), None))
                .collect::<Vec<_>>()[..]
            {
                [only] => only.clone(),
                types => tuple(types),
            },
        }
    }

    fn stack_check(&self, call: TokenStream) -> TokenStream {
        let (stack_low, grow) = (self.runtime("stack_low"), self.runtime("grow"));
        quote!(if #stack_low() { return #grow(move || #call); })
    }

    /// `host` is the first member of the function's loop.
    fn definition(&mut self, id: FnId, name: &Ident, code: &mut Code, host: FnId) -> TokenStream {
        let (names, checks_stack) = (
            self.local_names(id, code, self.layout.states.contains_key(&id)),
            self.layout.conventions.checks_stack(id),
        );
        let all = || code.params.iter().chain(&code.out);
        let args: Vec<TokenStream> =
            all().map(|&param| names.get(param)).map(|name| quote!(#name)).collect();
        // A loop may pass one reference in the place of another.
        let borrowed = all()
            .filter(|&&param| matches!(code.locals[param].ty, Type::TermRef | Type::Slice))
            .count();
        let types: Vec<Type> = all().map(|&param| code.locals[param].ty).collect();
        let lifetime = (borrowed > 1 && has_own_loop(code)).then(|| quote!('a));
        let types = types.into_iter().map(|ty| rust_type(ty, lifetime.as_ref()));
        let (params, out) = args.split_at(code.params.len());
        let (params, body) = if let Some([function, state, variant]) = self.layout.states.get(&id) {
            let module = self.program()[host].site.module;
            let (function, state) = (self.path(module, function), self.path(module, state));
            (args.clone(), quote!(#function(#state::#variant(#(#params),*) #(, #out)*)))
        } else {
            let (params, body, _) = self.body(code, &names, Then::Value);
            let check = checks_stack.then(|| self.stack_check(quote!(#name(#(#args),*))));
            ([&params, out].concat(), quote!(#check #body))
        };
        let (visibility, output) =
            (self.layout.shared.contains(&id).then(|| quote!(pub(super))), self.output_type(id));
        let generics = lifetime.as_ref().map(|lifetime| quote!(<#lifetime>));
        quote!(#visibility fn #name #generics(#(#params: #types),*) -> Result<#output> { #body })
    }

    /// The enum and the function for members that end by calling each other.
    fn shared_loop(
        &mut self,
        members: &[FnId],
        codes: &mut BTreeMap<FnId, Code>,
    ) -> [TokenStream; 2] {
        let (layout, program) = (self.layout, self.program());
        let [function, state, _] = &layout.states[&members[0]];
        let (mut variants, mut arms, mut needs_label, mut jumps, mut uses_out) =
            (Vec::new(), Vec::new(), false, false, false);
        for &member in members {
            let (code, variant) =
                (codes.get_mut(&member).expect("it is planned"), &layout.states[&member][2]);
            let names = self.local_names(member, code, false);
            let (params, body, has_label) = self.body(code, &names, Then::Repeat);
            for_each_stmt(&mut code.body, &mut |stmt| jumps |= matches!(stmt, Stmt::Jump(..)));
            uses_out |=
                code.out.is_some_and(|out| names.get(out).is_some_and(|name| name == "out"));
            needs_label |= has_label;
            let types = code.params.iter().map(|&param| rust_type(code.locals[param].ty, None));
            let docs =
                (!layout.functions.contains_key(&member)).then(|| self.docs(&program[member]));
            variants.push(quote!(#docs #variant(#(#types),*)));
            arms.push(quote!(#state::#variant(#(#params),*) => { #body }));
        }
        let out = layout
            .conventions
            .pushes(members[0])
            .then(|| ident(if uses_out { "out" } else { "_out" }))
            .into_iter()
            .collect::<Vec<_>>();
        let checks_stack = members.iter().any(|&member| layout.conventions.checks_stack(member));
        let check = checks_stack.then(|| self.stack_check(quote!(#function(next_call #(, #out)*))));
        let visibility = members
            .iter()
            .any(|&member| program[member].site.module != self.id)
            .then(|| quote!(pub(super)));
        let (label, mutable, output) = (
            needs_label.then(|| quote!('calls:)),
            jumps.then(|| quote!(mut)),
            self.output_type(members[0]),
        );
        [
            quote! {
                /// Functions that end by calling each other, and so run as one loop.
                #visibility enum #state { #(#variants),* }
            },
            quote! {
                #visibility fn #function(#mutable next_call: #state #(, #out: &mut Expr)*) -> Result<#output> {
                    #check
                    #label loop { match next_call { #(#arms)* } }
                }
            },
        ]
    }
}

fn has_own_loop(code: &mut Code) -> bool {
    let mut found = false;
    for_each_stmt(&mut code.body, &mut |stmt| found |= matches!(stmt, Stmt::Continue));
    found
}
