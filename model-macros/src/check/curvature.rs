//! Finds a convex function that stands where more is better, or a root where less is, as far as literal signs show.
//! Lowering makes the same test with the data.

use super::Checker;
use crate::ast::{Argument, Curve, Expr, Form, Items, Node, Role, Rule, Test, Values};
use crate::diagnostic::Extent;

/// Where the expression around a function may stand, for that function's sake.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stands {
    /// Where less is better.
    Low,
    /// Where more is better.
    High,
    /// Wherever the data say.
    Unknown,
    Nowhere,
}

/// A convex function or a root in an expression.
#[derive(Clone, Copy)]
pub(super) struct Bend {
    extent: Extent,
    curve: Curve,
    stands: Stands,
}

/// How a value moves with one of its parts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slope {
    Rises,
    Falls,
    Both,
    Unknown,
}

fn along(mut bends: Vec<Bend>, slope: Slope) -> Vec<Bend> {
    for Bend { stands, .. } in &mut bends {
        *stands = match (slope, *stands) {
            (Slope::Both, _) | (_, Stands::Nowhere) => Stands::Nowhere,
            (Slope::Unknown, _) | (_, Stands::Unknown) => Stands::Unknown,
            (Slope::Rises, Stands::Low) | (Slope::Falls, Stands::High) => Stands::Low,
            _ => Stands::High,
        };
    }
    bends
}

fn rises_if(rises: bool) -> Slope {
    if rises { Slope::Rises } else { Slope::Falls }
}

/// How a product moves with its other factors, given this one.
fn sign(expr: &Expr) -> Slope {
    match (&expr.node, expr.literal()) {
        (_, Some(value)) if value != 0.0 => rises_if(value > 0.0),
        (Node::Leaf(leaf), _) if leaf.values == Values::Binary => Slope::Rises,
        (Node::Leaf(leaf), _) if leaf.role == Role::Variable => Slope::Both,
        (Node::Convex(call), _) if call.sure => Slope::Rises,
        (Node::Abs(_), _) if !expr.data => Slope::Rises,
        _ => Slope::Unknown,
    }
}

/// How the size of an argument moves with it. Lowering takes variables to be free, so that no dual rests on a bound.
fn growth(expr: &Expr) -> Slope {
    let terms = match &expr.node {
        Node::Sum(terms) => terms,
        Node::Leaf(leaf) if leaf.role == Role::Variable => return Slope::Both,
        _ => return sign(expr),
    };
    let signs = terms.iter().map(|(negated, term)| match (growth(term), negated) {
        (Slope::Rises, true) => Slope::Falls,
        (Slope::Falls, true) => Slope::Rises,
        (slope, _) => slope,
    });
    let signs: Vec<_> = signs.collect();
    match signs.first() {
        _ if signs.contains(&Slope::Both) => Slope::Both,
        Some(&first) if signs.iter().all(|&slope| slope == first) => first,
        _ if signs.contains(&Slope::Unknown) || terms.len() > 2 => Slope::Unknown,
        _ => Slope::Both,
    }
}

impl Checker {
    /// Reports the first function that is out of place in a checked objective.
    pub(super) fn convex_objective(&mut self, value: &Expr, maximize: bool) {
        self.report(&along(self.bends(value), rises_if(maximize)));
    }

    /// The same for a checked constraint.
    pub(super) fn convex_constraint(&mut self, form: &Form) {
        self.report(&self.bends_of_truth(form));
    }

    /// `bends` are those of a value of which more is better.
    fn report(&mut self, bends: &[Bend]) {
        let Some(bend) = bends.iter().find(|bend| matches!(bend.stands, Stands::Low | Stands::Nowhere)) else { return };
        let rule = match bend.curve {
            Curve::Sqrt => {
                "`sqrt` is concave, so it stands only where more is better: on the larger side of `>=`, or in \
                            what is maximised; for a length write `norm(a, b)`"
                    .into()
            }
            curve => format!(
                "`{}` is convex, so it stands only where less is better: on the smaller side of `<=`, or in what is \
                 minimised",
                curve.word()
            ),
        };
        let cause =
            if bend.stands == Stands::Nowhere { "this holds a function from both sides" } else { "this is not convex" };
        self.error(bend.extent, format!("{cause}: {rule}"));
    }

    /// The functions in a checked expression.
    pub(super) fn bends(&self, expr: &Expr) -> Vec<Bend> {
        let all = |arguments: &[Argument]| arguments.iter().flat_map(|each| self.bends(&each.value)).collect();
        let own = |curve, stands| Bend { extent: expr.extent, curve, stands };
        if let Some((dividend, divisor)) = expr.quotient() {
            let (mut bends, below) = (self.bends(dividend), self.bends(divisor));
            // A divisor that may be a number may be negative.
            if below.is_empty() && growth(divisor) != Slope::Both {
                return along(bends, Slope::Unknown);
            }
            if dividend.data && matches!(dividend.node, Node::Convex(_)) {
                bends.push(own(Curve::Square, Stands::Low));
            }
            return [bends, along(below, Slope::Falls)].concat();
        }
        match &expr.node {
            _ if expr.data => Vec::new(),
            Node::Leaf(leaf) if leaf.role == Role::Expression => {
                let named = self.declared.iter().filter(|declared| Some(&declared.name) == leaf.name.as_ref());
                named.flat_map(|declared| &declared.bends).map(|bend| own(bend.curve, bend.stands)).collect()
            }
            Node::Convex(call) if call.sure => {
                let inner = call.arguments.iter().flat_map(|Argument { value, .. }| match call.curve {
                    Curve::Sqrt => self.bends(value),
                    Curve::Quadratic => along(self.bends(value), Slope::Both),
                    Curve::Square | Curve::Norm => along(self.bends(value), growth(value)),
                });
                let stands = if call.curve == Curve::Sqrt { Stands::High } else { Stands::Low };
                [own(call.curve, stands)].into_iter().chain(inner).collect()
            }
            Node::Sum(terms) => terms.iter().flat_map(|term| along(self.bends(&term.1), rises_if(!term.0))).collect(),
            Node::Product(factors) => (factors.iter().enumerate())
                .flat_map(|(position, factor)| {
                    let others = factors.iter().enumerate().filter(|other| other.0 != position);
                    let bends = self.bends(&factor.1);
                    others.fold(
                        bends,
                        |bends, (_, other)| if bends.is_empty() { bends } else { along(bends, sign(&other.1)) },
                    )
                })
                .collect(),
            Node::Aggregate(_, arguments) => all(arguments),
            Node::Abs(argument) => along(self.bends(argument), growth(argument)),
            Node::Piecewise(argument, _) | Node::FixedCharge(argument, _) => {
                along(self.bends(argument), Slope::Unknown)
            }
            Node::Truth(form) => self.bends_of_truth(form),
            Node::Count(conditions) => conditions.iter().flat_map(|each| self.bends_of_truth(&each.value)).collect(),
            Node::Element(_, items) => {
                if let Items::Listed(items) = &**items {
                    all(items)
                } else {
                    Vec::new()
                }
            }
            Node::If(test, branches) => {
                let tested = if let Test::Variables(form) = &**test { self.bends_of_truth(form) } else { Vec::new() };
                [along(tested, Slope::Unknown), self.bends(&branches[0]), self.bends(&branches[1])].concat()
            }
            Node::Match(_, arms) => arms.iter().flat_map(|arm| self.bends(&arm.1)).collect(),
            Node::Let(_, value) | Node::Native(value) => self.bends(value),
            _ => Vec::new(),
        }
    }

    /// The functions in a condition, taken as 1 where it holds. The statements of a block are checked on their own.
    fn bends_of_truth(&self, form: &Form) -> Vec<Bend> {
        match &form.rule {
            Rule::Compare { sides, comparisons } => (comparisons.iter().zip(sides.windows(2)))
                .flat_map(|(comparison, pair)| {
                    let slope = |right: bool| comparison.rises().map_or(Slope::Both, |rises| rises_if(rises == right));
                    [along(self.bends(&pair[0]), slope(false)), along(self.bends(&pair[1]), slope(true))].concat()
                })
                .collect(),
            Rule::Not(inner) => along(self.bends_of_truth(inner), Slope::Falls),
            Rule::Join { operands, .. } => operands.iter().flat_map(|each| self.bends_of_truth(&each.value)).collect(),
            Rule::Implies(pair) => {
                [along(self.bends_of_truth(&pair[0]), Slope::Falls), self.bends_of_truth(&pair[1])].concat()
            }
            Rule::Iff(pair) => pair.iter().flat_map(|side| along(self.bends_of_truth(side), Slope::Both)).collect(),
            _ => Vec::new(),
        }
    }
}
