"""However an ordinary table was saved, it reads as the clean one does, or the message names the cause."""

import bz2
import datetime
import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cityhaul.scenarios import InputWarning, load
from cityhaul.scenarios.reading.clock import parse_clock
from cityhaul.scenarios.reading.findings import Findings
from cityhaul.scenarios.tables import Column, read_table, write_table

CLEAN = "id,node,demand,earliest,latest\nCafé,2,1.5,08:00,13:30\n007,3,1200,09:15,17:00\n"
EXPECTED = [["Café", 2, 1.5, 480, 810], ["007", 3, 1200, 555, 1020]]
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,,,\n"),
    "title": "Customers, by id; March\nsep=,\n" + CLEAN,
    "headers": CLEAN.replace("id,node,demand,earliest", " ID , Node Id,DEMAND,Earliest "),
    "quoted": "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in CLEAN.split()),
    "spaced thousands": CLEAN.replace("1200", "1\u00a0200"),
    "no last line end": CLEAN.strip(),
}


def rows(scenario):
    return scenario.customers[["id", "node", "demand", "earliest", "latest"]].to_numpy().tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED)
def test_each_way_of_saving_gives_the_same_table(town, form):
    assert rows(town(customers=SAVED[form])) == EXPECTED


def test_windows_1252_is_read_and_mentioned(town):
    with pytest.warns(InputWarning, match="row 2: the text is not UTF-8"):
        assert rows(town(customers=CLEAN.encode("cp1252"))) == EXPECTED


@pytest.mark.parametrize(("name", "pack"), [("c.csv.gz", gzip.compress), ("c.csv.bz2", bz2.compress)])
def test_compressed_tables(town, write, problems, name, pack):
    write(name, pack(CLEAN.encode()))
    assert rows(town({"freight.customers": name})) == EXPECTED
    write(name, pack(CLEAN.encode())[:-9])
    assert "cannot be unpacked" in problems(town, {"freight.customers": name})


def workbook(path, *cells, merge=None):
    book = openpyxl.Workbook()
    for row in (["Our customers"], [], ["id", "node", "demand", "earliest", "latest"], *cells):
        book.active.append(row)
    if merge:
        book.active.merge_cells(merge)
    book.save(path)
    return {"freight.customers": path.name}


@pytest.mark.filterwarnings("error")
def test_excel_with_times_stored_as_times(town, tmp_path):
    first = ["Café", 2.0, 1.5, datetime.time(8), datetime.timedelta(hours=13.5)]
    changes = workbook(tmp_path / "c.xlsx", first, ["007", 3, 1200, datetime.time(9, 15), "17:00"], merge="A1:E1")
    assert rows(town(changes)) == EXPECTED
    late = workbook(tmp_path / "c.xlsx", ["bar", 2, 1, datetime.time(22), datetime.timedelta(hours=26)])
    assert rows(town(late))[0][3:] == [1320, 1560]


@pytest.mark.filterwarnings("error")
def test_one_workbook_may_hold_several_tables(town, tmp_path):
    with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
        for sheet, site in (("Customers", "shop"), ("Depots", "yard")):
            pd.DataFrame({"id": [site], "node": 2}).to_excel(book, sheet_name=sheet, index=False)
    scenario = town({"freight.customers": "all.xlsx", "freight.depots": "all.xlsx"})
    assert (scenario.customers["id"][0], scenario.depots["id"][0]) == ("shop", "yard")


def test_excel_cells_that_look_filled_but_are_not(town, tmp_path, problems):
    with pytest.warns(InputWarning, match="formulas such as that in C4"):
        town(workbook(tmp_path / "c.xlsx", ["a", 2, "=1+1"]))
    with pytest.warns(InputWarning, match="merged cells such as E4:E5"):
        town(workbook(tmp_path / "c.xlsx", ["a", 2, 1, "8:00", "9:00"], ["b", 2, 1], merge="E4:E5"))
    assert "fraction of a day" in problems(town, workbook(tmp_path / "c.xlsx", ["a", 2, 1, 0.375]))


@pytest.mark.parametrize("text", ["8:00", "08:00:00", "8:00 AM", "8.00", "8h00", "8h", "8 a.m.", "0800", "8,00", "480"])
def test_eight_in_the_morning(town, text):
    assert town(customers=f'id,node,earliest\na,2,"{text}"\n').customers["earliest"][0] == 480


@given(st.times())
def test_clocks_agree_with_strftime(time):
    for form in ("%H:%M", "%I:%M %p", "%Hh%M"):
        assert parse_clock(time.strftime(form)) == 60 * time.hour + time.minute


@pytest.mark.parametrize(
    ("window", "why"),
    [
        ("8,17:00", "could be hours, minutes or a fraction of a day"),
        ("8.50,17:00", "could be 8:50 or decimal hours"),
        ("830,1710", "could be 8:30 or minutes after midnight"),
        ("9:00,7:30", "For the evening, write 19:30"),
        ("8:61,17:00", "is not a time of day"),
        ("2026-03-01 08:00,17:00", "without a date"),
    ],
)
def test_an_ambiguous_time_says_why(town, problems, window, why):
    message = problems(town, customers=f"id,node,earliest,latest\na,2,{window}\n")
    assert "customers.csv, row 2" in message and why in message


def test_windows_and_days_that_pass_midnight(town):
    night = town(
        {"day.start": "20:00", "day.end": "04:00"}, customers="id,node,earliest,latest\na,2,23:00,1:00\nb,2,2:00,3:00\n"
    )
    assert night.periods.edges[[0, -1]].tolist() == [1200, 1680]
    assert [row[3:] for row in rows(night)] == [[1380, 1500], [1560, 1620]]


def test_a_window_that_closes_at_midnight_is_open_all_day(town):
    assert rows(town(customers="id,node,earliest,latest\na,2,00:00,00:00\n"))[0][3:] == [0, 1440]


def test_times_in_a_dataframe(town):
    customers = pd.DataFrame({"id": ["a", "b"], "node": 2, "earliest": ["8.30", "0900"], "latest": [600.5, np.nan]})
    assert [row[3:] for row in rows(town().replace(customers=customers))] == [[510, 600.5], [540, np.inf]]
    with pytest.warns(InputWarning, match="latest 17 was read as minutes"):
        town().replace(customers=customers.assign(earliest=0, latest=17))


def test_a_days_start_without_a_colon_is_not_taken_for_minutes(write, problems):
    assert "line 2: day.start = 700 could be 7:00" in problems(
        load, write("s.toml", "[day]\nstart = 700\nend = 1900\n")
    )


def test_ids_are_matched_and_kept_as_given(town):
    ids = ["007", "7", "A b", "98765432109876543210", "5000000000", "12"]
    links = "from,to,minutes,capacity\n" + "".join(
        f"{a},{b},1,9\n" for a, b in zip(ids, ids[1:] + ids[:1], strict=True)
    )
    scenario = town(
        {"network.nodes": None},
        links=links,
        trips="origin,destination,cars\n12.0,5000000000,1\n",
        depots="id,node\n01,007\n",
        customers="id,node\n1,7\n01,12.0\n2,98765432109876543210\n",
    )
    assert sorted(scenario.network.node_ids) == sorted(ids) and scenario.depots["node"][0] == "007"
    assert scenario.customers[["id", "node"]].to_numpy().tolist() == [["1", "7"], ["01", "12"], ["2", ids[3]]]
    assert scenario.network.node_ids[[*scenario.trips[0].origin, *scenario.trips[0].destination]].tolist() == ids[:3:-1]


def test_a_misspelt_setting_names_the_nearest(write, problems):
    message = problems(
        load, write("s.toml", '[network]\nlinks = "x"\n[trafic]\nscale = 2\n[day]\nperiod_minuts = 30\n')
    )
    assert "Did you mean traffic.scale?" in message
    assert "s.toml, line 6: there is no setting day.period_minuts. Did you mean day.period_minutes?" in message


def test_unknown_columns_are_listed_and_near_misses_warned_of(town, recwarn):
    assert "customers.csv: not read: phone." in town(customers="id,node,phone\na,2,555\n").notes
    assert not recwarn
    with pytest.warns(InputWarning, match='"latst" is ignored. Did you mean "latest"'):
        town(customers="id,node,latst\na,2,9:00\n")


def test_every_fault_comes_at_once_with_file_row_and_value(town, problems):
    message = problems(
        town,
        depots="id,carrier,node\nyard,red,1\n",
        fleet="depot,count\nyart,1\n",
        trips="origin,destination,cars\n1,3,-5\n",
        customers="id,carrier,node,demand,earliest,latest\na,red,2,1,,\n\na,red,9,-1,,\nb,rod,2,NaN,,\nc,red,2,inf,9:00,8:00\n",
    )
    for expected in (
        'customers.csv, row 4: id "a" is already in row 2',
        'customers.csv, row 4: node "9" is not in the network',
        'customers.csv, row 4: demand "-1" is out of range',
        'customers.csv, row 5: carrier "rod" has no depot. Did you mean "red"?',
        'customers.csv, row 5: demand "NaN"',
        'customers.csv, row 6: demand "inf"',
        'customers.csv, row 6: latest "8:00" is before earliest "9:00"',
        'fleet.csv, row 2: depot "yart" is not in depots.csv',
        'trips.csv, row 2: cars "-5"',
    ):
        assert expected in message


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ('id,node,demand\na,2,"1,200"\n', "could be a fraction or thousands"),
        ("id;node;demand\na;2;1.200\n", "could be a fraction or thousands"),
        ("id,node,demand\na,2,1,5\n", "4 cells under 3 headers"),
        ('node,id\n2,"a\n3,b\n', "a quotation mark is opened"),
        ('id,node\n"a,2\nb",3\nc,3\n', "a quotation mark is opened"),
        ("id,node,demand\na,2,1\nb,3", "cut short"),
        ("id,node,demand,demand\na,2,1,2\n", '2 columns "demand"'),
        ("id,node,soft\na,2,perhaps\n", "neither yes nor no"),
        (b"PK\x03\x04rest", "zip archive"),
    ],
)
def test_what_could_be_misread_is_refused(town, problems, text, why):
    assert why in problems(town, customers=text)


NAMES = st.text(st.characters(exclude_categories=("Cs", "Cc", "Cf")), min_size=1).filter(
    lambda text: text == text.strip()
)


@settings(max_examples=60)
@given(st.lists(st.tuples(NAMES | st.just("'=1"), st.floats(0, allow_infinity=False)), min_size=1, max_size=4))
def test_what_is_written_reads_back_exactly(tmp_path, records):
    write_table(pd.DataFrame(records, columns=["name", "amount"]), tmp_path / "t.csv")
    table = read_table(tmp_path / "t.csv", [Column("name", "text"), Column("amount")], findings := Findings())
    assert not findings.problems and list(zip(table["name"], table["amount"], strict=True)) == records


def test_a_table_is_written_as_pandas_would_write_it(tmp_path):
    frame = pd.DataFrame(
        {
            "whole": [1, -2, 3],
            "float": [360.0, -0.0, 0.1 + 0.2],
            "gaps": [float("nan"), float("inf"), -7.0],
            "flag": [True, False, True],
            "some": pd.array([1, None, 3], "Int64"),
            'a, "b"': ["x,y", None, 'say "é"\nnow'],
            "mixed": [1, True, 1.0],
        }
    )
    for part in (frame, frame.iloc[:0], frame[["gaps"]], frame.iloc[[2, 0] * 60_000, :2]):
        write_table(part, tmp_path / "t.csv")
        assert (tmp_path / "t.csv").read_bytes() == part.to_csv(index=False, lineterminator="\n").encode()
