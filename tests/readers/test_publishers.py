"""Made-up values in the layouts of statistical offices."""

import json

import pandas as pd
import pytest

from prefect_factorwatch.core.errors import PanelError
from tests.readers.panels import read, values, workbook


def as_lists(reading):
    return {name: column.fillna(-1).tolist() for name, column in values(reading).items()}


def json_stat(**changes):
    categories = {"freq": {"M": 0}, "geo": {"FR": 1, "DE": 0}, "time": ["2020-01", "2020-02"]}
    body = {
        "id": list(categories),
        "size": [1, 2, 2],
        "dimension": {name: {"category": {"index": index}} for name, index in categories.items()},
        "value": {"0": 1.5, "1": 2.5, "3": 4.5},
        "status": {"1": "p"},
    }
    return json.dumps(body | changes)


def sdmx_csv(header, row):
    cells = [
        ("DE", "2020-01", "1.5", ""),
        ("FR", "2020-02", "4.5", ""),
        ("DE", "2020-02", "2.5", "p"),
    ]
    return "\n".join([header, *(row.format(*cell) for cell in cells), ""])


ONE_TABLE = {
    "TSV": "freq,geo\\TIME_PERIOD\t2020-01 \t2020-02 \nM,DE\t1.5 \t2.5 p\nM,FR\t: \t4.5 \n",
    "older TSV": "freq,geo\\time\t2020M02 \t2020M01 \nM,DE\t2.5 p\t1.5 \nM,FR\t4.5 \t: \n",
    "JSON-stat": json_stat(),
    "dense JSON-stat": json_stat(value=[1.5, 2.5, None, 4.5], status=[None, "p", None, None]),
    "SDMX-CSV 1": sdmx_csv(
        "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        "ESTAT:X(1.0),01/07/25 11:00:00,M,{},{},{},{}",
    ),
    "SDMX-CSV 2 with labels": sdmx_csv(
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,FREQ,Frequency,GEO,Area,TIME_PERIOD,Time,OBS_VALUE,Value,OBS_STATUS",
        "DATAFLOW,A:X(1.0),Title,I,M,Monthly,{},Somewhere,{},,{},,{}",
    ),
    "codes with labels": sdmx_csv(
        "DATAFLOW,FREQ:Frequency,GEO:Area,TIME_PERIOD:Time,OBS_VALUE:Value,OBS_STATUS:Status",
        "A:X(1.0),M: Monthly,{}: Somewhere,{},{},{}",
    ),
}


@pytest.mark.parametrize("form", ONE_TABLE)
def test_every_form_of_a_table_gives_the_same_series(form):
    reading = read(ONE_TABLE[form])
    assert as_lists(reading) == {"M.DE": [1.5, 2.5], "M.FR": [-1, 4.5]}
    assert reading.dimensions["M.FR"] == {"freq": "M", "geo": "FR"}
    assert reading.flags == {("M.DE", pd.Period("2020-02")): "p"}
    assert reading.groups == {"M.DE": "DE", "M.FR": "FR"}


DOWNLOADS = {
    "World Bank": (
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","2019","2020","2021",\n'
        '"Aruba","ABW","GDP, real","NY.GDP","1.5","","3",\n'
        '"Chad","TCD","GDP, real","NY.GDP","4","5","6",\n',
        {"ABW.NY.GDP": [1.5, -1, 3], "TCD.NY.GDP": [4, 5, 6]},
    ),
    "DataBank": (
        "Country Name,Country Code,Series Name,Series Code,2019 [YR2019],2020 [YR2020]\n"
        "Aruba,ABW,GDP,NY.GDP,1.5,..\n,,,,,\nLast Updated: 06/28/2024,,,,,\n",
        {"ABW.NY.GDP": [1.5, -1]},
    ),
    "older OECD": (
        '"LOCATION","INDICATOR","FREQUENCY","TIME","Value","Flag Codes"\n'
        '"AUS","CPI","M","2020-01",1.5,\n"AUS","CPI","M","2020-02",2.5,E\n',
        {"AUS.CPI.M": [1.5, 2.5]},
    ),
    "Bundesbank": (
        ";BBK01.SU0101;BBK01.SU0101_FLAGS\n;Tagesgeld / Monatsdurchschnitt;\nEinheit;% p.a.;\n"
        "Dimension;Eins;\nlast update;02.01.2024 08:00:00 Uhr;\n"
        "2020-01;1,50;\n2020-02;.;Kein Wert vorhanden\n2020-03;2,50;\n;Bemerkung: Stand 2024;\n",
        {"BBK01.SU0101": [1.5, -1, 2.5]},
    ),
    "Federal Reserve": (
        '"Series Description","Bill","Bond"\n"Unit:","Percent","Percent"\n"Multiplier:","1","1"\n'
        '"Time Period","M03","Y10"\n2020-01,1.5,ND\n2020-02,2.5,3\n',
        {"M03": [1.5, 2.5], "Y10": [-1, 3]},
    ),
    "ONS": (
        '"Title","CPI, all items"\n"CDID","D7BT"\n"Unit","Index"\n"Release date","17-01-2024"\n'
        '"Next release","14 February 2024"\n'
        '"2020","2"\n"2020 Q1","2"\n"2020 JAN","1.5"\n"2020 FEB","2.5"\n',
        {"D7BT": [1.5, 2.5]},
    ),
    "BLS": (
        "series_id  \tyear\tperiod\t value\tfootnote_codes\nCU00  \t2020\tM11\t 1.5\t\n"
        "CU00  \t2020\tM12\t 2.5\t\nCU00  \t2020\tM13\t 2\t\nCU00  \t2021\tM01\t 3.5\tP\n",
        {"CU00": [1.5, 2.5, 3.5]},
    ),
    "IMF": (
        "Country Name,Country Code,Indicator Name,Indicator Code,Attribute,2020M1,2020M2,Base,\n"
        "Germany,134,Prices,PCPI,Value,1.5,2.5,2010=100,\nFrance,132,Prices,PCPI,Value,3,4,2010=100,\n",
        {"134.PCPI.Value": [1.5, 2.5], "132.PCPI.Value": [3, 4]},
    ),
    "ECB portal": (
        '"DATE","TIME PERIOD","Loans (QSA.Q.N.AT.W0)","Loans (QSA.Q.N.BE.W0)"\n'
        '"2020-03-31","2020Q1","1.5"\n"2020-06-30","2020Q2","2.5","3"\n',
        {"QSA.Q.N.AT.W0": [1.5, 2.5], "QSA.Q.N.BE.W0": [-1, 3]},
    ),
}


@pytest.mark.parametrize("publisher", DOWNLOADS)
def test_downloads(publisher):
    text, expected = DOWNLOADS[publisher]
    assert as_lists(read(text)) == expected


def browser_sheet(sex, table):
    return [
        ["Data extracted on 06/01/2025 18:10:04 from [ESTAT]"],
        ["Dataset: ", "Unemployment [une_rt_m__custom_1]"],
        ["Last updated: ", "19/12/2024 11:00"],
        [],
        ["Sex", "", sex],
        [],
        *table,
        [],
        ["Special value"],
        [":", "not available"],
    ]


def test_browser_workbook_joins_its_sheets():
    across = [
        ["TIME", "2020-01", "", "2020-02", ""],
        ["GEO (Labels)"],
        ["Spain", 1.5, "", 2.5, "p"],
        ["Italy", ":", "", 3, ""],
    ]
    down = [
        ["GEO (Labels)", "Spain", "", "Italy"],
        ["TIME"],
        ["2020-02", 5, "e", 6],
        ["2020-01", 4, "", ":"],
    ]
    reading = read(
        workbook(
            Summary=[["Contents"]],
            a=browser_sheet("Males", across),
            b=browser_sheet("Females", down),
        )
    )
    assert as_lists(reading) == {
        "Males.Spain": [1.5, 2.5],
        "Males.Italy": [-1, 3],
        "Females.Spain": [4, 5],
        "Females.Italy": [-1, 6],
    }
    assert sorted(reading.flags.values()) == ["e", "p"]
    assert reading.dataset == "une_rt_m"
    assert reading.dimensions["Males.Spain"] == {"sex": "Males", "geo": "Spain"}
    assert reading.dimensions["Females.Spain"] == {"sex": "Females", "geo": "Spain"}


def fred_body(**changes):
    spans = [
        ("2020-01-01", "2020-04-29", "2020-07-29", "1.5"),
        ("2020-01-01", "2020-07-30", "9999-12-31", "1.7"),
        ("2020-04-01", "2020-07-30", "9999-12-31", "2.5"),
        ("2019-10-01", "2020-01-30", "9999-12-31", "."),
    ]
    keys = ("date", "realtime_start", "realtime_end", "value")
    return json.dumps(
        {"observations": [dict(zip(keys, span, strict=True)) for span in spans]} | changes
    )


@pytest.mark.parametrize(
    ("as_of", "expected"),
    [(None, [-1, 1.7, 2.5]), ("2020-07-30", [-1, 1.7, 2.5]), ("2020-07-29", [-1, 1.5])],
)
def test_fred_observations_as_of(as_of, expected):
    reading = read(fred_body(), "GDP-2020-08-01.json", as_of=as_of)
    assert (as_lists(reading), reading.frequency) == ({"GDP": expected}, "quarterly")


def test_as_of_before_the_first_vintage():
    with pytest.raises(PanelError, match="no values as of 2019-01-01"):
        read(fred_body(), as_of="2019-01-01")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            "<!DOCTYPE html><html><title>Not &amp; found</title></html>",
            "HTML page titled 'Not & found'",
        ),
        (
            "<S:Fault><faultcode>150</faultcode><faultstring>GEO=XX</faultstring></S:Fault>",
            'error 150.*"GEO=XX"',
        ),
        ('<?xml version="1.0"?><error code="400" message="No key"/>', '"No key"'),
        (
            "<a:syncResponse><id>7f</id><status>SUBMITTED</status></a:syncResponse>",
            "queue ticket .*SUBMITTED, id 7f",
        ),
        ("<message:GenericData></message:GenericData>", "is XML"),
        ('{"error_code":400,"error_message":"Bad Request."}', 'error 400.*"Bad Request."'),
        ('{"error":[{"status":413,"label":"TOO_BIG"}]}', '"TOO_BIG"'),
        ('{"warning":{"status":413,"label":"ASYNCHRONOUS"}}', '"ASYNCHRONOUS"'),
        ("[1, 2]", "neither a JSON-stat"),
        (json_stat(size=[1, 0, 2]), "filter on geo matches nothing"),
        (json_stat(size=[10**5, 10**5, 2]), "the limit is"),
        (json_stat(value={"9": 1}), "not laid out as JSON-stat"),
        (json_stat(value={}), "has no values"),
        (json_stat()[:-20], "broken or cut off"),
        (fred_body(count=9), "holds 4 of 9 observations"),
        (fred_body(observations=[]), "has no observations"),
    ],
    ids=lambda value: value[:25],
)
def test_bodies_that_are_not_data(body, message):
    with pytest.raises(PanelError, match=message):
        read(body)
