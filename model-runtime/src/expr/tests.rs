//! The core's promises: classes, growth of sums, depth, and the visitors.

use super::testing::{Generator, Hypot, deep_chain, doubling_graph, on_small_stack};
use super::*;
use std::hash::{BuildHasher, RandomState};

fn id(index: u32) -> Id {
    Id { index, ..Id::NONE }
}

fn random_exprs(count: usize) -> impl Iterator<Item = Expr> {
    let leaves = [Expr::var(Var(id(0))), Expr::var(Var(id(1))), Expr::param(Param(id(0)))];
    let mut generator = Generator::new(3, leaves).with_operator(Hypot);
    (0..count).map(move |round| generator.expr(1 + round as u32 % 4))
}

#[test]
fn result_classes_are_the_lowest_that_narrowing_allows() {
    #[track_caller]
    fn check<C: Class>(expr: Expr<C>, want: Level) {
        let e = expr.untyped();
        let fits =
            [e.narrow::<Constant>().is_some(), e.narrow::<Linear>().is_some(), e.narrow::<Quadratic>().is_some()];
        assert_eq!(C::LEVEL, want);
        assert_eq!(fits, [Level::Constant, Level::Linear, Level::Quadratic].map(|level| want <= level));
    }
    let (x, y, p, risk) = (Var(id(0)), Var(id(1)), Param(id(0)), Named::<Quadratic>::from_id(id(0)));
    macro_rules! table {
        ($($level:ident: $($expr:expr),*;)*) => { $($(check($expr, Level::$level);)*)* };
    }
    table! {
        Constant: p * p, 1 / p, p.sin(), p.abs(), p.powf(p), monomial([(p, 3)]), p.at_most(1).if_else(p, 2);
        Linear: -x, x + p, p * x, x / p, x.abs(), x.max(y), min([x, y]).unwrap(), p.at_most(1).if_else(x, 2),
            SumProduct::of([x]).times([p]).over([2]).sum().unwrap(), quadratic_form([(1, p, x)]);
        Quadratic: x * y, x * y + x, p * (x * y), x * y / p, (x + 1).squared(), 2 * risk, quadratic_form([(1, x, y)]);
        Nonlinear: x * y * x, x / y, p / x, x.sin(), (x * y).abs(), risk * x, risk.squared(), p.powf(x), x.powi(3),
            x.at_most(1).if_else(1, 2), SumProduct::of([p]).over([x]).sum().unwrap(), monomial([(x, 0.5)]);
    }
}

#[test]
#[allow(clippy::assign_op_pattern, reason = "both spellings are under test")]
fn a_sum_grows_in_place() {
    let (mut by_value, mut in_place) = (Expr::<Linear>::default(), Expr::<Linear>::default());
    let mut moves = 0;
    for index in 0..100_000 {
        let before = (by_value.children().as_ptr(), in_place.children().as_ptr());
        by_value = by_value + 2 * Var(id(index));
        in_place += 2 * Var(id(index));
        moves += usize::from(before != (by_value.children().as_ptr(), in_place.children().as_ptr()));
    }
    assert!(moves < 64, "the terms moved {moves} times");
    assert_eq!(by_value.children().len(), 100_000);
    assert_eq!(by_value, in_place);
}

#[test]
fn growing_a_shared_sum_copies_little_and_changes_no_other() {
    let mut sum = Expr::ZERO;
    let mut stages = Vec::new();
    for index in 0..300 {
        sum += Var(id(index));
        stages.push(sum.clone());
    }
    for (position, stage) in stages.iter().enumerate() {
        assert!(stage.children().len() <= 5);
        assert_eq!(stage.walk().pre_order().filter(|node| matches!(node.kind(), Kind::Var(_))).count(), position + 1);
    }
}

#[test]
fn a_million_levels_fit_a_small_stack() {
    on_small_stack(|| {
        let chain = deep_chain(&Expr::var(Var(id(0))), 1_000_000);
        let copy = chain.deep_copy();
        let hasher = RandomState::new();
        assert!(chain == copy && !chain.is_same_branch(&copy));
        assert_eq!(hasher.hash_one(&chain), hasher.hash_one(&copy));
        assert!(format!("{chain:?}").ends_with("..."));
        assert_eq!(chain.walk().post_order().count(), 1_500_001);
    });
}

#[test]
fn sharing_keeps_every_visitor_linear() {
    let (x, y) = (Expr::var(Var(id(0))), Expr::var(Var(id(1))));
    let graph = doubling_graph(&x, 60);
    let once = || graph.walk().shared_once();
    assert_eq!([once().pre_order().count(), once().post_order().count(), once().breadth_first().count()], [182; 3]);
    assert_eq!(graph.walk().fold(|_, below: &[u64]| below.iter().sum::<u64>().max(1)), 1 << 60);
    assert_eq!(graph.walk().replace(|node| (*node == x).then(|| y.clone())), doubling_graph(&y, 60));
    assert_eq!(graph.deep_copy().walk().shared_once().pre_order().count(), 182);
}

#[test]
fn the_orders_agree_with_recursion() {
    fn visit<'a>(node: &'a Expr, depth: usize, stop: fn(&Expr) -> bool, log: &mut Vec<(Stage, &'a Expr, usize)>) {
        log.push((Stage::Enter, node, depth));
        for (position, child) in node.children().iter().enumerate().filter(|_| !stop(node)) {
            log.push((Stage::BeforeChild(position), node, depth));
            visit(child, depth + 1, stop, log);
            log.push((Stage::AfterChild(position), node, depth));
        }
        log.push((Stage::Leave, node, depth));
    }
    let stop: fn(&Expr) -> bool = |node| node.kind() == Kind::Product;
    for e in random_exprs(200) {
        let mut log = Vec::new();
        visit(&e, 0, stop, &mut log);
        let walk = || e.walk().stop_at(stop);
        assert!(walk().stages().eq(log.iter().map(|&(stage, node, _)| (stage, node))));
        assert!(walk().post_order().eq(log.iter().filter(|visit| visit.0 == Stage::Leave).map(|visit| visit.1)));
        log.retain(|visit| visit.0 == Stage::Enter);
        assert!(walk().pre_order().eq(log.iter().map(|visit| visit.1)));
        assert_eq!(walk().fold(|_, below: &[usize]| 1 + below.iter().sum::<usize>()), log.len());
        log.sort_by_key(|visit| visit.2);
        assert!(walk().breadth_first().eq(log.iter().map(|visit| visit.1)));
        assert_eq!(e.walk().shared_once().pre_order().count(), Graph::new([&e], &Undefined).len());
    }
}

#[test]
fn stages_can_be_skipped() {
    let e = Expr::product_of((0..3).map(|index| Expr::var(Var(id(index)))));
    let entered_when_skipping_at = |skipped: Stage| {
        let (mut stages, mut entered) = (e.walk().stages(), Vec::new());
        while let Some((stage, node)) = stages.next() {
            match node.kind() {
                Kind::Var(var) if stage == Stage::Enter => entered.push(var.position()),
                Kind::Product if stage == skipped => stages.skip_ahead(),
                _ => {}
            }
        }
        entered
    };
    assert!(entered_when_skipping_at(Stage::Enter).is_empty());
    assert_eq!(entered_when_skipping_at(Stage::BeforeChild(1)), [0, 2]);
    assert_eq!(entered_when_skipping_at(Stage::AfterChild(1)), [0, 1]);
}

#[test]
fn replacing_shares_what_it_leaves_alone_and_copies_share_what_they_say() {
    let (x, y) = (Var(id(0)), Var(id(1)));
    let e = x.sin() * y.cos();
    let swap = |node: &Expr| (node.kind() == Kind::Var(y)).then(|| Expr::var(x));
    for changed in [e.walk().replace(swap), e.walk().rewrite(swap)] {
        assert_eq!(changed, x.sin() * x.cos());
        assert!(changed.children()[0].is_same_branch(&e.children()[0]));
    }
    assert!(e.walk().replace(|_| None).is_same_branch(&e));
    let shares = |copy: Expr| (copy.is_same_branch(&e), copy.children()[0].is_same_branch(&e.children()[0]));
    assert_eq!([shares(e.shallow_copy()), shares(e.deep_copy())], [(false, true), (false, false)]);
}
