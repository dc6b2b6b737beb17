"""Which column holds what: from the user's options first, then from the headers, and never from the numbers alone."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.errors import UserError
from ..options import ROLES, SKIP
from ..sightings import Sightings, TrackFile
from .families import Group, are_animals, are_parts, one_part, one_trial
from .framing import wide_groups
from .guessing import TableStart, suggest
from .names import Meaning, meanings
from .questions import AmbiguousColumns
from .spelling import is_number, natural_order
from .table import LOAD_ARRAY, ONE_ANIMAL, Misfit, Table, listed, shown

_COORDINATES = ("x", "y", "z", "vx", "vy", "vz", "lon", "lat")


class Plan:
    """The columns to read from one table. In a folder (`one_animal`), a table needs no id column.

    `groups` holds one set of coordinate columns for a long table, or one for each animal of a wide one.
    `ids` lists every column that may name the animal: only their contents can tell them apart.
    `read` turns a table into sightings, and is used to try a suggestion before it is made.
    """

    def __init__(
        self, table: Table, source: TrackFile, read: Callable[[Table, TrackFile], Sightings]
    ) -> None:
        self._source, self._read = source, read
        self.table, self.options, self.one_animal = table, source.options, source.one_animal
        self.meanings = self._meanings(source.unused)
        self.notes: list[str] = []
        self.ids = [] if self.options.wide else self._having("id")
        self.time, self.frame = self._clock("t"), self._clock("frame")
        self.date = next(iter(self._having("date")), None)
        if self.time is None and self.frame is None:
            self.time, self.date = self.date, None
        groups = self._groups_to_read(self._groups())
        self.groups = {label: groups[label] for label in sorted(groups, key=natural_order)}
        if len({"z" in group for group in groups.values()}) > 1:
            raise self.unsure("some animals have a z column and others have none")

    def _groups_to_read(self, groups: dict[str, Group]) -> dict[str, Group]:
        if not self.ids:
            groups = self._one_flock(groups)
        if self.options.wide:
            return self._wide_groups(groups, self.options.wide)
        if len(groups) > 1 and self.table.framed:
            raise self.unsure("each of its rows is one animal, so only one column can be x and one y")
        if len(groups) > 1 and not self.ids:
            if "" not in groups and (not self.one_animal or are_animals(groups)):
                return self._animal_groups(groups)
            if not self.one_animal and all(label.isdigit() for label in groups if label):
                return {label or "0": group for label, group in groups.items()}
        return {"": self._only_group(groups)}

    def no_animals(self) -> UserError:
        """The error for a table in which neither a column nor the order of the rows tells animals apart."""
        order = "its rows do not list the same animals in each frame"
        if all(found.role for found in self.meanings) and not self.options.by_position:
            return Misfit(f"it has no id column and {order}, so {ONE_ANIMAL}")
        return self.unsure(
            f"no column names the animal, and {order} (if it holds one animal, open its folder)"
        )

    def _one_flock(self, groups: dict[str, Group]) -> dict[str, Group]:
        """Keep those groups of a wide table that belong to one arena and to one body part."""
        groups, key = one_trial(groups, self.options)
        if key:
            self.notes.append(f"Columns where {shown(key)} is {shown(self.options.where[key])}.")
            others = {column: value for column, value in self.options.where.items() if column != key}
            self.options = replace(self.options, where=others)
        groups, note = one_part(groups, self.table)
        if note:
            self.notes.append(note)
        return groups

    def unsure(self, reason: str, wide: str | None = None) -> AmbiguousColumns:
        """The error that asks the user to name the columns, with a suggestion if the numbers support one."""
        table = self.table
        roles = [found.role if found.role in ROLES else SKIP for found in self.meanings]
        roles = [role if wide or role not in roles[:at] else SKIP for at, role in enumerate(roles)]
        advice, wide = self._advice(), wide or self.options.wide
        error = AmbiguousColumns(
            reason, advice, table, roles, self.options, wide=wide, one_animal=self.one_animal
        )
        if not error.wide and not self._source.on_trial:
            error.sample = TableStart.of(table)
            # The files of a folder are judged together, once all have been seen.
            if not self.one_animal:
                suggest(error, error.sample, self._source, self._read)
        return error

    def _advice(self) -> str:
        table, who = self.table, "" if self.one_animal else "id,"
        advice = f"Name the columns in order, as in --columns {who}x,y,z,t ({SKIP} skips one)"
        if any(table.headers):
            advice += f", or by header, as in --columns {who and 'id=NAME,'}x=NAME,y=NAME,t=NAME"
            contents = f"The columns are {table.titles(range(len(table.headers)))}"
        else:
            contents = f"Its first row is {listed([shown(cell) for cell in table.preview[0]])}"
        if not self.one_animal:
            advice += (
                "; if each row is a frame with a group of columns per animal, pass --wide xy or --wide xyz"
            )
        return f"{advice}. {contents}. For any other layout, {LOAD_ARRAY}."

    def _meanings(self, unused: tuple[str, ...]) -> list[Meaning]:
        headers, given = self.table.headers, self.options.by_position
        if len(given) > len(headers):
            raise Misfit(f"columns names {len(given)} columns, but the table has {len(headers)}")
        found = meanings(["" if header in unused else header for header in headers])
        if given:
            # The user cannot give a column the role of date, so its header counts: times of day need their date.
            return [
                known if known.role == "date" and role in ("", SKIP) and "t" in given else Meaning(role)
                for known, role in zip(found, given + ("",) * (len(found) - len(given)), strict=True)
            ]
        chosen = {
            self.table.find(header, f"as {role}"): role for role, header in self.options.by_header.items()
        }
        if len(chosen) < len(self.options.by_header):
            raise UserError("columns gives two roles to one column")
        taken = set(chosen.values())
        if taken & {"t", "frame"}:
            taken |= {"t", "frame"}
        if taken & {"lon", "lat"}:
            taken |= {"x", "y"}
        # Naming x alone also picks the columns that go with it: with x=head_x, y is head_y.
        family = {found[column].label for column, role in chosen.items() if role in ("x", "y")}
        counts = Counter(known.role for known in found)
        for column, known in enumerate(found):
            if column in chosen:
                found[column] = Meaning(chosen[column])
            elif known.role in taken:
                found[column] = Meaning()
            elif family and known.role in _COORDINATES:
                kept = known.label in family or (counts[known.role] == 1 and known.role in ("x", "y", "z"))
                found[column] = Meaning(known.role, known.unit) if kept else Meaning(SKIP)
        return found

    def _having(self, role: str) -> list[int]:
        return [column for column, found in enumerate(self.meanings) if found.role == role]

    def _clock(self, role: str) -> int | None:
        columns = self._having(role)
        rank = min((self.meanings[column].rank for column in columns), default=0)
        best = [column for column in columns if self.meanings[column].rank == rank]
        if len({tuple(row[column] for row in self.table.preview) for column in best}) > 1:
            raise self.unsure(f"the time could be any of {self.table.titles(best)}")
        return best[0] if best else None

    def _groups(self) -> dict[str, Group]:
        """The complete sets of coordinates, by label. Sets with the same headers (x, y, x, y) are numbered."""
        families: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for column, found in enumerate(self.meanings):
            if found.role in _COORDINATES:
                families[found.label][found.role].append(column)
        groups = {}
        for label, family in families.items():
            first, second = ("x", "y") if "x" in family and "y" in family else ("lon", "lat")
            count = len(family.get(first, ()))
            used = {r: c for r, c in family.items() if r in (first, second, "z", "vx", "vy", "vz")}
            if not count or second not in used:
                continue
            repeats = {self.table.headers[column] for column in used[first]}
            uneven = any(len(columns) != count for columns in used.values())
            if uneven or (len(repeats) > 1 and not self.options.by_position):
                rivals = max(used.values(), key=len)
                raise self.unsure(f"{self.table.titles(rivals)} could each be the same coordinate")
            for k in range(count):
                name = label if count == 1 else f"{label} {k + 1}".strip()
                groups[name] = {role: columns[k] for role, columns in used.items()}
        return groups

    def _only_group(self, groups: dict[str, Group]) -> Group:
        if not groups:
            headers = self.table.headers
            if self.options.by_position or any(headers):
                raise self.unsure("it is not clear which columns hold x and y")
            raise self.unsure(f"its {len(headers)} columns have no names")
        if len(groups) > 1 and "" not in groups:
            rivals = [min(group.values()) for group in groups.values()]
            raise self.unsure(f"the position could start at any of {self.table.titles(rivals)}")
        group = dict(groups.get("") or next(iter(groups.values())))
        for role in ("vx", "vy", "vz"):
            plain = [column for column in self._having(role) if not self.meanings[column].label]
            if role not in group and len(plain) == 1:
                group[role] = plain[0]
        if "z" not in group and (height := self._height("lon" in group)) is not None:
            group["z"] = height
        return group

    def _height(self, geographic: bool) -> int | None:
        if strays := self._having("z") + self._having("depth"):
            raise self.unsure(f"it is not clear whether {self.table.titles(strays)} belongs with x and y")
        heights = self._having("height")
        if geographic:
            filled = [c for c in heights if any(is_number(row[c]) for row in self.table.preview)]
            return next(iter(filled or heights), None)
        # Beside a width, a height is the size of a box around the animal.
        if not heights or any("width" in header.lower() for header in self.table.headers):
            return None
        if len(heights) > 1:
            raise self.unsure(f"the height could be any of {self.table.titles(heights)}")
        return heights[0]

    def _animal_groups(self, groups: dict[str, Group]) -> dict[str, Group]:
        if are_parts(groups):
            raise Misfit(f"{listed(list(map(shown, groups)))} are parts of one body, so {ONE_ANIMAL}")
        if not are_animals(groups):
            rivals = self.table.titles([min(group.values()) for group in groups.values()])
            axes = "xyz" if all("z" in group for group in groups.values()) else "xy"
            raise self.unsure(f"{rivals} could be different animals or points on one animal", axes)
        return groups

    def _wide_groups(self, named: dict[str, Group], axes: str) -> dict[str, Group]:
        if len(named) > 1 and all(axis in group for group in named.values() for axis in axes):
            return {
                label: {r: c for r, c in group.items() if r[-1] in axes} for label, group in named.items()
            }
        if len(named) > 1:
            raise self.unsure(f"its headers do not give {axes} for each animal")
        headers = self.table.headers
        members = [
            column
            for column, found in enumerate(self.meanings)
            if found.role in ("", *axes) and (headers[column] or column or not any(headers))
        ]
        groups = None
        if members and not any(self.meanings[column].role for column in members):
            found = wide_groups(TableStart.of(self.table, 200).values[:, members], len(axes))
            groups = None if found is None else np.array(members)[found[0]].tolist()
        elif members and len(members) % len(axes) == 0:
            groups = np.reshape(members, (-1, len(axes))).tolist()
        if not groups:
            raise self.unsure(
                f"{len(members)} columns do not divide into groups of {axes}; if the first is the time, "
                "pass --columns t as well"
            )
        return {str(k): dict(zip(axes, group, strict=True)) for k, group in enumerate(groups, 1)}
