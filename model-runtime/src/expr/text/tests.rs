use super::excerpt;
use crate::expr::testing::{Generator, Hypot, deep_chain, doubling_graph, on_small_stack};
use crate::expr::{Graph, Kind, evaluate_all};
use crate::{Error, Expr, Model, Nonlinear, Notation, UserOperator};

const NOTATIONS: [Notation; 5] =
    [Notation::Algebraic, Notation::Functional, Notation::Outline, Notation::Dot, Notation::Latex];

fn model_with(names: &[&str]) -> (Model<Nonlinear>, Vec<Expr>) {
    let mut m = Model::new();
    let vars = names.iter().map(|&name| Expr::var(m.add_var(name).unwrap())).collect();
    (m, vars)
}

fn value(m: &Model<Nonlinear>, expr: &Expr, point: &[f64]) -> f64 {
    let graph = Graph::new([expr], &*m.store.symbols);
    evaluate_all(&graph, &*m.store.symbols, point)[graph.roots()[0]]
}

#[test]
fn random_expressions_parse_back() {
    let (m, vars) = model_with(&["x", "if", "a > b\\\n", "sin"]);
    let mut generator = Generator::new(1, vars).with_operator(Hypot);
    let mut compared = 0;
    for _ in 0..1500 {
        let expr = generator.expr(4);
        let graph = Graph::new([&expr], &*m.store.symbols);
        let operator = graph.ids().find_map(|id| match graph.node(id).kind() {
            Kind::User(operator) => Some(operator.clone()),
            _ => None,
        });
        let point = generator.point(4, -2.0, 2.0);
        for notation in [Notation::Algebraic, Notation::Functional] {
            let text = m.inspect(&expr).display().notation(notation).to_string();
            let parsed = m.parse_with(&text, operator.as_slice()).unwrap();
            if let Some(want) = crate::expr::testing::steady_value(&expr, &*m.store.symbols, &point) {
                let got = value(&m, &parsed, &point);
                assert!((got - want).abs() <= 1e-7 * (1.0 + want.abs()), "{text}: {got} for {want}");
                compared += 1;
            }
        }
    }
    assert!(compared > 600, "{compared}");
}

#[test]
fn numbers_parse_back_to_the_bit() {
    let (m, _) = model_with(&[]);
    let mut rng = fastrand::Rng::with_seed(2);
    let random = (0..2000).map(|_| f64::from_bits(rng.u64(..))).filter(|number| !number.is_nan());
    for number in random.chain([0.0, -0.0, 1e16, 1e-5, 5e-324, f64::MAX, f64::NEG_INFINITY]) {
        let parsed = m.parse(&m.inspect(number).to_string()).unwrap();
        assert_eq!(parsed.as_constant().map(f64::to_bits), Some(number.to_bits()));
    }
}

#[test]
fn any_name_parses_back() {
    let alphabet: Vec<char> = "ab1[]\"\\<>u{}, \n#é$(".chars().collect();
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..3000 {
        let name: String = (0..rng.usize(1..7)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
        let (m, vars) = model_with(&[&name]);
        let expr = vars[0].at_most(&vars[0]).if_else(vars[0].sin(), &vars[0]);
        let text = m.inspect(&expr).to_string();
        assert!(!text.contains('\n'), "{text}");
        assert_eq!(m.parse(&text).unwrap(), expr, "{text}");
    }
}

#[test]
fn garbled_text_is_an_expression_or_an_error_with_a_place() {
    let (m, _) = model_with(&["x"]);
    let words: Vec<_> =
        "x <x> < > ( ) ( ) , { } if else let $1 = ; - + * ^ ! && 1 2e . sin max [ ] \" \\ é \n".split(' ').collect();
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..20_000 {
        let text: String = (0..rng.usize(..9)).map(|_| words[rng.usize(..words.len())]).collect();
        match m.parse(&text) {
            Ok(expr) => drop(m.parse(&m.inspect(&expr).to_string()).unwrap()),
            Err(Error::Parse(error)) => {
                let line = text.split('\n').nth(error.line() - 1).unwrap();
                assert!(error.column() <= line.chars().count() + 1, "{error}");
            }
            Err(other) => panic!("{other}"),
        }
    }
}

#[test]
fn an_operator_may_have_a_built_in_name() {
    struct Own;
    impl crate::Operator for Own {
        fn name(&self) -> &str {
            "sin"
        }
        fn value(&self, _: &[f64]) -> f64 {
            7.0
        }
    }
    let (m, vars) = model_with(&["x"]);
    let own = UserOperator::new(Own);
    let expr = own.call([vars[0].sin()]);
    assert_eq!(m.inspect(&expr).to_string(), "<sin>(sin(x))");
    assert_eq!(m.parse_with("<sin>(sin(x))", std::slice::from_ref(&own)).unwrap(), expr);
    assert!(
        m.parse_with("<sin>(x)", &[own, UserOperator::new(Own)]).unwrap_err().to_string().contains("two operators")
    );
}

#[test]
fn a_chain_a_million_deep_prints_and_parses() {
    on_small_stack(|| {
        let (m, vars) = model_with(&["x"]);
        let chain = deep_chain(&vars[0], 1_000_000);
        assert!(m.parse(&m.inspect(&chain).to_string()).unwrap() == chain);
        assert!(excerpt(&chain, &*m.store.symbols).len() < 130);
        let chain = deep_chain(&vars[0], 30_000);
        for notation in NOTATIONS {
            assert!(m.inspect(&chain).display().notation(notation).to_string().len() < 30_000 * 200);
        }
    });
}

#[test]
fn a_graph_that_doubles_is_written_once() {
    let (m, vars) = model_with(&["x"]);
    let graph = doubling_graph(&vars[0], 60);
    for notation in NOTATIONS {
        assert!(m.inspect(&graph).display().notation(notation).to_string().len() < 30_000);
    }
    assert!(m.parse(&m.inspect(&graph).to_string()).unwrap() == graph);
    assert!(excerpt(&graph, &*m.store.symbols).ends_with("..."));
}
