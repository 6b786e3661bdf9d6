mtl838ctl(1)

# NAME

mtl838ctl - commission, watch and migrate MTL838B-MBF receivers

# SYNOPSIS

*mtl838ctl* [*--runtime-dir* _DIR_] [*--json*] _COMMAND_ [_OPTION_]...

# DESCRIPTION

*mtl838ctl* shows and changes the settings and the state of receivers. It does
the work of the vendor's program PCS83, and the receiver can stay in service
meanwhile.

There are four kinds of command. They work with the running *mtl838d*(8), with a
configuration file alone, with a hardware MTL838B, or with any field device.
Each command has its own part under COMMANDS.

# WORKING WITH THE RUNNING DAEMON

The commands that talk to the daemon must be run by root, or by a member of the
group *mtl838d*. The daemon logs each change that you make, with your user id.

A command that reports covers all receivers, unless you choose one by its Modbus
address. If the daemon has several receivers, a command that changes a receiver
needs either an address or *--all*.

The daemon serves up to 16 such commands at the same time. If one more connects,
the daemon disconnects the one that has been idle for longest.

# WORKING WITH A CONFIGURATION FILE

The commands that read a configuration file, such as *report*, do not need the
daemon. Name the file after the command, or with *--config*. If you name none,
they read _/etc/mtl838d/mtl838d.conf_. The file needs only a *receivers*
section.

# WORKING WITH A HARDWARE UNIT

The commands that talk to a hardware MTL838B, called "the unit" here, act as its
Modbus master. Connect to one of the unit's RS-485 ports that has no other
master on it. Describe the connection with the options under LINE OPTIONS.

# NAMING AN INPUT

Where a command takes an _INPUT_, give it in one of these ways:

- Its tag, such as 10-TE-1003. This is the input's *label* in the
  configuration. Upper and lower case count only if two tags differ by nothing
  else.
- The receiver's address and the input's number, such as 1/3.
- Its number alone, if there is only one receiver or *--address* names one. For
  *inputs* and *monitor*, a number alone is a receiver's address instead.

If two inputs have the same tag, the command refuses it and names both.

# COMMON OPTIONS

Every command takes these options. They may stand before or after the command.

*--json*
	Print the report as JSON, for use in a script. *mtl838ctl-json*(5) lists
	the fields, which later releases keep. The command *monitor* does not take this
	option.

*--runtime-dir* _DIR_
	The folder in which the daemon has its socket. The default is
	*$RUNTIME_DIRECTORY* if that is set, and otherwise _/run/mtl838d_.

*--instance* _NAME_
	Work with the daemon of *mtl838d@*_NAME_*.service*. This selects that
	daemon's socket and its configuration file.

*--help*
	Print the list of commands, and exit. After a command, print that command's
	options and an example.

*--version*
	Print the version, and exit.

# LINE OPTIONS

These options describe the connection to a hardware unit or a field device. Give
either *--device* or *--connect*. By default, a serial line uses 9600 baud, 8N1 and RTU. The
serial options have the same meaning as the keys in *mtl838d.conf*(5).

*--device* _PATH_
	The serial device that is wired to the unit.

*--connect* _HOST_:_PORT_
	A Modbus TCP gateway or a device server that leads to the unit. If _HOST_ is
	a name, looking it up can take as long as the system's resolver allows. That
	time is not limited by *--timeout*.

*--framing* mbap|rtu|ascii
	The form of the frames with *--connect*. The default is mbap, which is Modbus
	TCP. For a transparent device server, which passes the bytes to its serial
	line unchanged, give the unit's mode: rtu or ascii.

*--timeout* _MS_
	How many milliseconds to wait for each reply. The default is 1000. A request
	that gets no reply is tried three times in all.

*--baud* _N_
	The baud rate. The default is 9600.

*--parity* none|odd|even
	The parity. The default is none.

*--data-bits* 7|8
	The number of data bits. The default is 8.

*--stop-bits* 1|2
	The number of stop bits. The default is 1.

*--mode* rtu|ascii
	The Modbus mode. The default is rtu.

*--echo*
	Use this if the adapter receives what it sends, as some two-wire adapters do.

*--rs485*
	Have the kernel switch the transceiver between sending and receiving, with
	the RTS signal. The polarity and the delays are the board's, or those that
	the daemon's keys have set since the boot. The mode stays on afterwards, with
	the transceiver at receiving.

# COMMANDS

## status

*mtl838ctl* *status* [_ADDRESS_]

Show the state of the running daemon. The report has each port with its counters
and reply times, and each source. For each receiver, it has the status word, the
CONFIRM gate, the highways and the transmitters.

The exit status is 0 if the daemon is healthy, 1 if it is degraded, and 2 if it
cannot be reached. The report starts with the cause of each problem, the worst
first, with the number of inputs that it affects and what to do. What follows from
a cause is not listed with it: a failed source is one line, however many
transmitters it fails. A fault or a warning makes the daemon degraded, and a
notice does not. See PROBLEMS.

Under the ports' counters, the report names each address that has been polled
three times in a row with no reply. On a four-wire line these include all other
slaves, since the daemon cannot hear them. It forgets such polls, and bad
frames, two minutes after the last one.

A receiver has a warning if masters have changed one register 20 times within 10
minutes, as a master does that writes a counter on every scan. Each change is
stored, which wears out an SD card or another flash disk. Stop that write in the
master, or keep the state directory on a disk that can bear it. The warning ends
10 minutes after the writes, and does not make the daemon degraded.

An alarm on an input does not make the daemon degraded.

A source that polls field devices has a part for each of its lines. The figures
count from the start of the source. A line has:

- its _load_: the share of the last 10 seconds that went on requests and on
  waiting for their replies;
- the time of a _round_, in which each module has its turn;
- _bad frames_, which are bytes that make no valid frame;
- _stray frames_, which are valid but were not due, such as late replies.

Each module, or highway adapter, has its requests, timeouts and exceptions. Each
retry counts as a request, so timeouts show a poor line before any reading is
lost. The reply time runs from the start of a request to the end of its reply,
and so includes the time on the wire. If the module gives no readings, the
reason follows.

*--address* _N_
	Show only this receiver. You can also write the number alone after the
	command.

Example:

```
mtl838ctl status
```

## inputs

*mtl838ctl* *inputs* [_ADDRESS_ | _INPUT_...]

Show each input of the running daemon: its label, its raw reading, its value in
engineering units, its register, its alarms and its age. The age is the time
since the input's last reading. Then come its range and its
low and high alarm limits, in the unit of its value, the module or chip that it is
wired to, and its description. See
*report* for the range of an input that has none in the file. If you name
inputs, only those are shown.

The cold junctions of the MTL831B transmitters follow, as CJ1 and CJ2.

A value that is not a live reading is marked. "drive" means that the input is at
its safety drive. "held" means that the safety drive is off, and the input keeps
its last value. "last" means that masters get that value with no flag: the input
has no data but is still in its grace time, or a filter holds back a step or a
fault. Beneath the table stands the reason for each such input, for example the
field module that does not answer.

"BACKUP" means that masters get the measurement of the input's backup, with no
flag. RAW is always that of its own sensor. Lines beneath the table say why it is
on its backup, which sensors are frozen, drifting or intermittent, and how many
spikes and short faults were kept from the master.

"FORCED" means that masters get a forced value. A line beneath the table gives
the real value, the time left, the user and the reason.

*--alarms*
	Show only the inputs that have an alarm or a force, whose transmitter has
	failed, that are on their backup, or whose sensor is in doubt.

*--address* _N_
	Show only this receiver. You can also write the number alone after the
	command.

Example:

```
mtl838ctl inputs --alarms
mtl838ctl inputs 10-TE-1003 2/7
```

## events

*mtl838ctl* *events* [_INPUT_]

List what has happened since the daemon started, oldest first, to the
millisecond. *mtl838d*(8) says under THE EVENT LIST what the daemon keeps.

If you name an input, you get its summary, and then its own events with those of
its transmitter and of its receiver's gate. With JSON output you get one event a
line, and no summary.

*--address* _N_
	Only the events of this receiver.

*--since* _TIME_
	Only the events from this time on. _TIME_ is a length of time before now,
	such as *90s*, *15m* or *8h*; or *today* or *yesterday*; or a local time,
	such as *2026-03-14* or *"2026-03-14 22:00:30"*. A time of day alone is the
	last such time, so *22:00* in the morning is last night. A length of time
	is right to one second, even if the clock has been stepped.

*--until* _TIME_
	Only the events up to this time, by the clock.

*--kind* _KINDS_
	Only these kinds, with commas between them: *problem*, *alarm*, *sensor*,
	*transmitter*, *highway*, *module*, *source*, *port*, *gate*, *write*, *force*, *reload*,
	*store* or *daemon*.

*--severity* *info*|*notice*|*warning*|*error*
	Only the events of this severity or worse.

*--last* _N_
	Only the last _N_ of the events that match.

*--chatter*
	Show each change of a chattering alarm. Without this you get its first
	changes and then a count, as in the log.

*--follow*
	Go on to show new events as they happen, until you press Ctrl-C. If the
	daemon stops, the command waits for it.

*--summary*
	Show no events, but a row for each input that is not spare. OPEN, HIGH and
	LOW count its alarms, and FAILED the failures of its transmitter. LAST FAULT
	is when it last went open or its transmitter failed. LOWEST and HIGHEST are
	of measured values, and never of forced, held or driven ones. They are of the
	input's own sensor, before its filters. If any input has filters, SPIKES and
	SHORT FAULTS count what those kept from the master.

	The row begins anew, at SINCE, when the daemon starts, and when the input's
	label or type or the receiver's units change. Nothing is counted while the
	CONFIRM gate is closed.

Examples:

```
mtl838ctl events --since 22:00
mtl838ctl events 10-TE-1003 --follow
mtl838ctl events --kind write,force,reload --since yesterday
```

## monitor

*mtl838ctl* *monitor* [_ADDRESS_ | _INPUT_]

Show one receiver's inputs on the full screen, and keep them up to date. Each
input also has a small trend. Each trend is scaled to that input's own recent
range, so you cannot compare the heights of two trends. The top line has the cold
junctions. If you name an input, its row is brought into view and marked.

Values are marked as in *inputs*. The bottom line counts the inputs that are
forced or on their backup. For a sensor in doubt, "frozen", "drifting" or
"intermittent" takes the place of its trend.

Use the up and down keys to scroll, and the left and right keys to change to
another receiver. Press q to quit.

Each receiver keeps its trends while you look at another. Those of the three
that you left last go on growing. The others show one gap for the time away.

*--address* _N_
	The receiver to show. You can also write the number alone after the command.

*--interval* _SECONDS_
	The time between updates, from 0.05 to 3600. The default is 1.

Example:

```
mtl838ctl monitor --address 1 --interval 0.5
```

## trace

*mtl838ctl* *trace*

Show each Modbus frame on the running daemon's ports, decoded, as it passes.
Each frame has its time, and the gap since the previous frame on the same port.
The times are taken in the daemon, so they include any delay in the adapter.

*--port* _NAME_
	Show only the frames on this port.

*--source* _NAME_
	Show the frames between this source and its field devices, instead of those
	on the ports. If you also give *--port*, both are shown. A line of the source
	is named as in field/1. A request that gets no reply in time is shown again,
	marked "timeout". A frame that was not due is marked "stray". The echo of a
	request is not shown.

*--address* _N_
	Show only the frames with this address. This is the address as it is sent on
	the line, including any *address_offset*. It may be that of another slave.

*--count* _N_
	Stop after this many frames. Without it, press Ctrl-C to stop.

*--pcap* _FILE_
	Also write the frames to a capture file for Wireshark. All frames are written
	as Modbus TCP, so Wireshark decodes them without any setting. The master on
	the first port appears as 192.0.2.1, the master on the second port as
	192.0.2.2, and so on. The lines of a source follow in the same way, with the
	daemon as their master. The file contains no check bytes, bad frames or
	timeouts.

Example:

```
mtl838ctl trace --port A --pcap bus.pcap
```

## shadow

*mtl838ctl* *shadow* [_ADDRESS_]

Show how the replies of real units compare with those that the daemon would have
given. It needs a port with *role* = "listen"; see *mtl838d.conf*(5). For each
receiver, the report has:

- each kind of request, how often the unit answered it, and whether the daemon
  would have given another kind of reply, such as an exception;
- each register, status bit and alarm that differed, with its tag, both values
  and the time;
- each value that agreed, at the moment of its largest difference;
- the registers, inputs and functions that the master never asked for, about
  which the report proves nothing;
- the inputs that are forced, or were during a comparison, since their values
  were not measured;
- the settings that would remove a difference, ready to copy into the receiver's
  entry: *status_register*, *numerand_divisor*, *numerand_order*,
  *write_protect*, *write_protect_exception*, *checksum* or *revisions*.

A source that polls reads each module once a round, so our value can be a round
older than the unit's reply. The daemon therefore looks back for a round and a
quarter, but no longer than *stale_after_ms*, and on to the unit's reply before
that. It takes the longest of the running round and the last two.
Our value, alarm or status bit agrees if it lies between the lowest and the
highest that the unit gave in that time. Otherwise the difference is how far it
lies outside. So an offset that is smaller than the movement in that time shows
only when the process rests. The report gives the time. The *file* and *iio*
sources have no rounds, and are compared with the last reply alone.

The unit and the daemon also scan their inputs at different moments. So a
difference in a value, an alarm or the status counts only if it lasts: always if
it lasts 10 s, and never if it lasts less than 5 s or is seen in just one poll.
If the daemon looks back for more than 5 s, both times grow in proportion. Shorter
ones are listed as brief. Something that has never agreed counts at once, and so
does any difference in a setting or in the kind of reply. A request that the
unit has never answered counts too.

The counters of function 08 are not compared. Nor is a read while the daemon is
waiting for its transmitters, or is storing a write. Up to 128 kinds of request
are listed for a receiver; further ones are compared, and share one line.

The findings outlast a reload and a restart, and can still be shown after the
change-over. The daemon stores them when it stops, and at intervals that grow from
a second to 15 minutes. A power cut loses at most the last interval. They are not
part of a backup, and *restore* puts them aside. If their file is corrupt or from a
later release, the daemon logs that, keeps it under another name and starts again.

If you edit a receiver's settings or give it another source, its findings stay.
The report then says when that was, and how many replies were compared before.
The receiver does not count as agreed until a reply has been compared since.
Labels, descriptions and a master's writes are no such edit. A different receiver
at the address of a removed one starts with no findings.

The exit status is 0 if every receiver was compared and agreed, and otherwise 1.

*--address* _N_
	Show only this receiver. You can also write the number alone after the
	command.

*--tolerance* _X_
	How much two values may differ, in output units. The default is 0.1 in the
	floating-point formats, and 1 in the others. It applies to all that has been
	heard, so you can try several.

*--clear*
	Forget the findings, also the stored ones, and start again. Do this after you change a setting.

Example:

```
mtl838ctl shadow --tolerance 25
```

## metrics

*mtl838ctl* *metrics*

Print the running daemon's counters, states and input values in the Prometheus
text format. An input has a value only while its reading is live, so not in its
grace time, nor while a filter holds it back, nor behind a closed CONFIRM gate. A cold junction has a value in
*mtl838d_cold_junction_value* only while it is live and the gate is open. If the daemon cannot be
reached, the metrics are still written, and *mtl838d_up* is 0.

Every port has *mtl838d_port_open*. A TCP port also gives that value as
*mtl838d_port_listening*, which tells it from a serial port.

*mtl838d_problem_affected_inputs* has a sample for each cause, with its _kind_,
its _severity_ and its subject as labels. Alert on its presence, since its value
can be 0.

While an input is forced, *mtl838d_input_forced* is 1, and
*mtl838d_input_forced_value* and *mtl838d_input_force_left_seconds* describe the
force. *mtl838d_input_value* stays the real measurement.

An input with filters has *mtl838d_input_spikes_total* and
*mtl838d_input_short_faults_total*, which count what was kept from the master.
One with a backup has *mtl838d_input_on_backup*. While that is 1,
*mtl838d_input_value* is the backup's measurement.

A port of a pair has *mtl838d_pair_answering*, the number of receivers whose last
read the _box_ "primary" or "standby" answered. It also counts
*mtl838d_pair_takeovers_total*, *mtl838d_pair_missed_turns_total* for requests
that this box came to too late, and *mtl838d_pair_short_timeouts_total* for
those that the master gave up early. A standby has *mtl838d_standby_ready*, and
with *follow* *mtl838d_standby_follow_age_seconds*. A box that a standby has
followed has *mtl838d_pair_followed_age_seconds*.

The metrics of the field side have the labels _source_ and _line_. Their names
begin with *mtl838d_line_*, or with *mtl838d_module_* for those that also have
the label _module_. They are the figures that *status* describes.

*--address* _N_
	Include only this receiver.

*--output* _FILE_
	Write to this file. The file is replaced in one step, so that the textfile
	collector of node_exporter never reads half of it.

Example:

```
mtl838ctl metrics --output /var/lib/prometheus/node-exporter/mtl838d.prom
```

## dump

*mtl838ctl* *dump* [_ADDRESS_]

Print the settings that the running daemon's receivers have now, including any
changes that a master has written. The output is a *receivers* section that you
can use in a configuration file.

*--address* _N_
	Print only this receiver. You can also write the number alone after the
	command.

Example:

```
mtl838ctl dump > receivers.conf
```

## diff

*mtl838ctl* *diff* [_ADDRESS_]

List the differences between the settings in the running daemon and those in its
configuration file, as that file is now on the disk. Run this after you edit the
file and before you reload, to see what the edit would change. The exit status
is 1 if there are differences.

Each setting of a receiver is shown with its input's tag, in engineering units,
and with the registers that differ beneath it. Settings that have no register,
such as *trim* and *spare*, are compared too. If a master has written a setting,
the row says whether a reload keeps or replaces that write.

The keys of ports and sources are compared as they are written, so a key that
you add is listed even if it has its default value. Entries of a list count from
1, as in modules[2].address. A device profile is listed if it has been edited
since the daemon read it.

*--address* _N_
	Compare only this receiver, and no ports or sources. You can also write the
	number alone after the command.

*--config* _FILE_
	Compare with this file instead of the daemon's own. If it has no ports, only
	the receivers are compared.

Example:

```
mtl838ctl diff
```

## confirm

*mtl838ctl* *confirm* [_ADDRESS_]

Open the CONFIRM gate of a receiver in the running daemon, and set its CSUMREF
register to its present checksum. While the gate is closed, the receiver gives
no values to a master. Check that the settings are right before you confirm
them, for example with *diff*.

On a standby, this also makes it answer although it differs from the primary. On
a primary that has lost its database, it makes the standby give up its copy. See
the guide standby.md.

*--address* _N_
	The receiver to confirm. You can also write the number alone after the
	command.

*--all*
	Confirm every receiver.

*--yes*
	This has no effect, because the command asks no question.

Example:

```
mtl838ctl confirm --address 1
```

## apply

*mtl838ctl* *apply* [_ADDRESS_]

Give a receiver in the running daemon the settings of the configuration file
again, and open its CONFIRM gate. This undoes a master's changes to those
settings.

The command uses the file as the daemon last loaded it. If you have edited the
file since then, use *reload*.

It also gives the receiver the new reading of its I/O list; see AFTER AN UPGRADE
in *mtl838d-io-list*(5).

*--address* _N_
	The receiver to change. You can also write the number alone after the
	command.

*--all*
	Change every receiver.

*--yes*
	This has no effect, because the command asks no question.

Example:

```
mtl838ctl apply --address 1
```

## reset

*mtl838ctl* *reset* [_ADDRESS_]

Give a receiver in the running daemon the factory's settings for the type of its
first transmitter. Masters see the change at once, so the command asks you
first. To return to the settings of the configuration file, use *apply*.

*--address* _N_
	The receiver to reset. You can also write the number alone after the command.

*--all*
	Reset every receiver.

*--keep-format*
	Do not change the data format.

*--yes*
	Do not ask first.

Example:

```
mtl838ctl reset --address 1 --keep-format
```

## reload

*mtl838ctl* *reload*

Make the running daemon read its configuration file again. If the file has
errors, the command prints them and exits with 78, and the daemon continues with
its old configuration.

Otherwise the command prints each setting that the edit has changed, with its
tag and its old and new value. It then prints each write of a master's that the
file has replaced; see *mtl838d*(8). Each list has up to 2000 entries. The log
has all of them, and your user id. To see this before it happens, use *diff*.

Example:

```
mtl838ctl reload
```

## force

*mtl838ctl* *force* _INPUT_ _VALUE_

Replace an input's measurement for a time, to test a loop or while a sensor is
out of service. The receiver must have *allow_force*. The forced value goes
through the input's scaling and alarms, but not its trim. It also stands in for
a transmitter that has failed. _VALUE_ is one of these:

- A number in the input's unit, such as *150*, or with a unit, such as *302F*.
- A share of the input's range, such as *50%*.
- *hold*, which keeps the present value. The input must have a live one.
- *open*, which acts as a broken sensor: the open alarm and the safety drive.

A master cannot tell that a value is forced, unless the receiver has
*force_flag*. So a force is logged with its user and reason, and makes *status*
degraded. *status*, *inputs*, *monitor* and *metrics* show it beside the real
value. To change or extend a force, force the input again.

A force ends when you release it, or when its time is up. It also ends if the
receiver loses *allow_force*, or if the file makes the input spare or gives it
another tag or type.

A master's download passes through the factory's settings. So if a master changes
the input's type or removes its transmitter, the force is only suspended. It
applies again as soon as those are back, and else ends a minute after the last
write. Meanwhile *status* names it, and *release* ends it.

On a pair, give the command to the primary. A standby with *follow* and
*allow_force* copies the force, and its release. Otherwise the command warns, and
you must give it on both boxes.

A force outlasts a restart. Setting the clock back does not extend it, and
setting the clock past its end ends it. Each restart may shorten it by 1% of its
time and a second, but by no more than 10 minutes. So it ends even on a computer
that has no clock and restarts again and again. If the daemon cannot write to
its state directory when it starts, the force ends.

*--for* _TIME_
	How long the force lasts, such as 90s, 8h, 1h30m or 2d. The default is 15m,
	and the most is 30d.

*--reason* _TEXT_
	Why the input is forced, in at most 200 bytes.

*--yes*
	Do not ask. The command asks only at a terminal, and only if another input
	is running on this one as its *backup*, since that input is then flagged.

*--address* _N_
	Look for the input in this receiver only.

Example:

```
mtl838ctl force TE-301 150 --for 8h --reason 'sensor removed'
```

## release

*mtl838ctl* *release* [_INPUT_]

End a force, so that masters get the real measurement again. Nothing of the
forced value remains, even if the sensor is open. It is no error if the input is
not forced. If the disk does not take the change, the input is still released,
but the command exits with 1, because a restart could bring the force back.

*--all*
	Release every forced input.

*--address* _N_
	Act on this receiver only.

Example:

```
mtl838ctl release TE-301
```

## loop-check

*mtl838ctl* *loop-check* _INPUT_...

Prove that each input reaches the master's display, and write a record to sign.
The receiver must have *allow_force*. The command asks before it starts, because
masters get false values and alarms, and may act on them.

It forces one input at a time to 0, 25, 50, 75 and 100% of its range, and then
to a break. A switch has two steps, closed and open. Each step shows the
register and the alarms to expect, and how long ago a master on each port read
that register. Answer *y* to pass the step, *n* to fail it, *s* to skip it or
*q* to quit. Text after the letter goes into the record as a note. A step cannot
pass until a master has read it.

The input is released however the command ends, even if it is killed or the
daemon restarts. A step with no answer expires after 15 minutes, which also
covers a remote session that hangs. The record keeps each verdict given so far.

A force bypasses the filters and the backup, so the check proves neither those nor
the sensor. If an input is on its backup, its steps and the result say so. The
command refuses an input that another is running on as its backup, since the
force would take that one's value away.

The check stops at an input whose type, range, limits, safety drive or register
has changed since the check began. Start it again after such an edit.

The exit status is 0 if every step passed, and 1 otherwise. With *--json*, the
questions go to standard error, and the report has the *result* and the *steps*
of each input.

*--record* _FILE_
	Write the record to this file, which must not exist yet. The default is
	_loop-check-DATE-TIME.txt_ in the current folder.

*--all*
	Check every input that is not spare.

*--low* _X_, *--high* _X_
	The values at 0% and 100%, in the input's unit, in place of its range. An
	input with no range needs them.

*--address* _N_
	Look for inputs in this receiver only.

*--yes*
	Start without asking. The verdicts are still asked for.

Example:

```
mtl838ctl loop-check TE-301 TE-302 --record reactor-3.txt
```

## report

*mtl838ctl* *report* [_FILE_]

Print all the settings of the receivers in a configuration file. Each transmitter
has two tables. The first gives each input's range, limits, deadband and trim in
engineering units. The second gives the values as the registers hold them, so
they include any rounding by the data format. For a source of the modbus,
mtl838b or iio plugin, the first also gives each input's module and terminal, or
its chip.

A third table follows if a scan time is known or a filter delays an input. SCAN is
the sensor's scan time, and HOLD the longer of *spike_ms* and *open_delay_ms*. TO
REGISTER and TO ALARM are the worst delays from a step in the process; see "The
scan time, and the worst delay" in *mtl838d.conf*(5). With an unknown scan time,
they count from the reading's arrival.

"0 to 600 C as 6400 to 32000" is a range with its outputs. An input that is
scaled by its registers, as a cloned one is, has no range in the file. It is
shown with the measurements that give the lowest and the highest output of the
data format, or 0 and 100 in a floating-point format. "unscaled" means that the
output is the measurement itself.

*--address* _N_
	Print only this receiver.

*--config* _FILE_
	Another way to name the file.

*--data-dir* _DIR_
	The folder that has the supplied _profiles_, as for *read*.

Example:

```
mtl838ctl report plant.conf
```

## scale

*mtl838ctl* *scale* [_FILE_]

Show how inputs are scaled. For each input in a configuration file that has a
*signal* and an *output* range, the command prints the scaling registers: their
values, and the 16-bit words that hold them. It also works out the output for
one signal, as an example.

*--address* _N_
	Show only this receiver.

*--config* _FILE_
	Another way to name the file.

*--input* _INPUT_
	Show only this input, even if it has no range. See NAMING AN INPUT. A number
	alone means that input of every receiver.

*--example* _X_
	The signal for the worked example. The default is the middle of the range.

You can also work out a scaling without a file. Then give both *--signal* and
*--output*.

*--signal* _ZERO_,_FULL_
	The measurement at zero and at full scale.

*--output* _ZERO_,_FULL_
	The output at zero and at full scale.

*--type* _TYPE_
	The input type, as in *mtl838d.conf*(5). The default is mv.

*--format* _FORMAT_
	The data format, as in *mtl838d.conf*(5). The default is ieee.

*--units* C|F|K
	The unit of temperature. The default is C.

Example:

```
mtl838ctl scale --type K --format unsigned16 --signal 0,100 \\
    --output 6400,32000 --example 21
```

## map

*mtl838ctl* *map* [_FILE_]

Print the registers of the receivers in a configuration file as CSV, for the
person who configures the master. Each row gives:

- the receiver, the register's name, and the input's label;
- the location, such as 30015, and the wire address, such as 14;
- the number of registers, the data type and the word order;
- two register values, and the two measurements that they stand for, from which
  the master can scale the value;
- the units, and any notes;
- the low and high alarm limits in those units, and the input's description.

A spreadsheet would treat a label such as =A1 as a formula. Such a label is
written with an apostrophe before it.

*--address* _N_
	Print only this receiver.

*--config* _FILE_
	Another way to name the file.

Example:

```
mtl838ctl map plant.conf > registers.csv
```

## export

*mtl838ctl* *export* [_FILE_]

Print the inputs of the configuration _FILE_ as an I/O list in CSV. See
*mtl838d-io-list*(5). Read back with *io_list*, it gives the same registers, bit
for bit. Do not redirect the output to the list that _FILE_ names, because the
shell empties that list first.

An input with no range, such as a cloned one, has its scaling in the columns
input_zero, gain and output_zero. Alarm limits are in the input's own unit
wherever such a figure gives the same registers. To include what masters have
written, export the output of *dump*. This command has no JSON form.

*--address* _N_
	Print only this receiver.

*--config* _FILE_
	Another way to name the file.

## columns

*mtl838ctl* *columns* [_FILE_]

Show how the I/O list of the configuration _FILE_ is read: each column with a
sample and its meaning, or why it is not used, and the first 200 rows that are
skipped. It shows that even if the list has errors, and then exits with 78.

*--config* _FILE_
	Another way to name the file.

## clone

*mtl838ctl* *clone* _LINE-OPTION_... *--address* _N_

Read the settings of a hardware unit, and print them as a *receivers* section.
That section reproduces the unit's registers 40016-40384 exactly. Its
transmitters take their readings from a source with the name "field", which you
must add to the configuration, or have printed with *--with-source*.

The section also has the unit's CHECKSUM and revisions, so that a master sees the
same identity. See *checksum* and *revisions* in *mtl838d.conf*(5). These cannot
be read while the unit's CONFIRM gate is closed.

The command only reads, and changes nothing in the unit. It warns you if the
unit's CONFIRM gate is closed, because the settings may then be wrong.

A master on the unit's other port may write while the command reads. So the
command reads the settings at least twice, and the checksum between the
requests. If anything changes, it waits a second and starts again. After five
tries it prints no settings, also for the rest of a range, and exits with 1.
Writes to the spare registers 40003-40015 do not count as a change.

The unit does not count its changes. A master that keeps changing a value and
changing it back, in step with the readings, can therefore go unnoticed. This is
most likely when the gate is closed and the checksum mode is manual, because no
checksum then follows the settings. In that case the command reads them at least
four times.

It takes the options under LINE OPTIONS, and these:

*--address* _N_
	The unit's Modbus address on the port that you use. This is required.
	It may also be a range or a list, such as 1-12 or 1-4,7.

	With a range, each receiver gets its own transmitter numbers: receiver _N_
	has up to four, from 4 x _N_ - 3. So the clones of several ranges can go into one file.
	A range of one, such as 5-5, is allowed. With a plain number, the
	transmitters are numbered from 1.

	An address where no MTL838B answers is named and left out. The exit status is
	then 1.

	A unit's switches can give its port B the address of port A plus 32. If all
	the units that answer in a range are at 33 to 63, each receiver gets its
	unit's address less 32. A comment then tells you to set *address_offset*.

*--receiver* _N_
	The address to write in the *receivers* section. The default is the unit's
	address.

*--with-source*
	Also print a *sources* section, whose mtl838b source reads these units on this
	line. With a *ports* section, that is a whole configuration. If three rounds of
	the units would take more than 5 s, it sets *stale_after_ms* to that time.
	Through a gateway, it sets *timeout_ms* to *--timeout*, and takes the speed of
	the units' line from *--baud*.

Example:

```
mtl838ctl clone --device /dev/ttyUSB0 --address 1 --parity odd > unit.conf
```

## push

*mtl838ctl* *push* [_FILE_] _LINE-OPTION_... *--address* _N_

Write the settings of a receiver in a configuration file to a hardware unit, or
those of several receivers to several units. Before it changes any unit, the
command does this:

. It listens for 3 seconds. If it hears another master on the line, then or while
  it reads, it writes nothing and exits with 2. That includes a running daemon
  that reads the units. It cannot hear a master on a unit's other port, nor one
  behind a Modbus TCP gateway.
. It reads every unit. If one does not answer, it writes to none.
. It shows what would change, and asks you whether to go on. For a range, or for
  many changes, it shows one line for each unit.
. It saves the units' settings in a new file; see *--save*.
. It looks for locked units, by writing to 40017 of each the value that is there.
  If any is locked, it names them all, deletes the new file and exits with 1.

Then it takes the units one after another, and stops at the first that fails:

. It writes the settings.
. It reads them back.
. It confirms the unit, but only if all the settings match.
. It reads them once more, in case another master has written meanwhile.

Each reading is checked as for *clone*. If a master changes the settings while
the question waits for your answer, nothing is written, and the exit status is 1.

*The unit gives no values from the first write until it is confirmed.* This
keeps a master on the unit's other port from reading values with half-written
scaling. To close the unit's CONFIRM gate, the command writes the data format
first. If the format is to stay the same, it changes the format and then changes
it back.

It takes the options under LINE OPTIONS, and these:

*--address* _N_
	The unit's Modbus address on the port that you use. This is required.
	It may also be a range or a list, such as 1-12 or 1-4,7. Each unit then gets
	the receiver with its address. A unit at 33 to 63 that has no such receiver
	gets the one whose address is 32 less. The JSON report then has a list of
	"units".

*--receiver* _N_
	Which receiver in the file to write to a single unit. The default is the
	file's only receiver, or else the one that a range would give it.

*--save* _FILE_
	Where to save the former settings. The default is _before-push-DATE-TIME.conf_
	in the current folder. If that folder cannot be written, the file goes to
	$TMPDIR, or else to _/var/tmp_. The command prints the name, and JSON has it
	as "saved". It never replaces a file: if _FILE_ exists or cannot be written,
	no unit is changed, and the exit status is 73.

	To put the settings back, push that file with the same *--address*, and
	without *--receiver*. It does not hold the spare registers 40003-40015, which
	*push* does not change.

*--listen* _SECONDS_
	How long to listen for another master first, from 0 to 3600. The default is 3.
	Make it longer than the longest pause of any master that may be on the line.

*--verbose*
	List every setting that would change, with both values and its registers.

*--config* _FILE_
	Another way to name the file.

*--yes*
	Do not ask first. With JSON output, nothing is written unless you give this
	option.

Example:

```
mtl838ctl push unit.conf --device /dev/ttyUSB0 --address 1
```

## compare

*mtl838ctl* *compare* _LINE-OPTION_... *--address* _N_

Read a hardware unit and the running daemon, and list where they differ. The
settings, the status and the alarms must be exactly the same. The measured
values may differ by up to the tolerance. The revisions, the checksums and the
status bit "configuration changing" are not compared. The exit status is 1 if
there are differences.

The unit's settings are read as for *clone*. If a master changes them later,
they are read again, and that comparison is repeated.

It takes the options under LINE OPTIONS, and these:

*--address* _N_
	The unit's Modbus address on the port that you use. This is required.
	It may also be a range or a list, such as 1-12 or 1-4,7. The units are then
	compared one after another. A unit that does not answer, or that has no
	receiver in the daemon, counts as a difference.

*--receiver* _N_
	Which of the daemon's receivers to compare. The default is its only receiver,
	or else the one with the unit's address. For a unit at 33 to 63 that has no
	such receiver, it is the one whose address is 32 less.

*--tolerance* _X_
	How much two values may differ, in output units. The default is 0.1 in the
	floating-point formats, and 1 in the others.

*--count* _N_
	How many times to compare. The default is 1.

*--interval* _SECONDS_
	The time between two comparisons. The default is 1.

Example:

```
mtl838ctl compare --device /dev/ttyUSB0 --address 1 --tolerance 25 --count 10
```

## survey

*mtl838ctl* *survey* *--device* _PATH_

Listen to a serial line that is in service. It finds the baud rate, the parity
and the mode. Then it records the polls, and lists the addresses that answer,
those that do not, and each poll with its registers, period and reply time. Last
it prints an entry for *ports*, with *role* = "listen". Ctrl-C ends the
recording early.

It never sends, and it opens the device only at its start. If RTS switches your
transceiver, give *--rs485*; see *role* in *mtl838d.conf*(5). The daemon must
not have the device open.

It tries the same settings as *scan*, the most common first. A setting takes as
long as the master needs for a few polls. A listener cannot count stop bits, so
check those in the master. The reply time runs from the end of the request to
the start of the reply. A USB adapter or a deep FIFO makes it uncertain by its
own delay. Up to 4096 different polls are listed.

The exit status is 1 if the line is silent or carries no Modbus frames.

*--device* _PATH_
	The serial device that taps the line. This is required.

*--seconds* _N_
	How long to record the polls, from 1 to 86400. It is also how long to wait on
	a silent line. The default is 30. Make it at least twice the longest period.

*--baud* _N_, *--parity* none|odd|even, *--data-bits* 7|8, *--mode* rtu|ascii
	What you know already. This shortens the search. *--baud* also takes a rate
	that would not be tried otherwise. The parity is tested even if you give it.

*--stop-bits* 1|2, *--rs485*
	These are used as given, and go into the entry.

Example:

```
mtl838ctl survey --device /dev/ttyUSB0 --seconds 60
```

## scan

*mtl838ctl* *scan* *--device* _PATH_

Find the Modbus devices on a serial line whose settings you do not know. The
command prints each device as it is found, and at the end a *read* command for
it. On a terminal, it shows what it is trying and how long the rest can take.
Press Ctrl-C to stop.

It tries the addresses 1 to 247 at these settings, likeliest first:

- 9600, 19200, 115200, 38400, 57600, 4800, 2400, 1200, 14400, 28800, 76800 and
  300 baud;
- no, even and odd parity;
- RTU, and ASCII with 7 and with 8 data bits.

Once it has found a device, it tries the other addresses at the same settings,
and ends. It leaves out, with a warning, settings that the adapter cannot do.

The command only reads. It recognises an Acromag module by its answer to
function 17, an ADAM-4118 by the model number in its register 40211, and an
MTL838B by registers that fit its manual. A receiver of *mtl838d* also counts as
an MTL838B.

*Use it only on a line with no master.* It listens first, and sends nothing if
it hears traffic at any baud rate. It also stops if it hears a master later. It
cannot know of a master that is silent for longer than *--listen*.

If it hears noise after a request, it listens again, and then repeats its last
requests with a timeout of 1 second. This finds a slow device. It also reports
an address that gives only damaged replies, as two devices with one address do.

The exit status is 0 if a device was found, 1 if none was or a master was heard,
and 2 if the line cannot be used.

*--device* _PATH_
	The serial device. This is required.

*--address* _N_[-_M_]
	Try only this address, or this range.

*--baud* _N_, *--parity* none|odd|even, *--data-bits* 7|8, *--mode* rtu|ascii
	Try only this setting. The baud rate may be one that is not in the list.

*--stop-bits* 1|2
	The stop bits to use. The default is 1. A device that is set to 2 usually
	accepts that, so the scan does not show which it has.

*--rs485*
	Have the kernel switch the transceiver between sending and receiving.

*--all*
	Go on to the other settings after a device has been found.

*--with-source*
	In place of the *read* commands, print a source for the Acromag and ADAM-4118
	modules that were found. They fill the transmitters in the order of their addresses.
	Comments give each module's receiver and inputs, and the receivers to declare.
	All other lines are comments too, so the output can be added to a
	configuration. In JSON, the text is in *source*.

*--function* 3|4
	The function that reads registers 1 and 2 at each address. The default is 3.
	An exception counts as an answer, so 4 is needed only for a device that
	ignores function 3.

*--timeout* _MS_
	How long to wait at each address, beyond the time on the wire, from 1 to
	1000. The default is 100.

*--listen* _SECONDS_
	How long to listen for a master. The default is 5.

Example:

```
mtl838ctl scan --device /dev/ttyUSB0
```

## read

*mtl838ctl* *read* _LINE-OPTION_... *--address* _N_ (*--register* _R_ | *--profile* _NAME_)

Read any Modbus device once, as its master. This needs no daemon and no
configuration. _/usr/share/doc/mtl838d/adding-a-module.md_ shows how to write a
profile with it.

With *--register*, it shows each register in hexadecimal, as bits, as a 16-bit
number and as text. It then shows the int32, float32 and float64 values that
begin at each register, in all four orders of words and bytes. A float is left
out unless it is 0, or its size is from 0.0001 to 10 million. The JSON report
has all the types of *mtl838d-profile*(5). If the device refuses a read, the
command reads in smaller pieces, to show which registers exist. The exit status
is 1 if none does.

With *--profile*, it shows each channel as the daemon would read it, and says why
an open channel is open. The exit status is 1 if the device refuses a read or
reports a fault of its own, and 78 if the profile or *--keys* has errors. An open
channel does not change the exit status.

It takes the options under LINE OPTIONS, and these:

*--address* _N_
	The device's Modbus address, or its unit id. This is required. It can be 0
	only with *--connect*, because on a serial line 0 is a broadcast.

*--register* _R_
	The first register, counted from 1 as in a profile. Without *--function*, you
	can also write it as manuals do: 30003 or 300003 for input register 3, and
	40003 or 400003 for holding register 3.

*--count* _N_
	How many registers to read, up to 1000. The default is 2.

*--function* 1|2|3|4
	Read coils, discrete inputs, holding registers or input registers. The
	default is 4.

*--profile* _NAME_
	A profile in _/etc/mtl838d/profiles_, or a supplied one. A name with a slash
	or a dot in it is the path of a file.

*--keys* _TEXT_
	With *--profile*: the keys that the module would state in the configuration,
	as in --keys 'unit = "C"; register_offset = 8;'.

*--data-dir* _DIR_
	The folder that has the supplied _profiles_. The default is
	_/usr/share/mtl838d_.

Example:

```
mtl838ctl read --device /dev/ttyUSB0 --address 247 --register 1 --count 10
```

## backup

*mtl838ctl* *backup* _FILE_

Write all that a new box needs to one archive: the configuration, its I/O list,
your own profiles, and each receiver's database. The databases hold what masters
have written. The daemon can stay in service, and the archive has every write
that it has acknowledged.

Forces, the findings of *shadow*, readings files, plugins of your own and the
history of *mtl838-web* are not in the archive. Keep the I/O list and the profiles in the configuration's
folder, or below it. A file outside that folder goes into the archive with a
warning, because *restore* will not write it.

The archive is an ordinary _.tar.gz_ file, which only you can read. It holds at
most 2048 files and 64 MiB.

*--config* _FILE_
	The configuration. The default is the file of the running daemon, or else
	_/etc/mtl838d/mtl838d.conf_.

*--state-dir* _DIR_
	The folder of the databases. The default is that of the running daemon, or
	else _/var/lib/mtl838d_.

*--yes*
	Replace an existing _FILE_ without asking.

Example:

```
sudo mtl838ctl backup /media/usb/unit-3.tar.gz
```

## restore

*mtl838ctl* *restore* _FILE_

Put the files of a backup on this box. Stop the daemon first.

The command checks the whole archive before it writes anything. It refuses an
archive that is damaged, that was changed after the backup, or that a newer
release made. It names the fault, and exits with 65.

It then lists what it will do with each file. It also lists the files on this
box that are not in the archive, but that would change what the daemon serves.
It will rename these:

- A file in _profiles_ with the name of a profile that the restored
  configuration uses, in capital or small letters. It would take the place of
  the profile that the other box used. Other profiles stay. If several daemons
  run on this box, they share that folder.
- Every stored database that the archive lacks, also those of removed receivers.
- All stored forces. A restored box starts with no input forced.
- All stored findings of *shadow*.

The command asks before it replaces or renames a file. Each such file is kept,
with _.before-restore_ added to its name. If that name is taken, a number is
added too, as in _.before-restore-2_. In JSON output, *kept_as* gives the name.

The command writes only to the configuration's folder and to the state
directory. If the configuration needs a file from outside these, and this box
does not have it, the command tells you what to copy, and exits with 1.

Afterwards, check that the serial devices have the same names on this box, and
start the service.

*--config* _FILE_
	Where to put the configuration. The default is _/etc/mtl838d/mtl838d.conf_.

*--state-dir* _DIR_
	Where to put the databases. The default is _/var/lib/mtl838d_.

*--yes*
	Replace and rename files without asking.

Example:

```
sudo mtl838ctl restore /media/usb/unit-3.tar.gz
sudo systemctl enable --now mtl838d
```

# PROBLEMS

The daemon works out what is wrong. *status*, *metrics*, *events*, systemd's
status line and the web page all show the same causes. A cause that has stood
for 2 s is an event of the kind "problem", and so is its end.

*reload-failed* (warning)
	The last reload failed, and a restart would too.

*port-closed* (fault)
	A port is closed.

*master-silent* (fault)
	A master has been silent for longer than its port's *silence_warning_s*.

*wrong-line* (fault)
	A serial port has heard 10 bad frames in a row. Or it hears polls that nobody
	answers, and has had no request for its own receivers for 60 s, or none in its
	first 3 s.

*polling-stopped* (notice)
	A port was polled steadily for 5 s or more. It has now had no request for 5 s,
	and for four times its longest pause.

*other-master* (fault)
	Another master is polling on a field line.

*source-failed* (fault)
	All of a source's lines, modules or transmitters have failed.

*line-failed* (warning)
	One of a source's lines has failed, such as the adapter of one highway.

*module-failed* (fault)
	A field module gives no readings.

*unit-gate-closed* (fault)
	The CONFIRM gate of a hardware unit is closed, so its source gets no values.

*source-problem* (warning)
	A source reports something else, such as a hung chip or a module that is set
	for another sensor.

*highway-cut* (warning)
	Not every transmitter is heard on one highway.

*highway-lost* (warning)
	The same for one receiver. It is an effect.

*transmitter-failed* (fault)
	A transmitter has failed.

*transmitter-awaited* (warning)
	A transmitter has not reported yet.

*sensor-fault* (notice)
	A sensor is broken or shorted, or its reading is impossible.

*no-data* (notice)
	An input has no data, and no other problem explains that. An input with no tag
	that nothing feeds is left out.

*unusable-input* (notice)
	An input's settings make no value of what it gets.

*more-inputs* (notice)
	It counts the problems of the last three kinds beyond the first 100.

*on-backup* (warning)
	An input serves the measurement of its *backup*.

*intermittent-sensor* (warning)
	An input has kept three spikes or short faults from the master in ten minutes.

*frozen-sensor* (warning)
	A reading has not changed for its input's *frozen_after_s*.

*sensor-drift* (warning)
	An input differs from its backup by more than its *drift_limit*.

*more-sensors* (warning)
	It counts the problems of the last four kinds beyond the first 100.

*forced* (warning)
	An input is forced.

*force-suspended* (warning)
	A master's write has suspended a force.

*gate-closed* (fault)
	A receiver's CONFIRM gate is closed.

*store-failing* (warning)
	The state directory cannot be written.

*not-stored* (warning)
	The same for one receiver. It is an effect.

*flash-wear* (notice)
	Masters have changed one register 20 times within 10 minutes.

*former-reading* (notice)
	A receiver keeps its settings from before an upgrade, though its I/O list is
	now read differently.

*unit-differs* (notice)
	A receiver's settings differ from those of the hardware unit that it reads.

*shadow-differs* (notice)
	A listening port has heard replies that differ from ours.

*standby-answering* (warning)
	The standby of a pair is answering.

*short-timeout* (warning)
	In the last minute, a master has not waited for a pair's reply.

*standby-not-ready* (warning)
	The standby would not answer for a receiver, or only with exception 04.

*follow-failed* (warning)
	The standby cannot follow the primary.

*standby-stopped* (warning)
	A standby that followed this box has not done so for 10 s.

*same-role* (fault)
	Both boxes have the same role, or another box answers in this one's turn.

*timing-differs* (warning)
	The boxes differ in a port's timing.

*key-differs* (warning)
	The boxes differ in a key that has no register.

*force-differs* (warning)
	The boxes differ in a force.

*difference-confirmed* (warning)
	The standby differs, and a user has confirmed it.

*primary-lost-database* (fault)
	The primary has lost its database, and the standby has a copy.

*standby-has-less* (notice)
	A takeover would add a flag or change a force.

*receiver-missing* (notice)
	The primary has a receiver that this standby lacks.

# EXIT STATUS

*0*
	The command succeeded. The daemon is healthy, or a comparison found no
	differences.

*1*
	The daemon is degraded, or a comparison found differences, or the request was
	refused, or you answered no to the question. Also, a unit's settings keep
	changing while they are read, or *metrics* or *trace* cannot write its file.

*2*
	The daemon or the unit cannot be reached, or the unit's line has another master.

*64*
	There is a mistake on the command line.

*65*
	The archive is damaged, or of a newer release.

*66*
	The archive cannot be read.

*73*
	The archive, the state directory or the file of *push --save* cannot be created.

*74*
	The output cannot be written.

*78*
	The configuration file has errors.

# SEE ALSO

*mtl838d*(8), *mtl838d.conf*(5), *mtl838ctl-json*(5)

_/usr/share/doc/mtl838d/replacing.md_ describes how to replace a hardware unit,
step by step.
