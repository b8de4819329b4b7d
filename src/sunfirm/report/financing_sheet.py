"""The workbook's sheet for the lender: model/financing.py as live formulas, with a row for each year."""

import re
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.chart import BarChart, LineChart, Reference
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from sunfirm.model.financing import construction_interest, depreciation_shares
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.result import Result
from sunfirm.results.returns import project_in, stated_tariff

_MONEY, _SHARE, _NUMBER = "#,##0", "0.00%", "0.00"
_HEADER_ROW = 31
_HOW_TO_USE = (
    "Change a blue figure, and the rest follows. The plant and its plan stay as they are. "
    "If the results are empty, enable editing."
)
_INPUT_FONT = Font(name="Calibri", size=11, color="0000FF")
_BOLD = Font(name="Calibri", size=11, bold=True)

# In a formula, {name} is a figure, [name] is this year's cell of a column, and [name-] and [name+] are
# those of the year before and after. [name:] is the column from year 1 on, and [name*] from year 0 on.
_FIGURES = {
    "debt": ("Debt", "={scale}*{unscaled}", _MONEY),
    "equity_irr": (
        "Equity IRR, nominal",
        '=IF(INDEX([equity*],1)<0,IFERROR(IRR([equity*]),IFERROR(IRR([equity*],-0.2),"none")),"none")',
        _SHARE,
    ),
    "equity_npv": (
        "Equity NPV",
        "=INDEX([equity*],1)+NPV((1+{discount})*(1+{inflation})-1,[equity:])",
        _MONEY,
    ),
    "min_dscr": ("Minimum DSCR", '=IF(COUNT([dscr:])>0,MIN([dscr:]),"none")', _NUMBER),
    "basis": ("Capital to fund, after the grant", "={capital}+{construction}-{grant}", _MONEY),
    "credit": ("Tax credit", "={credit_share}*({basis}-{land})", _MONEY),
    "unscaled": ("Debt before the limit on its share", "=NPV({rate},[shape:])", _MONEY),
    "at_share": (
        "Scale at the share of the funding",
        "=IF({unscaled}>0,{share}*{basis}/({unscaled}-{share}*({fee}*{unscaled}+{months}/12*INDEX([shape:],1))),1)",
        _NUMBER,
    ),
    "scale": (
        "Scale of the payments",
        '=IF({dscr}>0,IF({share}="",1,MIN(MAX({at_share},0),1)),{at_share})',
        _NUMBER,
    ),
}
_GROWN = "(1+{tariff_escalation})^([year]-1)"
_RISE = "({tariff}-{run_tariff})"
# A label, the formula of year 0, and that of the later years.
_COLUMNS = {
    "revenue": (
        "Revenue",
        0,
        f"=([base_revenue]+{_RISE}*[base_revenue_per_tariff])*{_GROWN}+IF([year]={{life}},{{salvage}}*{{capital}},0)",
    ),
    "om": (
        "O&M, fuel and penalties",
        0,
        f"=([base_om]+{_RISE}*[base_om_per_tariff])*(1+{{inflation}}+{{om_escalation}})^([year]-1)"
        "+[base_fuel]*(1+{inflation}+{fuel_escalation})^([year]-1)"
        f"+([base_tariff_penalties]+{_RISE}*[base_tariff_penalties_per_tariff])*{_GROWN}",
    ),
    "ebitda": ("EBITDA", 0, "=[revenue]-[om]"),
    "cfads": ("CFADS", 0, "=IF([year]<={term},[ebitda]-[savings],0)"),
    "interest": ("Interest", 0, "={rate}*[balance-]"),
    "principal": ("Principal", 0, "={scale}*[shape]-[interest]"),
    "depreciation": ("Depreciation", 0, None),
    "tax": ("Tax", 0, "={tax_rate}*IF({carries}=1,[peak]-[peak-],[income]-[income-])"),
    "equity": (
        "Equity cash flow",
        "={debt}*(1-{fee})-{basis}-[reserve]",
        "=[ebitda]+[reserve_interest]-[interest]-[principal]-[savings]-[reserve]+[reserve-]-[tax]+IF([year]=1,{credit},0)",
    ),
    "dscr": ("DSCR", None, '=IF({scale}*[shape]=0,"",[cfads]/({scale}*[shape]))'),
    "balance": ("Debt at the year's end", "={debt}", "=IF([year]<{term},[balance-]-[principal],0)"),
    "reserve": ("Debt reserve", "={months}/12*{scale}*[shape+]", "={months}/12*{scale}*[shape+]"),
    "purchases": ("Later purchases", 0, "=[base_later_purchases]*(1+{inflation})^([year]-1)"),
    "savings": ("Savings for them", 0, "=[savings+]+[purchases]/[year]"),
    "saved": ("Saved at the year's end", 0, "=[saved-]+[savings]-[purchases]"),
    "reserve_interest": ("Interest on reserves", 0, "={reserve_rate}*([reserve-]+[saved-])"),
    "shape": (
        "Payment before scaling",
        0,
        "=IF([year]<={term},IF({dscr}>0,[cfads]/{dscr},-PMT({rate},{term},MAX({basis},1))),0)",
    ),
    "income": (
        "Taxable income so far",
        0,
        "=[income-]+[ebitda]+[reserve_interest]-[interest]-[depreciation]",
    ),
    "peak": ("Its peak so far", 0, "=MAX([peak-],[income])"),
}
_BASIS_LABELS = {
    "revenue": "Revenue",
    "om": "O&M",
    "fuel": "Fuel",
    "tariff_penalties": "Penalties tied to the tariff",
    "later_purchases": "Later purchases",
}


def _inputs(result: Result) -> dict[str, tuple[str, Any, str]]:
    finance = result.scenario.finance
    loan, tax, tariff = finance.loan, finance.tax, stated_tariff(result.scenario, result.figures)
    escalation = "={inflation}" if finance.tariff_escalation is None else finance.tariff_escalation
    share = (loan.max_share if loan.dscr else loan.share) if loan else 0.0
    return {
        "tariff": (
            "Tariff in year 1, per MWh" if tariff is not None else "Tariff (this revenue has no single one)",
            tariff or 0.0,
            _NUMBER,
        ),
        "inflation": ("Inflation", finance.inflation or 0.0, _SHARE),
        "rate": ("Interest rate of the loan", loan.interest_rate if loan else 0.0, _SHARE),
        "tariff_escalation": ("Escalation of the tariff, nominal", escalation, _SHARE),
        "om_escalation": ("Escalation of O&M, real", finance.om_escalation or 0.0, _SHARE),
        "fuel_escalation": ("Escalation of fuel, real", finance.fuel_escalation or 0.0, _SHARE),
        "discount": ("Discount rate of the equity, real", finance.discount_rate, _SHARE),
        "dscr": ("DSCR that sizes the loan, or 0", (loan.dscr if loan else None) or 0.0, _NUMBER),
        "share": ("Share of the funding, or its maximum", share, _SHARE),
        "term": ("Term of the loan, in years", loan.years if loan else 0, "0"),
        "fee": ("Fee of the loan", loan.fee if loan else 0.0, _SHARE),
        "months": ("Debt reserve, in months", loan.reserve_months if loan else 0.0, "0.0"),
        "reserve_rate": (
            "Interest rate of the reserves",
            loan.reserve_interest_rate if loan else 0.0,
            _SHARE,
        ),
        "tax_rate": ("Tax rate", tax.rate if tax else 0.0, _SHARE),
        "credit_share": ("Share of the tax credit", (tax.credit_share if tax else None) or 0.0, _SHARE),
        "carries": ("Losses are carried forward (1 or 0)", int(bool(tax and tax.carry_losses)), "0"),
        "capital": ("Capital", result.capex, _MONEY),
        "land": ("Of which land", project_in(result).land, _MONEY),
        "construction": (
            "Interest during construction",
            f"={{capital}}*{construction_interest(finance, 1.0)!r}",
            _MONEY,
        ),
        "grant": ("Grant", finance.grant or 0.0, _MONEY),
        "salvage": ("Salvage, as a share of the capital", finance.salvage_share or 0.0, _SHARE),
        "run_tariff": ("Tariff of the plan, per MWh", f"={tariff or 0.0!r}", _NUMBER),
        "life": ("Years of operation", f"={finance.lifetime_years}", "0"),
    }


def add_financing_sheet(book: Workbook, result: Result) -> None:
    sheet, inputs, basis = book.create_sheet("Financing"), _inputs(result), result.tables["financing_basis"]
    bases = {f"base_{name}": basis[name].tolist() for name in basis.columns[1:]}
    letters = {
        name: get_column_letter(number) for number, name in enumerate(["year", *_COLUMNS, *bases], start=1)
    }
    places = {name: f"$D${row}" for row, name in enumerate(inputs, start=4)}
    places |= {name: f"$I${row}" for row, name in enumerate(_FIGURES, start=4)}
    first, last = _HEADER_ROW + 1, _HEADER_ROW + len(basis)

    def cell(value: Any, style: str | None = None, row: int = 0, font: Font | None = None) -> Any:
        def of_column(match: re.Match[str]) -> str:
            letter, mark = letters[match[1]], match[2]
            if mark in (":", "*"):
                return f"${letter}${first + (mark == ':')}:${letter}${last}"
            return f"{letter}{row + {'': 0, '-': -1, '+': 1}[mark]}"

        if isinstance(value, str) and value.startswith("="):
            value = re.sub(r"\[(\w+)([-+:*]?)\]", of_column, value).format(**places)
        made = WriteOnlyCell(sheet, value)
        made.number_format = style or "General"
        if font:
            made.font = font
        return made

    for letter in letters.values():
        sheet.column_dimensions[letter].width = 14
    sheet.row_dimensions[_HEADER_ROW].height = 62
    fit_to_paper(sheet)
    sheet.page_setup.orientation = "portrait"
    sheet.print_area = f"A1:{letters['dscr']}{last}"
    currency = re.sub(r"[^\w€$£¥ ]", "", result.scenario.finance.currency)
    sheet.append(
        [cell(f"Financing, in nominal {currency or 'money'}", font=Font(name="Calibri", bold=True, size=14))]
    )
    sheet.append([_HOW_TO_USE])
    sheet.append([cell("Inputs", font=_BOLD), *[None] * 4, cell("Results", font=_BOLD)])
    # An IRR would credit the new capital with the old plant's revenue.
    no_irr = {"equity_irr": ("Equity IRR: a plant already stands", "none", _SHARE)}
    figures = list((_FIGURES | no_irr if has_existing_plant(result.scenario) else _FIGURES).values())
    for number, (label, value, style) in enumerate(inputs.values()):
        row = [
            label,
            None,
            None,
            cell(value, style, font=None if isinstance(value, str) else _INPUT_FONT),
            None,
        ]
        if number < len(figures):
            row += [figures[number][0], None, None, cell(*figures[number][1:])]
        sheet.append(row)
    for _ in range(_HEADER_ROW - 4 - len(inputs)):
        sheet.append([])
    header = [
        cell(label, font=_BOLD)
        for label in ("Year", *(each[0] for each in _COLUMNS.values()), *map(_basis_label, bases))
    ]
    for title in header:
        title.alignment = Alignment(wrap_text=True, vertical="top", horizontal="right")
    sheet.append(header)
    for year in range(len(basis)):
        formulas = {name: later if year else start for name, (_, start, later) in _COLUMNS.items()}
        formulas["depreciation"] = _depreciation(result, year, letters["purchases"], first)
        values = [
            cell(value, _NUMBER if name == "dscr" else _MONEY, first + year)
            for name, value in formulas.items()
        ]
        sheet.append([year, *values, *(cell(series[year], _MONEY) for series in bases.values())])
    sheet.add_chart(_chart(sheet, list(letters), last), "F14")


def fit_to_paper(sheet: Any, pages_wide: int = 1) -> None:
    """It takes as many pages down as it needs."""
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.fitToWidth, sheet.page_margins.left, sheet.page_margins.right = pages_wide, 0.4, 0.4
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.oddFooter.center.text = "&A, page &P of &N"


def _basis_label(name: str) -> str:
    label = _BASIS_LABELS[name.removeprefix("base_").removesuffix("_per_tariff")]
    return (
        f"{label}, for one more unit of tariff"
        if name.endswith("_per_tariff")
        else f"{label}, at first-year prices"
    )


def _depreciation(result: Result, year: int, purchases: str, first_row: int) -> str:
    shares = depreciation_shares(result.scenario.finance).tolist()
    terms = [f"{shares[year - 1]!r}*({{basis}}-{{land}}-{{credit}}/2)"] if 0 < year <= len(shares) else []
    for bought, cost in enumerate(result.tables["financing_basis"]["later_purchases"]):
        if cost and 0 <= year - bought < len(shares):
            terms.append(f"{shares[year - bought]!r}*{purchases}{first_row + bought}")
    return f"={'+'.join(terms) or 0}"


def _chart(sheet: Any, columns: list[str], last_row: int) -> Any:
    bars, line = BarChart(), LineChart()
    for chart, name in ((bars, "interest"), (bars, "principal"), (line, "ebitda")):
        column = columns.index(name) + 1
        chart.add_data(Reference(sheet, column, _HEADER_ROW, column, last_row), titles_from_data=True)
    bars.set_categories(Reference(sheet, 1, _HEADER_ROW + 1, 1, last_row))
    bars.grouping, bars.overlap, bars.width, bars.height = "stacked", 100, 16, 7
    bars.title, bars.x_axis.delete, bars.y_axis.delete = "Debt service and EBITDA by year", False, False
    bars.y_axis.number_format, line.series[0].smooth = _MONEY, False
    bars += line
    return bars
