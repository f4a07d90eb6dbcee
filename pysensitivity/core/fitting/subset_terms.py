"""The terms that regressions on subsets need, beyond those that fit the output itself.

Where columns are dependent, one that the model never reads can stand in for one that is absent.
"""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement, compress

import numpy as np

from ..players import Players
from ..types import Bools, Floats
from .basis import Term
from .expansion import Selected

# These only bound the work.
_FEW_PLAYERS, _MOST_SELECTIONS, _MOST_NEW_TERMS, _MOST_DENSE_TERMS = 16, 48, 24, 170
_MOST_TERMS, _FEW_LEVELS = 600, 10
# By degree, the rows that each term of a whole polynomial needs. They were chosen by trial.
_ROWS_FOR_DENSE_TERM = {2: 6, 3: 24}


def subset_terms(selected: Selected, players: Players) -> list[Term]:
    """All the terms, the most needed first, and no more than the rows can support."""
    selector, basis, fit = selected.selector, selected.selector.basis, selected.fit
    rows, chosen, linked = selector.rows, list(selected.terms), _dependent_pairs(selected)
    alike = selector.intraclass[basis.plain].sum() / max(len(basis.plain), 1)
    size = int(rows.size / rows.design_effect(fit.residuals / rows.roots, alike))
    supports = basis.supports(chosen)
    weights = (np.square(fit.coefficients) * fit.norms) @ supports
    relevant = (weights > 0) | (linked @ (weights > 0))
    plain = sorted(basis.plain, key=lambda f: not relevant[basis.column[f]])[: size // 4]
    terms = dict.fromkeys([*chosen, *((f,) for f in plain)])
    fitted = fit.coefficients @ fit.terms  # It has the same regressions as y, and less noise.
    # Labels can depend on one another in threes though not in pairs, as in a fractional factorial.
    hidden = any(1 < len(law.values) <= _FEW_LEVELS for law in basis.laws)
    for columns, sources in _telling_subsets(weights, linked, hidden, players):
        start = dict.fromkeys(compress(chosen, ~(supports @ ~columns)), 0.0)
        if columns.sum() > 1 and (linked & np.outer(columns, ~columns)).any():
            start |= {(f,): 0.0 for f in plain if columns[basis.column[f]]}
        more = selector.select(fitted, start, len(start) + _MOST_NEW_TERMS, sources)[0]
        terms |= dict.fromkeys(more)
    # Even a linear model needs products where cells are missing, since others then stand in.
    curved = any(len(term) > 1 or term[0] not in basis.plain for term in chosen[1:])
    if curved or np.isnan(rows.X).any():
        terms |= dict.fromkeys(_dense_terms(selected, relevant & linked.any(axis=1)))
    return list(terms)[: max(len(chosen), min(size // 3, _MOST_TERMS + len(basis.plain)))]


def _dependent_pairs(selected: Selected) -> Bools:
    """The pairs of columns whose simplest functions correlate beyond chance."""
    basis, table, rows = selected.selector.basis, selected.selector.table, selected.selector.rows
    simple = np.union1d(np.flatnonzero(basis.rank <= 2), basis.plain).astype(np.int64)
    values, alike = np.clip(table[simple], -4, 4), selected.selector.intraclass[simple]
    values = (values - rows.mean(values)[:, None]) * rows.roots
    values /= np.linalg.norm(values, axis=1, keepdims=True) + 1e-300
    # The largest of m squared normals is about 2 log m.
    chance = (2 * np.log(max(len(simple), 2) ** 2) + 2) / rows.size
    chance = chance * (1 + rows.companions * np.outer(alike, alike))
    owners = basis.column[simple][:, None] == np.arange(len(basis.laws))
    linked = owners.T @ (np.square(values @ values.T) > chance) @ owners
    return np.asarray(linked & ~np.eye(len(linked), dtype=bool))


def _telling_subsets(
    weights: Floats, linked: Bools, hidden: bool, players: Players
) -> Iterator[tuple[Bools, Bools]]:
    """Each player alone and all but each, as columns, with those that may give new functions."""
    alone = players.columns(np.eye(players.count, dtype=bool))
    tied = np.asarray((alone @ linked & ~alone).any(axis=1))
    few = players.count <= _FEW_PLAYERS
    for i in np.argsort(-(alone @ weights) * (1e-6 + tied), kind="stable")[:_MOST_SELECTIONS]:
        if alone[i] @ weights > 0 and (tied[i] or (few and hidden)):
            yield ~alone[i], ~alone[i] & (few | alone[i] @ linked)
    yield from ((columns, columns) for columns in alone[tied][: 4 * _MOST_SELECTIONS])


def _dense_terms(selected: Selected, columns: Bools) -> list[Term]:
    """Every polynomial of degree 2 or 3 in some real columns, if the rows can support them all.

    Each may be too small to be selected, though together they matter.
    """
    basis, rows = selected.selector.basis, selected.selector.rows
    real = columns & ~basis.categorical
    firsts = [f for f in basis.plain if real[basis.column[f]]]
    size = rows.size / (1 + rows.companions * selected.selector.intraclass[firsts].max(initial=0))
    ends = basis.starts[np.searchsorted(basis.starts, firsts, side="right")]
    end_of, terms = dict(zip(firsts, ends, strict=True)), list[Term]()
    for degree, rows_each in _ROWS_FOR_DENSE_TERM.items():
        if math.comb(len(firsts) + degree, degree) > min(size / rows_each, _MOST_DENSE_TERMS):
            break
        for chosen in combinations_with_replacement(firsts, degree):
            powers = {f: f + chosen.count(f) - 1 for f in chosen}
            distinct = len(set(basis.column[list(powers)])) == len(powers)
            if distinct and all(power < end_of[f] for f, power in powers.items()):
                terms.append(tuple(powers.values()))
    return terms
