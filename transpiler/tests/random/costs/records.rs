//! Programs that make a large value at each turn, and keep only a small part of it.

use super::Writer;

pub fn program(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    let part = writer.part();
    let made = format!("<{part} s.Size>");
    let (start, sentences) = writer.pick(&[
        ("", "0 s._ = ; s.N s.Size = (PART) <Loop NEXT>;"),
        ("", "0 s._ = ; s.N s.Size = <Loop NEXT> (PART);"),
        ("", "0 s._ = ; s.N s.Size = PART (<Summary <Loop NEXT>>);"),
        ("", "0 s._ = ; s.N s.Size = <Join (PART) <Summary <Loop NEXT>>>;"),
        ("", "0 s._ = ; s.N s.Size, PART : e.P = <Loop NEXT> e.P;"),
        ("", "0 s._ = ; s.N s.Size, (PART) : t.P = <Loop NEXT> t.P;"),
        ("", "0 s._ = ; s.N s.Size, PART : e.P = <Loop NEXT> <Summary e.P>;"),
        ("", "0 s._ = ; s.N s.Size, PART : e.P, <Loop NEXT> : e.R = e.R (e.P);"),
        ("", "0 s._ = ; s.N s.Size = <Summary <Big s.Size>> <Loop NEXT> s.N;"),
        ("", "0 s._ = <Dgall>; s.N s.Size = <Br s.N '=' PART> <Loop NEXT>;"),
        ("", "0 s._ = ; s.N s.Size, PART : e.P = <Mu { e.R = e.R (e.P); } <Loop NEXT>>;"),
        ("1", "0 s._ e._ = ; s.N s.Size e.P = <Join (<Loop NEXT PART>) <Summary e.P>>;"),
        ("1", "0 s._ e._ = 0; s.N s.Size e.P, <Loop NEXT PART> : s.R e._ = <Summary e.P>;"),
        ("()", "0 s._ t.All = t.All; s.N s.Size (e.All) = <Loop NEXT (e.All (PART))>;"),
        ("()", "0 s._ t._ = ; s.N s.Size t.Last = <Loop NEXT ((PART) t.Last)>;"),
        ("(() 1)", "0 s._ t._ = ; s.N s.Size (t._ e.Now) = <Loop NEXT ((e.Now) <Big s.Size>)>;"),
        ("(() 1)", "0 s._ t._ = ; s.N s.Size t.S, <Advance s.Size t.S> : Ok t.T = <Loop NEXT t.T>;"),
        ("(() 1)", "0 s._ t._ = ; s.N s.Size (t._ e.Name) = <Loop NEXT ((<Big s.Size>) 1 2)> <Summary e.Name>;"),
        ("(() 1)", "0 s._ t._ = ; s.N s.Size t.S, t.S : (t._ e.Name) = <Renew NEXT t.S> (e.Name);"),
    ]);
    let sentences = sentences.replace("PART", &made).replace("NEXT", "<Sub s.N 1> s.Size");
    writer.finish(&format!(
        "$ENTRY Task {{ s.Turns s.Size = <Summary <Loop s.Turns s.Size {start}>>; }}
        Loop {{ {sentences} }}
        Renew {{ s.N s.Size t._ = <Loop s.N s.Size ((<Big s.Size>) <Count 20>)>; }}
        Advance {{ s.Size (t._ e.Now) = Ok ((e.Now) <Big s.Size>); s._ e._ = No; }}
        Big {{ s.Size = <Doubled s.Size <Count 8>>; }}
        Doubled {{ s.Size e.X, <Lenw e.X> : s.N e.Y, <Compare s.N s.Size> : {{
          '-' = <Doubled s.Size e.Y e.Y>; s._ = e.Y; }}; }}"
    ))
}

impl Writer {
    /// A function from a size to a small part of a value of that size.
    fn part(&mut self) -> String {
        let small = self.pick(&["1 2", "<Count 10>", "<Count 30>", "(A) <Count 20>"]);
        let (record, pattern) = self.pick(&[
            ("(BIG) SMALL", "t._ e.P"),
            ("SMALL (BIG)", "e.P t._"),
            ("((BIG) SMALL)", "(t._ e.P)"),
            ("(Record (BIG) Name SMALL)", "(Record e._ Name e.P)"),
            ("BIG Mark SMALL", "e._ Mark e.P"),
            ("SMALL Mark BIG", "e.P Mark e._"),
            ("BIG Mark SMALL Mark BIG", "e._ Mark e.P Mark e._"),
            ("<First 20 BIG>", "(e.P) e._"),
            ("<Last 20 BIG>", "(e._) e.P"),
        ]);
        let record = record.replace("BIG", "<Big s.Size>").replace("SMALL", small);
        let (result, found) =
            self.pick(&[("e.P", "e.Q"), ("Ok e.P", "Ok e.Q"), ("Ok (e.P)", "Ok (e.Q)")]);
        let cut = self.function(&format!("{pattern} = {result}; None = None;"));
        let cut = self.call(&cut, "e.R");
        let body = self.pick(&[
            "e.R = CUT : FOUND = e.Q;",
            "e.R, CUT : FOUND = e.Q; e.R = e.R;",
            "e.R, CUT : { FOUND = e.Q; e._ = e.R; };",
            "e.R, CUT : FOUND = <Join (e.Q) <Length e.R>>;",
            "e.R = <Br Record '=' e.R> <Cp Record> : e.R^ = CUT : FOUND = <Dg Record> : e._ = e.Q;",
        ]);
        let keep = self.function(&body.replace("CUT", &cut).replace("FOUND", found));
        self.function(&format!("s.Size = <{keep} {record}>;"))
    }
}
