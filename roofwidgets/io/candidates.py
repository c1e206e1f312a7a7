"""The choice among the arrays of one input.

Whatever could be the state is a candidate. One is taken only if each of the others is shown to be
harmless: it is no state, or the same state, or is named as a companion of a plainly named state.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import issparse

from ..density import limits
from ..density.errors import OtherDataError, StateError, listed, quoted
from ..density.interpret import names, other_data
from ..density.interpret.layouts import is_like_state, is_normalised, is_square, layouts_of
from ..density.reading import Reading, joined_parts, unreadable

_NO_STATE, _UNSCALED, _STATE = range(3)
_PLACE = re.compile(r"\[\d+\](?!.*\[)")
_BASIS = re.compile(r"(?i)[\w.]*(?:basis|labels?|order)(?:_?states)?")


def choose_state(tree: Any, variable: str | None) -> Reading:
    """The state among dicts and lists of arrays, readings and strings."""
    leaves = {name: (leaf, dims) for name, leaf, dims in _leaves(tree, "", None, 0)}
    stated = {repr(dims): dims for _, dims in leaves.values() if dims is not None}
    arrays, words = {}, []
    for name, (leaf, dims) in leaves.items():
        if isinstance(leaf, str):
            words.append(f"{name}: {leaf}")
        elif len(leaves) > 1 and (labels := _as_labels(name, leaf.entries)):
            words.append(f"basis: {labels}")
        elif leaf.refusal or math.prod(leaf.entries.shape) > 1:
            leaf.dims = (
                leaf.dims or dims or (next(iter(stated.values())) if len(stated) == 1 else None)
            )
            arrays[name] = leaf
    arrays = _with_parts_joined(arrays)
    arrays = arrays if variable in arrays else _with_lists_stacked(arrays)
    if not arrays:
        raise StateError(
            "The input holds no ket or matrix of numbers. Save the state as a plain array."
        )
    if variable is not None and variable not in arrays:
        cure = f"Choose from {listed(list(arrays))}" if any(arrays) else "The state has no name"
        raise StateError(f"There is no array {quoted(variable)}. {cure}.")
    name = _the_state(arrays) if variable is None else variable
    reading = arrays[name]
    if reading.refusal:
        raise reading.refusal
    if variable is None or not names.component(name):
        reading.name = name if names.component(name) else f"{name} {reading.name}".strip()
    reading.words = "\n".join([reading.words, *words])
    if len(arrays) > 1:
        reading.notes.append(f"Took {quoted(name)} from among {listed(list(arrays))}.")
    return reading


def _leaves(node: Any, name: str, dims: Any, depth: int) -> Iterator[tuple[str, Any, Any]]:
    """Each reading or string with its path, and the dims of the nearest dict that gives them."""
    limits.check_depth(depth)
    if isinstance(node, dict):
        own = {key: _as_dims(node[key]) for key in node if names.is_dims(key)}
        # One number, such as fock_dim, may be the size of anything.
        own = {k: d if isinstance(d, list) or k.lower() == "dims" else None for k, d in own.items()}
        if len({repr(each) for each in own.values() if each}) > 1:
            raise StateError(f"{listed(list(own))} give different dims. Keep those of the state.")
        dims = next(filter(None, own.values()), dims)
        if own:
            yield f"{name} dims", "", dims
        for key in (key for key in node if key not in own):
            yield from _leaves(node[key], f"{name}.{key}" if name else key, dims, depth + 1)
    elif isinstance(node, list) and all(isinstance(child, str) for child in node):
        yield name, ", ".join(f"'{child}'" for child in node[: limits.MAX_DENSE_SIDE]), dims
    elif isinstance(node, list):
        for index, child in enumerate(node):
            path = f"{name}[{index}]" if len(node) > 1 else name
            yield from _leaves(child, path, dims, depth + 1)
    elif isinstance(node, str) and names.hints_at_state(name) and re.match(r"[^[]*\[.*\d", node):
        yield name, unreadable(StateError(f"{quoted(name)} is text. Save it as numbers.")), dims
    elif isinstance(node, str | Reading):
        yield name, node, dims
    elif isinstance(node, np.ndarray) or issparse(node):
        yield name, Reading(node), dims


def _as_dims(node: Any) -> Any:
    if isinstance(node, list):
        return sides if all(sides := [*map(_as_dims, node)]) else None
    if isinstance(node, str):
        return [*map(int, re.findall(r"\d{1,9}", node))] if not re.search("[a-wyz]", node) else None
    if isinstance(node, Reading) and node.refusal:
        raise node.refusal
    entries = node.entries if isinstance(node, Reading) else node
    if not isinstance(entries, np.ndarray):
        return None
    limits.check_shape(entries.shape)
    return np.real_if_close(entries.squeeze()).tolist()


def _as_labels(name: str, entries: Any) -> str:
    """A basis that is given by the levels of each subsystem, or by the place of each row."""
    if not (_BASIS.fullmatch(name) and isinstance(entries, np.ndarray)):
        return ""
    rows = entries.squeeze().real
    if rows.ndim not in (1, 2) or rows.size > 2**16 or not np.isin(rows, range(2048)).all():
        return ""
    return " ".join(f"|{','.join(map(str, np.atleast_1d(row)))}>" for row in rows.astype(int))


def _with_parts_joined(arrays: dict[str, Reading]) -> dict[str, Reading]:
    parts = {names.complex_part(name): name for name in arrays}
    joined = dict(arrays)
    for key, name in parts.items():
        if key is not None and key[0] == "re" and ("im", key[1]) in parts:
            other = parts["im", key[1]]
            real, imaginary = joined.pop(name), joined.pop(other)
            stem = name.rpartition(".")[0] if _PLACE.search(name) else key[1]
            stem = stem if stem and stem not in joined else f"{name} + i {other}"
            joined[stem] = joined_parts(real, imaginary)
    return joined


def _with_lists_stacked(arrays: dict[str, Reading]) -> dict[str, Reading]:
    """The cells of a cell array, or the same field of each record in a list, as one stack."""
    groups: dict[str, dict[str, Reading]] = {}
    for name, reading in arrays.items():
        groups.setdefault(_PLACE.sub("", name), {})[name] = reading
    stacked: dict[str, Reading] = {}
    for name, group in groups.items():
        kinds = {(each.entries.shape, repr(each.dims), each.refusal) for each in group.values()}
        first = next(iter(group.values()))
        if len(group) > 1 and len(kinds) == 1:
            limits.check_cells(len(group) * math.prod(first.entries.shape))
            rows = [
                r.entries.toarray() if issparse(r.entries) else r.entries for r in group.values()
            ]
            group = {name: replace(first, entries=np.stack(rows))}
        stacked |= group
    return stacked


def _the_state(arrays: dict[str, Reading]) -> str:
    if len(arrays) == 1:
        return next(iter(arrays))
    grades = {name: _grade(name, reading) for name, reading in arrays.items()}
    pool = [name for name in arrays if grades[name] or names.hints_at_state(name)]
    for name in [] if pool else arrays:
        if kind := names.other_data(name):
            raise other_data.refusal(kind)
        if refusal := arrays[name].refusal:
            raise refusal

    def standing(name: str) -> tuple[int, ...]:
        is_shown = grades[name] == _STATE and not arrays[name].is_hidden
        is_plain = names.is_state(name) and not arrays[name].is_hidden
        return (
            not names.is_companion(name),
            is_plain,
            is_shown,
            grades[name],
            arrays[name].entries.size,
        )

    def is_harmless(name: str) -> bool:
        other, grade = arrays[name], grades[name]
        is_part = (names.complex_part(name) or "  ")[0] == "im" and " + i " not in name
        if names.is_companion(best) or (is_part and other.entries.size == taken.entries.size):
            return False
        is_other_data = names.other_data(name) or isinstance(other.refusal, OtherDataError)
        if other.is_hidden > taken.is_hidden or (is_other_data and grade < _STATE):
            return True
        if names.is_companion(name):
            return names.is_state(best) or grade < _STATE
        is_small = other.entries.size > 0 and max(other.entries.shape) < 4
        if grade == _STATE or (names.hints_at_state(name) and not is_small):
            return _are_one_state(taken, other)
        if other.refusal:
            return other.entries.size < taken.entries.size
        if max(other.entries.shape) != max(taken.entries.shape):
            return names.is_state(best) or grade == _NO_STATE or grades[best] == _STATE
        is_plain = grades[best] == _STATE and _is_plain(other.entries)
        return names.is_state(best) and (grade == _NO_STATE or is_plain)

    best = max(pool or arrays, key=standing)
    taken = arrays[best]
    rivals = [name for name in arrays if name != best and not (pool and is_harmless(name))]
    candidates = [name for name in arrays if name == best or name in rivals]
    for name in rivals:
        if refusal := arrays[name].refusal:
            raise StateError(f"{refusal} To read {quoted(best)} alone, name it with variable=.")
    if rivals:
        example = min(candidates, key=names.is_companion)
        raise StateError(
            f"The input holds several arrays that could be the state: {listed(candidates)}. "
            f"Choose one, as with variable={quoted(example)}, or keep the state alone."
        )
    return best


def _grade(name: str, reading: Reading) -> int:
    """How much the numbers look like a state, or like a stack of them."""
    if issparse(reading.entries):
        is_unit = 1 in reading.entries.shape or abs(reading.entries.diagonal().sum() - 1) < 0.1
        return _STATE if is_unit else _UNSCALED
    array = reading.entries.squeeze()
    if reading.refusal or not 4 <= array.size <= limits.MAX_CELLS:
        return _STATE if array.size > limits.MAX_CELLS and array.ndim > 2 else _NO_STATE
    if other_data.kind_of(replace(reading, name=name, words="")) and not layouts_of(reading):
        return _NO_STATE
    if array.ndim > 1 and not is_square(array):
        return _STATE if layouts_of(reading) else _NO_STATE
    if len(array) < 4 or is_normalised(array):
        return _STATE if len(array) >= 4 or layouts_of(reading) else _NO_STATE
    if array.ndim == 2:
        return _UNSCALED if is_like_state(array) else _NO_STATE
    is_axis = not array.imag.any() and bool((array.real[1:] > array.real[:-1]).all())
    return _NO_STATE if is_axis else _UNSCALED


def _is_plain(entries: Any) -> bool:
    """Whether the entries are a real list or diagonal, or a mask, as parameters often are."""
    values = entries.tocoo().data if issparse(entries) else entries[entries != 0]
    is_list = max(entries.shape) == math.prod(entries.shape)
    is_diagonal = not is_list and np.count_nonzero(entries.diagonal()) == len(values)
    return not values.imag.any() and bool(is_list or is_diagonal or (values == 1).all())


def _are_one_state(first: Reading, second: Reading) -> bool:
    """Whether two readings hold the same state, as a ket and its projector do."""
    matrices = []
    for reading in (first, second):
        array = reading.entries
        if issparse(array) or not 0 < max(array.shape) <= limits.MAX_DENSE_SIDE:
            return False
        array = array.squeeze().astype(complex)
        matrices.append(np.outer(array, array.conj()) if array.ndim == 1 else array)
    if not all(map(is_square, matrices)) or matrices[0].shape != matrices[1].shape:
        return False
    with np.errstate(all="ignore"):
        return bool(abs(np.subtract(*(each / each.trace() for each in matrices))).max() < 1e-7)
