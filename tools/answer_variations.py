"""Wrong variations of a model answer, its mutants, and right ones: the same result in another container."""

import ast
import copy
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

ANSWER_FILE = "<answer>"
_OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.Div], ast.Div: [ast.Mult], ast.Pow: [ast.Mult],
    ast.FloorDiv: [ast.Div], ast.Mod: [ast.FloorDiv], ast.MatMult: [ast.Mult], ast.BitAnd: [ast.BitOr],
    ast.BitOr: [ast.BitAnd], ast.And: [ast.Or], ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt], ast.LtE: [ast.Lt, ast.GtE], ast.Gt: [ast.GtE, ast.Lt], ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq], ast.In: [ast.NotIn], ast.NotIn: [ast.In],
}  # fmt: skip
_TWINS = ["min max", "minimum maximum", "argmin argmax", "idxmin idxmax", "mean sum", "cdf sf", "any all", "std var"]
_TWIN = {one: other for pair in _TWINS for one, other in (pair.split(), pair.split()[::-1])}
_MODULES = {"np", "pd", "cu", "stats", "optimize", "special", "integrate", "math", "sm", "smf", "itertools"}


def mutants(source: str) -> dict[str, ast.Module]:
    """Each answer that differs by one operator, constant, comparison or call in a solution region, under its name."""
    tree, lines, found = ast.parse(source), _solution_lines(source), {}
    parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
    seen: Counter[str] = Counter()
    for node in sorted(ast.walk(tree), key=lambda node: (getattr(node, "lineno", 0), getattr(node, "col_offset", 0))):
        if getattr(node, "lineno", 0) not in lines or getattr(parents[node], "arg", "") == "strict":
            continue
        context = node
        while isinstance(context, ast.Constant | ast.UnaryOp | ast.Slice | ast.Tuple) and isinstance(
            parents[context], ast.expr | ast.keyword | ast.Assign
        ):
            context = parents[context]
        for changed in _changes(node):
            name = f"{ast.unparse(context)} -> {ast.unparse(_with(context, node, changed))}"
            seen[name] += 1
            found[name if seen[name] == 1 else f"{name} ({seen[name]})"] = _with(tree, node, changed)
    return found


def _solution_lines(source: str) -> set[int]:
    inside, lines = "BEGIN SOLUTION" not in source, set()
    for number, line in enumerate(source.split("\n"), start=1):
        inside = (inside or "BEGIN SOLUTION" in line) and "END SOLUTION" not in line
        if inside:
            lines.add(number)
    return lines


def _with(tree: Any, old: ast.AST, new: ast.AST) -> Any:
    return ast.fix_missing_locations(copy.deepcopy(tree, {id(old): new}))


def _altered(node: Any, **fields: object) -> Any:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _changes(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op):
            yield from (_altered(node, op=other()) for other in _OPERATORS.get(type(op), []))
        case ast.Compare(ops=ops):
            for index, compared in enumerate(ops):
                for other in _OPERATORS.get(type(compared), []):
                    yield _altered(node, ops=[*ops[:index], other(), *ops[index + 1 :]])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield ast.Constant(2 * value if isinstance(value, float) and value else value + 1)
        case ast.Call(func=called, args=arguments):
            field = "attr" if isinstance(called, ast.Attribute) else "id"
            if twin := _TWIN.get(getattr(called, field, "")):
                yield _altered(node, func=_altered(called, **{field: twin}))
            if isinstance(called, ast.Attribute) and not _is_module(called.value):
                yield called.value
            elif arguments and not isinstance(arguments[0], ast.Starred):
                yield arguments[0]


def _is_module(node: ast.expr) -> bool:
    return _is_module(node.value) if isinstance(node, ast.Attribute) else getattr(node, "id", "") in _MODULES


def in_form(source: str, names: set[str]) -> ast.Module:
    """The answer, with its variables and its functions' results of these names passed through ``_form``."""
    tree = ast.parse(source)
    for statement in list(tree.body):
        if isinstance(statement, ast.FunctionDef) and statement.name in names:
            for node in _returns(statement):
                node.value = ast.Call(ast.Name("_form", ast.Load()), [node.value or ast.Constant(None)], [])
    stored = (node for one in tree.body if isinstance(one, ast.Assign) for node in ast.walk(one))
    variables = {node.id for node in stored if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    tree.body += ast.parse("\n".join(f"{name} = _form({name})" for name in sorted(variables & names))).body
    return ast.fix_missing_locations(tree)


def _returns(node: ast.AST) -> Iterator[ast.Return]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Return):
            yield child
        elif not isinstance(child, ast.FunctionDef):
            yield from _returns(child)


def for_others(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """``_form``. What one function of the answer hands to another stays as it is."""
    return lambda value: value if sys._getframe(2).f_code.co_filename == ANSWER_FILE else convert(value)


def _is_row(value: Any) -> bool:
    """Whether it holds single items, and no labels that carry meaning."""
    if isinstance(value, pd.Series):
        return value.index.equals(pd.RangeIndex(len(value)))
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return isinstance(value, list | tuple | set) and all(np.isscalar(item) for item in value)


def _row_as(kind: Callable[[list[Any]], Any]) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        if _is_row(value):
            is_mixed = len({isinstance(item, str) for item in value}) > 1
            return value if is_mixed and kind is np.array else kind(list(value))
        if isinstance(value, np.ndarray) and value.ndim == 2:
            return {list: value.tolist(), pd.Series: pd.DataFrame(value)}.get(kind, value)
        if isinstance(value, tuple):
            return (list if kind is list else tuple)(map(convert, value))
        return pd.Series(value) if isinstance(value, dict) and kind is pd.Series else value

    return convert


def _as_dict(value: Any) -> Any:
    if isinstance(value, tuple):
        return {f"part {number}": item for number, item in enumerate(value, start=1)}
    return value.to_dict() if isinstance(value, pd.Series) and not _is_row(value) else value


def rounded(value: Any, decimals: int) -> Any:
    if isinstance(value, list | tuple):
        return getattr(value, "_make", type(value))(rounded(item, decimals) for item in value)
    if isinstance(value, dict):
        return {key: rounded(item, decimals) for key, item in value.items()}
    is_numeric = isinstance(value, float | np.ndarray | pd.Series) and np.asarray(value).dtype.kind == "f"
    return np.round(value, decimals) if is_numeric else value


# A dict makes sense for results with named parts, and not for one with a value for each row.
CONTAINERS: dict[str, Callable[[Any], Any]] = {
    "list": _row_as(list),
    "tuple": _row_as(tuple),
    "array": _row_as(np.array),
    "Series": _row_as(pd.Series),
    "dict": _as_dict,
    "labelled Series": lambda value: pd.Series(_as_dict(value)) if isinstance(value, tuple) else value,
}
