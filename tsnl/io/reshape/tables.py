"""Several tables one below another, and one table whose header is repeated."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from tsnl.base.errors import OptionError, listed
from tsnl.io.rows import Request, Row, quoted
from tsnl.io.spellings import VALUES, Kind, frequency_spelled, is_date_name, kind_of, period_named

_SAMPLE = 100
_KEY_CELLS = 4  # Beyond the first cell of a date: month, day, hour and a label.


@dataclass(frozen=True)
class Extent:
    """The lines of one table, with its titles."""

    first: int
    last: int | None
    skipped: frozenset[int]

    def __contains__(self, line: int) -> bool:
        within = self.first <= line and (self.last is None or line <= self.last)
        return within and line not in self.skipped


@dataclass
class _Stretch:
    """Rows of data with no words between them, and the rows of words above."""

    words: list[Row]
    rows: list[Row]

    @cached_property
    def sample(self) -> list[Row]:
        return self.rows[:_SAMPLE] + self.rows[_SAMPLE:][-_SAMPLE:]

    @cached_property
    def width(self) -> int:
        return Counter(len(row.cells) for row in self.sample).most_common(1)[0][0]

    @cached_property
    def dates(self) -> tuple[int, str] | None:
        """The position of the dates, and the frequency in which they are spelled."""
        found = Counter(map(_date_in, self.sample)).most_common(1)[0][0]
        return found or _date_in(self.rows[0])  # A year may be written only where it changes.

    @property
    def is_table(self) -> bool:
        """Metadata such as "Decimals, 4" hold numbers too, but each beside its own label."""
        labelled = kind_of(self.rows[0][0]) is Kind.TEXT
        if self.dates:
            beside = all(
                _kinds(row).count(Kind.DATE) < len(row.filled) - 1 for row in self.rows[:2]
            )
            firsts = {row[0] for row in self.rows[:3]}
            metadata = labelled and (not beside or (len(self.rows) < 4 and len(firsts) > 1))
            return len(self.rows) > 1 and self.width > 1 and not metadata
        return len(self.rows) > 2 and not labelled

    def key_size(self) -> int:
        """How many leading cells tell the rows apart."""
        start = self.dates[0] + 1 if self.dates else 1
        for size in range(start, min(start + _KEY_CELLS, self.width)):
            if len({tuple(row.cells[:size]) for row in self.sample}) == len(self.sample):
                return size
        return start


@dataclass
class _Table:
    parts: list[_Stretch]
    skipped: list[Row] = field(default_factory=list)

    @property
    def first(self) -> int:
        return self.parts[0].rows[0].line

    @property
    def last(self) -> int:
        return self.parts[-1].rows[-1].end

    @property
    def frequency(self) -> str | None:
        return self.parts[0].dates[1] if self.parts[0].dates else None

    @cached_property
    def heading(self) -> set[tuple[str, ...]]:
        return {tuple(row.cells) for row in self.parts[0].words}

    @property
    def shown(self) -> str:
        titles = [row for row in self.parts[0].words[-3:] if len(row.filled) == 1 and row[0]]
        return f"lines {self.first} to {self.last}" + "".join(
            f", {quoted(title[0])}" for title in titles[-1:]
        )


def choose_table(rows: list[Row], request: Request) -> Extent | None:
    """The lines to read; None for all. `rows` may lack any that lie far from a row of words."""
    tables = _tables([row for row in rows if row.filled and row.end >= (request.header or 0)])
    sizes = [table.last - table.first + 1 for table in tables]
    frequencies = [table.frequency for table in tables]
    if request.table is None and request.frequency and request.frequency in frequencies:
        at = frequencies.index(request.frequency)
    else:
        at = chosen_table(sizes or [0], request)
    if not tables or (len(tables) == 1 and not tables[0].skipped):
        return None
    table = tables[at]
    _note_skipped(table, request)
    if len(tables) > 1:
        note = on_other_tables([other.shown for other in tables], at)
        following = tables[at + 1 : at + 2] + tables[at - 1 : at]
        doubtful = any(_alike(table.parts[-1], other.parts[0]) for other in following)
        request.doubt(note, when=doubtful and request.table is None)
    skipped = frozenset(line for row in table.skipped for line in range(row.line, row.end + 1))
    last = table.last if at + 1 < len(tables) else None
    return Extent(tables[at - 1].last + 1 if at else 1, last, skipped)


def chosen_table(sizes: list[int], request: Request) -> int:
    """The table that was asked for, or else the first that is not far smaller than another."""
    if request.table is None:
        least = 0 if request.header else max(sizes) / 2
        return next(at for at, size in enumerate(sizes) if size >= least)
    if request.table > len(sizes):
        raise OptionError(f"table={request.table}, but the tables found number {len(sizes)}.")
    return request.table - 1


def on_other_tables(places: list[str], at: int) -> str:
    others = [f"table={n + 1} ({place})" for n, place in enumerate(places) if n != at]
    return (
        f"There are {len(places)} tables, and table {at + 1} is read. "
        f"For another, pass {listed(others, 6, quoted=False)}."
    )


def _note_skipped(table: _Table, request: Request) -> None:
    again = [str(row.line) for row in table.skipped if tuple(row.cells) in table.heading]
    if again:
        note = (
            f"The header is repeated on line {listed(again, 4, quoted=False)}, and the parts are "
            "joined. Read one part with header= and last_line=."
        )
        request.doubt(note, when=table.frequency is None)
    if others := [row.shown for row in table.skipped if tuple(row.cells) not in table.heading]:
        request.doubt(f"Line {listed(others, 3, quoted=False)}, within the table, is skipped.")


def _kinds(row: Row) -> list[Kind]:
    return [kind_of(cell) for cell in row.cells]


def _date_in(row: Row) -> tuple[int, str] | None:
    for at, cell in enumerate(row.cells[:40]):
        if frequency := frequency_spelled(cell):
            return at, frequency
    return None


def _is_words(row: Row) -> bool:
    if is_date_name(row[0]):
        return True
    if any(kind_of(cell) in VALUES for cell in row.cells):
        return False
    words = [cell for cell in row.cells if kind_of(cell) is Kind.TEXT]
    # A month whose values are all missing is still a row of data.
    return len(words) > 1 or (len(words) == 1 and period_named(words[0]) is None)


def _stretches(rows: list[Row]) -> list[_Stretch]:
    stretches = [_Stretch([], [])]
    for row in rows:
        if not _is_words(row):
            stretches[-1].rows.append(row)
        elif stretches[-1].rows:
            stretches.append(_Stretch([*_take_titles(stretches[-1].rows), row], []))
        else:
            stretches[-1].words.append(row)
    return [stretch for stretch in stretches if stretch.rows]


def _take_titles(rows: list[Row]) -> list[Row]:
    """Remove the next table's titles, which hold a number, from the end of `rows`."""
    for at in range(len(rows) - 1, max(len(rows) - 4, 0), -1):
        if kind_of(rows[at][0]) is not Kind.TEXT:
            break
        if rows[at].line > rows[at - 1].end + 1 and _date_in(rows[at]) != _date_in(rows[at - 1]):
            titles, rows[at:] = rows[at:], []
            return titles
    return []


def _tables(rows: list[Row]) -> list[_Table]:
    tables: list[_Table] = []
    between: list[Row] = []
    for stretch in _stretches(rows):
        if tables and _continues(tables[-1], stretch):
            tables[-1].parts.append(stretch)
            tables[-1].skipped += between + stretch.words
        elif tables and _is_damage(tables[-1], stretch):
            tables[-1].parts.append(stretch)  # Its words stay, and are refused with their place.
        elif stretch.is_table:
            stretch.words[:0] = between
            tables.append(_Table([stretch]))
        else:
            between += stretch.words + stretch.rows
            continue
        between = []
    return tables


def _alike(one: _Stretch, other: _Stretch) -> bool:
    """Whether the two could be one table: of one form, and no date has two different rows."""
    if (one.width, one.dates) != (other.width, other.dates):
        return False
    size = max(one.key_size(), other.key_size())
    known = {tuple(row.cells[:size]): row.cells for row in one.sample if row[0]}
    clash = any(known.get(tuple(r.cells[:size]), r.cells) != r.cells for r in other.sample)
    return not (one.dates and clash)


def _continues(table: _Table, stretch: _Stretch) -> bool:
    names = [row for row in stretch.words if not row[0] or 2 * len(row.filled) > stretch.width]
    repeated = any(tuple(row.cells) in table.heading for row in names)
    if not (repeated or (stretch.dates and not names)):
        return False
    if len(stretch.rows) == 1 and repeated and stretch.dates == table.parts[0].dates:
        stretch.width = table.parts[0].width  # The last year of a table by months may be short.
    return _alike(table.parts[-1], stretch) and _alike(table.parts[0], stretch)


def _is_damage(table: _Table, stretch: _Stretch) -> bool:
    """Whether the words above `stretch` may be damaged data, since no empty line sets them off."""
    adjoining = stretch.rows[0].line - table.last - 1 == len(stretch.words)
    return adjoining and len(stretch.words) == 1 and _alike(table.parts[-1], stretch)
