"""Metadata tables as they are published and saved, and their dates."""

import datetime
import gzip
import io
import zipfile

import pytest

from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._readers.metadata.dates import months_of
from pmwed_slp._readers.metadata.reader import read_metadata
from tools.fuzz_patterns import workbook

IDS = ["a", "b", "c"]
TABLE = "strain,accession,Collection date,clade\na,b,2022-10-XX,NA\nx,a,2021,\ny,z,,II\n"


@pytest.fixture
def read(tmp_path):
    def read(content, ids=IDS, **columns):
        path, said = tmp_path / "table", []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_metadata(path, ids, said.append, **columns), " ".join(said)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        gzip.compress(TABLE.replace(",", "\t").encode()),
        TABLE.replace(",", ";").replace("\n", "\r\n").encode("utf-16"),
        "Samples of 2022,,,\n\n" + TABLE + "x,a,2021,\n",
    ],
)
def test_the_key_is_the_column_with_most_ids(read, content):
    table, said = read(content, group="Clade")
    assert table[:3] == ("accession", "clade", "Collection date")
    assert table[3:6] == ([None, "NA", None], [None, "2022-10", None], 1)
    assert "1 of 3 genomes found no row" in said and "left out" not in said


def test_groups_that_differ_only_in_spelling_are_remarked_on(read):
    rows = "id,place\na,Lom\u00e9\nb,Lome\u0301\nc,LOM\u00c9.\nd,B.1.1\ne,B.11"
    table, said = read(rows, list("abcde"), group="place")
    assert table.groups[:3] == ["Lom\u00e9", "Lom\u00e9", "LOM\u00c9."]
    assert "'Lom\u00e9' and 'LOM\u00c9.' are separate groups" in said and "B.1" not in said


def test_a_workbook_with_real_dates_and_numbers(read, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["id", "when", "ward"], [17, datetime.datetime(2023, 2, 1), 4]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    table, said = read((tmp_path / "book.xlsx").read_bytes(), ["17"], group="ward", date="when")
    assert (table.groups, table.months, said) == (["4"], ["2023-02"], "")


def test_a_key_may_be_chosen_and_columns_without_a_header_have_numbers(read):
    assert read(TABLE, key="strain", group="clade")[0].groups == ["NA", None, None]
    assert read("a,I\nb,II\n", group="2")[0].groups == ["I", "II", None]
    assert read("a,,\nb,II,x\n", group="2")[0].without_row == 1


def test_an_accession_serves_where_no_row_has_the_whole_id(read):
    ids = ["OP743998.1", "MN908947", "GCA_000292445.1_ASM29244v1_genomic", "sample.2"]
    rows = "id,n\nOP743998,1\nMN908947.3,2\nGCA_000292445.1,3\nsample,4\n"
    table, said = read(rows, ids, group="n")
    assert table.groups == ["1", "2", "3", None] and "3 genome(s) found their row" in said


@pytest.mark.parametrize(
    ("content", "columns", "error", "words"),
    [
        (TABLE, {"key": "clade"}, DataError, "'clade' holds none of the genomes' ids"),
        ("id,x\nq,1\n", {}, DataError, "no column of"),
        ("id,x\n", {}, DataError, "no column of"),
        ("", {}, DataError, "is empty"),
        (TABLE, {"group": "place"}, UsageError, "no column 'place'; choose from 'strain'"),
        ("id,x,x\na,1,2\n", {"group": "x"}, DataError, "2 columns named 'x'"),
        ("id,x\na,1\na,2\n", {"group": "x"}, DataError, "2 rows for 'a', which differ in 'x'"),
    ],
)
def test_refusals(read, content, columns, error, words):
    with pytest.raises(error, match=words):
        read(content, **columns)


@pytest.mark.parametrize(
    ("headers", "keys"),
    [
        (["v/A/1|ISL_1|2022-01-05", "v/B/2|ISL_2|2022-01-06"], ["ISL_1", "ISL_2"]),
        (
            ["v/New Land/1|2022-01-05", "v/New Land/2 | 2022-01-06"],
            ["v/New Land/1", "v/New Land/2"],
        ),
        (["v/New_Land/1", "v/Oldland/2"], ["v/New Land/1", "v/Oldland/2"]),
        (["ENA|x|OP743998.1 a virus", "gb|OP743999.2| a virus"], ["OP743998", "OP743999"]),
    ],
)
def test_a_header_or_its_field_is_the_key(read, headers, keys):
    ids = [f"{header.split()[0]}#{at}" for at, header in enumerate(headers)]
    rows = f"date,key,n\n2022-01-05,{keys[1]},2\n2022-01-06,{keys[0]},1\n"
    table, said = read(rows, ids, group="n", header_of=headers.__getitem__)
    assert (table.key, table.groups) == ("key", ["1", "2"]) and "found their row" in said


def test_a_date_or_a_country_in_a_header_is_no_key(read):
    with pytest.raises(DataError, match="no column of"):
        read("id,date,in\nx,2022-01-05,Peru\ny,,Peru\nz,,Peru", ["a|Peru|2022-01-05"])


def test_the_sheet_with_the_genomes_and_the_columns_is_read(read):
    sheets = {
        "About": [["example", "x"], ["a", "no"]],
        "Runs": [["id", "depth"], ["a", 9], ["b", 9], ["c", 9]],
        "Places": [["id", "x"], ["a", "I"], ["b", "II"]],
    }
    assert read(workbook(sheets), group="x")[0].groups == ["I", "II", None]


def test_day_numbers_count_from_the_year_that_the_workbook_names(read):
    data = workbook({"S": [["id", "date"], ["a", 44927], ["b", 44926.75], ["c", 19000]]})
    table, said = read(data)
    assert table.months == ["2023-01", "2022-12", None] and "44927 as 2023-01-01" in said
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(mac := io.BytesIO(), "w") as new:
        for name in old.namelist():
            setting = b'<workbookPr date1904="1"/><sheets>'
            new.writestr(name, old.read(name).replace(b"<sheets>", setting))
    assert read(mac.getvalue())[0].months == ["2027-01", "2027-01", None]


def months(*dates):
    said = []
    return months_of(dates, "here", said.append), " ".join(said)


def test_dates_give_their_month():
    dates = (
        "2022-03-31 2022-03-XX 2022-03 2022/3/1 20220331 2022-03-31T10:00:00Z 31.03.2022 03/2022"
    )
    dates = [*dates.split(), "31-Mar-2022", "Mar-2022", "March 31, 2022", "2022-Mar", "3/3/2022"]
    assert months(*dates) == (["2022-03"] * len(dates), "")
    assert months("", "2022", "2022-XX-XX", "20XX-XX-XX", "NA", "?", "missing") == ([None] * 7, "")


def test_the_order_of_day_and_month_is_never_guessed():
    assert months("01/02/2024", "13/02/2024") == (["2024-02"] * 2, "")
    assert months("01/02/2024", "02/13/2024") == (["2024-01", "2024-02"], "")
    for dates in (["01/02/2024"], ["13/02/2024", "02/13/2024"]):
        found, said = months(*dates)
        assert not any(found) and "day first or month first" in said
    found, said = months("spring", "spring", "2022-13-01")
    assert not any(found) and "3 genome(s), such as 'spring'" in said
