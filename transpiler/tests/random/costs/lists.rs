//! Programs that pass one long list round a loop, through the ways in which people pass values.
//!
//! Each turn changes a few terms at most, so on a linked list nearly all of them are linear.

use super::Writer;

pub fn program(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    let turn = writer.stage(2);
    let (pattern, argument) = writer.pick(&[
        ("s.N e.L", "<Sub s.N 1> <@ e.L>"),
        ("s.N (e.L)", "<Sub s.N 1> (<@ e.L>)"),
        ("s.N (State e.L)", "<Sub s.N 1> (State <@ e.L>)"),
    ]);
    let items = writer.pick(&["Count", "Items"]);
    let first = pattern.replace("s.N", "s.Turns").replace("e.L", &format!("<{items} s.Size>"));
    writer.finish(&format!(
        "$ENTRY Task {{ s.Turns s.Size = <Summary <Loop {first}>>; }}
        Loop {{ {} = e.L; {pattern} = <Loop {}>; }}
        Items {{ 0 = ; s.N = (Item s.N) <Items <Sub s.N 1>>; }}",
        pattern.replace("s.N", "0"),
        argument.replace('@', &turn),
    ))
}

impl Writer {
    /// A function from the list to the list.
    fn stage(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.change();
        }
        let inner = self.stage(depth - 1);
        let body = match self.rng.u8(..12) {
            0 => format!("e.L = <{inner} <{} e.L>>;", self.change()),
            1 | 2 => self.looking(&inner),
            3..=5 => self.parsing(&inner),
            6 => self.searching(&inner),
            7 => self.wrapping(&inner),
            8 | 9 => self.narrowing(&inner),
            _ => self.passing(&inner),
        };
        self.function(&body)
    }

    fn change(&mut self) -> String {
        let term = self.pick(&["7", "(New)", "(New <Count 3>)"]);
        let body = self.pick(&[
            "e.L = @ e.L;",
            "e.L = e.L @;",
            "t._ e.L = @ e.L; = ;",
            "e.L t._ = e.L @; = ;",
            "t.X e.L = e.L t.X; = ;",
            "e.L t.X = t.X e.L; = ;",
            "t.X t.Y e.L = t.Y t.X e.L; e.L = e.L;",
        ]);
        self.function(&body.replace('@', term))
    }

    /// A sentence that never applies, and hides the format of its function's results.
    fn error(&mut self) -> &'static str {
        self.pick(&[
            "",
            "'!' e._ = ;",
            "'!' e._ = Error;",
            "'!' e.X = 'bad: ' e.X;",
            "'!' e._ = <Exit 1>;",
        ])
    }

    /// A condition looks at the list, and then it changes.
    fn looking(&mut self, inner: &str) -> String {
        let error = self.error();
        let (sentences, holds, misses) = self.pick(&[
            ("e.L = True e.L;", "True e._", "False e._"),
            ("e.L = True (e.L);", "True t._", "False t._"),
            ("t.X e.L = t.X e.L; = Empty;", "t._ e._", "Empty"),
            ("t.X e.L = Some t.X e.L; = None;", "Some t._ e._", "None"),
            ("e.L t._ = e.L; = ;", "t._ e._", ""),
            ("e._ t.X = t.X; = None;", "t._", "None"),
            ("e.L = <Lenw e.L>;", "s._ e._", "0"),
            ("e.L = <Type e.L>;", "s._ s._ e._", "'*' e._"),
            ("e.L = <First 2 e.L>;", "(t._ t._) e._", "() e._"),
            ("e.L = (e.L);", "(e._)", "()"),
            ("e.L = e.L 8;", "e._ 8", "e._ 9"),
            ("e.L = <Length 8 e.L>;", "s._", "0"),
            ("e.L = <Summary e.L 8>;", "s._ e._", "0"),
        ]);
        let look = self.function(&format!("{error} {sentences}"));
        let look = self.call(&look, "e.L");
        let body = self.pick(&[
            "e.L, LOOK : HOLDS = <@ e.L>; e.L = e.L;",
            "e.L, LOOK : MISSES = ; e.L = <@ e.L>;",
            "e.L, LOOK : HOLDS, LOOK : MISSES = ; e.L = <@ e.L>;",
            "e.L, LOOK : { MISSES = ; e._ = <@ e.L>; };",
            "e.L, LOOK : MISSES = ; t._ e.L = <@ 7 e.L>;",
            "e.L, LOOK : HOLDS = (7) e.L; e.L = <@ e.L>;",
            "e.L = LOOK : e._ = <@ e.L>;",
            "e.L = <Br List '=' e.L> <Cp List> : { = ; e._ = <@ <Dg List>>; };",
        ]);
        let body = body.replace("LOOK", &look).replace("HOLDS", holds).replace("MISSES", misses);
        body.replace('@', inner)
    }

    /// A function takes terms from the list while a condition shares it, and gives the rest back.
    fn parsing(&mut self, inner: &str) -> String {
        let error = self.error();
        let (result, pattern) = self.pick(&[
            ("(t.X) e.L", "(t.Y) e.Rest"),
            ("Ok (t.X) e.L", "Ok (t.Y) e.Rest"),
            ("Ok t.X (e.L)", "Ok t.Y (e.Rest)"),
            ("Ok <Same t.X> e.L", "Ok t.Y e.Rest"),
            ("<Count 1> <Same t.X> e.L", "1 t.Y e.Rest"),
            ("(t.X) <Same e.L>", "(t.Y) e.Rest"),
            ("Ok (t.X) <Same e.L> <Br Last '=' t.X>", "Ok (t.Y) e.Rest"),
            ("(Ok t.X (e.L))", "(Ok t.Y (e.Rest))"),
        ]);
        let mut parser = self.function(&format!("{error} t.X e.L = {result}; = None;"));
        for _ in 0..self.rng.usize(..3) {
            let error = self.error();
            let call = self.call(&parser, "e.L");
            let body = match self.rng.u8(..4) {
                0 => format!("{error} e.L = {call};"),
                1 => format!("{error} ' ' e.L = <# e.L>; e.L = {call};"),
                2 => format!("e.L, {call} : {pattern} = {pattern}; e._ = ;"),
                _ => {
                    let next = self.function(&format!("{pattern} = {pattern};"));
                    format!("{error} e.L = {};", self.call(&next, &call))
                }
            };
            parser = self.function(&body);
        }
        let body = self.pick(&[
            "e.L, PARSE : FOUND = <@ e.Rest t.Y>; e.L = e.L;",
            "e.L, PARSE : FOUND = <@ e.Rest>;",
            "e.L, PARSE : { FOUND = <@ e.Rest>; t._ t._ t._ e._ = e.L; };",
            "e.L, PARSE : Never e._ = ; e.L, PARSE : FOUND = <@ t.Y e.Rest>;",
            "t.Z e.L, PARSE : FOUND = <@ t.Y e.Rest t.Z>; e.L = e.L;",
        ]);
        let call = self.call(&parser, "e.L");
        body.replace("PARSE", &call).replace("FOUND", pattern).replace('@', inner)
    }

    /// A short prefix is found, and the long rest changes.
    fn searching(&mut self, inner: &str) -> String {
        let body = self.pick(&[
            "e.A Mark e.L = e.A <@ e.L>;",
            "e.A Mark e.L, <Type e.A> : s._ s._ e.B = <Join (e.B) <@ e.L>>;",
            "e.L, e.L : e.A Mark e.Rest = <Join (e.A) <@ e.Rest>>; e.L = e.L;",
            "e.L, <Split e.L> : (e.A) e.Rest = <Join (e.A) <@ e.Rest>>; e.L = e.L;",
            "e._ Mark e.L = <@ e.L>;",
        ]);
        let found = self.function(&body.replace('@', inner));
        let prefix = self.pick(&["Mark", "(1) Mark", "<Count 40> Mark"]);
        let after = self.function("e._ Mark e.L = e.L; e.L = e.L;");
        let drops = if body.starts_with("e.A Mark e.L = ") || body.starts_with("e._") {
            "Same"
        } else {
            &after
        };
        format!("e.L = <{drops} <{found} {prefix} e.L>>;")
    }

    /// The list goes into a record, beside fields that are dropped and may refer to it.
    fn wrapping(&mut self, inner: &str) -> String {
        let (record, pattern) = self.pick(&[
            ("(e.L) e.L", "t._ e.L"),
            ("(e.L) (e.L)", "(e._) (e.L)"),
            ("((e.L) (e.L))", "(t._ (e.L))"),
            ("(Old (e.L) Mark (e.L))", "(e._ Mark (e.L))"),
            ("(Pair (e.L) Extra)", "(Pair (e.L) s._)"),
            ("(e.L) (e.L)", "(t._ e._) (e.L)"),
        ]);
        let other = self.pick(&["", "None = ;"]);
        let open = self.function(&format!("{other} {pattern} = <{inner} e.L>;"));
        let call = self.call(&open, record);
        match call.strip_suffix("(e.L) (e.L)>") {
            Some(start) if self.rng.bool() => {
                format!("e.L, <Same e.L> : e.M = {start}(e.M) (e.L)>;")
            }
            _ => format!("e.L = {call};"),
        }
    }

    /// The first term must fit a parameter, and the report that it does not would show the list.
    fn narrowing(&mut self, inner: &str) -> String {
        let (first, pattern) = self.pick(&[("(1)", "(e.A)"), ("1", "s.A")]);
        let callee = self.function(&format!(
            "{pattern} e.L On = <{inner} e.L>; {pattern} e.L Off = <# {pattern} e.L On>;"
        ));
        let test = self.pick(&["", ", t.X : @"]).replace('@', pattern);
        let caller = self.function(&format!(
            "e.L Again = <# <# {first} e.L Off> Last>; e.L Last = e.L;
            t.X e.L s.Mode{test} = <{callee} t.X e.L s.Mode>;"
        ));
        format!("e.L = <{caller} e.L Again>;")
    }

    fn passing(&mut self, inner: &str) -> String {
        let body = self.pick(&[
            "e.L = <Mu @ e.L>;",
            "e.L = <Apply @ e.L>;",
            "e.L = <Mu { e.M = <@ e.M>; } e.L>;",
            "e.L = <Br Key '=' e.L> <@ <Dg Key>>;",
            "e.L = <Same e.L> : e.M = <@ e.M>;",
            "e.L, e.L : { = ; e.M = <@ e.M>; };",
            "s.X e.L = <@ s.X e.L>; (e.X) e.L = <@ (e.X) e.L>; = ;",
            "e.L, <Lenw e.L> : s.N e.M, <Compare s.N 0> : '+' = <@ e.M>; e.L = e.L;",
            "e.L, <First 1 e.L> : (e.A) e.B = <@ e.B e.A>;",
        ]);
        body.replace('@', inner)
    }
}
