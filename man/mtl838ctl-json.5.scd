mtl838ctl-json(5)

# NAME

mtl838ctl-json - the fields of the reports of mtl838ctl --json

# DESCRIPTION

Later releases keep each field on this page, with its type and meaning. They may
add fields, and values of a field such as *kind*. Do not match the words of a
sentence; use the fields beside it.

Each command but *monitor* and *export* prints one object. *events* and *trace*
print one a line. A command that fails prints its error on standard error, and
usually no object, so test the exit status.

A field is null where it has no value. It is absent only where this page says
"only". A name such as *gate.open* is the field *open* of the object *gate*. A
type in italics is described under OBJECTS.

Names that end in *\_s*, *\_ms* and *\_us* are in seconds, milliseconds and
microseconds. A "time" counts from 1970, in seconds unless its name says
otherwise. Inputs, transmitters and lines count from 1. A *label* is an input's
tag, and a *tag* is a receiver's.

For example, to list what is wrong:

```
mtl838ctl --json status | jq -r '.causes[].kind'
```

# COMMANDS FOR THE RUNNING DAEMON

## status

*state* (text)
	"healthy", "degraded" or "unreachable". With the last, there is only
	*problems* beside it.

*causes* (list of _cause_), *cause_count* (number)
	At most 200, the worst first, and the number of them all.

*problems* (list of text)
	A sentence for each fault and warning, effects included.

*version* (text), *uptime_s* (number), *config_file* (text), *state_dir* (text)
	Those of the daemon.

*reload_failed* (boolean)
	Whether the last reload failed.

*ports* (list of _port_), *sources* (list of _source_), *receivers* (list of _receiver_)
	Those in service.

*standby* (_standby_)
	Null unless this box is a standby.

*pair.followed_age_s* (number)
	The time since a standby last followed this box.

## inputs

*receivers* (list of _receiver with inputs_)
	Those that have a chosen input.

## events

*id* (number), *time_ms* (number), *age_s* (number)
	Its number in this run of the daemon, its time, and how long ago that was.

*kind* (text), *severity* (text)
	As *--kind* and *--severity* take them.

*message* (text), *message_id* (text)
	The sentence, and its MESSAGE_ID in the journal.

*receiver* (number), *transmitter* (number), *input* (number), *label* (text), *highway* (number), *source* (text), *module* (number), *port* (text)
	What it is about.

*alarm* (text), *raised* (boolean)
	"open", "high" or "low". *raised* is true at the start of an alarm or a
	problem, and false at its end.

*chatter* (boolean), *driven* (boolean)
	Whether the log left this change of an alarm out, and whether the input then
	had its safety value.

*cause* (text), *line* (number), *lasted_s* (number), *affected_inputs* (number)
	Only for the kind "problem": the kind of the cause, its source's line, how long
	it has stood, and the most inputs that it affected.

## events --summary

*inputs* (list of _input summary_)
	One for each input that is not spare.

## trace

*time_us* (number)
	The frame's time.

*port* (text), *source* (text), *line* (number)
	Where it passed: only the first, or only the other two.

*kind* (text)
	"received", "sent" or "garbage". On a source's line, also "timeout" or "stray".

*bytes* (text), *decoded* (text)
	The frame in hex, and in words.

*address* (number), *function* (number), *reply* (boolean)
	Only for a valid frame.

*dropped* (number)
	The frames that were left out before this one, since the command fell behind.

## shadow

With *--clear*, the object is empty.

*version* (text), *agree* (boolean)
	The daemon's version, and whether every receiver was compared and agreed.

*receivers* (list of _shadow receiver_)
	The findings.

## metrics

*NAME* (_metric_)
	One field for each metric, under its name.

## dump

*receivers.address* (number), *receivers.configuration* (text)
	A list, with each receiver's entry for the configuration file.

## diff

*receivers.address* (number), *receivers.changes* (list of _change_)
	A list, with the settings that differ in each receiver.

*receivers.differences* (list of _live register_)
	Its registers that differ.

*changes* (list of _change_)
	Those of the ports, the sources and the rest of the file.

## confirm, apply, reset

*receivers.address* (number), *receivers.result* (text)
	A list, with what was done to each receiver, in words.

## reload

*reloaded* (boolean), *messages* (list of text)
	Whether the file was taken, and its errors and warnings.

*user* (text)
	Who asked, as the log records it.

*changes* (list of _change_), *change_count* (number)
	At most 2000, and the number of them all.

*lost_writes* (list of _change_), *lost_write_count* (number)
	The same for the writes of masters that the file has replaced.

## force

*address* (number), *input* (_input_)
	The receiver, and the input as it is now.

*stored* (boolean)
	Whether the force is on the disk, and so outlasts a restart.

## release

*released.address* (number), *released.force* (_active force_)
	A list, with each force that has ended and its receiver. A force that was
	suspended has only *input* and *label*.

*stored* (boolean)
	Whether the release is on the disk.

## loop-check

*result* (text), *stopped* (text), *record* (text)
	"passed", "failed" or "incomplete"; why it ended early; and the record's file.

*inputs.address* (number), *inputs.input* (number), *inputs.label* (text), *inputs.steps* (list of _step_)
	A list, with each input that was begun, and its steps that were answered.

## backup

*archive* (text), *files* (list of text)
	The archive's path, and the names in it.

## restore

*made* (text), *release* (text)
	When the archive was made, and by which release.

*files.path* (text), *files.action* (text), *files.kept_as* (text)
	A list. The action is "same", "create", "replace", "leave" or "rename".
	*kept_as* is there only if a former file was kept under that name.

# COMMANDS FOR A CONFIGURATION FILE

## report

*file* (text), *date* (text), *version* (text)
	The file, the date of the report, and the command's version.

*ports.name* (text), *ports.location* (text), *ports.mode* (text), *ports.address_offset* (number)
	A list, with these fields of each _port_.

*receivers* (list of _configured receiver_)
	The file's receivers.

## scale

*receivers.address* (number), *receivers.data_format* (text), *receivers.inputs* (list of _scaled input_)
	A list, with the scaling of each receiver.

## map

*registers* (list of _map row_)
	The rows of the CSV form.

## columns

*file* (text), *header_rows* (list of number), *input_rows* (number)
	The I/O list, the first and last row of its header, and how many rows are inputs.

*columns* (list of _column_)
	From left to right.

*skipped_rows.row* (number), *skipped_rows.reason* (text), *skipped_rows.text* (text), *skipped_count* (number)
	A list of the first rows that were skipped, with why and their cells, and the
	number of them all.

# COMMANDS FOR A UNIT OR A DEVICE

## clone

*configuration* (text)
	What the command prints without *--json*.

*address* (number), *gate_open* (boolean)
	Only for one unit: its address, and whether its CONFIRM gate was open.

*units.address* (number), *units.receiver* (number), *units.gate_open* (boolean)
	Only for a range: a list of the units, each with the receiver that it becomes.

*missing* (list of number), *address_offset* (number)
	Only for a range: where no unit answered, and the offset that the port needs.

## push

For one unit, it has the fields of _pushed unit_.

*saved* (text)
	The file with the former settings. It is null if no unit was changed.

*units* (list of _pushed unit_)
	Only for a range. The object then has *confirmed* and *result* too, for them all.

## compare

For one unit, it has the fields of _compared unit_.

*units* (list of _compared unit_), *missing* (list of number)
	Only for a range: the units, and where none answered. Beside these there is
	only *agree*, which is false if a unit is missing.

## survey

*line* (text), *baud* (number), *data_bits* (number), *parity* (text), *mode* (text)
	The line's settings, as in "9600 8N1 RTU", and one by one.

*frames* (number), *bad_frames* (number), *unlisted* (number)
	The frames heard, and the requests for which *polls* had no room.

*answering* (list of number), *silent* (list of number)
	The addresses that were polled and answered, and those that did not answer.

*polls* (list of _surveyed poll_), *port* (text)
	Each kind of request, and a port's entry for the configuration file.

## scan

*end* (text)
	"finished", "interrupted", "master heard" or "line unusable".

*devices* (list of _device_), *damaged* (list of _line settings_)
	What answered, and where only damaged replies came.

*source* (text)
	Only with *--with-source*: the source for the configuration file.

## read

*address* (number)
	The device.

*function* (number), *registers* (list of _device register_)
	Only without *--profile*.

*profile* (text), *problems* (list of text)
	Only with *--profile*: its file, and what is wrong with the module.

*transmitters.transmitter* (number), *transmitters.failed* (boolean), *transmitters.channels* (list of _channel_), *transmitters.cold_junction* (_reading_)
	Only with *--profile*: a list of the transmitters that the module feeds.

# OBJECTS

## cause

*kind* (text), *severity* (text)
	As listed under PROBLEMS in *mtl838ctl*(1).

*since* (text)
	Its start in UTC, as in "2026-03-14T03:10:07Z". A restart of the daemon begins
	each cause anew.

*text* (text), *advice* (text)
	What is wrong, and what to do.

*affected_inputs* (number), *effects* (number)
	The inputs that it affects, and the further problems that it explains.

*source* (text), *line* (number), *module* (number), *port* (text), *receiver* (number), *transmitter* (number), *input* (number), *label* (text)
	Its subject. It has only those that apply.

## port

*name* (text), *role* (text), *read_only* (boolean), *address_offset* (number)
	As in the configuration.

*tcp* (boolean), *location* (text), *mode* (text)
	Whether it is a TCP port, its device or address, and its settings in words.

*open* (boolean), *problem* (text), *connections* (number)
	Whether it is open, why not, and its TCP clients.

*polled_age_s* (number), *master_silent* (boolean)
	The time since its last request, and whether *silence_warning_s* has passed.

*line_problem* (text), *unanswered_addresses* (list of number)
	What seems wrong with its line, and the addresses that are polled in vain.

*messages* (number), *errors* (number), *parity_errors* (number)
	Good frames for any address, bad frames, and characters with a parity or
	framing error.

*requests* (number), *replies* (number), *exceptions* (number), *dropped* (number)
	Requests for our receivers; replies, exceptions included; exceptions; and
	replies that could not go out in time.

*overheard* (number), *writes_followed* (number), *writes_missed* (number)
	Another slave's replies for our receivers, and the writes that it acknowledged
	which we did and did not carry out.

*reply_time_us* (_durations_), *pair* (_paired port_)
	From request to reply. *pair* is null unless it is a primary's or a standby's.

## durations

*last* (number), *mean* (number), *worst* (number), *total* (number)
	Each is 0 until there has been one.

## paired port

*answering.primary* (list of number), *answering.standby* (list of number)
	The receivers whose last read that box answered.

*takeovers* (number), *missed_turns* (number), *short_timeouts* (number)
	How often the standby began to answer, this box came too late, and the master
	gave up before this box's turn.

*master_timeout_ms* (number), *master_timeout_too_short* (boolean)
	The timeout that the master needs, and whether it has lately waited less.

*shallower_fifo* (_shallower fifo_)
	Null unless the driver reports a smaller FIFO than *fifo_bytes*.

## shallower fifo

*fifo_bytes* (number), *master_timeout_ms* (number)
	The setting that would do, and the timeout that the master would then need.

## standby

*ready* (boolean)
	Whether it would give the values of every receiver.

*not_ready.receiver* (number), *not_ready.reason* (text)
	A list of the receivers for which it would not.

*follow.primary* (text), *follow.problem* (text), *follow.age_s* (number)
	Whom it follows, why it cannot, and the time since it last read all of the
	primary's settings.

## source

*name* (text), *plugin* (text), *problem* (text)
	As in the configuration, and what it reports as wrong.

*live* (number), *failed* (number), *awaited* (number)
	Its transmitters in each state.

*lines* (list of _field line_)
	Empty unless it polls devices.

## field line

*line* (number), *location* (text), *mode* (text)
	Its number, its device or address, and its settings in words.

*open* (boolean), *problem* (text)
	Whether it works, and why not.

*rounds* (number), *round_time_us* (_durations_), *busy_us* (number), *load* (number)
	The rounds of polling and their times; the time spent on requests; and its
	share of the last 10 s, from 0 to 1.

*bad_frames* (number), *stray_frames* (number)
	Bytes that made no frame, and frames that were not due.

*modules* (list of _module_)
	Its modules, or its highway adapter.

## module

*address* (number), *state* (text), *problem* (text)
	The state is "awaited", "live" or "failed". The problem says why.

*requests* (number), *replies* (number), *timeouts* (number), *exceptions* (number), *failures* (number)
	Retries count as requests, and exceptions as replies too. A failure is each time
	that it stopped giving readings.

*reply_time_us* (_durations_)
	From the start of a request to the end of its reply.

## receiver

*address* (number), *tag* (text), *data_format* (text), *units* (text), *allow_force* (boolean)
	Its present settings.

*answering* (boolean)
	False while it waits for its transmitters after a start.

*status* (number), *status_words* (list of text), *checksum* (number)
	The STATUS register, the names of its set bits, and CHECKSUM.

*gate.open* (boolean), *gate.reason* (text), *gate.cure* (text)
	Whether the CONFIRM gate is open, why not, and what to do.

*store_failing* (boolean), *warnings* (list of text)
	Whether its database cannot be stored, and what else deserves attention.

*highways.highway* (number), *highways.state* (text)
	A list of two. The state is "ok", "lost" or "off".

*transmitters* (list of _transmitter_), *forces* (list of _active force_)
	In the order of their inputs.

*suspended_forces.input* (number), *suspended_forces.label* (text)
	A list of the forces that a master's write has suspended.

## transmitter

*transmitter* (number), *type* (text), *source* (text), *number* (number)
	Its place in the receiver, its type, and its source and its number there.

*state* (text), *age_s* (number)
	"awaited", "live" or "failed", and the time since its last readings.

## receiver with inputs

It has the fields of _receiver_.

*inputs* (list of _input_), *cold_junctions* (list of _cold junction_)
	The chosen inputs, and the cold junctions of its MTL831B transmitters.

## input

It has the fields of _served value_, and the fields of _range and limits_.

*input* (number), *label* (text), *description* (text), *type* (text), *safety* (text), *transmitter* (number), *wired* (_terminal_)
	Its settings.

*state* (text), *reason* (text)
	"live", "open", "failed", "awaited", "spare" or "forced", and why it has no
	reading. It is still "live" in the grace time and behind a closed gate, so use
	*quality* to tell whether the value is a measurement that masters get.

*quality.state* (text)
	That of its sensor: "reading", "sensor-fault", "no-data", "unusable" (by its
	settings), "transmitter-failed", "awaited" or "spare".

*quality.origin* (text), *quality.gate_open* (boolean)
	That of its value: "measured", "in-grace", "driven", "held", "backup",
	"forced" or "none". And whether masters can read it. "in-grace" is also for a
	last value that stands during *open_delay_ms* or *spike_ms*.

*raw* (number), *raw_unit* (text), *age_s* (number)
	The source's last reading, and the time since.

*value* (number), *unit* (text), *alarms* (list of text)
	The value in engineering units, and those of "open", "high" and "low" that are
	raised.

*force* (_active force_), *statistics* (_statistics_)
	*force* is null unless it is forced.

*filter* (_filter_)
	Null unless it has a key that guards against a bad sensor.

## filter

*unfiltered* (number), *spikes* (number), *faults* (number)
	What its own sensor measures. How many spikes and faults have been kept from
	the master.

*backup* (number), *on_backup* (boolean)
	The input that backs it up, and whether that is serving.

*intermittent* (boolean), *frozen* (boolean), *drifting* (boolean)
	Whether it has each of those problems.

## served value

*register* (number), *register_value* (number), *words* (list of number)
	Its location, such as 30015, the number there, and the registers that hold it.

## range and limits

*range.signal* (list of number), *range.output* (list of number), *range.given* (boolean)
	Two measurements, their register values, and whether the file gives that range.

*low_limit* (number), *high_limit* (number)
	The alarm limits, in engineering units.

## terminal

*module* (number), *terminal* (number), *chip* (text), *text* (text)
	The module and terminal, or the chip, that feeds an input; and that in words.

## cold junction

It has the fields of _served value_.

*name* (text), *transmitter* (number)
	"CJ1" or "CJ2", and its transmitter.

*state* (text), *reason* (text), *value* (number), *unit* (text), *age_s* (number)
	As for an _input_. The state is "live", "open", "failed" or "awaited".

## statistics

*since* (number), *last_fault_ms* (number)
	The time when counting began, and that of its last open alarm or failure.

*open_alarms* (number), *high_alarms* (number), *low_alarms* (number), *transmitter_failures* (number)
	How often each began.

*lowest* (number), *highest* (number)
	Of its measured values.

## input summary

It has the fields of _statistics_.

*receiver* (number), *input* (number), *label* (text), *unit* (text)
	The input.

*filter* (_filter_)
	As in _input_.

## active force

*input* (number), *label* (text), *kind* (text), *value* (number), *unit* (text)
	The kind is "value", "hold" or "open". The last has no value.

*user* (text), *reason* (text), *loop_check* (boolean)
	Who set it, why, and whether a loop check did.

*since* (number), *until* (number), *left_s* (number)
	The times of its start and its end, and how long it has left.

*real.state* (text), *real.value* (number), *real.alarms* (list of text)
	What the _input_ would have without it.

*reads* (list of _master's read_)
	The ports on which a master has read the forced value.

## master's read

*port* (text), *age_s* (number)
	The port, and the time since its last such read.

## step

*step* (text), *time* (number), *value* (number), *unit* (text)
	Its name, such as "25%", the time of the answer, and the forced value.

*register_value* (number), *words* (list of number), *alarms* (list of text), *reads* (list of _master's read_)
	What masters got, and where one read it.

*verdict* (text), *note* (text)
	"pass", "fail" or "skip", and the user's note.

*on_backup* (boolean)
	Whether the input's backup was in use in place of its own sensor.

## change

*receiver* (number), *input* (number), *label* (text), *part* (text)
	What it is in. It has only those that apply. A part is a port, a source, a
	profile or the file, as in "port A".

*setting* (text), *before* (text), *after* (text)
	The key, or "(all)", and both values in words. In *diff*, the daemon's is before.

*registers.register* (number), *registers.name* (text), *registers.before* (text), *registers.after* (text)
	A list of the registers that hold it and differ.

*reload* (text), *note* (text)
	Only in *diff*, for a receiver that both have: whether a reload "changes" it,
	"keeps" the daemon's, or "replaces" a master's write. Only the last two have a
	note.

## live register

*register* (number), *name* (text), *live* (text), *file* (text)
	Its location and name, and what the daemon and the file have.

## unit register

*register* (number), *name* (text), *unit* (text), *file* (text)
	Its location and name, and what the unit and the file have.

## compared unit

*address* (number), *receiver* (number), *tolerance* (number), *agree* (boolean)
	The unit, the daemon's receiver, and whether all rounds agreed. A unit with no
	receiver has no *tolerance*.

*rounds.differences* (list of _compared register_)
	A list, with what differed in each round.

## compared register

*register* (number), *name* (text), *unit* (text), *daemon* (text)
	Its location and name, and what the unit and the daemon have.

## pushed unit

*address* (number), *receiver* (number), *confirmed* (boolean), *result* (text)
	The unit and the file's receiver for it; whether it now has those settings and
	an open gate; and that in words.

*changes* (list of _unit register_), *mismatches* (list of _unit register_)
	What differed before, and what did not read back as written.

## shadow receiver

*address* (number), *tag* (text), *data_format* (text), *tolerance* (number)
	The receiver, and how much two values may differ.

*result* (text), *compared* (number), *since* (number)
	"agreed", "differed" or "not compared"; the replies compared; and the time when
	that began.

*edited* (number), *compared_before_edit* (number)
	The time when the file last changed its settings, and the replies compared by then.

*lag_ms* (number)
	How much older than the unit's our values could be, at the last comparison.

*polls* (list of _shadow poll_), *registers* (list of _shadow register_)
	Each kind of request, and each register and bit that was compared.

*unread_inputs* (list of _named input_), *forced_inputs* (list of _named input_), *unseen_functions* (list of number)
	Those about which the report proves nothing.

*settings.setting* (text), *settings.reason* (text)
	A list of the settings that would remove a difference.

## named input

*input* (number), *label* (text)
	The input and its tag.

## shadow poll

*port* (text), *function* (number), *start* (number), *count* (number)
	The request. *start* is the wire address, from 0.

*answered* (number), *unanswered* (number), *skipped* (number), *different* (number)
	How often the unit answered and did not; how many of its replies were not
	compared; and how many were of another kind than the daemon's.

*unit* (text), *daemon* (text)
	Only if their replies differ in kind: each one, in words.

## shadow register

It has the fields of _compared register_, at the moment of the difference shown.
The register is 0 for STATUS as functions 07 and 08 give it.

*kind* (text), *width* (number), *input* (number), *label* (text)
	"word", "bit" or "value"; its number of registers; and its input.

*result* (text), *compared* (number), *difference* (number), *time* (number)
	"agreed", "brief" or "differed"; how often it was compared; and the size and the
	time of that difference.

## metric

*help* (text), *type* (text)
	The type is "counter" or "gauge".

*samples.labels.NAME* (text), *samples.value* (number)
	A list, with each sample's labels under their names.

## configured receiver

*address* (number), *tag* (text), *data_format* (text), *units* (text), *line_frequency* (number), *checksum_mode* (text), *write_protect* (boolean)
	As in the configuration.

*data_format_description* (text), *checksum* (number)
	The format in words, and the CHECKSUM of these settings.

*transmitters.type* (text), *transmitters.source* (text), *transmitters.number* (number), *transmitters.inputs* (list of _configured input_)
	A list of its transmitters.

## configured input

It has the fields of _range and limits_.

*input* (number), *label* (text), *description* (text), *type* (text), *unit* (text), *safety* (text), *spare* (boolean), *rtd_curve* (text), *trimmed* (boolean), *wired* (_terminal_)
	Its settings.

*input_zero* (number), *gain* (number), *output_zero* (number), *low_alarm* (number), *high_alarm* (number), *deadband* (number)
	Its scaling as the registers hold it. The last three are in output units.

*texts.range* (text), *texts.low_alarm* (text), *texts.high_alarm* (text), *texts.deadband* (text), *texts.trim* (text)
	These settings in words, in engineering units.

*delays.scan_ms* (number), *delays.hold_ms* (number), *delays.register_ms* (number), *delays.alarm_ms* (number)
	The sensor's scan time, which is null if it is unknown; the longer of
	*spike_ms* and *open_delay_ms*; and the worst delays from the process to the
	register and to the alarm. A spare input has null for the whole group.

## scaled input

*input* (number), *label* (text), *type* (text), *unit* (text), *signal* (list of number), *output* (list of number)
	Its settings. The last two are null unless the file gives a range.

*offset* (number)
	What the receiver adds to a measurement of this type before it scales it.

*registers.name* (text), *registers.register* (number), *registers.value* (number), *registers.words* (list of number)
	A list of its scaling parameters, with where and how each is held.

*example.signal* (number), *example.output* (number), *example.words* (list of number)
	One measurement, and what a master reads for it.

## map row

*receiver* (number), *name* (text), *label* (text), *description* (text)
	The receiver, the register's name, and its input's tag and description.

*location* (number), *wire_address* (number), *registers* (number), *type* (text), *word_order* (text)
	Where it is, as in 30015 and 14, how many registers it has, and how to read them.

*register_low* (number), *register_high* (number), *range_low* (number), *range_high* (number)
	Two register values, and the measurements that they stand for.

*units* (text), *low_alarm* (number), *high_alarm* (number), *notes* (text)
	The measurement's unit, the alarm limits in that unit, and any notes.

## column

*column* (text), *title* (text), *sample* (text), *filled* (number)
	Its letter, its title, one of its cells, and how many are not empty.

*read_as* (text), *unit* (text), *named* (boolean), *reason* (text)
	Its meaning, the unit in its title, whether *io_columns* names it, and why it is
	not used.

## surveyed poll

*address* (number), *function* (number), *start* (number), *count* (number)
	The request. *start* is the wire address, from 0.

*requests* (number), *replies* (number), *exceptions* (number), *last_exception* (number)
	How many were heard, and the code of the last exception, or 0.

*period_ms* (number), *reply_ms* (number), *worst_reply_ms* (number)
	The mean time between requests, and the mean and worst reply time.

## line settings

*address* (number), *settings* (text), *baud* (number), *data_bits* (number), *parity* (text), *stop_bits* (number), *mode* (text)
	The address, and the line's settings, as in "9600 8N1 RTU" and one by one.

## device

It has the fields of _line settings_.

*reply_time_us* (number), *model* (text), *detail* (text), *profile* (text)
	How fast it answered, what it is, what else it told, and the profile that fits.

*channels* (number)
	Only if the device tells how many it has.

## device register

*register* (number), *word* (number), *exception* (number)
	Its number, from 1. It has only its content, or only the code that refused it.

*values* (list of _decoded value_)
	Only for a register that was read, and not for a bit: each value that begins here.

## decoded value

*type* (text), *word_order* (text), *byte_order* (text), *order* (text), *value* (number)
	The keys of a profile that give this value, and a short name for both orders.

## channel

It has the fields of _reading_.

*channel* (number)
	Its number on the transmitter.

## reading

*function* (number), *register* (number), *words* (list of number)
	Where it is read, counted from 1, and what was there.

*open* (boolean), *reason* (text), *value* (number), *unit* (text)
	Whether it has no reading, and why; or the reading.

# SEE ALSO

*mtl838ctl*(1), *mtl838d.conf*(5)
