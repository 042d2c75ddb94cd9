//! Definitions, references and renaming.

use super::client::Client;

/// In each text, `@` stands for the name. The cursor is on it in the first file.
fn assert_renames(files: &[(&str, &str)], old: &str, new: &str) {
    let spelt = |name| Vec::from_iter(files.iter().map(|(_, text)| text.replace('@', name)));
    let texts = spelt(old);
    let mut client =
        Client::of(&Vec::from_iter(files.iter().zip(&texts).map(|(it, text)| (it.0, &**text))));
    let at = files[0].1.find('@').unwrap();
    let references = client.ask_about("references", files[0].0, at, "").unwrap();
    let count: usize = files.iter().map(|(_, text)| text.matches('@').count()).sum();
    assert_eq!(references.as_array().unwrap().len(), count, "{}", files[0].1);
    let edit = client.ask_about("rename", files[0].0, at, new).expect(files[0].1);
    client.apply(&edit);
    assert_eq!(Vec::from_iter(files.iter().map(|(name, _)| client.text(name))), spelt(new));
}

/// The first file has the cursor.
fn assert_refused(files: &[(&str, &str)], new: &str, cause: &str) {
    let (name, text) = files[0];
    let mut client = Client::of(&[&[(name, &*text.replace('¦', ""))], &files[1..]].concat());
    let refusal = client.rename(name, text, new).expect_err(text);
    assert!(refusal.contains(cause), "{text}: {refusal}");
}

#[test]
fn a_definition_is_found_wherever_it_is() {
    let main = "$INCLUDE \"part\";\n*$FROM sub/lib\n$EXTERN Far, Rust;\n*$NATIVE Rust;\n\
                $ENTRY Go { e.X, e.X : e.X^ = <Far &Near e.X> <Mu Own> <Rust> <Prout Near>; }\nOwn { = (; }";
    let lib = "Own { = ; } $ENTRY Far { e.1 = <Own>; }";
    let mut client =
        Client::of(&[("main.ref", main), ("part.refi", "Near { = ; }"), ("sub/lib.ref", lib)]);
    for (piece, place) in [
        ("<F¦ar", "sub/lib.ref: Own { = ; } $ENTRY «Far»"),
        ("$EXTERN Far¦", "sub/lib.ref: Own { = ; } $ENTRY «Far»"),
        ("¦&Near", "part.refi: «Near»"),
        ("Mu O¦wn", "main.ref: «Own» {"),
        ("<¦Rust", "main.ref: *$NATIVE «Rust»"),
        (", e.¦X", "main.ref: $ENTRY Go { «e.X»,"),
        ("Near ¦e.X", "main.ref: $ENTRY Go { e.X, e.X : «e.X»^"),
        ("\"pa¦rt", "part.refi: «»Near"),
        ("sub/¦lib", "sub/lib.ref: «»Own"),
    ] {
        let found = client.places("definition", "main.ref", piece);
        assert!(found.len() == 1 && found[0].starts_with(place), "{piece}: {found:?}");
    }
    assert!(client.places("definition", "main.ref", "<¦Prout").is_empty());
    assert!(client.places("definition", "main.ref", "Prout N¦ear").is_empty());
}

#[test]
fn a_function_is_renamed_in_all_that_means_it_and_nowhere_else() {
    let lib = "$ENTRY @; $FALLIBLE @; $INLINE @;\n*$SIGNATURE @(F: u32) -> F;\n*$TYPE <@ F> == F;\n*$GO_AHEAD G, @; F\n\
               *$TEST <@ F>\n* == <Apply &@>;\n* F, in a comment\n@ { F 'F' s.F = <@> [@] &@; } G { = ; }";
    assert_renames(
        &[
            ("lib.ref", lib),
            ("a.ref", "$EXTERN @; $ENTRY Go { = <@ F>; half <@ ( }"),
            ("b.ref", "$INCLUDE \"head\"; $ENTRY Go { = <@>; }"),
            ("head.refi", "$EXTERN @;"),
            ("c.ref", "$EXTERN G; $ENTRY Go { = <F>; } F { = ; }"),
            ("tests/t.ref", "$EXTERN @; $ENTRY Go { = <@>; }"),
        ],
        "F",
        "New-Name",
    );
    let user = "$INCLUDE \"part\"; $ENTRY Go { = <@>; }";
    assert_renames(&[("a.ref", user), ("b.ref", user), ("part.refi", "@ { = ; }")], "F", "G");
    let host = "$ENTRY @ { = ; } $EXTERN Run; $ENTRY Go { = <Run>; }";
    assert_renames(
        &[("a.ref", host), ("b.ref", host), ("lib.ref", "$EXTERN @; $ENTRY Run { = <@>; }")],
        "Hook",
        "G",
    );
    let test = ("tests/t.ref", "$EXTERN @; $ENTRY Go { = <@>; }");
    assert_renames(&[("main.ref", "$ENTRY @ { = ; } $ENTRY Go { = ; }"), test], "F", "G");
    let types = "*$TYPE @ ::= Leaf | (@ @);\n$ENTRY Go { t.T = t.T; }";
    assert_renames(
        &[("main.ref", types), ("b.ref", "*$TYPE <F @> == ;\n$ENTRY F { t.1 = ; }")],
        "t.T",
        "t.Tree",
    );
}

#[test]
fn a_native_function_keeps_its_name_in_rust() {
    let text = "*$NATIVE WordCount;\n*$NATIVE Sum([u8; 4]) -> u8;\n*$NATIVE Far = a::b;\n$EXTERN WordCount, Sum, Far;";
    let mut client = Client::of(&[("a.ref", text)]);
    for (old, new) in [("WordCount", "A"), ("Sum", "B"), ("Far", "C")] {
        client.rename("a.ref", old, new).unwrap();
    }
    let expected = "*$NATIVE A = word_count;\n*$NATIVE B([u8; 4]) -> u8 = sum;\n*$NATIVE C = a::b;\n$EXTERN A, B, C;";
    assert_eq!(client.text("a.ref"), expected);
}

#[test]
fn a_word_is_renamed_where_it_is_only_a_name_for_mu() {
    let map = "Each { t.F = ; t.F t.X e.R = <Call t.F t.X> <Each t.F e.R>; }
               Call { s.F e.X = <Mu s.F e.X>; (t.F e.A) e.X = <Call t.F e.A e.X>; }";
    for text in [
        "@ { = ; } $ENTRY Go { = <Mu @> <Mu \"@\"> <Mu ('@')> <Mu <Implode '@'>> <Keep F>; } Keep { F = F; }",
        &format!("@ {{ = ; }} $ENTRY Go {{ = <Each @ 1> <Each (@ 1) 2> <Prout F 'F'>; }} {map}"),
        "$INCLUDE \"List\"; @ { = ; } $ENTRY Go { = <Map @ 1> <Filter @ 1> <Sort-By @ 1>; }\n*$TEST <Map @> == ;",
        "$INCLUDE \"List\"; @ { e.X = (F e.X); } $ENTRY Go { = <Prout <Map Explode A> <@ 1>>; }",
        "@ { = ; } $ENTRY Go {, @ : s.F = { = <s.F>; }; }",
    ] {
        assert_renames(&[("a.ref", text)], "F", "G");
    }
    let library = "$INCLUDE \"LibraryEx\"; $ENTRY @ { = ; } $ENTRY Go { = <Map @ 1>; }";
    assert_renames(&[("a.ref", library)], "F", "G");
    let other = ("b.ref", "$ENTRY Own { = <Mu F>; } F { = ; }");
    assert_renames(
        &[("sub/a.ref", "$ENTRY @ { = ; }"), ("main.ref", "$ENTRY Go { = <Mu @>; }"), other],
        "F",
        "G",
    );
}

#[test]
fn a_word_that_may_be_both_a_name_and_data_stops_a_rename() {
    for rest in [
        "$ENTRY Go { = <Mu <Pick>>; } Pick { = F; }",
        "$ENTRY Go { = <Say F>; } Say { s.F = <Prout s.F> <Mu s.F>; }",
        "$ENTRY Go { = <Do F>; } Do { G = ; s.F = <Mu s.F>; }",
        "$ENTRY Go { = <Br 'k=' ('F')> <Mu <Dg 'k'>>; }",
    ] {
        assert_refused(
            &[("a.ref", &format!("¦F {{ = ; }}\n{rest}"))],
            "G",
            "the word `F` at a.ref:2",
        );
    }
}

#[test]
fn a_function_gets_no_name_that_would_change_the_program() {
    let lib = ("lib.ref", "$ENTRY Far { = <Own>; } Own { = ; }");
    for (text, new, cause) in [
        ("¦F { = ; } G { = ; }", "G", "in use at main.ref:1"),
        ("$ENTRY Go { = ; } $ENTRY ¦F { = ; }", "Far", "in use at lib.ref:1"),
        ("$EXTERN Far; ¦F { = <Far>; }", "Far", "in use"),
        ("$EXTERN Far; $ENTRY Go { = <¦Far>; }", "Own", "in use at lib.ref:1"),
        ("$ENTRY Go { = <Mu Far>; } ¦F { = ; }", "Far", "in use at lib.ref:1"),
        ("$INCLUDE \"List\"; ¦F { = ; }", "Map", "`List`"),
        ("¦F { = ; }", "Prout", "built in"),
        ("$ENTRY ¦F { = ; }", "Go", "would start"),
        ("¦F { = ; }", "Имя", "no name"),
        ("¦F { = ; }", "", "no name"),
        ("F { = <¦Prout>; }", "G", "built-in function"),
        ("$INCLUDE \"List\"; F { = <¦Map>; }", "G", "`List`"),
        ("$ENTRY ¦Go { = ; }", "G", "must stay"),
        ("$EXTERN Lost; F { = <¦Lost>; }", "G", "no module"),
        ("F { = '¦a'; }", "G", "no function"),
    ] {
        assert_refused(&[("main.ref", text), lib], new, cause);
    }
    assert_renames(&[("main.ref", "$ENTRY Go { = <@>; } @ { = ; }"), lib], "F", "Own");
}

#[test]
fn a_variable_is_renamed_in_its_scope() {
    for text in [
        "F { @ @, @ : (@) = @; e.X = e.X; } G { e.X = 'e.X'; }",
        "F { @, A : { @ = @; B = @; }; }",
        "F { , A : { @ = @; e.X = e.X; }; }",
        "F { @ = { = @; e.X^ = e.X; } @ : e.X e.X^ = e.X; }",
        "F { = { @ = @; } : e.X = e.X; }",
        "F { @ = <G (@ s. \n}\nG { e.X = e.X; }",
        "*$TEST <F @> == <G\n* @>;\n*$TEST e.X == e.X;",
    ] {
        assert_renames(&[("a.ref", text)], "e.X", "e.New");
    }
    let mut client = Client::of(&[("a.ref", "F { e.X = e.X : e.X^ = e.X; }")]);
    client.rename("a.ref", "e.¦X;", "Y").unwrap();
    assert_eq!(client.text("a.ref"), "F { e.X = e.X : e.Y^ = e.Y; }");
}

#[test]
fn a_variable_gets_no_name_that_captures() {
    for (text, new, cause) in [
        ("F { ¦e.X (e.Y) = ; }", "e.Y", "one variable"),
        ("F { ¦e.X = { e.Y = ; }; }", "e.Y", "one variable"),
        ("F { ¦e.X = A : e.Y^ = e.X; }", "Y", "one variable"),
        ("F { ¦e.X = e.Y; }", "Y", "one variable"),
        ("F { ¦e.X = e.X; }", "e._", "of its own"),
        ("F { ¦e.X = ; }", "s.X", "keep the `e.`"),
        ("F { ¦e.X = ; }", "a b", "no name"),
        ("F { = ¦e.X; }", "Y", "not bound"),
    ] {
        assert_refused(&[("a.ref", text)], new, cause);
    }
    assert_renames(&[("a.ref", "F { @ s.Y = @; e.Y = e.Y; }")], "e.X", "e.Y");
}
