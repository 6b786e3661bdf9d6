"""I/O lists in the shapes that plants give them: how each column is read, or why it is not."""

import csv
import io
import json
import re

from support.rig import readings

RECEIVER = """address = 1; data_format = "unsigned16"; output = [6400, 32000]; allow_force = true;
    transmitters = ( { type = "mtl831b"; }, { type = "mtl832"; } );"""
PLAIN = "input,tag,type,low,high"


def use(rig, content, keys="", intended=""):
    rig.configure(receivers=f'{{ {RECEIVER} intended = ["unlisted-input"{intended}]; }}')
    rig.replace("mtl838d.conf", f'io_list = "io.csv"; {keys}' + rig.config.read_text())
    rig.replace("io.csv", content + "\n")


def read(rig, content, keys="", **more):
    """The tagged rows, as "low high units low_alarm high_alarm safety", and the warnings."""
    use(rig, content, keys, **more)
    result = rig.ctl("export", rig.config)
    assert result.returncode == 0, (content, result.stderr)
    names = "low high units low_alarm high_alarm safety".split()
    rows = csv.DictReader(io.StringIO(result.stdout.lstrip("\ufeff")))
    return "; ".join(" ".join(row[name] or "_" for name in names)
                     for row in rows if row["tag"] != "SPARE"), result.stderr


ALARMS, BARE = "0 600 C 50 450 upscale", "0 600 C _ _ upscale"
BOILING = "0 100 C _ _ upscale"  # 32 to 212 F
SHAPES = [
    (",,,Range,,Alarm,\ninput,tag,type,Min,Max,Low,High\n1,TE-1,K,0,600,50,450", ALARMS),
    ("input,tag,type,Range,,Alarms\n,,,Low,High,Low,High\n1,TE-1,K,0,600,50,450", ALARMS),
    ("Area 10\n,,,Range,,Alarm,,,\ninput,tag,type,Lo,Hi,LL,L,H,HH\n1,TE-1,K,0,600,9,50,450,500",
     ALARMS),
    ("Input,Tag,Type,Low,High,Low,High\nNo.,No.,,Range,Range,Alarm,Alarm\n1,TE-1,K,0,600,50,450",
     ALARMS),
    ("input,tag,type,LRV,URV,Low Low,Low,High,High High\n1,TE-1,K,0,600,9,50,450,500", ALARMS),
    *((f"{PLAIN},{titles}\n1,TE-1,K,0,600,20,50,450,500", ALARMS) for titles in [
        "LL,L,H,HH", "LoLo,Lo,Hi,HiHi", "ALL,AL,AH,AHH", "TALL,TAL,TAH,TAHH",
        "Alarm LL,Alarm L,Alarm H,Alarm HH", "ALM_LO_LO,ALM_LO,ALM_HI,ALM_HI_HI",
        "LL limit,L limit,H limit,HH limit", "PVLL,PVLO,PVHI,PVHH",
        "LL,Low Alarm Setpoint,High Alarms,HH"]),
    ("input,tag,type,Range start,Range end,Range EU\n1,TE-1,3W RTD,32,212,°F", BOILING),
    (f"{PLAIN},Fail Safe State\n1,TE-1,K,0,600,Hold last", "0 600 C _ _ off"),
    ("input,tag,I/O type,Signal,low,high\n1,TE-1,AI,K,0,600\n1,XV-1,DI,24VDC,,\n"
     ",FV-1,AO,4-20mA,0,100\n2,XV-2,,DO 24VDC,,", BARE),
    (f"All in °C\n{PLAIN},P&ID sheet\n1,TE-1,K,0,600,12", BARE),
    (f"{PLAIN},L Alarm\n1,TE-1,K,0,600,50", "0 600 C 50 _ upscale"),
    (f",,,°F,°F\n{PLAIN}\n1,TE-1,K,32,212", BOILING),
    (f"{PLAIN}\n,,,[degF],[degF]\n1,TE-1,K,32,212", BOILING),
    (f"{PLAIN},L,H\n,,,°F,,,\n1,TE-1,K,32,212,50,122", "0 100 C 10 50 upscale"),
    (",,,Range (°F),\ninput,tag,type,Min,Max\n1,TE-1,K,32,212", BOILING),
    ("input,tag,type,Range,\n,,,Min,Max\n,,,F,F\n1,TE-1,K,32,212", BOILING),
    ("input,tag,type,Cal from °F,Cal to °F\n1,TE-1,K,32,212", BOILING),
    (f"{PLAIN},EGU\n1,TE-1,K,32,212,°F", BOILING),
    (f"Rev,,,F\n{PLAIN}\n1,TE-1,K,0,600", BARE),
    (f"{PLAIN},FAIL_MODE\n1,TE-1,K,0,600,Downscale", "0 600 C _ _ downscale"),
    *((f"input,tag,type,Range\n1,TE-1,K,{cell}", BARE)
      for cell in ["0-600", "0 to 600", "0..600", "0 – 600 °C", "0°C~600°C", '"0,0-600,0"']),
    ("input,tag,type,Range\n1,TE-1,K,-50...250 °C", "-50 250 C _ _ upscale"),
    ("input,tag,type,Range\n1,TE-1,K,-50--10", "-50 -10 C _ _ upscale"),
    ("input,tag,type,Range,TAH\n1,TE-1,K,32-212 °F,122", "0 100 C _ 50 upscale"),
    ("input,tag,type,LRV (°F)\n1,TE-1,K,32-212", BOILING),
    (f"{PLAIN},Range\n1,TE-1,K,0,600,0-600", BARE),
    (f"{PLAIN},Address\n1,TE-1,K,0,600,%IW80", BARE),
    (f'{PLAIN},Line\n1,TE-1,K,0,600,6"-P-1\n2,TE-2,K,0,600,"8"", north"', f"{BARE}; {BARE}"),
    (f"{PLAIN}\n1,TE-1,K,0,600\n,XV-1,DO,,\n2,XV-2,DI,,\nTotal,2,,,\nPage 1 of 2,AB,,,", BARE),
    ("input,tag,Type,Sensor,low,high\n1,TE-1,AI,K,0,600\n2,XV-1,DO,,,", BARE),
    ("input,tag,type,low,high,units,H\n17,PT-1,4-20mA,0,10,bar,8", "0 10 bar _ 8 upscale"),
    ("input,tag,type,Range,H\n17,FT-1,AI 4-20 mA,0-50 m³/h,16 mA", "0 50 m³/h _ 37.5 upscale"),
    (f"{PLAIN}\n17,PT-1,4-20mA,4,20\n18,PT-2,mA,0,10", "4 20 mA _ _ upscale; 0 10 mA _ _ upscale"),
]


def test_each_shape_is_read_rightly_and_without_a_warning(rig):
    for content, expected in SHAPES:
        assert read(rig, content) == (expected, ""), content


# The list, how it is read, a part of the warning, and how it is read after each line shown there.
DOUBTS = [
    ("input,tag,type,LRV,URV,Low,High\n1,TE-1,K,0,600,50,450", "50 450 C _ _ upscale",
     "F (Low) and G (High) are read as the range, and not D (LRV) and E (URV)",
     ["50 450 C _ _ upscale", ALARMS]),
    ("input,tag,type,Range,Low,High\n1,TE-1,K,0-600,50,450", "50 450 C _ _ upscale",
     "and not D (Range)", ["50 450 C _ _ upscale", ALARMS]),
    (f"{PLAIN},Einheit\n1,TE-1,K,32,212,°F", "32 212 C _ _ upscale", "units of temperature",
     [BOILING, "32 212 C _ _ upscale"]),
    (f"{PLAIN},Bruch\n1,TE-1,K,0,600,down", BARE, "up or down", ["0 600 C _ _ downscale", BARE]),
    (f"{PLAIN},Grenze\n1,TE-1,K,0,600,450", BARE, "within the ranges",
     ["0 600 C _ 450 upscale", BARE]),
    (f"{PLAIN},Grenze\n1,TE-1,K,0,600,50", BARE, "within the ranges",
     ["0 600 C 50 _ upscale", BARE]),
    (f"{PLAIN},Scale\n1,TE-1,K,32,212,°F", "32 212 C _ _ upscale", "units of temperature",
     [BOILING, "32 212 C _ _ upscale"]),
    (f"{PLAIN},Fail to\n1,TE-1,K,0,600,Low", BARE, "up or down", ["0 600 C _ _ downscale", BARE]),
    (f"{PLAIN},\n1,TE-1,K,0,600,450", BARE, '"column F"', ["0 600 C _ 450 upscale", BARE]),
    (f"{PLAIN},L\n1,TE-1,K,0,600,50", BARE, "without a column H", ["0 600 C 50 _ upscale", BARE]),
    (f"{PLAIN},H\n1,TE-1,K,0,600,yes", BARE, 'do not fit "high_alarm"', [BARE]),
    (f"{PLAIN},high_alarm,H\n1,TE-1,K,0,600,,450", BARE, 'F (high_alarm) is read as "high_alarm"',
     ["0 600 C _ 450 upscale", BARE]),
    ("Transmitter,Channel,tag,type,low,high\n2,3,TE-1,K,0,600", BARE, "is input 19", [BARE]),
]


def test_a_doubt_keeps_the_plain_reading_and_each_line_that_it_shows_settles_it(rig):
    for content, expected, warning, settled in DOUBTS:
        found, warnings = read(rig, content)
        assert found == expected and warning in warnings, (content, warnings)
        lines = re.findall(r"io_columns = \{.*?\};", warnings)
        assert [read(rig, content, line) for line in lines] == [(each, "") for each in settled]
        assert read(rig, content, intended=', "unused-column"') == (expected, "")


def test_doubtful_rows_still_pass_the_check_with_a_warning_that_can_be_meant(rig):
    for content, expected, warning, name in [
        (f"{PLAIN},units\n1,TE-1,K,32,212,F\n2,TE-2,K,0,600,", f"{BOILING}; {BARE}",
         "row 3, column F (units): is empty", "missing-unit"),
        (f"All in deg F\n{PLAIN}\n1,TE-1,K,0,600", BARE, "a heading or note", "missing-unit"),
        (f"{PLAIN}\n1,TE-1,K,0,600\nRanges are in °F.", BARE, "a heading or note", "missing-unit"),
        (f"{PLAIN}\n1,TE-1,T,0,1000", "0 1000 C _ _ upscale", "-270 to 400 C", "sensor-range"),
        (f"{PLAIN}\n1,TE-1,Pt100,-300,0", "-300 0 C _ _ upscale", "absolute zero", "sensor-range"),
        (f"{PLAIN}\n1,TE-1,K,0,600\n,TE-2,K,0,600", BARE, "no input number", "skipped-row"),
        (f"{PLAIN},L,H,EGU\n1,TE-1,K,32,212,122,50,F", "0 100 C _ 10 upscale",
         "column F (L): is above high_alarm", "unused-cell"),
    ]:
        found, warnings = read(rig, content)
        assert found == expected and warning in warnings, (content, warnings)
        assert read(rig, content, intended=f', "{name}"') == (expected, "")


def test_what_would_be_misread_is_refused_with_the_cure(rig):
    for content, keys, message in [
        ("Point,Tag No,From\n1,TE-1,0", "", 'Row 1 comes closest. Found: tag ("Tag No"). Not '
         'known: "Point", "From". Missing: input. Say which title that is: io_columns = { input'),
        (f"{PLAIN},Address\n1,TE-1,K,0,600,80", "", 'io_columns = { ignore = [ "Address" ]; };'),
        (f"{PLAIN}\n1,TE-1,K,0,600\n,,,°F,°F\n2,TE-2,K,32,212", "", "row 3, column D (low): only"),
        (f"{PLAIN}\n1,TE-1,K,0,600", 'io_columns = { low = "From"; };', 'has no "From" in row 1'),
        ("input,tag,type,Range,units\n1,TE-1,K,wide,\n17,PT-1,mA,0-9,bar", "", "a range such as"),
        (f"{PLAIN},X,X\n1,TE-1,K,0,600", 'io_columns = { low = "x"; };', 'as in "column G"'),
        (f"{PLAIN},X\n1,TE-1,K,0,600,y", 'io_columns = { high_alarm = "X"; };', "must be a number"),
    ]:
        use(rig, content, keys)
        result = rig.check()
        assert result.returncode == 78 and message in result.stderr, result.stderr


def test_io_columns_takes_a_list_with_no_known_title(rig):
    content = "Anlage 7;Stand B\nKanal;Messstelle;Fühler;Bereich\n1;TE-1;K;0 bis 600"
    for names in [("kanal", "Messstelle", "Fühler"), ("column A", "column b", "column C")]:
        keys = 'io_columns = { input = "%s"; tag = "%s"; type = "%s"; range = "Bereich"; };'
        assert read(rig, content, keys % names) == (BARE, "")


def test_columns_shows_each_column_and_each_skipped_row_even_with_errors(rig):
    use(rig, f"Area 10\n,,,°F,°F\n{PLAIN},HH,Note\n1,TE-1,K,32,212,200,\x1b[2J\n,XV-1,DO\n2,TE-2,Q")
    result = rig.ctl("columns", rig.config)
    assert result.returncode == 78 and "\x1b" not in result.stdout
    for line in ["header is row 2 to row 3. Rows of inputs: 2. Rows skipped: 2.",
                 "D low 32 low, in F", "F HH 200 not used: a receiver has only one low and one",
                 "not used: its title is not known", "5 it is for other equipment XV-1, DO"]:
        assert line in " ".join(result.stdout.split())
    report = json.loads(rig.ctl("--json", "columns", rig.config).stdout)
    assert [column["read_as"] for column in report["columns"]] == [*PLAIN.split(","), None, None]
    assert [row["row"] for row in report["skipped_rows"]] == [1, 5]


def test_a_4_to_20_ma_input_is_in_its_own_unit_everywhere(rig):
    def input_17():
        return json.loads(rig.ctl("--json", "inputs").stdout)["receivers"][0]["inputs"][16]
    use(rig, f"{PLAIN},units,high_alarm,deadband\n17,PT-1,4-20mA,0,10,bar,8,0.5")
    rig.set_readings(readings({}) + readings({1: "12 mA"}, 2))
    master = rig.restart()
    assert master.read(30031) == [19200]
    shown = input_17()
    assert [shown[key] for key in ("value", "unit", "high_limit", "alarms")] == [5, "bar", 8, []]
    assert "0 to 10 bar as 6400 to 32000" in rig.ctl("report", rig.config).stdout
    for value, output, alarms in [("9 bar", 29440, ["high"]), ("7.75", 26240, ["high"]),
                                  ("25%", 12800, [])]:
        assert rig.ctl("force", "PT-1", value).returncode == 0
        assert abs(master.read(30031)[0] - output) <= 1, "as closely as GAIN holds it"
        assert input_17()["alarms"] == alarms
    rig.daemon.wait_log("forced to 9 bar")
    dump = rig.ctl("dump").stdout
    assert 'range = [0, 10]; range_unit = "bar";' in " ".join(dump.split())
    rig.replace("dump.conf", dump)
    assert rig.ctl("diff", "--config", "dump.conf").returncode == 0


def test_no_exported_figure_has_three_decimals(rig):
    rig.configure(inputs='{ input = 1; type = "J"; gain = 1.125; }')
    assert ",1.1250" in rig.ctl("export", rig.config).stdout
