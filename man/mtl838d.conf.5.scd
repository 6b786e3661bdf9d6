mtl838d.conf(5)

# NAME

mtl838d.conf - configuration, readings files and device profiles of mtl838d

# SYNOPSIS

```
ports = ( { name = "A"; device = "/dev/ttyS1"; parity = "odd"; } );
sources = ( { name = "bench"; plugin = "file"; path = "readings.txt"; } );
receivers = (
  { address = 1; data_format = "unsigned16";
    transmitters = ( { type = "mtl831b"; source = "bench"; } );
    inputs = ( { input = 1; type = "K"; signal = [0, 100];
                 output = [6400, 32000]; } ); } );
```

# SYNTAX

The syntax is libconfig's: _key_ = _value_; with groups in { }, lists in
( ) or [ ], text in double quotes, and comments after # or // or between /\*
and \*/.
The file has three lists: *ports*, *sources* and *receivers*. Unknown keys are
errors. Relative paths start at the file's folder. Defaults are in brackets
below.

Keys and words may be in any letter case. Whole and decimal numbers may be
mixed, and a list may end in a comma. The file may be UTF-8, UTF-16 or
Windows-1252, with any line ends. There is no @include, and neighbouring strings
are not joined. A whole number past 2147483647 needs a decimal point or an L
after it.

*mtl838d --check* reports all errors in one run, except that it stops at a
mistake in the syntax itself.

# PORTS

Every receiver answers on every port.

*name*
	What the log and the tools call it.

*device*, *listen*
	One of: a serial device; or a Modbus TCP address, as a port number for
	loopback, "0.0.0.0:502" or "[::]:502". Either is retried for as long as it
	cannot be opened.

*address_offset* [0]
	Added to each receiver's address on this port. The hardware offers 32 on
	port B.

*read_only* [false; true for TCP]
	Refuse functions 05, 06 and 16 with exception 01.

*silence_warning_s* [0, off]
	Warn when no request has come for this long.

*response_delay_us* [3.5 characters; 1750 above 19200 baud; 0 in ASCII]
	Serial only. The least time from a request to its reply, up to 1000000. A
	request that other traffic follows within this time is not served.

## TCP ports

The unit id picks the receiver. One that is unknown, or still waiting for its
transmitters, gets exception 0B. A connection is served at up to 5000 requests a
second, and after the serial lines.

*allow* [loopback]
	The clients, as up to 32 numeric addresses or CIDR ranges. It replaces the
	default, so list "127.0.0.1" if you want that too.

*max_connections* [32]
	Further clients are disconnected at once. At most 256 over all ports.

*idle_timeout_s* [120]
	A client that completes no request for this long is disconnected.

## Serial lines

Sources with a serial line take these keys too.

*baud* [9600]
	Any rate from 300 to 921600. The line stays closed if its driver cannot come
	within 2% of it.

*data_bits* [8], *parity* ["none"], *stop_bits* [1]
	7 or 8, though RTU always uses 8; "none", "odd" or "even"; 1 or 2.

*mode* ["rtu"]
	Or "ascii".

*echo* [false]
	The line returns what we send, as some two-wire adapters do. A port logs a
	setting that its line contradicts, and then goes by the line. Set wrongly, it
	takes five replies that do not come back. Until then a single write that is
	repeated within 200 ms passes for an echo and is not answered; a master that
	sends nothing else never shows the mistake.

*rs485* [false]
	Have the kernel drive the transceiver's direction with RTS.

*rs485_polarity* ["high"]
	The level of RTS while sending: "high" or "low".

*rs485_delay_before_ms*, *rs485_delay_after_ms* [0]
	How long RTS is held before and after a frame, up to 100.

*frame_gap_ms* [40, or 20 characters if that is longer]
	RTU only. An unfinished frame is given up after a silence this long. Raise
	it, up to 5000, for radio links and device servers that split frames.

# SOURCES

*name*
	What transmitters call it.

*plugin*
	"file", "highway", "modbus", or one of your own. The other keys are the
	plugin's.

*stale_after_ms* [5000]
	A transmitter that has not been heard for this long has failed.

## The file plugin

*path*
	The readings file; see READINGS FILES.

*max_age_s* [0, no limit]
	Its transmitters fail once the file was last written this long ago. Set it
	whenever a script writes the file, or the last readings stay live after that
	script has died; *stale_after_ms* does not apply to a file.

## The highway and modbus plugins

Both take the keys of a serial line, and:

*timeout_ms* [250]
	How long to wait for a reply, beyond the time on the wire. A serial line that
	has just opened is left alone for as long, or half of *stale_after_ms* if
	that is less, so that a reply from before a reload or restart is not taken
	for the first one.

*retries* [1]
	Further tries, up to 5. A device that did not answer last time gets none.

*scan_interval_ms* [250, or a quarter of stale_after_ms if that is less]
	The least time from the start of one round of polls to the next.

## The highway plugin

It reads transmitters 1 to 4. A transmitter is heard on a highway while that
adapter answers, its scan counter has moved within *stale_after_ms*, and it has
been recalibrated within 8 s.

*adapters*
	One or two serial devices: highway 1, then highway 2.

*address* [1]
	The adapters' Modbus address.

## The modbus plugin

*device*, *connect*
	One of: a serial device; or "HOST:PORT" for Modbus TCP, where HOST is an
	address or a name of up to 253 characters. A name is looked up every 5 s,
	and its first 8 addresses are tried in turn; one that takes the connection
	and stays silent is given 5 s. If lookups start to fail, that is logged and
	the last addresses stay in use until the source restarts, so prefer an
	address or _/etc/hosts_ to a name server. *--check* looks nothing up.

*modules*
	Up to 256 groups; see MODULES AND PROFILES. It is a warning if their reads
	take longer on the wire than *stale_after_ms*.

# RECEIVERS

*address*
	1 to 247.

*tag* [the factory's]
	Up to 24 characters, padded with spaces, in which \\xNN is any byte but 0; or
	a list of bytes.

*data_format* ["ieee"]
	The DATAFMT number, or one of ieee, ieee-swapped, unsigned16, offset16,
	twos16, signed16, unsigned12, offset12, twos12, signed12, bcd4, bcd4-offset,
	bcd4-tens, bcd3, bcd3-offset and bcd3-tens.

*units* ["C"], *line_frequency* [50]
	"C", "F" or "K"; 50 or 60.

*checksum_mode* ["auto"]
	CFGTEST: "auto", or "manual" for a master that maintains CSUMREF.

*write_protect* [false]
	The hardware's switch: writes to registers get exception 07. Coils and
	*mtl838ctl* still work.

*mirror_inputs* [false]
	Also serve 30001-30082 at 43001-43082, for masters with no function 04.

*status_register* ["both"]
	Or 30005 or 30006, which leaves the other 0.

*numerand_divisor* ["pcs83"]
	Or "appendix": in the unsigned formats, divide numerands by 65535, 4095, 9999
	or 999 instead of by 65536, 4096, 10000 or 1000.

*transmitters* [one MTL831B, if there is only one source]
	Up to four groups in address order, with 32 inputs at most. Each has a *type*
	("mtl831b" with 16 inputs, the default, or "mtl832" with 8), a *source*
	(by default the only one), and the source's own *number* for it (by default
	its place in this list). A transmitter that a master adds through N_TY_MPX takes the next
	number of the last one's source, unless the file gives that to another.

*transmitter_register*
	N_TY_MPX as a number, for a copy of a unit that has types in unused places.
	It must agree with *transmitters*.

*inputs*
	A list of groups. An input that is not listed has the factory's settings.

# INPUTS

*input*
	A number from 1 to 32, or a range such as "2-8".

*type* ["mv"]
	The IPTYPE number; or mv, ohm, rtd, switch; or ma, which all inputs of an
	MTL832 are; or a thermocouple B, E, J, K, N, R, S or T. "K" is compensated
	for the cold junction, "K-nocj" is not, and "K-mv" gives compensated
	millivolts.

*signal*, *output* [the output is the measurement]
	Two pairs, each zero and full scale. The offset of the unsigned formats is
	added for you. The check warns if rounding moves an output by more than 0.1%
	of span, or if the safety drive lies inside the signal's range.

*input_zero*, *gain*, *output_zero*
	Instead of the pairs: IPZERO, GAIN and OPZERO as they are. These and the
	alarms also take their two registers, as { *words* = [0x0001, 0x199A]; }.

*high_alarm*, *low_alarm* [the widest that the registers hold]
	In output units.

*safety* ["upscale"]
	Or "downscale", or "off" to hold the last value.

The rest have no register, and the hardware does not have them.

*label*
	A plant tag of up to 47 bytes, for the log and the tools.

*spare* [false]
	The input reads 0 and raises no alarm. A channel that its source does not
	give is open, so mark the unused ones. Like the keys below, this holds whatever
	a master writes, the factory coils included.

*absent* [false]
	These settings are for an input that has no transmitter yet; do not warn.

*deadband* [0]
	A high or low alarm clears only this far inside its limit, in output units.

*rtd_curve* ["pt100"]
	Or "pt100-3911", "ni120" (alpha 0.00672) or "cu10" (alpha 0.00427).

*trim*
	A two-point correction in the measurement's units, as
	{ *measured* = [0.3, 99.6]; *actual* = [0, 100]; }. It lapses while a master
	has the input set to another type.

# READINGS FILES

```
# transmitter  channel  value  unit
1  1    4.096     mV
1  2    138.5055  ohm
1  3    open
1  4    21.5      C
1  5    75.29
1  cj   25.0      C
1  aux  open
2  1    12.0      mA
```

A value without a unit is a plain number, which only an input of type mv takes.
*aux* is "open" or "closed", and closed if it has no line.

A transmitter with no line has failed. A channel is open if its line is missing
or cannot be read, or if two lines disagree about it; the log names the line.

The encodings are those of the configuration. Fields may be separated by spaces,
tabs or semicolons. Any letter case, a decimal comma, a comma at the end, °C and
Ω are accepted. There are no thousands separators: 1,234 is 1.234.

The file is read again as soon as it is replaced, or closed after writing. If it
stays open or keeps changing for 2 s, its whole lines are taken as they are; a
script does best to write another file and rename that. If its disk does not
answer for 5 s, its transmitters fail.

# MODULES AND PROFILES

*address*
	The module's Modbus address, or its unit id over TCP.

*transmitter* [1], *first_channel* [1]
	Where its channel 1 goes. Several modules can share a transmitter.

*profile*
	A path, or a NAME for _profiles/NAME.conf_ beside the configuration or else in
	_/usr/share/mtl838d_. Shipped are acromag-932mb, acromag-934mb, krohne-mfc010
	(list its *channels* yourself) and mtl838b (two transmitters).

A profile is a file of the keys below. A module may state any of them itself,
which replaces the profile's. A reload notices a changed profile.

A module that does not answer opens its own channels, and a transmitter fails
when none of its modules can be read. Of the modules known to be silent, one is
tried in each round, so together they cost it one timeout. Finding that out
costs a timeout for each, once: *stale_after_ms* should allow for all of them
dying together, which the defaults do for about 15. An exception spoils only
what needs that read. A module that answers "busy" keeps its values for
*stale_after_ms*.

*channels*
	A list of values, each with a *channel* from 1 to 16 or a range such as "1-4".

*cold_junction*
	One value, in degrees C.

*open_when*, *fail_when*
	Conditions under which all its channels are open, or it counts as dead.

*auxiliary_open_when*, *highway_1_when*, *highway_2_when*
	Conditions for those status bits. Without the last two it is on highway 1.

*more_transmitters*
	Up to three groups of the keys above, for the following transmitter numbers.

*settings_function* [0, none]
	Reads with this function are of settings, which seldom change. After the
	first round only one of them is repeated in each.

*max_registers* [60], *max_gap* [0]
	Registers are merged into reads of up to this many, across gaps of up to this
	many.

## Values

The keys from *function* to *open_values* may also stand in the module or
profile, as defaults for all its values.

*register*
	Counted from 1 within its table: 3001 is wire address 3000, and a manual's
	30003 is 3.

*stride* [the value's width]
	Registers from one channel of a range to the next.

*function* [4]
	Or 3.

*type* ["int16"]
	Or uint16, int32, uint32, int64, uint64, float32 or float64. A float that is
	not finite is open.

*word_order*, *byte_order* ["high-first"]
	Or "low-first".

*scale* [1], *offset* [0], *unit* ["none"]
	The reading is the register times *scale* plus *offset*, in "mV", "ohm", "C",
	"mA" or as a plain number.

*open_values*
	Up to 8 values, before scaling, that mean an open sensor.

*open_when*
	Conditions under which this channel is open.

*cases*
	Up to 8 groups, each with a condition *when* and its own *scale*, *offset* and
	*unit*. The first that holds applies; if none does, the channel is open.

## Conditions

A key that takes conditions takes one group or a list of up to 8, of which any
one suffices. One that could not be read counts for the worse.

*register*, *function*
	As for a value; the function may also be 1 or 2, for a single bit.

*mask* [0xFFFF]
	The bits to look at.

*is*, *is_not* [is_not = 0]
	Up to 16 values for the masked register.

*stride* [0], *mask_moves*
	In a range of channels: how far the register moves for each, and whether the
	mask moves a bit "left" or "right".

# LIMITS

[- Configuration or profile
:[ 4 MiB, 500000 values, 16 levels of brackets, 256 keys a group
|  Text
:  4096 bytes; a name 31; a device's path 1023
|  Lists
:  32 ports, 256 sources, 247 receivers
|  Transmitter numbers
:  1 to 1000 in each source
|  Readings file
:  1 MiB
|  Errors reported
:  200

# SEE ALSO

*mtl838d*(8), *mtl838ctl*(1), and the examples in _/usr/share/doc/mtl838d/examples_.
