//! Calls, branches and loops. Calls are inlined and counted loops unrolled; where lanes disagree,
//! both ways are taken under a mask and the variables are blended.

use std::mem;

use naga::{Block, Expression, Function, Handle, Statement};

use super::value::{Kind, Scalar, Spread, Value};
use super::writer::{Writer, is_operation};
use super::{Frame, Translator};
use crate::tables::Part;

/// A branch of more statements than this, or one that stores, is skipped when no lane takes it.
const WORTH_SKIPPING: usize = 16;
const MOST_UNROLLED: usize = 32;

/// Functions of shaders/common whose twins are methods of the host's floats.
const NATIVE: [(&str, &str); 7] = [
    ("real_exp", "exp"),
    ("real_log", "ln"),
    ("real_sin", "sin"),
    ("real_cos", "cos"),
    ("real_atan2", "atan2"),
    ("is_finite", "is_finite"),
    ("leading_bits", "leading_bits"),
];

/// A block, and the first of its statements that is still to run.
type Rest<'a> = (&'a Block, usize);

/// One way through a branch: its code, and the variables at its end.
struct Arm {
    lines: Vec<String>,
    leaves: Vec<Scalar>,
}

impl Arm {
    fn length(&self) -> usize {
        self.lines.iter().filter(|line| is_operation(line)).count()
    }
}

fn escapes(block: &Block) -> bool {
    block.iter().any(|statement| match statement {
        Statement::Return { .. } | Statement::Break | Statement::Continue => true,
        Statement::Block(block) => escapes(block),
        Statement::If { accept, reject, .. } => escapes(accept) || escapes(reject),
        _ => false,
    })
}

fn tuple(items: impl Iterator<Item = String>) -> String {
    format!("({})", items.map(|item| item + ", ").collect::<String>())
}

impl<'a> Translator<'a> {
    pub fn call(&mut self, function: &'a Function, arguments: Vec<Value>) -> Value {
        if function.name.as_deref() == Some("afresh") {
            return arguments[0].clone();
        }
        if function.name.as_deref() == Some("all_lanes") && self.takes_short_cuts {
            let lacks = self.writer.apply("not", &[arguments[0].scalar()]);
            let lacks = self.writer.vector(&lacks);
            let all = format!("!l.any(l.mask_and({}, {lacks}))", self.active.code);
            return Value::Scalar(self.writer.pure(Kind::Bool, Spread::Uniform, all));
        }
        if let Some((_, method)) =
            NATIVE.iter().find(|(name, _)| function.name.as_deref() == Some(name))
        {
            return Value::zip(&arguments.iter().collect::<Vec<_>>(), &mut |each| {
                self.writer.apply(method, each)
            });
        }
        let module = &self.library.module;
        let result = function.result.as_ref().map(|result| self.zero(Part::of(module, result.ty)));
        self.variables.push(result.unwrap_or(Value::Group(Vec::new())));
        let caller =
            mem::replace(&mut self.frame, Frame::new(function, arguments, self.variables.len()));
        for (handle, local) in function.local_variables.iter() {
            self.span = function.local_variables.get_span(handle);
            let zero = self.zero(Part::of(module, local.ty));
            let start = local.init.map_or(zero, |init| self.value(init));
            self.variables.push(start);
        }
        self.run(&[(&function.body, 0)]);
        self.variables.truncate(self.frame.first_local);
        self.frame = caller;
        self.variables.pop().expect("the result was pushed")
    }

    /// Runs the first block and then the others, until one returns, breaks or continues.
    fn run(&mut self, blocks: &[Rest<'a>]) {
        let Some((&(block, first), later)) = blocks.split_first() else { return };
        for (number, (statement, &span)) in block.span_iter().enumerate().skip(first) {
            let followed = |inner: &'a Block| [&[(inner, 0), (block, number + 1)], later].concat();
            self.span = span;
            match statement {
                Statement::Emit(range) => {
                    for handle in range.clone() {
                        self.span = self.frame.function.expressions.get_span(handle);
                        self.frame.values[handle.index()] =
                            Some(self.evaluate(&self.frame.function.expressions, handle));
                    }
                }
                Statement::Block(inner) => return self.run(&followed(inner)),
                Statement::If { condition, accept, reject } => {
                    let condition = self.value(*condition).scalar().clone();
                    // What follows an early exit belongs to the arm that does not take it.
                    if escapes(accept) || escapes(reject) {
                        return self.branch(&condition, [&followed(accept), &followed(reject)]);
                    }
                    self.branch(&condition, [&[(accept, 0)], &[(reject, 0)]]);
                }
                Statement::Loop { body, continuing, break_if } => {
                    self.repeat(body, continuing, *break_if)
                }
                Statement::Break => {
                    let slot = *self.frame.loops.last().expect("a break is inside a loop");
                    return self.variables[slot] = Value::Scalar(Scalar::truth(false));
                }
                Statement::Continue => return,
                Statement::Return { .. } if !self.frame.loops.is_empty() => {
                    self.refuse("a return inside a loop")
                }
                Statement::Return { value } => {
                    if let Some(value) = value {
                        self.variables[self.frame.first_local - 1] = self.value(*value);
                    }
                    return;
                }
                Statement::Store { pointer, value } => {
                    let (place, value) = (self.place(*pointer), self.value(*value));
                    self.store(&place, &value);
                }
                Statement::Atomic { pointer, fun, value, .. } => {
                    let (place, value) = (self.place(*pointer), self.value(*value));
                    self.atomic(&place, *fun, value.scalar());
                }
                Statement::Call { function, arguments, result } => {
                    let arguments =
                        arguments.iter().map(|&argument| self.value(argument)).collect();
                    let value = self.call(&self.library.module.functions[*function], arguments);
                    if let Some(result) = result {
                        self.frame.values[result.index()] = Some(value);
                    }
                }
                Statement::Switch { .. } => self.refuse("`switch`"),
                other => self.refuse(&format!("{other:?}")),
            }
        }
        self.run(later);
    }

    fn leaves(&self) -> Vec<Scalar> {
        self.variables.iter().flat_map(Value::leaves).cloned().collect()
    }

    fn set_leaves(&mut self, leaves: &[Scalar]) {
        self.variables
            .iter_mut()
            .flat_map(Value::leaves_mut)
            .zip(leaves)
            .for_each(|(old, new)| old.clone_from(new));
    }

    /// Translates some code aside, leaving the variables as they were.
    fn arm(&mut self, active: Scalar, code: impl FnOnce(&mut Self)) -> Arm {
        let (variables, computed) = (self.variables.clone(), self.writer.computed.clone());
        let (outer_lines, outer_active) =
            (mem::take(&mut self.writer.lines), mem::replace(&mut self.active, active));
        code(self);
        let arm =
            Arm { lines: mem::replace(&mut self.writer.lines, outer_lines), leaves: self.leaves() };
        (self.variables, self.writer.computed, self.active) = (variables, computed, outer_active);
        arm
    }

    fn branch(&mut self, condition: &Scalar, ways: [&[Rest<'a>]; 2]) {
        if let Some(known) = condition.known() {
            self.run(ways[usize::from(known == 0.0)]);
        } else if condition.spread.is_uniform() {
            let arms = ways.map(|way| self.arm(self.active.clone(), |this| this.run(way)));
            if arms.iter().all(|arm| arm.length() == 0) {
                return self.blend(condition, &arms[0].leaves, &arms[1].leaves);
            }
            self.branch_together(condition, arms);
        } else {
            let opposite = self.writer.apply("not", &[condition]);
            let [accepted, rejected] =
                [(condition, ways[0]), (&opposite, ways[1])].map(|(taken, way)| {
                    let active = self.writer.apply("and", &[&self.active, taken]);
                    let arm = self.arm(active.clone(), |this| this.run(way));
                    self.take_masked(&active, arm)
                });
            self.blend(condition, &accepted, &rejected);
        }
    }

    fn blend(&mut self, condition: &Scalar, accepted: &[Scalar], rejected: &[Scalar]) {
        let select = |(yes, no)| self.writer.select(condition, yes, no);
        let blended: Vec<_> = accepted.iter().zip(rejected).map(select).collect();
        self.set_leaves(&blended);
    }

    fn branch_together(&mut self, condition: &Scalar, arms: [Arm; 2]) {
        let (before, mut leaves) = (self.leaves(), arms[0].leaves.clone());
        let differs = |&n: &usize| {
            arms[0].leaves[n] != arms[1].leaves[n] || {
                arms[0].leaves[n] != before[n] && arms[0].leaves[n].known().is_none()
            }
        };
        let changed: Vec<_> = (0..leaves.len()).filter(differs).collect();
        for &n in &changed {
            leaves[n].spread = leaves[n].spread.join(arms[1].leaves[n].spread);
            leaves[n].code = self.writer.fresh_name();
        }
        let [yes, no] = arms.map(|arm| {
            let results =
                changed.iter().map(|&n| Writer::widened(&arm.leaves[n], leaves[n].spread));
            format!("{}\n{}", arm.lines.join("\n"), tuple(results))
        });
        let names = tuple(changed.iter().map(|&n| leaves[n].code.clone()));
        let statement =
            format!("let {names} = if {} {{\n{yes}\n}} else {{\n{no}\n}};", condition.code);
        self.writer.lines.extend(statement.lines().map(String::from));
        self.set_leaves(&leaves);
    }

    /// Writes an arm that only some lanes take, and gives its variables.
    fn take_masked(&mut self, active: &Scalar, arm: Arm) -> Vec<Scalar> {
        if arm.length() <= WORTH_SKIPPING && !arm.lines.iter().any(|own| own.contains("_store(")) {
            self.writer.lines.extend(arm.lines);
            return arm.leaves;
        }
        let before = self.leaves();
        // No lane sees what a skipped arm gives, so it may give anything of the right spread.
        let stand_in = |(leaf, old): (&Scalar, &Scalar)| match leaf.spread {
            _ if leaf == old => leaf.clone(),
            Spread::Constant(_) => leaf.clone(),
            Spread::Consecutive => Scalar { code: "0".into(), ..leaf.clone() },
            _ => Scalar::constant(leaf.kind, 0.0),
        };
        let skipped = Arm {
            lines: Vec::new(),
            leaves: arm.leaves.iter().zip(&before).map(stand_in).collect(),
        };
        let any = self.writer.pure(Kind::Bool, Spread::Uniform, format!("l.any({})", active.code));
        self.branch_together(&any, [arm, skipped]);
        let leaves = self.leaves();
        self.set_leaves(&before);
        leaves
    }

    fn repeat(
        &mut self,
        body: &'a Block,
        continuing: &'a Block,
        break_if: Option<Handle<Expression>>,
    ) {
        if break_if.is_some() {
            self.refuse("`break if`");
        }
        let slot = self.variables.len();
        self.variables.push(Value::Scalar(Scalar::truth(true)));
        self.frame.loops.push(slot);
        let iteration = |this: &mut Self| {
            this.run(&[(body, 0)]);
            let going = this.variables[slot].scalar().clone();
            this.branch(&going, [&[(continuing, 0)], &[]]);
        };

        let start = (self.writer.clone(), self.variables.clone());
        let mut going = Some(1.0);
        for _ in 0..=MOST_UNROLLED {
            if going == Some(1.0) {
                iteration(self);
                going = self.variables[slot].scalar().known();
            }
        }
        if going != Some(0.0) {
            (self.writer, self.variables) = start;
            self.repeat_at_run_time(&iteration);
        }
        self.frame.loops.pop();
        self.variables.pop();
    }

    /// The last leaf is the flag that says whether the loop goes on.
    fn repeat_at_run_time(&mut self, iteration: &impl Fn(&mut Self)) {
        let start = self.leaves();
        let flag = start.len() - 1;
        let mut active = self.active.clone();
        let mut carried = start.clone();
        // Widen what the loop carries until one iteration gives back what it takes.
        let arm = loop {
            self.set_leaves(&carried);
            let arm = self.arm(active.clone(), iteration);
            let diverges = !arm.leaves[flag].spread.is_uniform();
            let mut settled = true;
            for n in (0..flag).filter(|&n| arm.leaves[n] != start[n]) {
                let spread = if diverges {
                    Spread::Varying
                } else {
                    carried[n].spread.join(arm.leaves[n].spread)
                };
                if carried[n] == start[n] || carried[n].spread != spread {
                    carried[n] =
                        Scalar { kind: start[n].kind, spread, code: self.writer.fresh_name() };
                    settled = false;
                }
            }
            if diverges && active == self.active {
                active.code = self.writer.fresh_name();
                settled = false;
            }
            if settled {
                break arm;
            }
        };

        let diverges = active != self.active;
        let changed: Vec<_> = (0..flag).filter(|&n| carried[n] != start[n]).collect();
        let lines = &mut self.writer.lines;
        for &n in &changed {
            lines.push(format!(
                "let mut {} = {};",
                carried[n].code,
                Writer::widened(&start[n], carried[n].spread)
            ));
        }
        if diverges {
            lines.push(format!("let mut {} = {};", active.code, self.active.code));
        }
        lines.push("loop {".into());
        lines.extend(arm.lines);
        lines.push(format!("let going = {};", arm.leaves[flag].code));
        let next = changed.iter().map(|&n| {
            let (old, new) = (&carried[n], Writer::widened(&arm.leaves[n], carried[n].spread));
            if diverges {
                format!("l.{}_select({}, {new}, {})", old.kind.prefix(), active.code, old.code)
            } else {
                new
            }
        });
        lines.push(format!(
            "{} = {};",
            tuple(changed.iter().map(|&n| carried[n].code.clone())),
            tuple(next)
        ));
        lines.push(match diverges {
            true => format!(
                "{0} = l.mask_and({0}, going);\nif !l.any({0}) {{ break; }}\n}}",
                active.code
            ),
            false => "if !going { break; }\n}".into(),
        });
    }
}
