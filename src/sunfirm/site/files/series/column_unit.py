"""Find the unit of a load or a price: from the user, the header, a column of units or the titles."""

import re

from sunfirm.core.series_keys import SeriesFile, as_list
from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.series.publishers import OWN_PROFILES, Publisher
from sunfirm.site.files.series.units import Quantity, ValueUnit, find_unit
from sunfirm.site.files.tables.cells import words_of
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.titles import (
    UNIT_LABEL,
    labelled_units,
    mentioned_units,
    units_in_titles,
)

_BARE_UNIT = re.compile(r"(?i)[kmg]?wh?|\S{1,6} ?/ ?[kmg]wh")


def _unit_in_text(text: str, table: FileTable, log: Log) -> ValueUnit | None:
    unit = find_unit(text)
    if unit and table.is_garbled(text):
        raise log.error(
            f"the unit in {quote(text)} cannot be trusted, since that text is garbled; "
            f"set {log.key('encoding')} to the file's own, such as shift_jis, gbk or cp1251"
        )
    return unit


def _in_unit_columns(table: FileTable, log: Log) -> list[str]:
    """The unit of each column that holds nothing but units."""
    texts = []
    for index, (header, sample) in enumerate(zip(table.header, table.sample, strict=True)):
        holds_units = table.kinds[index] == "text" and all(
            _BARE_UNIT.fullmatch(cell) for cell in sample if cell
        )
        # Without a header that says so, W may stand for west or for winter.
        if re.fullmatch(UNIT_LABEL, header.lower()) or (holds_units and max(map(len, sample)) > 1):
            units = dict.fromkeys(cell for cell in table.column(index) if cell)
            if len({find_unit(cell) for cell in units}) > 1:
                raise log.error(
                    f"its rows have several units; set {log.key('select')} to one of {quote_all(units)}"
                )
            texts += list(units)[:1]
    return texts


def _unit_in_file(
    table: FileTable, header: str, source: SeriesFile, is_price: bool, is_plain: bool, log: Log
) -> ValueUnit | None:
    """From the first place that gives one unit alone. Only a plain table takes it from any title."""
    mentioned = list(mentioned_units(table.remarks)) if is_plain else []
    places = [
        [header],
        _in_unit_columns(table, log),
        [text for text in units_in_titles(table.remarks, header) if find_unit(text)][:1],
        as_list(source.select),
        list(labelled_units(table.remarks)),
        mentioned,
    ]
    for texts in places:
        usable = [text for text in texts if not (source.unit and table.is_garbled(text))]
        units = {unit: text for text in usable if (unit := _unit_in_text(text, table, log))}
        # In the titles of a price, MWh is the unit of an amount that is traded.
        fitting = [unit for unit in units if texts in places[:2] or not is_price or unit.quantity == "price"]
        if len(fitting) > 1:
            return None
        if fitting:
            if texts is mentioned and source.unit is None:
                log.warn(
                    f"the unit is taken from its title {quote(units[fitting[0]])}, "
                    f"unless you set {log.key('unit')}"
                )
            return fitting[0]
    return None


def _stated_unit(text: str, quantity: Quantity | None, is_price: bool, log: Log) -> ValueUnit:
    unit = find_unit(text)
    if is_price and unit and unit.per_step:
        unit = find_unit(f"per {text}")
    if unit is None or (quantity and unit.quantity != quantity):
        choices = "per MWh, per kWh or ct/kWh" if is_price else "kW, MW, GW, kWh, MWh or GWh"
        raise log.error(
            f"{log.key('unit')}: {quote(text)} is not known; write {choices}, and set "
            f"{log.key('unit_factor')} to the number that turns the values into that unit"
        )
    return unit


def unit_of_column(
    table: FileTable,
    index: int,
    source: SeriesFile,
    quantity: Quantity | None,
    publisher: Publisher,
    log: Log,
) -> ValueUnit | None:
    header, unit = table.header[index], None
    is_price = quantity == "price" or (quantity is None and bool({"price", "rrp"} & set(words_of(header))))
    if not re.match(OWN_PROFILES, header.lower()):
        unit = _unit_in_file(table, header, source, is_price, publisher.name == "table", log)
    if source.unit is not None:
        stated = _stated_unit(source.unit, quantity, is_price, log)
        if unit and (unit.factor, unit.per_step) != (stated.factor, stated.per_step):
            log.warn(f"{log.key('unit')} ({stated.name}) overrides the unit in the file, {unit.name}")
        return stated
    quantity = "price" if is_price and unit and unit.per_step else quantity
    if unit and quantity and unit.quantity != quantity:
        raise log.error(
            f"the column {quote(header)} looks like a {unit.quantity}, not a {quantity}; "
            f"set {log.key('column')}, or {log.key('unit')} if it is the right one"
        )
    if unit and len({*filter(None, map(find_unit, re.findall(r"[\[(][^\[(]*", header)))}) > 1:
        log.warn(f"{quote(header)} gives two units; {unit.name} is taken, unless you set {log.key('unit')}")
    if unit is None and table.is_garbled(header):
        log.warn(f"the header {quote(header)} is garbled; to read it, set {log.key('encoding')}")
    if is_price:
        return unit or (find_unit("EUR/MWh") if publisher.name == "Open Power System Data" else None)
    return unit or (
        None if publisher.output and not publisher.is_output(header) else find_unit(publisher.load_unit)
    )
