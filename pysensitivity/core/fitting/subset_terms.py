"""The terms that regressions on subsets need, beyond those that fit the output itself.

Where columns are dependent, one that the model never reads can stand in for one that is absent.
"""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from ..players import Players
from ..types import Bools, Floats
from .basis import Term
from .expansion import Selected

_FEW_PLAYERS = 16
_FEW_LEVELS = 10
_MOST_SELECTIONS = 48
_MOST_NEW_TERMS = 24
_ROWS_FOR_DENSE_TERM = {2: 6, 3: 24}  # The keys are the degrees of the polynomials.
_MOST_DENSE_TERMS = 170
_MOST_TERMS = 600


def subset_terms(selected: Selected, y: Floats, players: Players) -> list[Term]:
    """All the terms, the most needed first, and no more than the rows can support."""
    selector, basis = selected.selector, selected.selector.basis
    own, linked = list(selected.terms), _dependent_pairs(selected)
    supports = basis.supports(own)
    weights = (np.square(selected.fit.coefficients) * selected.fit.norms) @ supports
    relevant = (weights > 0) | (linked @ (weights > 0))
    plain = sorted(basis.plain, key=lambda f: not relevant[basis.column[f]])
    terms = dict.fromkeys([*own, *((f,) for f in plain[: len(y) // 4])])
    fitted = y - selected.fit.residuals  # It has the same regressions as y, and less noise.
    # Labels can depend on one another in threes though not in pairs, as in a fractional factorial.
    hidden = any(1 < len(law.values) <= _FEW_LEVELS for law in basis.laws)
    for columns, sources in _telling_subsets(weights, linked, hidden, players):
        inside = ~(supports @ ~columns)
        start = {term: 0.0 for term, kept in zip(own, inside, strict=True) if kept}
        if columns.sum() > 1 and (linked & np.outer(columns, ~columns)).any():
            start |= {(f,): 0.0 for f in plain[: len(y) // 4] if columns[basis.column[f]]}
        terms |= dict.fromkeys(
            selector.select(fitted, start, len(start) + _MOST_NEW_TERMS, sources)[0]
        )
    if any(len(term) > 1 or term[0] not in basis.plain for term in own[1:]):
        terms |= dict.fromkeys(_dense_terms(selected, relevant & linked.any(axis=1)))
    return list(terms)[: max(len(own), min(len(y) // 3, _MOST_TERMS + len(plain)))]


def _dependent_pairs(selected: Selected) -> Bools:
    """The pairs of columns whose simplest factors correlate beyond chance."""
    basis, table = selected.selector.basis, selected.selector.table
    simple = np.union1d(np.flatnonzero(basis.rank <= 2), basis.plain).astype(np.int64)
    values = np.clip(table[simple], -4, 4)
    values -= values.mean(axis=1, keepdims=True)
    values /= np.linalg.norm(values, axis=1, keepdims=True) + 1e-300
    chance = (2 * np.log(max(len(simple), 2) ** 2) + 2) / table.shape[1]
    owners = basis.column[simple][:, None] == np.arange(len(basis.laws))
    linked = owners.T @ (np.square(values @ values.T) > chance) @ owners
    return np.asarray(linked & ~np.eye(len(linked), dtype=bool))


def _telling_subsets(
    weights: Floats, linked: Bools, hidden: bool, players: Players
) -> Iterator[tuple[Bools, Bools]]:
    """Subsets of the columns to select terms for, each with the columns that may give new factors.

    They are each player alone, all but each player, and with dependence some halves.
    """
    alone = players.columns(np.eye(players.count, dtype=bool))
    tied = np.asarray((alone @ linked & ~alone).any(axis=1))
    few = players.count <= _FEW_PLAYERS
    for i in np.argsort(-(alone @ weights) * (1e-6 + tied), kind="stable")[:_MOST_SELECTIONS]:
        if alone[i] @ weights > 0 and (tied[i] or (few and hidden)):
            yield ~alone[i], ~alone[i] & (few | alone[i] @ linked)
    yield from ((own, own) for own in alone[tied][: 4 * _MOST_SELECTIONS])
    if few and tied.sum() > 3:
        rng = np.random.default_rng(0)
        for _ in range(3):
            half = players.columns(rng.permutation(players.count) % 2 == 0)
            yield from ((half, half), (~half, ~half))


def _dense_terms(selected: Selected, columns: Bools) -> list[Term]:
    """Every polynomial of degree 2 or 3 in some real columns, if the rows can support them all.

    Each may be too small to be selected, though together they matter.
    """
    basis, rows = selected.selector.basis, selected.selector.rows
    real = columns & ~basis.categorical
    firsts = [f for f in basis.plain if real[basis.column[f]]]
    ends = basis.starts[np.searchsorted(basis.starts, firsts, side="right")]
    end_of, terms = dict(zip(firsts, ends, strict=True)), list[Term]()
    for degree, rows_each in _ROWS_FOR_DENSE_TERM.items():
        if math.comb(len(firsts) + degree, degree) > min(rows / rows_each, _MOST_DENSE_TERMS):
            break
        for chosen in combinations_with_replacement(firsts, degree):
            powers = {f: f + chosen.count(f) - 1 for f in chosen}
            if all(power < end_of[f] for f, power in powers.items()):
                terms.append(tuple(powers.values()))
    return terms
