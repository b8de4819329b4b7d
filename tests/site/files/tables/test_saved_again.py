"""Files as spreadsheets and Windows save them, damaged files, and files beyond the limits."""

import csv
import io
import json
import random
import re
import zipfile

import input_samples as samples
import numpy as np
import openpyxl
import pytest
from input_samples import hours, inspected, profiles_of, save, sky, table
from typer.testing import CliRunner

from sunfirm import InputError
from sunfirm.cli.main import app
from sunfirm.site.files.log import MAX_FILE_BYTES, MAX_ROWS, MAX_STEPS

TIME = hours("2019-10-26T00:00+01:00", 72)


def load():
    local = TIME.tz_convert("Europe/Rome")
    return table(local, "%Y-%m-%d %H:%M", **{"Città load [kW]": 1000.25 + 10 * np.arange(72)})


CLEAN = {
    "load": load,
    "epw": lambda: samples.epw(sky(3)),
    "tmy3": lambda: samples.tmy3(sky(3)),
    "sam": lambda: samples.sam(sky(3), minute=30),
    "pvgis": lambda: samples.pvgis_csv(sky(3), 0.5),
    "open-meteo": lambda: samples.open_meteo_csv(sky(3)),
}


def rewritten(text, cell=str, pad=False, **dialect):
    rows = list(csv.reader(text.splitlines()))
    width = max(map(len, rows)) + 2 if pad else 0
    out = io.StringIO()
    csv.writer(out, **dialect).writerows([*map(cell, row), *[""] * (width - len(row))] for row in rows)
    return out.getvalue()


def as_workbook(text):
    book = openpyxl.Workbook()
    for row in csv.reader(text.splitlines()):
        book.active.append([float(cell) if re.fullmatch(r"-?\d+\.?\d*", cell) else cell for cell in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Windows code page": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "Unicode text": lambda text: rewritten(text, delimiter="\t").encode("utf-16"),
    "all quoted": lambda text: rewritten(text, quoting=csv.QUOTE_ALL),
    "padded": lambda text: rewritten(text + "\n\n", pad=True),
    "decimal commas": lambda text: rewritten(text, lambda cell: cell.replace(".", ","), delimiter=";"),
    "separator line": lambda text: "sep=;\n" + rewritten(text, delimiter=";"),
    "title and footer": lambda text: f"Export,2024-05-06\n\n{text}\nSource: the operator\n",
    "lines in one cell": lambda text: "".join(
        f'"{line.replace(chr(34), 2 * chr(34))}"\n' for line in text.splitlines()
    ),
    "workbook": as_workbook,
}


def figures(path):
    return {key: value for key, value in inspected(path).items() if key not in ("notes", "warnings")}


@pytest.mark.parametrize("kind", CLEAN)
def test_a_file_saved_again_reads_the_same(tmp_path, kind):
    text = CLEAN[kind]()
    expected = figures(save(tmp_path, text))
    assert expected["rows"] == 72
    for name, saving in SAVINGS.items():
        assert figures(save(tmp_path, saving(text))) == expected, name


def damaged(content, chance):
    pieces = re.split(rb"([,\n])", content)
    junk = [
        b"",
        b"\n",
        b",",
        b'"',
        b"\0",
        b"\xff",
        b"-1",
        b"0",
        b"24",
        b"1e308",
        b"inf",
        b"9" * 30,
        b"x",
        b"}",
    ]
    junk += [b"2200-12-31 23:00", b"0001-01-01", b"31/02/2019 25:61", b"1,2.3,4", b"2019-10-26 00:00:30+14"]
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randrange(min(len(pieces), chance.choice([60, 10**6])) or 1)
        length = chance.choice([0, 1, 1, 1, 7, 200, 10**6])
        pieces[at : at + length] = chance.choice([[chance.choice(junk)], pieces[at : at + length] * 2])
    return b"".join(pieces)


DAMAGEABLE = CLEAN | {
    "tmy2": lambda: samples.tmy2(sky(3)),
    "json": lambda: samples.pvgis_json(sky(3)),
    "hourly": lambda: samples.pvgis_hourly(sky(3)),
    "plain": lambda: samples.plain_weather(sky(3)),
    "workbook": lambda: as_workbook(load()),
    "bare": lambda: "1.5\n" * 72,
}


@pytest.mark.parametrize("kind", DAMAGEABLE)
def test_a_damaged_file_gives_figures_or_a_message(tmp_path, kind):
    content, chance = DAMAGEABLE[kind](), random.Random(kind)
    for _ in range(40):
        path = save(tmp_path, damaged(content if isinstance(content, bytes) else content.encode(), chance))
        try:
            assert json.dumps(inspected(path), allow_nan=False)
        except InputError as error:
            assert "file.csv" in str(error)


def test_a_damaged_table_gives_whole_profiles_or_a_message(tmp_path):
    clean = table(TIME, pv_mw_per_mwp=0.5, demand_mw=np.arange(72.0), price=-3.0).encode()
    chance, built = random.Random(0), 0
    for _ in range(100):
        files = [save(tmp_path, damaged(clean, chance), "damaged.csv"), *[save(tmp_path, clean)] * 2]
        site, demand, price = chance.sample(files, 3)
        try:
            profiles = profiles_of(
                site={"profiles": site}, pv={}, demand={"file": demand}, market={"price": {"file": price}}
            )
        except InputError:
            continue
        built += 1
        assert all(
            len(values) == len(profiles) and np.isfinite(values).all()
            for values in profiles.series().values()
        )
    assert built > 10


def test_files_beyond_the_limits_are_refused(tmp_path):
    assert min(MAX_ROWS, MAX_STEPS) > 30 * 8784 * 4
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with zipfile.ZipFile(
        bomb := tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        for number in range(26):
            archive.writestr(f"xl/{number}.xml", bytes(10_000_000))
    long = save(tmp_path, "1\n" * (MAX_ROWS + 1), "long.csv")
    wide = save(tmp_path, ("1," * 3000 + "\n") * 5, "wide.csv")
    far = save(tmp_path, table(hours("1900-01-01", 5, 1).append(hours("2100-01-01", 5, 1)), load=1.0))
    for path in (huge, bomb, long, wide, far):
        with pytest.raises(InputError, match="limit"):
            inspected(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,load\n", "no rows of numbers"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as xlsx"),
        (b"<!DOCTYPE html><p>1</p>", "web page"),
        (b"[" * 100_000 + b"1", "limit|JSON|too long"),
        (bytes(5000), "not a text file"),
    ],
    ids=range(6),
)
def test_what_is_no_table_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        inspected(save(tmp_path, content))


def test_inspect_prints_the_agreed_keys_and_keeps_headers_as_text(tmp_path):
    header = "=cmd()</script>\x1b[2J"
    path = save(tmp_path, table(TIME, **{header: np.arange(72.0), "other": 1.0}))
    facts = json.loads(
        CliRunner().invoke(app, ["inspect", path, "--json", "--column", "cmd", "--unit", "GW"]).stdout
    )
    assert (
        facts | {"kind": "series", "rows": 72, "step_minutes": 60, "mean": 35500, "min": 0, "max": 71000}
        == facts
    )
    assert facts["column"] == header and facts["warnings"] == []
    text = CliRunner().invoke(app, ["inspect", path, "--column", "cmd"]).stdout
    assert "=cmd()</script>" in text and "\x1b" not in text
    facts = json.loads(
        CliRunner().invoke(app, ["inspect", save(tmp_path, samples.epw(sky())), "--json"]).stdout
    )
    assert (facts["kind"], facts["format"], facts["latitude"], facts["longitude"]) == (
        "weather",
        "EPW",
        37,
        15,
    )
    assert samples.said(facts["warnings"], "20 days", "cut short")
    assert facts["dni_kwh_m2"] == pytest.approx(sky().dni.sum() / 1000)
