"""Register maps in .xlsx, as openpyxl writes them; and the memory that large inputs take."""

import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import yaml

from program import PATIENCE_S, command, mbconform

WIRE_HOLDING = ("--base", 0, "--table", "holding")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def imported(tmp_path, book, *options):
    book.save(tmp_path / "map.xlsx")
    done = mbconform("profile", "import", tmp_path / "map.xlsx", *options)
    return yaml.safe_load(done.stdout), done.stderr


def test_a_merged_cell_counts_in_each_of_its_rows(tmp_path):
    book = workbook(Map=[["Address", None, "Name", "Type", "Access"], ["Dec", "Hex"], [16, "10", "Total", "u32", "R"],
                         [18, "12", "Hours"], [20, "14", "Clock", "u32", "RW"], [21, "15"]])
    for cells in ("A1:B1", "C1:C2", "D1:D2", "E1:E2", "D3:D4", "E3:E4", "C5:C6", "D5:D6", "E5:E6"):
        book.active.merge_cells(cells)
    profile, _ = imported(tmp_path, book, *WIRE_HOLDING)
    assert {name: (entry["at"], entry.get("access")) for name, entry in profile["holding"].items()} == {
        "total": ("16-17", None), "hours": ("18-19", None), "clock": ("20-21", "read-write")}


def test_hidden_sheets_and_other_tables_are_left_out_and_named(tmp_path):
    book = workbook(Map=[["Address", "Name"], [0, "a"]], Old=[["Address", "Name"], [7, "b"]],
                    Errors=[["ID", "Description"], [31, "Too hot"], [32, "Too cold"]])
    book["Old"].sheet_state = "hidden"
    profile, account = imported(tmp_path, book, *WIRE_HOLDING)
    assert list(profile["holding"]) == ["a"]
    assert "The sheet Old is hidden" in account and "The sheet Errors has no column of addresses" in account
    assert list(imported(tmp_path, book, *WIRE_HOLDING, "--sheet", "Old", "--sheet", "Map")[0]["holding"]) == ["a", "b"]


def test_sheets_with_the_same_addresses_are_a_question(tmp_path):
    rows = [["Address", "Name"], [0, "a"], [1, "b"]]
    profile, message = imported(tmp_path, workbook(V1=rows, V2=rows + [[2, "c"]]), *WIRE_HOLDING)
    assert profile is None and "the sheets V1 and V2 both list 2 of the same addresses; give --sheet" in message


def test_numbers_are_read_as_they_are_shown(tmp_path):
    book = workbook(Map=[["Register", "Name", "Writable", "Min", "Max"], [1, "duty", True, 0.05, 1],
                         [2, "late", True, 0, 45296], [3, "fixed", False]])
    codes = {"A2": '"4"0000', "A3": '"4"0000', "A4": '"4"0000', "D2": "0%", "E2": "0%", "E3": "d-mmm"}
    for cell, code in codes.items():
        book.active[cell].number_format = code
    profile, account = imported(tmp_path, book)
    assert profile["holding"]["duty"].items() >= {"at": 0, "access": "read-write", "min": 5, "max": 100}.items()
    assert "max" not in profile["holding"]["late"] and "max 'a date or a time'" in account
    assert "access" not in profile["holding"]["fixed"]


def test_a_struck_row_is_left_out_and_a_hidden_one_is_named(tmp_path):
    book = workbook(Map=[["Address", "Name"], [0, "gone"], [1, "filtered"]])
    for cell in book.active[2]:
        cell.font = openpyxl.styles.Font(strike=True)
    book.active.row_dimensions[3].hidden = True
    profile, account = imported(tmp_path, book, *WIRE_HOLDING)
    assert list(profile["holding"]) == ["filtered"]
    assert "row 2: it is struck out" in account and "1 of its rows are hidden" in account


def test_escapes_are_decoded(tmp_path):
    book = workbook(Map=[["Address_x000D_", "Name"], ["4_x000D_\n", "K_x00FC_hler"], [5, "a_x005F_x0041_"]])
    profile, _ = imported(tmp_path, book, *WIRE_HOLDING)
    assert {name: entry["at"] for name, entry in profile["holding"].items()} == {"kuehler": 4, "a_x0041": 5}


def test_a_damaged_workbook_is_refused_with_the_librarys_reason(tmp_path):
    workbook(Map=[["Address"], [0]]).save(tmp_path / "map.xlsx")
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "map.xlsx").read_bytes()[:900])
    assert "libzip says: " in mbconform("profile", "import", tmp_path / "cut.xlsx").stderr
    with zipfile.ZipFile(tmp_path / "map.xlsx") as whole, zipfile.ZipFile(tmp_path / "bad.xlsx", "w") as bad:
        for name in whole.namelist():
            bad.writestr(name, whole.read(name).replace(b"</v>", b"</x>"))
    assert "pugixml says: Start-end tags mismatch" in mbconform("profile", "import", tmp_path / "bad.xlsx").stderr


def status_and_mebibytes(*arguments):
    # A child's peak counts its parent's memory up to exec(), so a small process stands between.
    script = "import os, sys; _, status, use = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0); " \
             "print(os.waitstatus_to_exitcode(status), use.ru_maxrss >> 10)"
    done = subprocess.run([sys.executable, "-c", script, *command(*arguments)], capture_output=True, text=True,
                          timeout=PATIENCE_S)
    return tuple(map(int, done.stdout.split()[-2:]))


def test_unused_columns_take_little_memory(tmp_path):
    rows = (f"{address},v{address}" + ",q" * 254 for address in range(20_000))
    (tmp_path / "map.csv").write_text("Address,Name" + "".join(f",c{index}" for index in range(254)) + "\n"
                                      + "\n".join(rows))
    status, peak = status_and_mebibytes("profile", "import", tmp_path / "map.csv", "-o", os.devnull, *WIRE_HOLDING)
    # A string for each cell would take 155 MiB.
    assert status == 0 and peak < 100


@pytest.mark.parametrize("opening", ["a: [", "a: [[", "- {"])
def test_yaml_with_too_many_values_is_refused_before_it_takes_memory(tmp_path, opening):
    (tmp_path / "large.yaml").write_text(opening + "1," * 3_000_000)
    status, peak = status_and_mebibytes("profile", "lint", tmp_path / "large.yaml")
    assert status == 2 and peak < 60
