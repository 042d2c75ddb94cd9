use settings::Value::*;
use settings::read;

#[test]
fn each_line_is_a_name_and_a_value() {
    let all = read("größe = -3\n\nports = [80, \"a b\", []] \n").unwrap();
    let ports = List(vec![Number(80), Text("a b".into()), List(Vec::new())]);
    assert_eq!(all, [("größe".into(), Number(-3)), ("ports".into(), ports)]);
}

#[test]
fn a_mistake_has_its_line_and_column() {
    assert_eq!(read("a = 1\ngröße = [1 2]").unwrap_err(), "2:12: expected `,` or `]`");
    assert_eq!(read("a 1").unwrap_err(), "1:3: expected `=`");
    assert_eq!(read("a = -").unwrap_err(), "1:6: expected a value");
    assert!(read("a = 9223372036854775808").unwrap_err().contains("does not fit `i64`"));
}

/// If a line cost a copy of the rest, this would take many minutes.
#[test]
fn a_long_file_is_read_in_one_pass() {
    assert_eq!(read(&"name = [1, \"two\"]\n".repeat(50_000)).unwrap().len(), 50_000);
}
