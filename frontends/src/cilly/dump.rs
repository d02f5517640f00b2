//! The syntax tree in the course's own notation: one line, with a wrapper for every level of
//! precedence that an expression passes through.

use crate::syntax::ast::{
    Arm, Declaration, Expr, ExprKind, Function, Literal, Statement, StatementKind,
};

/// One level of precedence.
struct Level {
    /// The node for an operator of this level.
    node: &'static str,
    /// The node that wraps an expression of the next level.
    wrapper: &'static str,
    /// Each symbol, with what the dump puts between its operands.
    operators: &'static [(&'static str, &'static str)],
}

/// Loosest first.
const LEVELS: [Level; 6] = [
    Level { node: "Or", wrapper: "And", operators: &[("||", "")] },
    Level { node: "And", wrapper: "Eq", operators: &[("&&", "")] },
    Level { node: "Eq", wrapper: "Rel", operators: &[("==", "Eq, "), ("!=", "Neq, ")] },
    Level {
        node: "Rel",
        wrapper: "Add",
        operators: &[("<", "Lt, "), (">", "Gt, "), ("<=", "Leq, "), (">=", "Geq, ")],
    },
    Level { node: "Add", wrapper: "Mul", operators: &[("+", "Add, "), ("-", "Sub, ")] },
    Level {
        node: "Mul",
        wrapper: "Unary",
        operators: &[("*", "Mul, "), ("/", "Div, "), ("%", "Mod, ")],
    },
];

pub fn dump(items: &[Statement]) -> String {
    let mut dump = Dump(String::new());
    dump.wrap("CompUnit { globaldefs: ", " }\n", |d| d.list(items, Dump::item));
    dump.0
}

struct Dump(String);

impl Dump {
    fn wrap(&mut self, before: &str, after: &str, inside: impl FnOnce(&mut Dump)) {
        self.0 += before;
        inside(self);
        self.0 += after;
    }

    fn list<T>(&mut self, items: &[T], each: impl Fn(&mut Dump, &T)) {
        self.wrap("[", "]", |d| {
            for (position, item) in items.iter().enumerate() {
                d.wrap(if position == 0 { "" } else { ", " }, "", |d| each(d, item));
            }
        });
    }

    fn option<T>(&mut self, item: Option<T>, inside: impl FnOnce(&mut Dump, T)) {
        match item {
            Some(item) => self.wrap("Some(", ")", |d| inside(d, item)),
            None => self.0 += "None",
        }
    }

    /// A list that is `None` when it is empty.
    fn named_list<T>(&mut self, head: &str, items: &[T], each: impl Fn(&mut Dump, &T)) {
        self.option(items.first(), |d, _| d.wrap(head, " }", |d| d.list(items, each)));
    }

    fn declaration(&mut self, declared: &Declaration) {
        let kind = if declared.constant { "ValDecl" } else { "VarDecl" };
        let name = declared.name.text;
        let head =
            format!("Decl({kind}({kind} {{ ident: {name:?}, btype: I32, initval: InitVal {{ exp: ");
        self.wrap(&head, " } }))", |d| {
            if let Some(value) = &declared.value {
                d.expr(value);
            }
        });
    }

    fn function(&mut self, function: &Function) {
        let result = if function.result.is_some() { "Some(I32)" } else { "None" };
        self.0 += &format!(
            "FuncDef(FuncDef {{ ident: {:?}, btype: {result}, funcfparams: ",
            function.name.text
        );
        self.named_list("FuncFParams { params: ", &function.parameters, |d, parameter| {
            d.0 += &format!("FuncFParam {{ ident: {:?}, btype: I32 }}", parameter.name.text);
        });
        self.wrap(", block: ", " })", |d| d.block(&function.body));
    }

    fn block(&mut self, body: &[Statement]) {
        self.wrap("Block { items: ", " }", |d| {
            d.list(body, |d, item| match item.kind {
                StatementKind::Declare(_) => d.item(item),
                _ => d.wrap("Stmt(", ")", |d| d.item(item)),
            });
        });
    }

    fn item(&mut self, item: &Statement) {
        match &item.kind {
            StatementKind::Declare(all) => {
                for variable in all {
                    self.declaration(variable);
                }
            }
            StatementKind::Function(function) => self.function(function),
            StatementKind::Assign(sides) => {
                self.wrap("Assign(", ", ", |d| d.variable(&sides[0]));
                self.wrap("", ")", |d| d.expr(&sides[1]));
            }
            StatementKind::Expr(value) => self.wrap("Exp(Some(", "))", |d| d.expr(value)),
            StatementKind::Empty => self.0 += "Exp(None)",
            StatementKind::Block(body) => self.wrap("Block(", ")", |d| d.block(body)),
            StatementKind::If(arms, otherwise) => {
                for (position, Arm { condition, body }) in arms.iter().enumerate() {
                    self.0 += if position == 0 { "" } else { "Some(" };
                    self.wrap("If { condition: ", ", then_branch: ", |d| d.expr(condition));
                    self.wrap("", ", else_branch: ", |d| d.item(body));
                }
                self.option(otherwise.as_deref(), Dump::item);
                self.0 += &(" })".repeat(arms.len() - 1) + " }");
            }
            StatementKind::While(condition, body) => {
                self.wrap("While { condition: ", ", loopbody: ", |d| d.expr(condition));
                self.wrap("", " }", |d| d.item(body));
            }
            StatementKind::Break => self.0 += "Break",
            StatementKind::Continue => self.0 += "Continue",
            StatementKind::Return(value) => {
                self.wrap("Ret(", ")", |d| d.option(value.as_ref(), Dump::expr))
            }
        }
    }

    fn variable(&mut self, expr: &Expr) {
        if let ExprKind::Name(name) = expr.kind {
            self.0 += &format!("LVal {{ ident: {:?} }}", name.text);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        self.wrap("Exp { lor_exp: ", " }", |d| d.level(expr, &LEVELS));
    }

    fn level(&mut self, expr: &Expr, levels: &[Level]) {
        let [Level { node, wrapper, operators }, tighter @ ..] = levels else {
            return self.unary(expr);
        };
        if let ExprKind::Binary(operator, sides) = &expr.kind
            && let Some((_, name)) = operators.iter().find(|(symbol, _)| *symbol == operator.text)
        {
            self.wrap(node, ", ", |d| d.wrap("(", "", |d| d.level(&sides[0], levels)));
            self.wrap(name, ")", |d| d.level(&sides[1], tighter));
        } else {
            self.wrap(wrapper, "", |d| d.wrap("(", ")", |d| d.level(expr, tighter)));
        }
    }

    fn unary(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Unary(operator, operand) => {
                let head = match operator.text {
                    "-" => "Unary(Neg, ",
                    "!" => "Unary(Not, ",
                    _ => "Unary(Pos, ",
                };
                self.wrap(head, ")", |d| d.unary(operand));
            }
            ExprKind::Call(name, arguments) => {
                let head = format!("FuncCall {{ ident: {:?}, funcrparams: ", name.text);
                self.wrap(&head, " }", |d| {
                    d.named_list("FuncRParams { exps: ", arguments, Dump::expr)
                });
            }
            ExprKind::Literal(Literal::Int(number), _) => {
                self.0 += &format!("Pri(Number({number}))")
            }
            ExprKind::Group(inner) => self.wrap("Pri(Exp(", "))", |d| d.expr(inner)),
            _ => self.wrap("Pri(LVal(", "))", |d| d.variable(expr)),
        }
    }
}
