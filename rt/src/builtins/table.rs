//! The table of the built-ins: their numbers and names.

use crate::storage::Symbol;
use crate::values::vocabulary;

macro_rules! builtins {
    (
        $($number:literal $variant:ident $name:literal,)*
        primitives: $($primitive:ident $hidden:literal,)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Builtin {
            $($variant = $number,)*
            $($primitive,)*
        }

        impl Builtin {
            /// In the order of `ListOfBuiltin`.
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),*];
            /// Functions of the standard library that the runtime has in Rust. They are not among
            /// `ALL`, and their names begin with `$`, so no source can call or hide one.
            pub const PRIMITIVES: &[Builtin] = &[$(Builtin::$primitive),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Builtin::$variant => $name,)*
                    $(Builtin::$primitive => $hidden,)*
                }
            }
        }
    };
}

builtins! {
    1 Mu "Mu", 2 Add "Add", 3 Arg "Arg", 4 Br "Br", 5 Card "Card", 6 Chr "Chr", 7 Cp "Cp",
    8 Dg "Dg", 9 Dgall "Dgall", 10 Div "Div", 11 Divmod "Divmod", 12 Explode "Explode",
    13 First "First", 14 Get "Get", 15 Implode "Implode", 16 Last "Last", 17 Lenw "Lenw",
    18 Lower "Lower", 19 Mod "Mod", 20 Mul "Mul", 21 Numb "Numb", 22 Open "Open", 23 Ord "Ord",
    24 Print "Print", 25 Prout "Prout", 26 Put "Put", 27 Putout "Putout", 28 Rp "Rp",
    29 Step "Step", 30 Sub "Sub", 31 Symb "Symb", 32 Time "Time", 33 Type "Type",
    34 Upper "Upper", 35 Sysfun "Sysfun", 42 Imp "Imp$$", 43 Stop "Stop$$", 44 Unnamed "",
    45 Freeze "Freeze", 46 Freezer "Freezer", 47 Dn "Dn", 48 Up "Up", 49 EvMet "Ev-met",
    50 Residue "Residue", 51 GetEnv "GetEnv", 52 System "System", 53 Exit "Exit",
    54 Close "Close", 55 ExistFile "ExistFile", 56 GetCurrentDirectory "GetCurrentDirectory",
    57 RemoveFile "RemoveFile", 58 ImplodeExt "Implode_Ext", 59 ExplodeExt "Explode_Ext",
    60 TimeElapsed "TimeElapsed", 61 Compare "Compare", 62 DeSysfun "DeSysfun",
    63 XmlParse "XMLParse", 64 Random "Random", 65 RandomDigit "RandomDigit", 66 Write "Write",
    67 ListOfBuiltin "ListOfBuiltin", 68 SizeOf "SizeOf", 69 GetPid "GetPID",
    70 Int4fab "int4fab_1", 71 GetPpid "GetPPID",
    primitives: TermOrder "$Term-Order", TermHash "$Term-Hash", SortAlong "$Sort-Along",
    SplitBlanks "$Split-Blanks", SplitSymbol "$Split-Symbol", TreeGet "$Tree-Get",
    TreePut "$Tree-Put", FreeChannel "$Free-Channel",
}

/// The built-in with this name, or with this sign of the call sugar. After a `$`, a name means the
/// built-in also in a program that has a function of that name.
pub fn builtin_named(name: &[u8]) -> Option<Builtin> {
    let among = |all: &[Builtin], name| all.iter().copied().find(|it| it.name().as_bytes() == name);
    match name {
        b"+" => Some(Builtin::Add),
        b"-" => Some(Builtin::Sub),
        b"*" => Some(Builtin::Mul),
        b"/" => Some(Builtin::Div),
        b"%" => Some(Builtin::Mod),
        b"?" => Some(Builtin::Residue),
        [b'$', plain @ ..] => among(Builtin::PRIMITIVES, name).or(among(Builtin::ALL, plain)),
        _ => among(Builtin::ALL, name),
    }
}

/// The built-in that a word or a sign names for `Mu`.
pub(crate) fn builtin_for(name: Symbol) -> Option<Builtin> {
    match name.ascii() {
        Some(sign) => builtin_named(&[sign]),
        None => builtin_named(vocabulary::name(name)?),
    }
}
