//! One attempt: the main loop, and the decision to stop.

use super::barrier::{Barrier, Context};
use super::functions::Functions;
use super::line_search::Move;
use super::restoration::restore;
use crate::solve::vector::max_norm;
use crate::solve::verify::{self, Tolerances};
use crate::solve::{Answer, StopReason};

/// The method aims at this share of the tolerances, so that values and duals are accurate too.
const AIM: f64 = 0.02;
/// Rounding may keep the aim out of reach. After a few iterations below this error, the check alone decides.
const NEAR: f64 = 1e-5;
const NEAR_ITERATIONS: usize = 5;
const DIVERGED: f64 = 1e20;
const MOST_STALLS: usize = 12;

/// The feasible point of least objective seen in any attempt. It has not been checked.
pub(super) struct Incumbent {
    pub vars: Vec<f64>,
    pub objective: f64,
    activities: Vec<f64>,
}

impl Incumbent {
    pub fn new(functions: &Functions) -> Self {
        let (vars, activities) = (vec![0.0; functions.cols.len()], vec![0.0; functions.rows.len()]);
        Self { vars, objective: f64::INFINITY, activities }
    }

    fn offer(&mut self, barrier: &Barrier, functions: &Functions, tolerance: f64) {
        let (form, point) = (&barrier.form, &barrier.now.point);
        let objective = point.objective / functions.objective_scale;
        if objective >= self.objective {
            return;
        }
        let (vars, slacks) = point.vars.split_at(form.num_cols);
        self.activities.copy_from_slice(&form.targets);
        form.slacks.iter().zip(slacks).for_each(|(slack, &value)| self.activities[slack.row] = value);
        let mut rows = functions.row_bounds().enumerate();
        if rows.all(|(row, bounds)| {
            let value = (self.activities[row] + point.residuals[row]) / functions.row_scales[row];
            (value - value.clamp(bounds.lo, bounds.hi)).abs() <= 0.5 * tolerance * (1.0 + value.abs())
        }) {
            self.vars.copy_from_slice(vars);
            self.objective = objective;
        }
    }
}

/// Iterates until an answer passes the check.
pub(super) fn run(
    barrier: &mut Barrier,
    context: &mut Context,
    incumbent: &mut Incumbent,
    tolerances: Tolerances,
) -> Result<Answer, StopReason> {
    let aim = AIM * tolerances.optimality.min(tolerances.feasibility.max(1e-7));
    barrier.least_mu = 0.005 * aim;
    let (mut last, mut near_iterations, mut flat_iterations, mut stalls) = (Move::Taken, 0, 0, 0);
    loop {
        barrier.measure(&context.functions);
        incumbent.offer(barrier, &context.functions, tolerances.feasibility);
        // Where the objective stays flat, any feasible point will do, and the multipliers need not converge.
        flat_iterations = if max_norm(&barrier.now.point.gradient) == 0.0 { flat_iterations + 1 } else { 0 };
        if flat_iterations > NEAR_ITERATIONS && barrier.errors.primal <= tolerances.feasibility {
            let zeros = vec![0.0; barrier.now.row_duals.len()];
            if let Some(answer) = check_with(barrier, &zeros, &mut context.functions, tolerances) {
                return Ok(answer);
            }
        }
        let error = barrier.error(0.0);
        near_iterations = if error <= NEAR || barrier.mu <= aim { near_iterations + 1 } else { 0 };
        let is_stalled = last != Move::Taken;
        if error <= aim || near_iterations > NEAR_ITERATIONS || (is_stalled && barrier.mu <= NEAR) {
            if let Some(answer) = check(barrier, &mut context.functions, tolerances) {
                return Ok(answer);
            }
            if barrier.mu <= barrier.least_mu && (error <= aim || is_stalled || near_iterations % 10 == 0) {
                sharpen(barrier, &mut context.functions)?;
            }
        }
        if max_norm(&barrier.now.point.vars[..barrier.form.num_cols]) > DIVERGED {
            return Err(StopReason::Diverging);
        }
        stalls += usize::from(is_stalled);
        if stalls > MOST_STALLS {
            return Err(StopReason::Numerical);
        }

        barrier.begin_iteration(context)?;
        barrier.lower_mu(&mut context.functions, is_stalled)?;
        last = match barrier.find_direction(context) {
            Ok(()) => barrier.take_step(context),
            Err(StopReason::Numerical) if barrier.end_watch() => Move::Taken,
            Err(StopReason::Numerical) => Move::Blocked,
            Err(reason) => return Err(reason),
        };
        if last == Move::Blocked {
            if max_norm(&barrier.now.point.residuals) > 0.1 * aim {
                if let Some(answer) = check(barrier, &mut context.functions, tolerances) {
                    return Ok(answer);
                }
                restore(barrier, context, tolerances.feasibility)?;
                last = Move::Taken;
            } else {
                // There is no feasibility to restore, so only rounding or an old filter can be in the way.
                barrier.forget();
                context.system.pivot_more_strictly();
            }
        }
    }
}

fn check(barrier: &Barrier, functions: &mut Functions, tolerances: Tolerances) -> Option<Answer> {
    check_with(barrier, &barrier.now.row_duals, functions, tolerances)
}

fn check_with(
    barrier: &Barrier,
    multipliers: &[f64],
    functions: &mut Functions,
    tolerances: Tolerances,
) -> Option<Answer> {
    let values = functions.move_to(&barrier.now.point.vars).to_vec();
    let duals = functions.duals(multipliers);
    let feasible = verify::smooth_feasible(functions.smooth, values, tolerances)?;
    verify::stationary(functions.smooth, feasible, duals, tolerances)
}

/// The scaled and relaxed problem is solved, but the real one is not: shrinks the barrier and the relaxation.
fn sharpen(barrier: &mut Barrier, functions: &mut Functions) -> Result<(), StopReason> {
    barrier.least_mu = (0.01 * barrier.least_mu).max(1e-30);
    let vars = &mut barrier.now.point.vars;
    let mut moved = false;
    for side in barrier.form.sides.iter_mut().filter(|side| side.var < barrier.form.num_cols) {
        if side.distance(vars) < side.relaxation {
            let shift = if side.relaxation > 1e-13 { 0.99 * side.relaxation } else { side.relaxation };
            side.relaxation -= shift;
            side.bound += side.sign * shift;
            vars[side.var] += side.sign * shift;
            moved = true;
        }
    }
    if moved {
        barrier.forget();
        barrier.refresh(functions)?;
    }
    Ok(())
}
