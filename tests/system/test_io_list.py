"""The I/O list: as spreadsheets save it, with the mistakes that people make, and exported."""

import csv
import io
import re

import pytest

from support.io_list import RECEIVER, export, use_list

HEADER = ("receiver,input,tag,description,type,low,high,units,low_alarm,high_alarm,deadband,"
          "safety\n")
LIST = HEADER + '''1,1,10-TE-1001,"Reactor bed 1, süd",K,0,600,C,150,450,1.5,upscale
1,2,10-TE-1002,Jacket outlet,Pt100,-58,482,F,,347,,downscale
''' + "".join(f"1,{n},SPARE,,,,,,,,,\n" for n in range(3, 17))
# The same inputs as keys, with the limits worked out by hand.
INPUTS = '''
  { input = 1; label = "10-TE-1001"; description = "Reactor bed 1, süd"; type = "K";
    signal = [0, 600]; low_alarm = 12800; high_alarm = 25600; deadband = "1.5 C"; },
  { input = 2; label = "10-TE-1002"; description = "Jacket outlet"; type = "rtd";
    signal = [-50, 250]; high_alarm = 25600; safety = "downscale"; },
  { input = "3-16"; spare = true; }'''


def resaved(text, change=lambda cell: cell, **dialect):
    out = io.StringIO()
    rows = csv.reader(io.StringIO(text))
    csv.writer(out, **dialect).writerows([change(cell) for cell in row] for row in rows)
    return out.getvalue()


def test_the_list_gives_the_same_receiver_as_keys_do_and_a_reload_reads_it_again(rig):
    rig.start(RECEIVER, inputs=INPUTS)
    expected = rig.ctl("dump").stdout
    use_list(rig, LIST)
    rig.state = rig.folder / "other-state"
    rig.restart()
    assert rig.ctl("dump").stdout == expected
    rig.replace("io.csv", LIST.replace("450", "300"))
    assert rig.ctl("diff", "--config", rig.folder / "mtl838d.conf").returncode == 1
    rig.reload()
    edited = rig.ctl("dump").stdout
    assert "high_alarm = 19200" in edited
    rig.replace("io.csv", LIST.replace("450", "4,50"))
    assert "io.csv:2: row 2" in rig.ctl("reload").stderr
    assert rig.ctl("dump").stdout == edited


def test_lists_as_spreadsheets_save_them_are_all_the_same(rig):
    rows = LIST[len(HEADER):]
    german = resaved(LIST, lambda cell: cell.replace("1.5", "1,5"), delimiter=";")
    variants = [
        LIST.encode("utf-8-sig"), LIST.replace("\n", "\r"), LIST.rstrip(), german.encode("cp1252"),
        "sep=;\r\n" + german, resaved(LIST, delimiter="\t").encode("utf-16"),
        resaved(LIST, quoting=csv.QUOTE_ALL, delimiter=";"),
        resaved(LIST, lambda cell: cell.replace("1.5", "1,5")),
        resaved(LIST, lambda cell: f" {cell}\u00a0"), LIST.replace("\n", "," * 1000 + "\n"),
        'Plant 10,,Rev. B\n"I/O list, inputs"\n\n,,,\n' + LIST.replace("\n", "\n\n,,,\n"),
        LIST.replace("1,2,10", "Jacket,,,\n" + HEADER + "1,2,10") + ",,,Checked: AB\n",
        "RECEIVER,Channel,Tag No.,Service,Sensor Type,LRV,URV,Eng. Units,LAL,HAL,Dead Band,Burnout"
        + "\n" + rows.replace(",C,", ",°C,").replace(",F,", ",degF,").replace(",K,", ",Type K,"),
        LIST.replace(",K,", ",TC-K,").replace("Pt100", "PT 100").replace("scale", ""),
        LIST.replace("450", "75%").replace("150", "302 °F").replace("-58", "−58"),
        LIST.replace("Jacket outlet", '"Jacket\noutlet"').replace("F,,347,,", "F,-,347,n/a,"),
        LIST.replace("SPARE,,,,", ",,spare,0,100"), LIST.replace("1,1,10", "1.0,01,10"),
        "\n".join(",".join(["Unit" if n == 0 else "10"] + [f'"{cell}"' for cell in row[:0:-1]])
                  for n, row in enumerate(csv.reader(io.StringIO(LIST)))),
    ]
    rig.configure(RECEIVER, inputs=INPUTS)
    expected = export(rig)
    for variant in variants:
        use_list(rig, variant)
        result = rig.ctl("export", rig.folder / "mtl838d.conf")
        assert (result.stdout, result.stderr) == (expected, ""), variant


# What to replace, with what, and what the error must say.
MISTAKES = [
    ("600", '"1,200"', r'row 2, column G \(high\): "1,200" can be 1.2 or 1200'),
    ("600,C,150,450,1.5", '1.200,C,150,450,"1,5"', "row 2, column G .* 1.2 or 1200"),
    ("600", "1 200", "row 2, column G .* no separator for thousands"),
    ("1.5", "01-May", r"row 2, column K \(deadband\): .* looks like a date"),
    ("1.5", "01.05.2026", "row 2, column K .* looks like a date"),
    ("1,2,10", "1,2026-01-02,10", "row 3, column B .* looks like a date"),
    ("10-TE-1002", "Oct-02", "row 3, column C .* looks like a date"),
    ("600", "#REF!", "row 2, column G .* must be a number"),
    ("600", "", "row 2, column G .* is empty"),
    ("600", "0", "row 2, column F .* the span is zero"),
    ("1.5", "1,5", "row 2: it has more cells than the header"),
    ('süd"', "süd", "row 2, column D: a quote is never closed"),
    ("Jacket", '"2" jacket', "row 3, column D: a quote is out of place"),
    ("Pt100", "Pt2000", 'row 3, column E .*"Pt2000" is not allowed'),
    ("Pt100", "", "row 3, column E .* is empty"),
    (",C,", ",mV,", 'row 2, column H .* mV does not fit an input of type "K"'),
    (",C,", ",bar,", 'row 2, column H .*"bar" is not allowed'),
    ("low,high", "low (°C),high", "row 3, column F .* says C, but the row's units are F"),
    ("150", "500", "row 2, column I .* is above high_alarm"),
    ("upscale", "yes", "row 2, column L .* upscale, downscale or off"),
    ("Jacket outlet", "x" * 256, "row 3, column D .* limit of 255 bytes"),
    ("Jacket outlet", "\x1b[2J", "row 3, column D .* control character"),
    ("Jacket outlet", "x" * 70000, "row 3, column D: .* limit of 64 KiB"),
    ("1,2,10", "1,1,10", "row 3, column B .* row 2 is for the same input"),
    ("1,2,10", "1,33,10", "row 3, column B .* from 1 to 32"),
    ("1,2,10", "7,2,10", "row 3, column A .* has no receiver 7"),
    ("1,2,10", ",2,10", "row 3, column A .* is empty"),
    ("deadband", "High Alarm", r"row 1, column J .* column K \(High Alarm\) means"),
    ("input", "point", "no header"),
    ("1,2,10", HEADER.replace("low_alarm,high_alarm", "high_alarm,low_alarm") + "1,2,10",
     "row 3: this header differs from the one in row 1"),
    ("1,2,10", HEADER.replace("low,", "low (°F),") + "1,2,10", "row 3: this header differs"),
]


def test_each_mistake_is_named_with_its_row_and_column(rig):
    for old, new, message in MISTAKES:
        use_list(rig, LIST.replace(old, new, 1))
        result = rig.check()
        assert result.returncode == 78, new
        assert re.search(r"io\.csv:.*" + message, result.stderr), result.stderr


@pytest.mark.parametrize("content, message", [
    (b"PK\x03\x04\x14\0\0\0", "save its sheet as CSV"), (b"\xD0\xCF\x11\xE0\0", "a workbook"),
    (b"", "no header"), (HEADER, "no row for an input"),
    (b"," * (17 << 20), "limit of 16 MiB")],
    ids=["xlsx", "xls", "empty", "header", "huge"])
def test_files_that_are_no_list(rig, content, message):
    use_list(rig, content)
    result = rig.check()
    assert result.returncode == 78 and message in result.stderr


def test_gaps_overlaps_and_doubtful_text_are_reported(rig):
    short = re.sub("1,[4568],.*\n", "", LIST)
    use_list(rig, short, inputs="{ input = 4; }")
    result = rig.check()
    assert result.returncode == 0 and "no row for inputs 5-6, 8; such an" in result.stderr
    assert "1,4,,,mV," in export(rig) and "1,5,SPARE,,," in export(rig)
    use_list(rig, LIST, inputs="{ input = 2; }")
    assert re.search(r"row 3, column B .* line \d+ of the configuration", rig.check().stderr)
    use_list(rig, LIST.replace("receiver,", "card,"), receivers="{ address = 1; }, {address = 2;}")
    assert 'needs a column "receiver"' in rig.check().stderr
    use_list(rig, LIST.replace("high_alarm", "hihg_alarm"))
    assert 'is ignored; did you mean "high_alarm"' in rig.check().stderr
    use_list(rig, LIST.replace("süd", "Реактор").encode("cp1251"))
    assert "another code page" in rig.check().stderr


def test_a_row_with_no_range_and_a_file_that_was_cut_short_are_reported(rig):
    use_list(rig, LIST.replace("-58,482", ","))
    assert re.search("row 3, column F.*the row has no range", rig.check().stderr)
    use_list(rig, LIST.replace("-58,482", ","), RECEIVER + 'intended = "no-range";')
    assert "no range" not in rig.check().stderr
    use_list(rig, LIST[:LIST.index("450") + 2])
    assert "row 2: the file ends within this row" in rig.check().stderr


def test_a_setting_is_not_dropped_in_silence_for_the_wording_of_its_title(rig):
    titles = {"low": "Range begin", "units": "Unit code", "high_alarm": "Alarm trip H",
              "deadband": "Hyst. band", "safety": "Burnout way"}
    use_list(rig, resaved(LIST, lambda cell: titles.get(cell, cell)).replace("high,", "to,"))
    warnings = rig.check().stderr
    for column, title in titles.items():
        assert f'"{title}" is ignored, and there is no column "{column}"' in warnings
    use_list(rig, LIST.replace("safety", "safety,Alarm priority").replace("10-TE-1002", "#REF!"))
    warnings = rig.check().stderr
    assert "ignored" not in warnings and '"#REF!" seems to be a formula' in warnings


def test_an_export_is_in_degrees_and_keeps_text_as_text(rig):
    rig.configure(RECEIVER, inputs=INPUTS.replace("Jacket outlet", "=1+1").replace("10-TE-1002",
                                                                                   "1-Oct"))
    exported = export(rig)
    assert exported.splitlines()[:4] == [
        "\ufeff" + HEADER.strip() + ",output_low,output_high",
        '1,1,10-TE-1001,"Reactor bed 1, süd",K,0,600,C,150,450,1.5,upscale,6400,32000',
        "1,2,'1-Oct,'=1+1,Pt100,-50,250,C,,175,,downscale,6400,32000", "1,3,SPARE,,,,,,,,,,,"]
    use_list(rig, exported)
    rig.restart()
    assert 'label = "1-Oct"; description = "=1+1";' in rig.ctl("dump").stdout


def test_every_kind_of_setting_comes_back_from_an_export_and_keeps_a_clones_checksum(rig):
    receiver = '''data_format = "signed16"; units = "F"; checksum = 0x1234;
        transmitters = ( { type = "mtl831b"; }, { type = "mtl832"; } );'''
    rig.start(receiver, inputs='''
        { input = 1; type = "K"; input_zero = 32; gain = 10; high_alarm = 4000; deadband = 7; },
        { input = 2; type = "ni120"; trim = { measured = [33, 211]; actual = [32, 212]; }; },
        { input = 3; signal = [0, 50]; output = [5000, 0]; low_alarm = 100; deadband = "1 mV"; },
        { input = 4; type = "switch"; high_alarm = 0.5; label = "spare"; safety = "off"; },
        { input = 5; gain = { words = [0x7000, 0x7000]; }; intended = ["rounding"]; },
        { input = 6; label = "TE-6"; spare = true; }, { input = 7; type = "J"; spare = true; },
        { input = 17; type = 9; low_alarm = "3.8 mA"; }, { input = 30; absent = true; }''')
    expected = rig.ctl("dump").stdout
    crc = re.search("cloned_crc = .*", expected)[0]
    use_list(rig, export(rig), receiver + crc)
    rig.state = rig.folder / "other-state"
    assert rig.restart().read(30008, 1) == [0x1234]
    assert rig.ctl("dump").stdout == expected
