mtl838d-io-list(5)

# NAME

mtl838d-io-list - the inputs of mtl838d, as a spreadsheet

# DESCRIPTION

An I/O list is a CSV file with one row for each input. The key *io_list* in
*mtl838d.conf*(5) names it, and the daemon reads it at the start and at each
reload. The configuration still declares the receivers:

```
io_list = "plant.csv";
receivers = (
  { address = 1; data_format = "unsigned16"; output = [6400, 32000]; }
);
```

The list then gives their inputs:

```
receiver,input,tag,description,type,low,high,units,high_alarm
1,1,10-TE-1001,"Reactor bed 1, north",K,0,600,C,450
1,2,10-TE-1002,Jacket outlet,Pt100,-50,250,C,180
1,3,SPARE,,,,,,
```

Use the list that the plant already has. *mtl838ctl columns* shows how each of
its columns is read, and which rows are skipped. After an edit, run
*mtl838d --check --strict*. Each error names its row and column as the
spreadsheet shows them.

An input can have a row, or an entry in its receiver's *inputs*, but not both.
If a receiver has any rows, an input with neither is spare, and the check warns
of it. The check also warns of a receiver that has no rows and no *inputs*.

To move a configuration or a clone to a list:

. Run *mtl838ctl export plant.conf > plant.csv*.
. Remove *inputs* from each receiver, and add *io_list*.
. Run *mtl838ctl diff*. The registers are the same, and so is a clone's CHECKSUM.

# COLUMNS

The columns can be in any order. In a title, letter case, spaces and punctuation
do not matter. The names in brackets below work too, and so do titles made of
the usual words, such as "Alarm H", "Cal from" or "FAIL_MODE". An empty cell has
the default of the key in *mtl838d.conf*(5).

*receiver* (address, slave, slave id, mux)
	The *address* of a receiver in the configuration. The column can be left out
	if there is only one. A column "Address" in which no cell is a Modbus address
	is then not used.

*input* (input no, channel, ch)
	The input of that receiver, from 1 to 32. They count on through its
	transmitters: channel 3 of a second MTL831B is input 19.

*tag* (tag no, tag name, label)
	The plant tag. The tag SPARE makes the input spare.

*description* (desc, service)
	What the input measures.

*type* (sensor, sensor type, input type)
	Any *type* of the configuration, such as K, Type K, TC-K, Pt100, Ni120, mV
	or 4-20mA. The type "spare" makes the input spare. The cell can be empty only
	for a spare input, or on an MTL832. The figures of a spare row with no type are
	ignored.

*low* (LRV, min, range low), *high* (URV, max, range high)
	The range of the measurement, which is the key *signal*. Give both or neither.

*range*
	Both in one cell, as in "0-600", "-50...250 °C" or "0 to 600". A unit there is
	the row's, unless *units* gives one.

*units* (unit, EU, EGU, UOM, eng units)
	The unit of the row's figures: C, F or K (also °C, degC and so on), mV, ohm or
	mA. It must fit the type. By default temperatures are in the receiver's
	*units*, and they are converted if the row has another. Leave it empty for a
	plain number, such as a flow. For other units, see "4-20 mA inputs".

*low_alarm* (L, Lo, LAL, TAL), *high_alarm* (H, Hi, LAH, TAH), *deadband* (hysteresis)
	These are in the row's units too, and not in output units. A cell can have
	its own unit, as in "75 %" or "25600 counts". An L without an H is not used,
	since it can be a length. Nor are LL and HH, for which a receiver has no
	registers.

*safety* (burnout, fail safe, fail mode)
	upscale (up, high), downscale (down, low) or off (none, hold, hold last).

*output_low* (raw low), *output_high* (raw high)
	The outputs at the ends of the range, in place of the receiver's *output*.

*input_zero* (IPZERO), *gain*, *output_zero* (OPZERO)
	The scaling registers, in place of a range. These columns and the two alarms
	also take the exact contents of both registers, as in "0x0001 0x199A".

*trim_measured_low*, *trim_measured_high*, *trim_actual_low*, *trim_actual_high*
	The *measured* and *actual* values of a *trim*. Give all four or none.

*module* (module address), *terminal* (module channel)
	Where the sensor is wired, as in *mtl838d.conf*(5). They route nothing, but the
	check compares them with the sources.

*spare*, *absent*
	yes or no. With *spare*, an input keeps its tag and type while it is unused.

*intended*
	The warnings that are meant for this input, with commas or spaces between
	them. See WARNINGS in *mtl838d.conf*(5).

## Columns for curves, filters and backups

These titles count only as they are written here, with their underscores, since
a plant's own "Damping (ms)" may be meant for other equipment. A unit in brackets
can follow. Name any other title in *io_columns*. The keys are described in
*mtl838d.conf*(5).

*rtd_curve*
	A curve such as Pt1000, which *type* can name too, or the sensor's own
	coefficients, as in "r0 = 100.02; a = 3.9083e-3". Write them with decimal
	points.

*valid_low*, *valid_high*
	The two ends of *valid*, in the row's units. Either can be empty.

*spike_limit*, *drift_limit*
	The keys *spike* and *drift_limit*, in the row's units.

*backup_input*
	The key *backup*: a tag, or an input's number from 1 to 32.

*open_delay_ms*, *spike_ms*, *damping_ms*, *alarm_delay_ms*, *frozen_after_s*
	Whole numbers.

Earlier builds ignored these columns. So a cell with an error is usually left out
with a warning, which *mtl838d --check --strict* fails on. In a column that
*io_columns* names, it is an error.

## Headers of several rows

A title can carry its column's unit, as in "LRV (°F)". So can a row of units
above or below the header. It is an error if a row's *units* disagree.

A header can have two rows of titles. A merged cell counts for all its columns:

```
,,,Range,,Alarm,
input,tag,type,Min,Max,Low,High
,,,°F,°F,°F,°F
1,TE-1,K,32,1000,120,850
```

## 4-20 mA inputs

On an MTL832, the range of a row is what 4 mA and 20 mA stand for. Its unit can
be any text, such as bar or m³/h. The alarm limits, the views and *mtl838ctl
force* then use that unit. A trim is still in mA.

```
input,tag,type,low,high,units,high_alarm
1,PT-1,4-20mA,0,10,bar,8
```

The range is in mA instead if the row's unit is mA. With no unit, it is in mA
if the type does not say 4-20, or if it is about 4 to 20 itself: from 3 to 4 at
one end, and from 20 to 22 at the other.

## Columns that are not used

Where two titles mean the same, a column's first name above wins over its other
names, and those win over other wordings. A column under another wording is used
only if at least half of its cells fit. In a list that earlier builds took, a
cell of such a column that has an error is left out with a warning.

The check warns if a column that is not used seems to matter:

- Its title has lost to another, and its cells differ from that one's.
- Its title is like that of a column which the list lacks.
- Its cells do not fit its title.
- It has units of temperature, or the words up and down.
- Its figures lie within the rows' ranges, and the list lacks an alarm column.

The check cannot know every wording, so look at *mtl838ctl columns* too.

Each such warning shows the line to add at the top of the configuration, so the
list needs no edit:

```
io_columns = { low = "Cal from"; high = "Cal to"; high_alarm = "column M";
               ignore = [ "Address", "Rev" ]; };
```

Its keys are the first names above, and *ignore* takes up to 100 columns. Name a
column by its title, or by its letter as the spreadsheet shows it. A title in
two rows has both, as in "Alarm Low".

# THE FILE

Save the sheet as CSV or as text. A workbook, such as .xlsx or .ods, is refused.

- Cells can be separated by commas, semicolons or tabs.
- The file can be in UTF-8 with or without a byte-order mark, in UTF-16, or in
  Windows-1252. For other alphabets, use UTF-8. The check warns of text that
  seems to be in another code page, but cannot always tell.
- The header is the first row that has *input*, and *tag* or *type*. There must
  be at least one input below it.
- Headings, footers and other rows with no input number are skipped. The check
  warns if such a row has a sensor's type.
- So are rows with no settings, and repeats of the header. A repeat with other
  columns or units is an error.
- So are rows of other equipment, whose type starts with DI, DO or AO. A column
  "I/O type" can say that too, unless the row has an input and a sensor's type.
- A note such as "All in °F" sets no unit. The check warns of the rows that have
  none, if the receiver's is another.
- A quote within a cell that does not start with one is text, as in 6"-P-1.
- A row may leave out its last cells. The check warns if the file ends within
  such a row, as a file does that was copied only in part.
- A dash or "n/a" is the same as an empty cell, except as a tag or description.
- A line break inside a cell becomes a space.

## Numbers

A number can have a decimal point or a decimal comma, but no separator for
thousands.

1,200 is an error, because it can mean 1.2 or 1200. Write 1200, 1,2 or 1,2000.
1.200 is read as 1.2 only if the list has no decimal comma, and either commas
separate its cells or another figure, such as 0.5, shows that the point is the
decimal mark. Otherwise it is an error too.

## Dates and formulas

Spreadsheets turn some entries into dates: 1.5 becomes 01-May, for example. A
number or a tag that looks like a date is an error. Format the column as text,
and type the cell again. A date that was saved as its serial number, such as
46143, cannot be told from a figure. The check warns of a tag or description
that a failed formula has left, such as #REF!.

An apostrophe marks a tag or description as text if it looks like a date, or
starts with =, +, - or @ as a formula does. *mtl838ctl export* writes that
apostrophe, and the daemon removes it.

# AFTER AN UPGRADE

Earlier builds knew fewer titles, took no units from a second row of the header,
and read the range of a 4-20 mA input as milliamps. So the same list can now
give other ranges and alarms.

An upgrade does not rescale a running plant. Each such input keeps the settings
that it had, through restarts and reloads. The daemon stays healthy, and
*mtl838ctl status* names each difference as a warning. The commands that read
only the file, such as *report*, show the new reading.

Compare the differences with the ranges in the master. Then do one of these:

- Run *mtl838ctl apply* to take the new reading for a receiver. This also undoes
  what masters have written to its settings.
- Change the list or *io_columns* so that it gives what the plant has, and
  reload.

An edit of the type, range, limits or safety that an input is running on gives
that whole row the new reading at once. An edit of a receiver's *data_format*,
*units* or *output* can do that for all its rows. *mtl838ctl diff* shows it
beforehand.

A standby with *follow* takes the new reading when its primary does. If its
warnings stay, run *apply* there too. Without *follow*, run it on both boxes.

# LIMITS

[- Size of the file
:[ 16 MiB
|  Size of a row
:  64 KiB
|  Columns
:  702 (A to ZZ)
|  Filled rows above the header
:  100
|  Length of a tag
:  47 bytes
|  Length of a unit
:  23 bytes
|  Length of a description
:  255 bytes

# SEE ALSO

*mtl838d.conf*(5), *mtl838d*(8), *mtl838ctl*(1)

The files _io-list.conf_ and _io-list.csv_ in _/usr/share/doc/mtl838d/examples_
are a complete example.
