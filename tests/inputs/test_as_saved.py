"""However a file was saved or packed, it gives the same inputs as the clean one."""

import codecs
import datetime
import gzip
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support import DEMENTIA, fetched, gbd_table, save

TABLE = gbd_table()
TEXT = TABLE.to_csv(index=False, lineterminator="\n")
NUMBERS = ["val", "upper", "lower"]
CURLY = TEXT.replace("'", "\u2019")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return fetched(dementia=save(TABLE, folder / "clean.csv"), workdir=folder)


def written(thousands, decimal, **options):
    marks = str.maketrans({",": thousands, ".": decimal})
    numbers = TABLE[NUMBERS].map(lambda value: f"{value:,.4f}".translate(marks))
    return TABLE.assign(**numbers).to_csv(index=False, **options)


def as_r_writes(**options):
    return TABLE.set_axis(range(1, len(TABLE) + 1)).to_csv(quoting=2, **options)


FORMS = {
    "byte-order mark": codecs.BOM_UTF8 + TEXT.encode(),
    "UTF-16": CURLY.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "Windows code page": CURLY.encode("cp1252"),
    "Mac code page": CURLY.encode("mac-roman"),
    "curly apostrophe": CURLY,
    "apostrophe decoded wrongly": CURLY.encode().decode("cp1252"),
    "tabs": TABLE.to_csv(index=False, sep="\t"),
    "semicolons and decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "thousands commas": written(",", "."),
    "thousands points": written(".", ",", sep=";"),
    "thousands spaces": written("\u202f", ",", sep=";"),
    "years as numbers": TEXT.replace(",2021,", ',"2,021",', 9).replace(",2021,", ",2.021E+03,"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "no last line end": TEXT.rstrip(),
    "upper case": TEXT.upper(),
    "stray spaces": TABLE.map(lambda cell: f" {cell}\xa0")
    .rename(columns=" {} ".format)
    .to_csv(index=False),
    "title": "Dementia, by age and sex\nDownloaded in 2024,,,\n\n" + TEXT,
    "Excel's separator line": "sep=;\n" + TABLE.to_csv(index=False, sep=";"),
    "empty rows and footers": TEXT.replace("\nInc", "\n\n,,,,,,,,,\nInc")
    + "\nSource: IHME, 2024\nNotes,,,,,,,,,\n",
    "trailing commas": TEXT.replace("\n", ",,\n"),
    "R's write.csv": as_r_writes(),
    "R's write.table": as_r_writes(index_label=False, sep="\t"),
    "ages as dates": TEXT.replace("5-9 years", "9-May")
    .replace("59-May", "55-59")
    .replace("10-14 years", "Oct-14"),
    "other age labels": TEXT.replace("95+ years", "95 plus")
    .replace("40-44 years", "40 to 44")
    .replace("-84 years", "\u201384"),
    "joined to itself": TEXT + TEXT,
    "gzip": gzip.compress(TEXT.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form(clean, form):
    data = FORMS[form]
    Path("download.dat").write_bytes(data if isinstance(data, bytes) else data.encode())
    pd.testing.assert_frame_equal(fetched(dementia="download.dat"), clean)


def test_a_workbook_with_notes_dates_and_a_sheet_for_each_measure(clean):
    table = TABLE.replace({"age": {"5-9 years": datetime.datetime(2024, 5, 9)}})
    with pd.ExcelWriter("book.xlsx", engine="openpyxl") as book:
        pd.DataFrame(["Read me"]).to_excel(book, sheet_name="Notes")
        for measure, rows in table.groupby("measure"):
            rows.to_excel(book, sheet_name=measure, startrow=2, startcol=1)
    pd.testing.assert_frame_equal(fetched(dementia="book.xlsx"), clean)


def test_several_zips_of_which_one_holds_only_other_causes(clean):
    ours = TABLE[TABLE.cause == DEMENTIA]
    for number, part in enumerate([ours[:100], ours[100:], TABLE.drop(ours.index)]):
        with zipfile.ZipFile(f"{number}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("../../part.csv", part.to_csv(index=False))
            archive.writestr("__MACOSX/._part.csv", b"\0\5")
            archive.writestr(
                "citation.txt",
                "Use the following to cite data included in this download:\nGBD 2021.",
            )
    pd.testing.assert_frame_equal(fetched(dementia=["0.zip", "1.zip", "2.zip"]), clean)
    assert not Path("../../part.csv").exists()


def test_the_same_rows_again_after_a_spreadsheet_rounded_them():
    exact = TABLE.assign(**TABLE[NUMBERS] * np.pi / 3)
    files = [save(exact, "a.csv"), save(exact, "b.csv", float_format="%.9g")]
    pd.testing.assert_frame_equal(fetched(dementia=files), fetched(dementia=files[0]), rtol=1e-8)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 2**16),
    styles=st.lists(
        st.tuples(
            st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
            st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
            st.sampled_from(["\n", "\r\n"]),
            st.sampled_from([None, "gzip", "zip"]),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_any_shuffle_split_and_encoding_gives_the_same_table(clean, seed, styles):
    shuffled = TABLE.sample(frac=1, random_state=seed)
    files = [
        save(
            shuffled[at :: len(styles)].sample(frac=1, axis=1, random_state=seed + at),
            f"part{at}",
            sep=sep,
            decimal=decimal,
            encoding=encoding,
            lineterminator=end,
            compression=packing,
        )
        for at, ((sep, decimal), encoding, end, packing) in enumerate(styles)
    ]
    pd.testing.assert_frame_equal(fetched(dementia=files), clean, check_exact=True)


def test_an_hdf_table_with_categorical_columns(clean):
    labels = dict.fromkeys(["sex", "age", "cause"], "category")
    TABLE.astype(labels).to_hdf("data.hdf", key="data", format="table")
    pd.testing.assert_frame_equal(fetched(dementia="data.hdf"), clean)


SURVEY = "Sex,Age,Prevalence,Lower,Upper\n" + "".join(
    f"{sex},{age},{value}%,{value / 2}%,{value * 1.5}%\n"
    for sex in ("Women", "Men")
    for age, value in (("65-74", 2.5), ("75-84", 8.5), ("85+", 25.5))
)
SURVEY_FORMS = {
    "UTF-16 with tabs": SURVEY.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": SURVEY.replace(",", ";").replace(".", ",").encode(),
    "typographic": SURVEY.replace("%", "\xa0%").replace("-", "\u2013").encode("cp1252"),
    "title and footer": f"Table 2. Dementia by age\n\n{SURVEY}\nSource: a survey\n".encode(),
    "upper case, CRLF": SURVEY.upper().replace("\n", "\r\n").encode("utf-8-sig"),
    "gzip": gzip.compress(SURVEY.encode()),
}


@pytest.mark.parametrize("form", SURVEY_FORMS)
def test_a_saved_survey(form):
    Path("clean.csv").write_text(SURVEY)
    Path("saved.dat").write_bytes(SURVEY_FORMS[form])
    pd.testing.assert_frame_equal(*(fetched("UK", dementia=n) for n in ("saved.dat", "clean.csv")))
