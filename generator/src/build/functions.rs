//! Functions, and the program as a whole.

use super::arrays::LONGEST_ROW;
use super::builder::{Builder, Callable, Context};
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{
    Body, Expr, FunctionId, Head, Kind, Operator, Scalar, Signature, Statement, Type, Variable,
    VariableId, plain_function_name,
};

impl Builder<'_> {
    pub fn whole_program(&mut self) {
        let mut items = Vec::new();
        self.statements_left = self.dice.one_of([10, 20, 35]);
        self.globals(&mut items, 3);
        for _ in 0..self.dice.between(0, 3) {
            if self.has(Functions) {
                items.push(self.function());
            }
            if self.has(LateDeclarations) {
                self.globals(&mut items, 1);
            }
        }
        self.statements_left += 12;
        if self.family.is_mandrill() {
            self.counters(&mut items);
            self.main_statements(&mut items);
        } else {
            items.push(self.main());
        }
        if self.has(ForwardCalls)
            && let Some(position) =
                items.iter().position(|item| matches!(item.kind, Kind::Function(_)))
        {
            items[position..].rotate_left(1);
        }
        self.program.items = items;
    }

    fn globals(&mut self, items: &mut Vec<Statement>, most: u32) {
        if self.has(Variables) && (self.has(Globals) || self.family.is_mandrill()) {
            for _ in 0..self.dice.between(0, most) {
                self.declare(items);
            }
        }
    }

    fn counters(&mut self, list: &mut Vec<Statement>) {
        if self.has(Variables) && self.has(Assignment) && self.tries(While, 75) {
            self.declare_counter(list);
            if self.tries(NestedLoops, 70) {
                self.declare_counter(list);
            }
        }
    }

    /// Calls each function at least once, and ends by printing the globals.
    fn main_statements(&mut self, list: &mut Vec<Statement>) {
        self.fill(list, 8);
        for callee in self.callable.clone() {
            if let Some(call) = self.call_of(callee, 2) {
                self.use_result(call, list);
            }
        }
        self.print_scope(0, list);
    }

    fn begin_function(&mut self, name: String, result: Type) -> (FunctionId, Context) {
        let id = FunctionId(self.program.functions.len());
        self.program.functions.push(Signature { name, parameters: Vec::new(), result });
        self.scopes.push(Vec::new());
        (
            id,
            std::mem::replace(
                &mut self.context,
                Context { function: Some(id), ..Context::default() },
            ),
        )
    }

    fn main(&mut self) -> Statement {
        let has_result = self.family.is_like_c() || self.tries(MainResult, 40);
        let result = if has_result { Scalar::Int } else { Scalar::Void };
        let (id, _) = self.begin_function("main".to_owned(), result.into());
        self.program.main = Some(id);
        let mut body = Vec::new();
        self.counters(&mut body);
        self.main_statements(&mut body);
        if has_result {
            let status =
                if self.tries(MainResult, 70) { self.number(result, 1) } else { Expr::int(0) };
            body.push(self.program.statement(Kind::Return, [status]));
        }
        self.program.compound(Kind::Function(id), [], [body.into()])
    }

    pub fn function(&mut self) -> Statement {
        let result = if self.tries(ArrayResults, 20) {
            Type::INT_ARRAY
        } else if self.family.is_mandrill() || self.tries(Results, 75) {
            self.any_type().into()
        } else {
            Scalar::Void.into()
        };
        let name = self.fresh_name(plain_function_name);
        let (scopes, callable) = (self.scopes.len(), self.callable.len());
        let (id, outer) = self.begin_function(name, result);
        let is_recursive = self.has(Parameters) && self.tries(Recursion, 35);
        self.parameters(id, is_recursive);
        if self.family == Family::Cilly {
            self.scopes.push(Vec::new());
        }
        let mut body = Vec::new();
        self.counters(&mut body);
        self.fill(&mut body, 4);
        if is_recursive {
            self.recurse(id, &mut body);
        }
        self.end_of_function(result, &mut body);
        self.scopes.truncate(scopes);
        self.callable.truncate(callable);
        let cost = std::mem::replace(&mut self.context, outer).cost + 1;
        self.callable.push(Callable {
            id,
            cost: if is_recursive { 8 * cost } else { cost },
            is_recursive,
        });
        self.program.compound(Kind::Function(id), [], [body.into()])
    }

    fn parameters(&mut self, function: FunctionId, is_recursive: bool) {
        let most = if self.has(SeveralParameters) {
            self.dice.one_of([2, 3, 3, 10])
        } else {
            self.has(Parameters).into()
        };
        for position in 0..self.dice.between(is_recursive.into(), most) {
            let mut parameter = Variable::new(self.variable_name(), self.any_type(), Vec::new());
            let counts_down = is_recursive && position == 0;
            if counts_down {
                parameter.scalar = Scalar::Int;
            } else if self.has(Arrays) && self.tries(ArrayParameters, 35) {
                self.make_array_parameter(&mut parameter);
            }
            parameter.is_constant = self.family == Family::C0 && self.tries(Constants, 15);
            let id = self.add_variable(Variable { is_parameter: true, ..parameter });
            self.program[function].parameters.push(id);
            if counts_down {
                self.reserved.push(id);
            }
        }
    }

    /// Shaped after an array that there is, so that the function can be called.
    fn make_array_parameter(&mut self, parameter: &mut Variable) {
        let arrays: Vec<VariableId> = self.visible(|it| it.ty().is_array() && !it.is_constant);
        let Some(model) = self.dice.pick(&arrays) else {
            parameter.lengths = vec![1];
            return;
        };
        let Variable { scalar, mut lengths, .. } = self.program[model].clone();
        if lengths.len() > 1 && self.tries(RowArguments, 50) {
            lengths.remove(0);
        }
        (parameter.scalar, parameter.lengths) = (scalar, lengths);
        parameter.is_sized =
            self.family == Family::Cact && self.dialect.is_fair(Matrices) && self.dice.percent(30);
    }

    /// `if (0 < n) { f(n - 1, ...); }`, and then the variables that the inner call must have left alone.
    fn recurse(&mut self, id: FunctionId, body: &mut Vec<Statement>) {
        let counter = self.program.place(self.program[id].parameters[0], []);
        let mut inside = Vec::new();
        for _ in 0..self.dice.one_of([1, 1, 2]) {
            if let Some(mut call) = self.call_of(Callable { id, cost: 0, is_recursive: true }, 2) {
                call.operands[0] =
                    Expr::binary(Operator::Subtract, counter.clone(), Expr::int(1), self.dialect);
                // An operand that waits during the call is as easily lost as a variable.
                if call.ty == Scalar::Int.into() && self.dice.percent(50) {
                    call = self.binary(Operator::Add, counter.clone(), call);
                }
                self.use_result(call, &mut inside);
            }
        }
        let condition = Expr::binary(Operator::Less, Expr::int(0), counter.clone(), self.dialect);
        body.push(self.program.compound(Kind::If, [condition], [inside.into()]));
        self.print(counter, body);
        self.print_scope(self.scopes.len() - 1, body);
    }

    fn end_of_function(&mut self, result: Type, body: &mut Vec<Statement>) {
        if result.scalar == Scalar::Void && self.dice.percent(70) {
            return;
        }
        let first = self.return_statement();
        if self.tries(ReturnInBranches, 25) {
            let arms: [Body; 2] = [vec![first].into(), vec![self.return_statement()].into()];
            let condition = self.condition();
            body.push(self.program.compound(Kind::If, [condition], arms));
        } else if self.tries(OpenEnd, 20) {
            let always = Expr::plain(Scalar::truth(self.dialect).into(), self.dialect);
            let (kind, condition) = if self.family.is_mandrill() {
                (Kind::If, self.condition())
            } else {
                (Kind::While, always)
            };
            body.push(self.program.compound(kind, [condition], [vec![first].into()]));
        } else {
            body.push(first);
        }
    }

    pub fn return_statement(&mut self) -> Statement {
        let result =
            self.context.function.map_or(Scalar::Void.into(), |id| self.program[id].result);
        let value = if result.is_array() {
            let own = self
                .visible(|it| it.lengths == [LONGEST_ROW] && !it.is_implicit && !it.is_parameter);
            let own = self.dice.pick(&own).map(|id| Expr::new(Head::Place(id), result, []));
            Some(own.unwrap_or_else(|| self.text(LONGEST_ROW)))
        } else if result.scalar == Scalar::Void {
            None
        } else {
            Some(self.full_value(result.scalar))
        };
        self.program.statement(Kind::Return, Vec::from_iter(value))
    }
}
