//! Quick fixes. Each leaves a program with nothing to say about it.

use super::client::{Client, list, string};

const LIB: (&str, &str) =
    ("lib/lib.ref", "$ENTRY Twice { e.X = <Join e.X>; }\nJoin { e.X = e.X e.X; }\n");

/// Applies the fix with this title for the first diagnostic, and gives the new text.
fn fixed(client: &mut Client, text: &str, title: &str) -> String {
    client.splice("main.ref", 0..client.text("main.ref").len(), text);
    let all = client.settled();
    let (_, first) = all.iter().find(|(name, _)| name == "main.ref").expect(text);
    let at = super::client::offset(text, &first["range"]["start"]);
    let fixes = client.ask_about("codeAction", "main.ref", at, "").unwrap();
    let fix = list(&fixes).iter().find(|fix| string(&fix["title"]).starts_with(title));
    client.apply(&fix.unwrap_or_else(|| panic!("no `{title}` for {text}: {fixes}"))["edit"]);
    assert_eq!(client.problems(), [""; 0], "{title}: {}", client.text("main.ref"));
    client.text("main.ref")
}

/// In a case, `«old|new»` is the change.
fn assert_fixes(cases: &[(&str, &str)]) {
    let mut client = Client::of(&[("main.ref", ""), LIB]);
    for (title, case) in cases {
        let [before, old, new, after] = Vec::from_iter(case.split(['«', '|', '»']))[..] else {
            panic!("{case}")
        };
        assert_eq!(
            fixed(&mut client, &[before, old, after].concat(), title),
            [before, new, after].concat()
        );
    }
}

#[test]
fn mistakes_of_syntax() {
    assert_fixes(&[
        ("Add `)`", "$ENTRY Go { = <Prout (/* я */ 'a'«|)» >; }"),
        ("Add `>`", "$ENTRY Go { = <Prout 'a'«|>»; }"),
        ("Add `'`", "$ENTRY Go {\n  = <Prout 'a«|'»>;\n}"),
        ("Add `}`", "$ENTRY Go { = <F>;«| }»\n$ENTRY F { = ; }"),
        ("Add `;`", "$ENTRY F {\n  A = <F>«|;» /* a */\n  (e.X) B = e.X;\n  = ;\n}"),
        ("Add `;`", "$EXTERN Twice«|;»\n$ENTRY Go { = <Twice>; }"),
        ("Add `,`", "$EXTERN Twice«|,» Card; $ENTRY Go { = <Twice>; }"),
        ("Remove", "$ENTRY Go { = <Prout>«>|»; }"),
        ("Change", "«$ENTYR|$ENTRY» Go { = ; }"),
    ]);
}

#[test]
fn mistakes_in_names() {
    assert_fixes(&[
        ("Change", "$ENTRY Go { = <«Prot|Prout»>; }"),
        ("Change", "$ENTRY F { e.Rest = «e.Rset|e.Rest»; }"),
        (
            "Add `$EXTERN",
            "«|*$FROM lib/lib\r\n$EXTERN Twice;\r\n\r\n»* Starts.\r\n$ENTRY Go { = <Twice>; }",
        ),
        (
            "Add `$EXTERN",
            "*$FROM lib/lib\n$EXTERN Card;\n«|$EXTERN Twice;\n»\n$ENTRY Go { = <Twice>; }",
        ),
        ("Add `$INCLUDE", "#!/bin/sh\n«|$INCLUDE \"List\";\n\n»$ENTRY Go { = <Reverse 1 2>; }"),
        ("Define", "$ENTRY Go { = <Fresh>; }\n«|\nFresh {\n  e.Argument = e.Argument;\n}\n»"),
        ("Put `$ENTRY`", "F { = ; }\n«|$ENTRY »Go { = <F>; }"),
    ]);
    let mut client = Client::of(&[("main.ref", ""), LIB]);
    fixed(&mut client, "$ENTRY Go { = <Prout <Join 'a'>>; }", "Put `$ENTRY` before `Join`");
    assert_eq!(client.run("main.ref"), "aa\n");
}

#[test]
fn warnings() {
    assert_fixes(&[
        ("Change", "$ENTRY F { «e.Rest|e.Rest_» = ; }"),
        ("Change", "$ENTRY F { True = True; s.1 = «Ture|True»; }"),
        ("Change", "*$«ALOW|ALLOW» unused-function;\n$ENTRY F { = ; }"),
        ("Remove", "$ENTRY F {\n  s.1 = ;\n«  A = 1;\n|»}"),
        ("Remove", "$ENTRY F { = ; }\n«* Old.\nG {\n  = <G>;\n}\n|»"),
        ("Put `$ENTRY`", "$ENTRY F { = ; }\n«|$ENTRY »G { = ; }"),
        ("Allow", "$ENTRY F { = ; }\n«|*$ALLOW_HERE unused-function;\n»G { = ; }"),
        ("Allow", "«|*$ALLOW unused-function;\n»$ENTRY F { = ; } /* a\n*/ G { = ; }"),
    ]);
}
