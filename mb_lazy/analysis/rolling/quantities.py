"""The observed quantities of a run: which they are, and where each stands in the model."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Ints, gather, owners
from ...core.errors import InputError, UnsupportedError, warn
from ...core.names import listing
from ...statements.calls import Statements
from ...statements.named_data.cells import NOWHERE, Cells, Kind
from ...statements.named_data.data_protection import DataProtection
from ...statements.problem import Problem
from ...uncertainty.fitting.observations import Observations
from ...uncertainty.row_factors import row_label
from ...uncertainty.rows import OBJECTIVE
from ..simulation.bends import Bends
from ..simulation.feeds import Feed, item_labels, observed_coefficients, observed_entries
from ..simulation.sources import Sources


@dataclass(frozen=True)
class Stream:
    """One table of the history, and what it describes. It is plain data, so that a run can be saved."""

    key: str  # under which the table is given
    name: str  # of the data; empty for coefficients under `protect`
    rows: list[str]
    labels: list[str]  # of its quantities
    headings: list[str]  # of a table of coefficients, for later lines that have none
    is_relative: bool  # only for coefficients: the quantities are ratios

    @classmethod
    def of(cls, problem: Problem, feed: Feed) -> "Stream":
        assert feed.history is not None
        rows = [row_label(problem.model, row) for row in np.unique(feed.rows.origin).tolist()]
        if feed.name is None:
            labels, headings = item_labels(problem.model, feed.rows)[0], list(feed.history.names or ())
            return cls(feed.key, "", rows, labels, headings, bool(feed.history.relative))
        assert problem.named is not None
        labels = [problem.named.labels[k] for k in uncertain_entries(problem, feed.name).tolist()]
        return cls(feed.key, feed.name, rows, labels, [], False)


def uncertain_entries(problem: Problem, name: str) -> Ints:
    assert problem.named is not None
    span = problem.named.span[name]
    return span.start + np.flatnonzero(problem.named.scale[span])


def fingerprint(problem: Problem) -> str:
    """Of what is uncertain. The model's numbers may change from one period to the next."""
    rows, named = problem.rows, problem.named
    labels = sorted(row_label(problem.model, row) for row in np.unique(rows.origin).tolist())
    entries = [] if named is None else [named.labels[k] for k in np.flatnonzero(named.scale).tolist()]
    return hashlib.sha256(repr((labels, sorted(entries))).encode()).hexdigest()


class Quantities:
    """They are numbered through all streams. Arrays by item and by term cover the feeds, one after the other."""

    def __init__(self, statements: Statements, problem: Problem, streams: list[Stream]) -> None:
        self.problem, self.streams, self._statements = problem, streams, statements
        self.first = np.cumsum([0, *(len(stream.labels) for stream in streams)])
        self.count = int(self.first[-1])
        self.written = np.ones(self.count)  # what each is in the model as it stands
        self.entry = np.full(self.count, NOWHERE)  # of the named data
        feeds = [self._feed(*pair) for pair in zip(streams, self.first.tolist(), strict=False)]
        self.sources, rows = Sources(problem, feeds, 1, 0), problem.rows
        self.sides = np.concatenate([feed.sides for feed in feeds])
        self.item_ptr, self.items = gather(rows.item_ptr, self.sides)
        term_ptr, self.terms = gather(rows.term_ptr, self.items)
        self.of_item = np.concatenate([feed.quantity for feed in feeds])
        self.of_term = self.of_item[owners(term_ptr)]
        self.weights = np.concatenate(
            [feed.rows.term_weight for feed in feeds]
        )  # for each unit of the quantity
        self.term_row = self.sides[owners(self.item_ptr)][owners(term_ptr)]
        self.term_side = np.searchsorted(self.sources.sides, rows.whole[self.term_row])
        self._straight = self.written.copy(), self.written.copy()

    def _feed(self, stream: Stream, first: int) -> Feed:
        problem, rows, own = self.problem, self.problem.rows, slice(first, first + len(stream.labels))
        wanted, labels = set(stream.rows), (row_label(problem.model, row) for row in rows.origin.tolist())
        names = np.array(
            [p.name if isinstance(p, DataProtection) else "" for p in self._statements.protections]
        )
        is_meant = np.array([label in wanted for label in labels]) & (names[rows.protection] == stream.name)
        if not is_meant.any():
            raise InputError(
                f"The run was made with {stream.labels[0]} uncertain. State what was stated then."
            )
        sides, headings = np.flatnonzero(is_meant), tuple(stream.labels)
        blank = Observations(headings, np.zeros((1, len(headings))), stream.is_relative)
        if stream.name:
            assert problem.named is not None
            feed = observed_entries(problem, sides, stream.name, blank)
            position = {label: k for k, label in enumerate(problem.named.labels)}
            self.entry[own] = [position[label] for label in stream.labels]
            self.written[own] = problem.named.nominal[self.entry[own]]
        else:
            feed = observed_coefficients(problem, sides, blank)
        assert feed.columns is not None
        feed = replace(feed, quantity=first + feed.columns[feed.quantity])
        if not (stream.name or stream.is_relative):
            self.written[feed.quantity] = feed.rows.term_written[feed.rows.term_ptr[:-1]]
        return feed

    @cached_property
    def cells(self) -> Cells:
        """In the user's model, with quantities in place of entries."""
        parts = [self._cells_of_coefficients()]
        for protection in self._statements.protections:
            if isinstance(protection, DataProtection) and any(
                s.name == protection.name for s in self.streams
            ):
                parts.append(self._cells_of_data(protection))
        return Cells(*map(np.concatenate, zip(*parts, strict=True)))

    def _cells_of_coefficients(self) -> Cells:
        problem, rows, own = self.problem, self.problem.rows, self.entry[self.of_term] == NOWHERE
        side, column = self.term_row[own], rows.term_column[self.terms[own]]
        row, sign, is_rhs = rows.origin[side], rows.sign[side], column == rows.width
        if problem.named is not None:
            row = np.append(problem.named.serves, OBJECTIVE)[row]
        kind = np.where(is_rhs, np.where(sign > 0, Kind.ROW_UPPER, Kind.ROW_LOWER), Kind.COEFFICIENT)
        kind = np.where(row == OBJECTIVE, Kind.COST, kind)
        slope = self.weights[own] * np.where(is_rhs, -sign, sign)
        cells = Cells(kind, row, np.where(is_rhs, NOWHERE, column), self.of_term[own], slope)
        return cells.take(
            np.unique(cells[:3], axis=1, return_index=True)[1]
        )  # both sides of a row share its cells

    def _cells_of_data(self, protection: DataProtection) -> Cells:
        """What `certain=` spares from deviating still counts at the forecast, if it is affine in the data."""
        named = self.problem.named
        assert named is not None
        part = next(part for part in named.ingredients.located if part.data.keys.name == protection.name)
        cells = part.cells
        if protection.certain is not None or protection.is_certain_in_objective:
            try:
                cells = protection.data.cells(
                    named.own, *part.data.reach, np.zeros(named.own.height, dtype=bool)
                )
            except UnsupportedError:
                certain = protection.data.rows(named.own, *part.data.reach) & ~np.isin(
                    np.arange(named.own.height), cells.row
                )
                cells = protection.data.cells(named.own, *part.data.reach, certain)
                kept = listing([named.own.row_labels[row] for row in np.flatnonzero(certain).tolist()])
                warn(
                    f"{protection.name!r} does not enter all rows in certain= affinely, so these keep their present "
                    f"numbers whatever the forecast: {kept}."
                )
        quantity = np.full(len(named.nominal) + 1, NOWHERE)
        quantity[self.entry] = np.arange(self.count)
        cells = cells._replace(entry=quantity[named.span[protection.name].start + cells.entry])
        return cells.take(cells.entry != NOWHERE)

    def by_entry(self, values: Floats, others: Floats) -> Floats:
        """`others` for the entries of named data that are no quantity."""
        found, is_named = others.copy(), self.entry != NOWHERE
        found[self.entry[is_named]] = values[is_named]
        return found

    def require_affine(self, lines: Floats) -> None:
        """Traced data is moved by its slopes, so the model function must agree with them at these values."""
        (low, high), named = self._straight, self.problem.named
        if self._statements.tracer is None or named is None or ((low <= lines) & (lines <= high)).all():
            return
        feeds = [
            replace(feed, history=Observations(tuple(stream.labels), lines[:, first:end], False))
            for feed, stream, first, end in zip(
                self.sources.feeds, self.streams, self.first, self.first[1:], strict=False
            )
        ]
        Bends(self._statements, Sources(self.problem, feeds, len(lines), 0), False, True).require_none()
        self._straight = np.minimum(low, lines.min(axis=0)), np.maximum(high, lines.max(axis=0))
