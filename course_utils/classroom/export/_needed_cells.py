"""The cells on which a cell depends, as far as their names tell."""

import ast
import symtable
from collections.abc import Iterator, Sequence


def needed_cells(sources: Sequence[str]) -> list[int]:
    """The places of the last cell and of those that it needs. A change made inside a function is not seen.

    >>> needed_cells(["x = 0", "x = []", "y = slow()", "x.append(1)", "print(x)"])
    [1, 3, 4]
    """
    try:
        cells = [ast.parse(source).body for source in sources]
        nodes = (node for cell in cells for node in cell if isinstance(node, ast.Import | ast.ImportFrom))
        imported = {name for node in nodes for name in _names(node)[0]}
        places: list[int] = []
        wanted: set[str] = set()
        for place, cell in reversed(list(enumerate(cells))):
            changed = {name for node in cell for name in _names(node)[0] | (set(_altered(node)) - imported)}
            if not places or changed & wanted:
                places.insert(0, place)
                for bound, read in map(_names, reversed(cell)):
                    wanted = (wanted - bound) | read
    except SyntaxError:  # IPython's own syntax
        return list(range(len(sources)))
    return places


def _names(statement: ast.stmt) -> tuple[set[str], set[str]]:
    """The global names that the statement binds, and those that it needs from earlier statements."""
    table = symtable.symtable(ast.unparse(statement), "cell", "exec")
    bound = {name.get_name() for name in table.get_symbols() if name.is_assigned() or name.is_imported()}
    read = set(_read(table))
    if isinstance(statement, ast.AugAssign | ast.If):
        read |= bound
    elif isinstance(statement, ast.For):
        read -= {node.id for node in ast.walk(statement.target) if isinstance(node, ast.Name)}
    return bound, read


def _read(table: symtable.SymbolTable) -> Iterator[str]:
    yield from (name.get_name() for name in table.get_symbols() if name.is_global() and name.is_referenced())
    for child in table.get_children():
        yield from _read(child)


def _altered(node: ast.AST) -> Iterator[str]:
    """The x of ``x[0] = 1``, ``x.a = 1`` and ``x.append(1)``."""
    if isinstance(node, ast.FunctionDef):
        return
    target: ast.AST | None = None
    if isinstance(node, ast.Subscript | ast.Attribute) and not isinstance(node.ctx, ast.Load):
        target = node
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        target = node.value.func if isinstance(node.value.func, ast.Attribute) else None
    while isinstance(target, ast.Subscript | ast.Attribute):
        target = target.value
    if isinstance(target, ast.Name):
        yield target.id
    for child in ast.iter_child_nodes(node):
        yield from _altered(child)
