//! Linear under- and overestimators of whole expressions.
//!
//! Each node is replaced by a plane in its operands, from the root down, as in reverse-mode differentiation. An operand
//! with a negative slope is estimated from the other side. A node that is convex as a whole gets its true tangent.

use super::activity::bounds_of;
use super::curvature::Shapes;
use super::network::{Network, Term};
use crate::expr::{Definitions, Domains, Expr, Interval, NodeId, Plane, Side, Var};

/// A linear expression on one side of `expr` within the bounds, close to it at `point`.
pub(crate) fn estimator(
    expr: &Expr,
    side: Side,
    point: &[f64],
    scope: &dyn Definitions,
    domains: &dyn Domains,
) -> Option<Expr> {
    let network = Network::without_fixed([expr], scope, domains);
    let shapes = Shapes::new(&network, domains);
    estimate_at(&network, &shapes, side, |var| point.get(var.position()).copied().unwrap_or(0.0), domains)
}

/// The different estimators at the middle of the box and at four of its corners.
pub(crate) fn initial_estimators(expr: &Expr, side: Side, scope: &dyn Definitions, domains: &dyn Domains) -> Vec<Expr> {
    let network = Network::without_fixed([expr], scope, domains);
    let shapes = Shapes::new(&network, domains);
    let ranks: hashbrown::HashMap<_, _> =
        network.vars().enumerate().map(|(rank, (var, id))| (var, (rank, id))).collect();
    let (low, high) = (Some(Side::Under), Some(Side::Over));
    let mut found = Vec::new();
    // Variables take the two ends by turns, which reaches all four of McCormick's planes.
    for ends in [[None, None], [low, low], [high, high], [low, high], [high, low]] {
        let coordinate = |var: Var| {
            let (rank, id) = ranks[&var];
            let (range, middle) = (shapes.ranges[id], shapes.ranges[id].middle());
            let end = ends[rank % 2].map_or(middle, |end| end.end_of(range));
            if end.is_finite() { end } else { middle + end.signum() }
        };
        found.extend(estimate_at(&network, &shapes, side, coordinate, domains).filter(|new| !found.contains(new)));
    }
    found
}

fn estimate_at(
    network: &Network<'_>,
    shapes: &Shapes<'_>,
    side: Side,
    coordinate: impl Fn(Var) -> f64,
    domains: &dyn Domains,
) -> Option<Expr> {
    let enclosures = network.ranges(|var| Interval::point(bounds_of(var, domains).nearest(coordinate(var))));
    // A node that is undefined at the point is estimated near the middle of its range.
    let value = |(at, &range): (Interval, &Interval)| range.nearest(if at.is_empty() { range } else { at }.middle());
    let is_sharp = |at: Interval| at.hi() - at.lo() <= 1e-10 * (1.0 + at.middle().abs()) && !at.is_empty();
    let sharp = enclosures.iter().map(|&at| is_sharp(at)).collect();
    let values = enclosures.into_iter().zip(&shapes.ranges).map(value).collect();
    let sweep = Sweep { network, shapes, values, sharp };
    let flat = side.end_of(shapes.ranges[network.roots[0]]);
    sweep.run(side, true).or_else(|| sweep.run(side, false)).or_else(|| flat.is_finite().then(|| Expr::constant(flat)))
}

struct Sweep<'s> {
    network: &'s Network<'s>,
    shapes: &'s Shapes<'s>,
    values: Vec<f64>,
    /// Whether the value is known well enough for a tangent.
    sharp: Vec<bool>,
}

/// The factors with which a node's three stand-ins enter the result.
#[derive(Clone, Copy, Default)]
struct Shares {
    /// Of its estimators on each side. `under` is positive and `over` negative in an underestimator.
    under: f64,
    over: f64,
    tangent: f64,
    /// A factor of 0 does not excuse a node from having a tangent: `sqrt(x) * sqrt(y)` is not flat at the origin.
    needs_tangent: bool,
}

impl Shares {
    fn on(&mut self, side: Side) -> &mut f64 {
        if side == Side::Under { &mut self.under } else { &mut self.over }
    }
}

/// The constant of an estimator, with the size of what cancelled in it.
#[derive(Default)]
struct Offset {
    sum: f64,
    magnitude: f64,
}

impl Offset {
    /// Rounding below this is left alone, so that simple estimators have simple numbers.
    const NEGLIGIBLE: f64 = 1e-10;

    fn add(&mut self, share: f64, plane: &Plane, point: &[f64]) {
        if share != 0.0 {
            let rise: f64 = plane.slopes.iter().zip(point).map(|(slope, x)| (slope * x).abs()).sum();
            self.sum += share * plane.constant;
            self.magnitude += share.abs() * (plane.constant.abs() + rise);
        }
    }

    /// Moved away from the function by what rounding may have cost.
    fn on(&self, side: Side) -> f64 {
        let error = 16.0 * f64::EPSILON * self.magnitude;
        if error < Self::NEGLIGIBLE { self.sum } else { self.sum + side.end_of(Interval::new(-error, error)) }
    }
}

impl Sweep<'_> {
    fn run(&self, side: Side, whole_tangents: bool) -> Option<Expr> {
        let ranges = &self.shapes.ranges;
        let mut shares = vec![Shares::default(); self.network.len()];
        *shares[self.network.roots[0]].on(side) = 1.0;
        let (mut constant, mut terms) = (Offset::default(), Vec::new());
        for id in self.network.ids().rev() {
            let (node, mut own) = (self.network.node(id), shares[id]);
            let total = own.under + own.over + own.tangent;
            if let Term::Var(var) = node.term {
                terms.extend((total != 0.0).then_some((var, total)));
                continue;
            }
            if let Some(value) = self.constant(id) {
                constant.add(total, &Plane::new(value, Vec::new()), &[]);
                continue;
            }
            let point = node.gather(&self.values);
            for side in [Side::Under, Side::Over] {
                let share = *own.on(side);
                if whole_tangents && self.shapes.curvatures[id].has_tangents(side) {
                    own.tangent += share;
                } else if share != 0.0 {
                    let flat = || Plane::new(side.end_of(ranges[id]), Vec::new());
                    let plane =
                        (!ranges[id].is_empty()).then(|| node.estimator(side, &point, ranges))?.unwrap_or_else(flat);
                    constant.add(share, &plane, &point);
                    for (&operand, &slope) in node.operands.iter().zip(&plane.slopes) {
                        *shares[operand].on(side.times(slope)) += share * slope;
                    }
                }
            }
            if own.tangent != 0.0 || own.needs_tangent {
                let plane = self.sharp[id].then(|| node.tangent(&point, ranges))??;
                constant.add(own.tangent, &plane, &point);
                for (&operand, &slope) in node.operands.iter().zip(&plane.slopes) {
                    shares[operand].tangent += own.tangent * slope;
                    shares[operand].needs_tangent |=
                        slope != 0.0 || !matches!(node.term, Term::If | Term::Max | Term::Min);
                }
            }
        }
        terms.sort_by_key(|&(var, _)| var);
        let (vars, weights): (Vec<_>, Vec<_>) = terms.into_iter().map(|(var, weight)| (Expr::var(var), weight)).unzip();
        let constant = constant.on(side);
        let is_finite = constant.is_finite() && weights.iter().all(|weight| weight.is_finite());
        is_finite.then(|| Expr::weighted_sum(constant, weights, vars))
    }

    fn constant(&self, id: NodeId) -> Option<f64> {
        self.network.constant(id).or(self.shapes.ranges[id].as_point())
    }
}
