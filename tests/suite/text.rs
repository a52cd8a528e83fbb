//! Printing and parsing.

use model_runtime::Notation;
use model_runtime::prelude::*;

#[test]
fn the_algebraic_form_has_only_the_parentheses_that_it_needs() -> Result<(), Error> {
    let m = model! { param p = 2; var x; var y; var ship[c in ["Lyon", "a\"]b"], t in 0..4]; expr gap = x - y; }?;
    for text in [
        "2 * x - y + 1",
        "1 - x",
        "-x^2",
        "(-x)^2",
        "x^(y^p)",
        "(x^y)^(-1)",
        "x / (y * p) * gap",
        "x * (y + 1e-7)",
        r#"ship["Lyon", 3] / ship["a\"]b", 0]"#,
        "(if x < y && !(p == 1) || y >= 0 { x } else { max(x, y, 0) }) + 1",
        "signpow(x, 1.5) * atan2(x, y)",
    ] {
        assert_eq!(m.inspect(m.parse(text)?).to_string(), text);
    }
    assert_eq!(m.parse(r#"ship[ "Lyon",3 ]"#)?, m.ship[("Lyon", 3)].into());
    Ok(())
}

#[test]
fn other_spellings_are_read() -> Result<(), Error> {
    let m = model! { var x; var y; }?;
    for (other, usual) in [
        ("+<x>^-1*<y>^(-2.5)", "x^(-1) * y^(-2.5)"),
        ("log(<x>) - signpower(<y>,2)", "ln(x) - signpow(y, 2)"),
        ("<x><<y>", "x < y"),
        ("x ** y ** 2", "x^(y^2)"),
        ("sum(1, prod(2, x), div(x, y))", "2 * x + x / y + 1"),
        ("if x > 1 { 1 } else if x > 0 { x } else { 0 } * y", "if_else(gt(x, 1), 1, if_else(gt(x, 0), x, 0)) * y"),
        ("let $a = sin(x); $a * $a", "sin(x) * sin(x)"),
    ] {
        assert_eq!(m.parse(other)?, m.parse(usual)?, "{other}");
    }
    Ok(())
}

#[test]
fn mistakes_have_a_place_and_a_cause() -> Result<(), Error> {
    let m = model! { var x[2]; var é; }?;
    for (text, place, cause) in [
        ("", (1, 1), "the text ends"),
        ("é + z", (1, 5), "no variable, parameter or expression `z`"),
        ("é +\n x[2]", (2, 2), "`x[2]`"),
        ("2 é", (1, 3), "expected an operator such as `*`"),
        ("(é", (1, 3), "`)`"),
        ("1 + sin(é, é)", (1, 5), "takes one argument, not 2"),
        ("max()", (1, 1), "at least one"),
        ("gamma(é)", (1, 1), "parse_with"),
        ("0 < é < 1", (1, 7), "`&&`"),
        ("x[0", (1, 2), "closing `]`"),
        ("<é", (1, 1), "closing `>`"),
        ("1.2.3", (1, 1), "not a number"),
        ("if é { 1 }", (1, 11), "`else`"),
    ] {
        let Err(Error::Parse(mistake)) = m.parse(text) else { panic!("{text} was read") };
        assert_eq!((mistake.line(), mistake.column()), place, "{mistake}");
        assert!(mistake.to_string().contains(cause), "{mistake}");
    }
    Ok(())
}

#[test]
fn each_notation_writes_an_expression() -> Result<(), Error> {
    let m = model! { var x; var rate; }?;
    let f = m.inspect(m.parse("let $1 = sqrt(x); 2 * $1 + rate / $1 + 1")?);
    let written = |notation| f.display().notation(notation).to_string();
    assert_eq!(written(Notation::Functional), "sum(1, prod(2, sqrt(x)), div(rate, sqrt(x)))");
    assert_eq!(written(Notation::Latex), r"2 \cdot \sqrt{x} + \frac{\textit{rate}}{\sqrt{x}} + 1");
    assert_eq!(written(Notation::Outline), "sum, constant 1\n  2 * $1 = sqrt\n    x\n  div\n    rate\n    $1\n");
    let dot = written(Notation::Dot);
    assert_eq!((dot.matches("shape=").count(), dot.matches("->").count()), (5, 5), "{dot}");
    let f = m.inspect(m.parse("sin(x) + (x + 1) * (x - rate) + 3")?);
    assert_eq!(f.display().standardized().to_string(), "3 + x - rate + x^2 - x * rate + sin(x)");
    Ok(())
}

#[test]
fn a_model_is_listed() -> Result<(), Error> {
    let mut m = model! {
        param price = 3;
        var x[2] >= 0, <= price;
        var n, integer, start = 2;
        expr total = x[0] + x[1];
        maximize price * total - n;
        constraint cap: x[0] + 1 <= 5;
        constraint gone: n >= 7;
        constraint band[i in 0..1]: 1 <= x[i] * n <= 2;
        constraint n == 1;
    }?;
    m.remove_constraint(m.gone)?;
    let want = "param price = 3;\nvar x[0] >= 0, <= 3;\nvar x[1] >= 0, <= 3;\nvar n, integer, start = 2;\n\
        expr total = x[0] + x[1];\nmaximize -n + price * total;\nconstraint cap: x[0] <= 4;\n\
        constraint band[0]: 1 <= x[0] * n <= 2;\nconstraint constraint: n == 1;\n";
    assert_eq!(m.to_string(), want);
    let outline = m.display().notation(Notation::Outline).to_string();
    assert!(outline.contains("constraint band[0]: 1 <= _ <= 2\n  "), "{outline}");
    let latex = m.display().notation(Notation::Latex).to_string();
    assert!(latex.starts_with(r"\begin{align*}") && latex.contains(r"\textit{cap}\colon x_{0} \le 4 \\"), "{latex}");
    Ok(())
}

#[test]
fn awkward_keys_stay_legal_text() -> Result<(), Error> {
    let keys = ["a\"b", "line\nbreak", "50% & $_#", "}{", "back\\", "東京", "^~<>"];
    let m = model! { var x[k in keys]; minimize sum(x[k] for k in keys); }?;
    assert_eq!(m.parse(&m.inspect(m.objective()).to_string())?, m.objective().widen());

    for line in m.display().notation(Notation::Dot).to_string().lines().filter(|line| line.contains("label")) {
        assert_eq!(line.replace(r"\\", "").replace("\\\"", "").matches('"').count(), 2, "{line}");
    }
    let latex = m.inspect(m.objective()).display().notation(Notation::Latex).to_string();
    let bare = [r"\%", r"\&", r"\$", r"\#", r"\_", r"\{", r"\}", r"_{\text"]
        .iter()
        .fold(latex.clone(), |text, escape| text.replace(escape, if escape.starts_with('_') { "{" } else { "" }));
    assert!(bare.is_ascii() && !bare.contains(['%', '&', '$', '#', '_', '^', '~', '\n', '"']), "{latex}");
    assert_eq!(bare.matches('{').count(), bare.matches('}').count(), "{latex}");
    Ok(())
}

#[test]
fn named_expressions_that_double_are_expanded_once() -> Result<(), Error> {
    let m = model! { var x; expr e[k in 0..60] = if k == 0 { x } else { sin(e[k - 1]) + cos(e[k - 1]) }; }?;
    let text = m.inspect(m.e[59]).display().expanded().to_string();
    assert!(text.len() < 5000 && !text.contains("e["), "{text}");
    assert_eq!(m.inspect(m.parse(&text)?).eval(&[0.5])?, m.inspect(m.e[59]).eval(&[0.5])?);
    Ok(())
}
