"""The spellings of column headers, and finding a table under its title."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import Any

from ...model.errors import InputError
from .numbers import NumberReader
from .sheets import Sheet, cell_text
from .source import Source

# The earlier spelling wins where two columns could be the same field.
SPELLINGS = {
    "id": "id stopid customerid placeid locationid siteid nodeid depotid code customercode customerno "
    "customernumber 编号 客户编号 站点编号 节点编号 "
    "车场编号 仓库编号 配送中心编号 编码 代码 編號 no nr number node 序号",
    "type": "type kind role stoptype placetype locationtype nodetype category 类型 类别 节点类型 站点类型 類型",
    "name": "name customername stopname placename locationname sitename depotname label "
    "名称 客户名称 站点名称 名字 名稱",
    "x": "x xcoord xcoordinate coordx easting x坐标 横坐标 坐标x",
    "y": "y ycoord ycoordinate coordy northing y坐标 纵坐标 坐标y",
    "lat": "lat latitude 纬度 緯度",
    "lon": "lon lng long longitude 经度 經度",
    "delivery": "delivery deliveries deliver deliveryqty deliveryquantity deliveryamount deliverydemand demand "
    "dropoff drop linehaul 配货量 配送量 送货量 配货 送货 配送 配货需求 需求量 需求 配貨量 送貨量",
    "pickup": "pickup pickups pickupqty pickupquantity pickupamount pickupdemand collect collection collected returns "
    "empties backhaul 集货量 取货量 回收量 收货量 集货 取货 回收 集货需求 集貨量 取貨量",
    "pickup_mean": "pickupmean meanpickup pickupavg avgpickup pickupaverage averagepickup expectedpickup "
    "pickupexpected meanpickups lambda λ 平均集货量 集货量均值 集货均值 期望集货量 集货期望 平均取货量 取货量均值 "
    "取货均值 平均取货 期望取货量 平均回收量 回收量均值 回收均值",
    "observed_pickup": "observedpickup observed actualpickup 实际集货量 实际取货量 实际回收量",
    "service": "service servicetime serviceminutes servicemin serviceduration stoptime 服务时间 服务时长 服務時間",
    "vehicles": "vehicles vehiclecount numvehicles numberofvehicles trucks vans fleet fleetsize "
    "车辆数 车辆数量 车辆 车数 車輛數",
    "capacity": "capacity vehiclecapacity truckcapacity cap 容量 载重 载重量 车辆容量 车辆载重 載重",
    "date": "date day visitdate pickupdate datetime 日期",
    "from": "from fromid origin originid source start 起点 出发地 起点编号",
    "to": "to toid destination destinationid dest target end 终点 目的地 终点编号",
    "distance": "distance dist distancekm km length cost 距离 里程 距離",
    "route": "route routeid routeno vehicle 路线 线路",
    "stop": "stop sequence seq position order 顺序",
    "distance_so_far": "distancesofar",
    "format_version": "formatversion",
}
UNITS = "kg|t|min|mins|minutes|h|hours|s|sec|seconds|km|m|deg|°|pcs|unit|units"
UNIT = re.compile(rf"[(\[]([^)\]]*)[)\]]\s*$|[\s_/]({UNITS})$")
UNIT_CELL = re.compile(rf"\([^\d]*\)|\[[^\d]*\]|-|{UNITS}", re.IGNORECASE)
ROWS_ABOVE_HEADER = 30
LABEL_FIELDS = ("id", "type", "name", "date", "from", "to", "route")
TOTAL_WORDS = ("total", "totals", "sum", "grand total", "合计", "总计")


@dataclass(frozen=True)
class SheetTable:
    """A sheet's rows below its header. `columns` gives each field's position, and `units` its header's unit."""

    sheet: Sheet
    header_row: int
    header: list[str]
    columns: dict[str, int]
    units: dict[str, str]

    def records(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each row's place in the file, and its filled fields."""
        for number, cells in self.sheet.rows():
            if number <= self.header_row or [cell_text(cell) for cell in cells] == self.header:
                continue
            if len(cells) == 1 and str(cells[0]).startswith("# "):
                continue
            where = self.sheet.at(number)
            if len(cells) > len(self.header) and self.sheet.title is None:
                raise InputError(
                    f"{where}: expected {len(self.header)} cells as in the header, found {len(cells)}; "
                    f"put quotes round any value that contains '{self.sheet.delimiter}'"
                )
            if len(cells) > len(self.header):
                self.sheet.source.note("cells to the right of the last header are ignored")
            filled = {name: cells[at] for name, at in self.columns.items() if at < len(cells) and cells[at] != ""}
            labels = [filled[name] for name in LABEL_FIELDS if name in filled]
            if len(labels) == 1 and str(labels[0]).lower().rstrip(":") in TOTAL_WORDS:
                self.sheet.source.note(f"the row '{labels[0]}' is taken for totals, and ignored")
            elif filled:
                yield where, filled

    def report_ignored(self) -> None:
        if ignored := [title for at, title in enumerate(self.header) if title and at not in self.columns.values()]:
            self.sheet.source.note(f"ignored columns: {', '.join(ignored)}")


def plain_word(cell: Any) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", cell_text(cell)).casefold())


def find_table(sheet: Sheet, fields: Collection[str], enough: Callable[[Collection[str]], bool]) -> SheetTable | None:
    """The table under the first row whose recognised headers are `enough`."""
    known = {word: (name, rank) for name in fields for rank, word in enumerate(SPELLINGS[name].split())}
    for above, (number, cells) in enumerate(islice(sheet.rows(), ROWS_ABOVE_HEADER)):
        matches = sorted(match for at, cell in enumerate(cells) if (match := _match(cell, at, known)))
        columns = {name: at for name, _, at, _ in reversed(matches)}
        if not enough(columns):
            continue
        for (name, rank, at, _), other in pairwise(matches):
            if other[0] == name and (other[1] == rank or name not in ("id", "name", "type")):
                raise InputError(
                    f"{sheet.at(number)}: the columns '{cells[at]}' and '{cells[other[2]]}' both mean {name}; "
                    "rename or remove one"
                )
        if above:
            sheet.source.note(
                f"the header is on {'line' if sheet.title is None else 'row'} {number}; what is above it is ignored"
            )
        units = {name: unit for name, _, at, unit in matches if columns[name] == at}
        return _past_units_row(
            SheetTable(sheet, number, [cell_text(cell) for cell in cells], columns, units), above + 1
        )
    return None


def _past_units_row(table: SheetTable, position: int) -> SheetTable:
    """A row right under the header with only bracketed or well-known units belongs to the header."""
    number, cells = next(islice(table.sheet.rows(), position, None), (0, []))
    if not cells or not all(cell == "" or UNIT_CELL.fullmatch(cell_text(cell)) for cell in cells):
        return table
    table.sheet.source.note(f"row {number} is taken for the columns' units")
    units = {name: plain_word(cells[at]) for name, at in table.columns.items() if at < len(cells) and cells[at]}
    return replace(table, header_row=number, units=table.units | units)


def require_table(source: Source, sheets: list[Sheet], fields: Collection[str], needed: Collection[str]) -> SheetTable:
    """The one table that a file is expected to hold."""
    found = [table for sheet in sheets if (table := find_table(sheet, fields, lambda seen: set(needed) <= set(seen)))]
    if not found:
        raise InputError(f"{source.path}: no header row with the columns {', '.join(needed)}; add one")
    if len(found) > 1:
        raise InputError(
            f"{source.path}: sheets '{found[0].sheet.title}' and '{found[1].sheet.title}' both fit; keep one"
        )
    return found[0]


def table_numbers(tables: list[SheetTable], fields: Collection[str]) -> NumberReader:
    """A reader for the numbers in these fields. Semicolons go with decimal commas, so there 1.234 is in doubt."""
    sheet = tables[0].sheet
    return NumberReader(
        lambda: (cells[name] for table in tables for _, cells in table.records() for name in fields if name in cells),
        sheet.source.decimal,
        usual_point=sheet.delimiter != ";",
    )


def _match(cell: Any, at: int, known: dict[str, tuple[str, int]]) -> tuple[str, int, int, str] | None:
    text = unicodedata.normalize("NFKC", cell_text(cell)).casefold().strip()
    unit = UNIT.search(text)
    found = known.get(plain_word(text)) or (known.get(plain_word(text[: unit.start()])) if unit else None)
    return (*found, at, plain_word(unit[1] or unit[2] or "") if unit else "") if found else None
