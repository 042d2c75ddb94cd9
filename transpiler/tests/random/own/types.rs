//! Random Rust types, and their values: as Refal sees them, as Rust source, and as `Debug` shows them.

use fastrand::Rng;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Number(&'static str),
    Char,
    Bool,
    String,
    /// A type that is in no file of `*$TYPES`.
    Tag,
    Data(usize),
    Pointer(&'static str, Box<Type>),
    Option(Box<Type>),
    Vec(Box<Type>),
    Tuple(Vec<Type>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Word(String),
    Char(char),
    Number(i64),
    Tag(i64),
    Parens(Vec<Value>),
}

pub struct Variant {
    pub name: String,
    /// `None` for a word.
    pub fields: Option<Vec<Type>>,
    pub is_named: bool,
}

/// The first `declared` are in Rust. The others are only the program's habits.
pub struct Enums {
    pub all: Vec<Vec<Variant>>,
    pub declared: usize,
}

pub fn word(name: &str) -> Value {
    Value::Word(name.into())
}

impl Type {
    /// What Refal sees of it.
    pub fn seen(&self) -> Type {
        match self {
            Type::Pointer(_, inner) => inner.seen(),
            Type::Option(inner) => Type::Option(inner.seen().into()),
            Type::Vec(inner) => Type::Vec(inner.seen().into()),
            Type::Tuple(fields) => Type::Tuple(fields.iter().map(Type::seen).collect()),
            other => other.clone(),
        }
    }

    pub fn rust(&self) -> String {
        match self {
            Type::Number(name) => (*name).into(),
            Type::Char => "char".into(),
            Type::Bool => "bool".into(),
            Type::String => "String".into(),
            Type::Tag => "Tag".into(),
            Type::Data(index) => format!("T{index}"),
            Type::Pointer(name, inner) => format!("{name}<{}>", inner.rust()),
            Type::Option(inner) => format!("Option<{}>", inner.rust()),
            Type::Vec(inner) => format!("Vec<{}>", inner.rust()),
            Type::Tuple(fields) => {
                format!("({})", String::from_iter(fields.iter().map(|it| it.rust() + ", ")))
            }
        }
    }
}

/// Its enums are among the first `known`, and only those before `whole` stand outside a pointer.
pub fn any_type(rng: &mut Rng, known: usize, whole: usize, depth: u32) -> Type {
    let inner = |rng: &mut Rng, whole| Box::new(any_type(rng, known, whole, depth + 1));
    match rng.u32(..if depth > 1 { 12 } else { 17 }) {
        0 | 1 => Type::Number("i64"),
        2 => Type::Number(["u8", "i32", "f64"][rng.usize(..3)]),
        3 => [Type::Char, Type::Bool, Type::Tag][rng.usize(..3)].clone(),
        4 => Type::String,
        5..=11 if known == 0 => Type::Number("i64"),
        5..=11 => match rng.usize(..known) {
            index if index < whole && rng.u32(..4) > 0 => Type::Data(index),
            index => Type::Pointer(
                ["Box", "Box", "Box", "Rc", "Arc"][rng.usize(..5)],
                Type::Data(index).into(),
            ),
        },
        12 => Type::Option(inner(rng, whole)),
        13..=15 => Type::Vec(inner(rng, known)),
        _ => Type::Tuple(vec![*inner(rng, whole), *inner(rng, whole)]),
    }
}

impl Enums {
    pub fn new(rng: &mut Rng) -> Enums {
        let (declared, mut all) = (rng.usize(1..=3), Vec::new());
        for index in 0..declared + rng.usize(..=2) {
            let mut variants = Vec::<Variant>::new();
            for number in 0..rng.usize(2..=5) {
                // The first variant is the end of any recursion.
                let known = if number == 0 { 0 } else { declared.max(index + 1) };
                let fields = match variants.last() {
                    Some(last) if rng.u32(..4) == 0 => last.fields.clone(),
                    _ => (rng.u32(..4) > 0).then(|| {
                        (0..rng.usize(1..=3)).map(|_| any_type(rng, known, index, 0)).collect()
                    }),
                };
                variants.push(Variant {
                    name: format!("V{index}x{number}"),
                    fields,
                    is_named: rng.u32(..4) == 0,
                });
            }
            all.push(variants);
        }
        Enums { all, declared }
    }

    /// The file of types, and the `*$FIELDS` lines. Named fields have another order in Rust.
    pub fn declarations(&self, derives: &str) -> (String, String) {
        let (mut rust, mut orders) = (String::new(), String::new());
        for (index, variants) in self.all[..self.declared].iter().enumerate() {
            rust += &format!("#[derive({derives})]\npub enum T{index} {{\n");
            for Variant { name, fields, is_named } in variants {
                let types = fields.iter().flatten().map(Type::rust);
                rust += &match (fields, is_named) {
                    (None, _) => format!("    {name},\n"),
                    (_, false) => format!("    {name}({}),\n", Vec::from_iter(types).join(", ")),
                    (Some(fields), true) => {
                        orders += &format!(
                            "*$FIELDS {name}({});\n",
                            Vec::from_iter((0..fields.len()).map(|it| format!("f{it}"))).join(", ")
                        );
                        let named: Vec<_> =
                            types.enumerate().map(|(at, ty)| format!("f{at}: {ty}")).collect();
                        format!(
                            "    {name} {{ {} }},\n",
                            Vec::from_iter(named.into_iter().rev()).join(", ")
                        )
                    }
                };
            }
            rust += "}\n";
        }
        (rust, orders)
    }

    pub fn value(&self, rng: &mut Rng, ty: &Type, depth: u32) -> Value {
        let tagged =
            |tag: &str, fields: Vec<Value>| Value::Parens([vec![word(tag)], fields].concat());
        let count = if depth > 3 { 0 } else { rng.usize(..=3) };
        match ty {
            Type::Number("u8") => Value::Number(rng.i64(0..3)),
            Type::Number(_) => Value::Number(rng.i64(-2..3)),
            Type::Char => Value::Char(['a', 'b', 'é'][rng.usize(..3)]),
            Type::Bool => word(["True", "False"][rng.usize(..2)]),
            Type::String => {
                Value::Parens((0..count).map(|_| self.value(rng, &Type::Char, 0)).collect())
            }
            Type::Tag => Value::Tag(rng.i64(0..2)),
            Type::Pointer(_, inner) => self.value(rng, inner, depth),
            Type::Option(_) if count == 0 => word("None"),
            Type::Option(inner) => tagged("Some", vec![self.value(rng, inner, depth + 1)]),
            Type::Vec(inner) => {
                Value::Parens((0..count).map(|_| self.value(rng, inner, depth + 1)).collect())
            }
            Type::Tuple(fields) => {
                Value::Parens(fields.iter().map(|it| self.value(rng, it, depth + 1)).collect())
            }
            Type::Data(index) => match &self.all[*index]
                [if depth > 3 { 0 } else { rng.usize(..self.all[*index].len()) }]
            {
                Variant { name, fields: None, .. } => word(name),
                Variant { name, fields: Some(fields), .. } => {
                    tagged(name, fields.iter().map(|it| self.value(rng, it, depth + 1)).collect())
                }
            },
        }
    }

    /// The value as Rust source, or as `Debug` shows it.
    pub fn written(&self, value: &Value, ty: &Type, is_source: bool) -> String {
        let items = if let Value::Parens(items) = value { &items[..] } else { &[] };
        let all = |items: &[Value], types: &mut dyn Iterator<Item = &Type>| -> Vec<String> {
            items.iter().zip(types).map(|(item, ty)| self.written(item, ty, is_source)).collect()
        };
        let in_source = |text: &str| if is_source { text.to_owned() } else { String::new() };
        match (ty, value) {
            (Type::Pointer(name, inner), _) if is_source => {
                format!("{name}::new({})", self.written(value, inner, true))
            }
            (Type::Pointer(_, inner), _) => self.written(value, inner, false),
            (Type::Number(name), Value::Number(number)) => {
                format!("{number}{}", if *name == "f64" { ".0" } else { "" })
            }
            (_, Value::Char(letter)) => format!("{letter:?}"),
            (_, Value::Tag(tag)) => format!("Tag({tag})"),
            (Type::Bool, Value::Word(name)) => name.to_lowercase(),
            (Type::String, _) => {
                let letters = items
                    .iter()
                    .map(|it| if let Value::Char(it) = it { *it } else { panic!("{it:?}") });
                format!("{:?}{}", String::from_iter(letters), in_source(".to_owned()"))
            }
            (Type::Option(inner), Value::Parens(_)) => {
                format!("Some({})", self.written(&items[1], inner, is_source))
            }
            (Type::Option(_), _) => "None".into(),
            (Type::Vec(inner), _) => format!(
                "{}[{}]",
                in_source("vec!"),
                all(items, &mut std::iter::repeat(&**inner)).join(", ")
            ),
            (Type::Tuple(fields), _) => format!("({})", all(items, &mut fields.iter()).join(", ")),
            (Type::Data(index), _) => {
                let variant = self.all[*index]
                    .iter()
                    .find(|it| *items.first().unwrap_or(value) == word(&it.name))
                    .unwrap();
                let name = in_source(&format!("T{index}::")) + &variant.name;
                let Some(types) = &variant.fields else { return name };
                let fields = all(&items[1..], &mut types.iter());
                let named = fields.iter().enumerate().rev().map(|(at, it)| format!("f{at}: {it}"));
                match variant.is_named {
                    true => format!("{name} {{ {} }}", Vec::from_iter(named).join(", ")),
                    false => format!("{name}({})", fields.join(", ")),
                }
            }
            _ => panic!("{value:?} is no {ty:?}"),
        }
    }
}
