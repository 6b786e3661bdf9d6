mtl838d.conf(5)

# NAME

mtl838d.conf - the configuration file of mtl838d, and its readings files

# DESCRIPTION

This file tells *mtl838d*(8) where its readings come from, how to scale them,
and where to answer Modbus masters. The Debian package keeps it in
_/etc/mtl838d/mtl838d.conf_. The file has three lists:

*ports*
	The serial lines and TCP addresses on which masters, such as the control
	system, reach the daemon. There must be at least one. See PORTS.

*sources*
	Where the readings come from: a text file, highway adapters or Modbus
	modules. See SOURCES.

*receivers*
	The MTL838B-MBF receivers that the daemon stands in for. There must be at
	least one. See RECEIVERS and INPUTS.

A standby can have *follow* beside them; see PORTS. There is one more key:

*io_list* (default: none)
	A CSV file that gives the inputs of the receivers, with a row for each. See
	*mtl838d-io-list*(5).

*io_columns* (default: none)
	Says what the titles of that list mean, where the daemon cannot tell or tells
	wrongly. It names a column for any of *low*, *high*, *range* and the others in
	*mtl838d-io-list*(5), and those to *ignore*.

A source gives its readings as numbered _transmitters_, each with up to 16
_channels_. A receiver takes up to four transmitters, and their channels become
its _inputs_ 1 to 32.

In this page, "the hardware" is the original MTL838B-MBF. Names in capitals,
such as DATAFMT, are its registers. They are listed in
_/usr/share/doc/mtl838d/register-map.md_.

This is a complete configuration. It serves one type K thermocouple at Modbus
address 1, with readings from a text file:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; parity = "odd"; } );
sources = (
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
receivers = (
  { address = 1;
    data_format = "unsigned16";
    transmitters = ( { type = "mtl831b"; source = "bench"; } );
    inputs = (
      { input = 1; type = "K";
        signal = [0, 100]; output = [6400, 32000]; }
    ); }
);
```

Most of the later examples leave out *receivers*. To try one, add the line
receivers = ( { address = 1; } );

After you edit the file, check it with *mtl838d --check*. The check reports all
errors in one run, except that it stops at a mistake in the syntax, such as a
missing bracket. It also gives WARNINGS. Then apply the file with *systemctl
reload mtl838d*.

# SYNTAX

The syntax is that of libconfig:

- A setting is written as _key_ = _value_;
- A group of settings stands in { }.
- A list stands in ( ) or [ ], with commas between its entries. A comma after
  the last entry is allowed.
- Text stands in double quotes.
- A comment starts with # or // and runs to the end of the line. A comment can
  also stand between /\* and \*/.

An unknown key is an error. Keys, and fixed words such as "odd", may be in any
letter case. A relative path starts at the folder of the configuration file.

Whole numbers and decimal numbers may be mixed, as in [0, 99.5]. A whole number
above 2147483647 needs a decimal point or an L after it.

The file may be in UTF-8, UTF-16 or Windows-1252, with any kind of line ends.

Two features of libconfig are not supported: there is no @include, and two
strings that stand side by side are not joined into one.

# PORTS

Each group in the list *ports* is one serial line or one TCP address on which
the daemon answers masters. Every receiver answers on every port.

A port has either *device* or *listen*, not both. If the daemon cannot open a
port, it keeps trying until it can.

## Keys of every port

*name* (required)
	The name of the port in the log and in the tools. Each port needs a different
	name.

*address_offset* (default: 0)
	A number that is added to the address of each receiver on this port. With an
	offset of 32, receiver 1 answers at address 33. The hardware offers an offset
	of 32 on its port B.

*read_only* (default: false on a serial port, true on a TCP port)
	If true, masters on this port cannot change anything. The daemon refuses the
	write functions 05, 06 and 16 with exception 01.

*silence_warning_s* (default: 0, no warning)
	The daemon logs a warning when no request has come on this port for this many
	seconds. Use it to notice a broken cable or a stopped master.

	If a serial port has also received no byte for 10 seconds, the daemon then
	closes its device and opens it again, since that cures a stuck USB adapter.
	Each further wait is twice as long, up to 320 seconds.

## Serial ports

A serial port also takes the keys in SERIAL LINES.

*device* (required for a serial port)
	The serial device, such as "/dev/ttyS1". Only one port or source can use a
	device.

*response_delay_us* (default: see below)
	The shortest time from a request to its reply, in microseconds, up to
	1000000. Raise it if the master is slow to change from sending to receiving.
	If other traffic follows a request within this time, the daemon does not
	serve that request.

	In RTU mode the default is the time of 3.5 characters, or 1750 at rates above
	19200 baud. In ASCII mode the default is 0.

*role* (default: "answer")
	With "answer", the daemon is the only slave on this line that has its
	receivers' addresses.

	With "listen", the port never sends. Connect it to a line on which the real
	unit still answers. The daemon works out its own reply to each request and
	compares it with the unit's; *mtl838ctl shadow* shows the result. It also
	carries out each write that the unit acknowledges, unless *read_only* or
	*write_protect* forbids that. It ignores broadcasts, as the unit does. The
	reply to function 05 or 06 is the same as the request, so a repeat within
	500 ms counts as the acknowledgement.

	Linux raises RTS whenever a serial device is opened, unless the driver is in
	RS-485 mode. A listening port lowers it again at once. If RTS switches your
	transceiver, set *rs485* on a listening port too. Without it, that pulse can
	spoil one frame, and a transceiver that sends while RTS is lowered jams the
	line.

	"primary" and "standby" are for two boxes that have the same receivers on
	one two-wire line. The standby answers a read only if the primary has not.
	It carries out the writes that the primary acknowledges, and refuses others
	with exception 06, or 01 on a read-only port. A primary that has no data for
	an input lets the standby answer first. The master needs a longer timeout,
	which *mtl838ctl status* gives. The guide standby.md has the rest.

*takeover_ms* (default: 100)
	How long each box of a pair has to begin its reply, from 10 to 10000 ms. The
	standby waits this long, and then for as long as a FIFO could hide the
	primary's reply. It must be the same on both boxes.

*fifo_bytes* (default: 128)
	The deeper receive FIFO of the two boxes' UARTs, from 16 to 1024 bytes. Give
	16 for a 16550, or for a USB adapter. A lower figure shortens the standby's
	wait; one that is too low causes collisions. It must be the same on both
	boxes.

This example has two serial ports. The master on port B can only read, and finds
the receiver at address 33:

```
ports = (
  { name = "A"; device = "/dev/ttyS1"; silence_warning_s = 60; },
  { name = "B"; device = "/dev/ttyS2"; address_offset = 32;
    read_only = true; }
);
sources = (
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
```

## TCP ports

On a Modbus TCP port, the unit id of a request selects the receiver. The reply
is exception 0B if there is no such receiver, or if the receiver is still
waiting for its transmitters to report.

A frame whose protocol id is not 0 is discarded and counted as a bad frame, and
the connection stays open. A header with a length outside 2 to 254 ends the
connection, because the next frame cannot be found.

The daemon serves the serial lines first, and TCP connections after them, in
turn. All TCP ports together get about a sixth of one processor core, which on a
PC is about 10,000 requests a second. Clients that ask for more have to wait.

*listen* (required for a TCP port)
	The address and TCP port number to listen on. A port number alone, such as
	502, listens on loopback, which only programs on this machine can reach. To
	listen on the network, write "0.0.0.0:502" for IPv4 or "[::]:502" for IPv6,
	and also set *allow*.

*allow* (default: loopback only)
	The clients that may connect. It is a list of up to 32 numeric addresses or
	CIDR ranges, such as "192.0.2.0/24". The list replaces the default. If
	programs on this machine must connect too, add "127.0.0.1".

*max_connections* (default: 32)
	The number of clients that can be connected at one time. The sum over all
	ports can be at most 256.

	When the port is full, a new client takes the place of the client that has
	been idle longest, if that one has sent no request for 10 seconds. Otherwise
	the new client is disconnected at once.

*idle_timeout_s* (default: 120)
	The daemon disconnects a client that has not completed a request for this
	many seconds.

*default_receiver* (default: the only receiver, if there is just one)
	The *address* of the receiver that answers the unit ids 0 and 255, without
	any *address_offset*. Many clients use these ids unless you set another. With
	several receivers and no *default_receiver*, they get exception 0B.

*framing* (default: "mbap")
	The form of the frames in the TCP stream. "mbap" is Modbus TCP. Use "rtu" or
	"ascii" if a serial master reaches the daemon through a transparent device
	server, which passes on the bytes of its line unchanged. Set that server to
	connect to this port.

	With "rtu" or "ascii", the port behaves as a slave on that serial line. It
	stays silent where Modbus TCP gives exception 0B, and it does not answer
	address 0, which is a broadcast. A reload that changes *framing* disconnects
	the port's clients.

This example lets one network, and this machine, read over TCP:

```
ports = (
  { name = "historian"; listen = "0.0.0.0:502";
    allow = [ "192.0.2.0/24", "127.0.0.1" ]; }
);
sources = (
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
```

In this example, an RTU master reads and writes through a device server:

```
ports = (
  { name = "dcs"; listen = "0.0.0.0:4001"; framing = "rtu";
    allow = [ "192.0.2.9" ]; read_only = false; }
);
sources = (
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
```

## Following a primary

*follow* (default: none)
	At the top of a standby's file: "HOST:PORT" of the primary's Modbus TCP port,
	such as "192.0.2.11:502". That port may be read-only. It must allow this box,
	and have no *address_offset* or *framing*. Four times a second the standby
	asks after every receiver that its own file has. It copies the database and the
	forces, and compares the keys that have no register.

	The primary's settings then replace those of this file. A master's write is
	refused as on any standby. So are *mtl838ctl apply* and *reset*.

# SERIAL LINES

These keys describe a serial line. They can stand in a serial port, and in a
source that uses a serial line.

*baud* (default: 9600)
	The speed of the line. Any rate from 300 to 921600 is allowed. The line stays
	closed if the serial driver reports a rate that is more than 2% off.

	The drivers of the 16550 family and the SC16IS7xx report the rate that was
	asked for, so for these the daemon works out the real rate from the UART's
	clock. A PC's 16550, for example, cannot do 76800. With other drivers, a
	wrong rate can go unnoticed. Check an unusual rate against the data sheet.

*data_bits* (default: 8)
	The number of data bits in a character: 7 or 8. Only ASCII mode can use 7.
	RTU mode always uses 8.

*parity* (default: "none")
	The parity bit: "none", "odd" or "even". With "odd" or "even", a character
	with a parity or framing error spoils its frame, even if the frame's check
	bytes are right. A port counts these characters. *mtl838ctl status* shows the
	count, and its metric is *mtl838d_port_parity_errors_total*.

*stop_bits* (default: 1)
	The number of stop bits: 1 or 2.

*mode* (default: "rtu")
	The Modbus transmission mode: "rtu" or "ascii".

*echo* (default: false)
	Set this to true if the line echoes, that is, if the daemon receives
	everything that it sends. Some two-wire RS-485 adapters do this.

	A port notices when this setting is wrong. It logs that, and then follows
	what the line really does. If *echo* is true but the line does not echo, the
	port notices after five replies have not come back.

	Until then, one kind of request can be missed. The reply to a single write
	(function 05 or 06) is the same as the request. So if the master repeats such
	a write within 200 ms, the daemon takes it for the echo and does not answer.
	If the master sends nothing but that write, the daemon never notices the
	wrong setting.

*rs485* (default: false)
	If true, the kernel uses the RTS signal to switch the RS-485 transceiver
	between sending and receiving. The next three keys need this to be true.
	Where you leave one out, the daemon uses what the board has set, for example
	in its device tree. That is the setting which it found at the first open after
	the boot, so it applies again when you remove a key.

	The transceiver is at receiving as soon as the device is open. The kernel's
	RS-485 mode then stays on until the next boot, also if the daemon stops or is
	killed, or you remove this key. Before the first open, the transceiver may
	drive the line, so have the board switch the mode on at boot. The guide
	wiring.md says how.

	If the driver has no RS-485 mode, or cannot do the polarity or a delay, the
	line stays closed, and RTS is left at its level for receiving.

*rs485_polarity* (default: the board's, or else "high")
	The level of RTS while the daemon sends: "high" or "low".

*rs485_delay_before_ms* (default: the board's)
	How long RTS is held before a frame starts, in milliseconds, up to 100.

*rs485_delay_after_ms* (default: the board's)
	How long RTS is held after a frame ends, in milliseconds, up to 100.

*frame_gap_ms* (default: 40, or the time of 20 characters if longer)
	In RTU mode, the daemon gives up an unfinished frame when the line has been
	silent for this many milliseconds. Radio links and device servers can deliver
	a frame in pieces, with pauses between them. For those, raise the value, up
	to 5000. It has no effect in ASCII mode.

	You do not need to raise it for a UART with a deep receive FIFO. Such a UART
	holds back up to 48 bytes (a BeagleBone's, and some Moxa cards), 96 (other
	Moxa cards) or 128 (Exar XR17V35x). The daemon adds the time that the bytes
	held back take on the wire. It allows for FIFOs of up to 128 bytes, at 1200
	baud or faster.

This example is an RS-485 port whose direction is switched by RTS:

```
ports = (
  { name = "A"; device = "/dev/ttyS1";
    baud = 19200; parity = "even"; rs485 = true; }
);
sources = (
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
```

# SOURCES

Each group in the list *sources* is one place that readings come from. A plugin
does the reading. Every source takes the four keys below. Its other keys depend
on the plugin, and are described in the sections that follow.

*name* (required)
	The name by which the *transmitters* of a receiver refer to this source. Each
	source needs a different name.

*plugin* (required)
	The kind of source: "file", "highway", "modbus", "mtl838b", "iio", or the
	name of a plugin of your own.

*stale_after_ms* (default: 5000)
	If the source has not heard from a transmitter for this many milliseconds,
	the transmitter counts as failed. This keeps old readings from looking live.
	It does not apply to the file plugin, which has *max_age_s* instead.

*link_grace_ms* (default: 3000)
	How long the last value stands when a module or chip stops giving readings,
	in milliseconds. With 0, its inputs are flagged at once. It applies to the
	modbus, mtl838b and iio plugins.

## When readings stay away

A channel is in one of three states:

[- *State*
:[ *When*
:[ *The master gets*
|  A reading
:  The device gives one
:  The value
|  Sensor fault
:  The device reports a break or a short, or gives a temperature below absolute
   zero or above 2500 C
:  The open alarm and the safety drive, at once
|  No data
:  No reply, an exception, no connection, or a hung chip
:  The last value for *link_grace_ms*, then the open alarm and the safety drive

The grace time counts from the first read that failed. It never carries a value
beyond *stale_after_ms*, which counts from the end of the reads that gave it.
Time lost to retries and stalls makes a value older. On a slow line, the grace
time goes on until the module has had another try in its second half.

A module that answers "busy" (exception 06), or is warming up, keeps its values
for the whole of *stale_after_ms*. A device that reports a fault of its own, or
is not set up as its profile needs, has no data from that moment.

An input of type "switch" that has no data gets its open alarm like any other.
So does an input whose channel no module or chip feeds.

If all modules of a transmitter are lost together, the transmitter fails and
there are no open alarms. When the first of them returns, the transmitter waits
for the others, each for its grace time. If they return just as their time runs
out, those that are read last can have an open alarm for one round.

After a start, a receiver does not answer until each of its modules has been
read or has had its grace time.

## The file plugin

The file plugin takes its readings from a text file that a person or a script
writes. READINGS FILES describes the format.

*path* (required)
	The readings file.

*max_age_s* (default: 0, no limit)
	If the file has not been written for this many seconds, all its transmitters
	count as failed. Always set this when a script writes the file. Without it,
	the last readings still look live after the script has died.

	With this key, a file dated more than 2 seconds in the future also fails its
	transmitters, because its age is unknown. If another computer writes the
	file, keep the two clocks in step.

In this example, a script must write the file at least every 30 seconds:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "script"; plugin = "file"; path = "readings.txt";
    max_age_s = 30; }
);
```

## Polling keys

The highway, modbus and mtl838b plugins are Modbus masters. They poll their
devices in _rounds_, one device after another. They take the keys below and, on
a serial line, the keys in SERIAL LINES.

*timeout_ms* (default: 250)
	How long to wait for a reply, in milliseconds. The time that the frames take
	on the wire is added for you.

	After a serial line opens or a source on TCP starts, the daemon also waits
	this long before it sends the first request, but no longer than half of
	*stale_after_ms*. A device may still be answering a request from before a
	reload or restart. The wait keeps that reply from being taken as the answer
	to the new request.

*retries* (default: 1)
	How many more times a request is sent if it gets no answer, up to 5. There
	are no retries for a device that also did not answer the last time. A
	gateway's exception 0A or 0B counts as no answer. Several modules behind a
	Modbus TCP gateway get retries only once it has shown that it gives up
	within *timeout_ms*. Until then, the tries of the grace time take their place.
	So they do in a round that has already lost an eighth of *stale_after_ms*.

*request_gap_ms* (default: 0)
	The shortest time from a reply to the next request, in milliseconds, up to
	10000. It must be less than *stale_after_ms*. Some devices hear nothing for a
	moment after each reply. Set this key if such a device needs more than one
	read in a round.

*scan_interval_ms* (default: 250, or a quarter of stale_after_ms if less)
	The shortest time from the start of one round to the start of the next, in
	milliseconds. It must be less than *stale_after_ms*.

This example allows for a slow radio link:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "radio"; plugin = "modbus"; device = "/dev/ttyUSB0";
    timeout_ms = 1500; retries = 2; frame_gap_ms = 300;
    scan_interval_ms = 2000; stale_after_ms = 20000;
    modules = ( { address = 247; profile = "acromag-934mb"; } ); }
);
```

A source that has *connect* also takes these two keys:

*framing* (default: "mbap")
	The form of the frames in the TCP stream. "mbap" is Modbus TCP, which modules
	with Ethernet and Modbus gateways use. Use "rtu" or "ascii" for a transparent
	device server, which passes the bytes to its serial line unchanged.

*connect_delay_ms* (default: 0)
	The time from connecting to the first request, in milliseconds, up to 10000.
	Set it for a device that ignores a request, or closes the connection, if the
	request comes too soon.

Over TCP, the daemon does not know the speed of the serial line behind a gateway
or device server. So *timeout_ms* must include the time on that line. A server
that closes the connection after each reply needs no setting. Nor does a device
that gives every Modbus TCP reply a length of 6.

If a server that was answering is silent for 1.2 seconds of asking, the daemon
makes a new connection, and then one every 5 seconds. If a serial device gives no byte for 10 seconds of asking, the
daemon opens it again, as it does for a port with *silence_warning_s*.

This example reads a module through a transparent device server:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "cabinet"; plugin = "modbus"; connect = "192.0.2.7:4001";
    framing = "rtu"; connect_delay_ms = 200; timeout_ms = 500;
    modules = ( { address = 247; profile = "acromag-934mb"; } ); }
);
```

## Lost and late replies

A Modbus reply does not say which registers it holds. So a late reply could pass
for the answer to the next request, and put a value on the wrong channel. The
transaction id of Modbus TCP does not prevent this, because some gateways give a
late reply the newest id.

The daemon therefore remembers each unanswered request for 10 seconds plus twice
*timeout_ms*. If a reply to one of these could be mistaken, the daemon first
sends a read of another size, and discards the result. Once that is answered, no
older reply can follow. You may see these extra reads on the line. If a device
ignores them, the daemon waits until the device has fallen silent instead.

A reply that equals the one before it may be a copy. The daemon then makes that
read again. If the two really are equal, it believes that reply until the read
gives another. If a device misses requests that come just after its replies, the
daemon pauses for up to 200 ms while it recovers.

After a request to a dead module, some lines need a rest. A stock libmodbus slave
takes the next frame for the dead module's reply, and a gateway may wait longer
than *timeout_ms* before it goes on. The daemon notices both, and waits as long
as the line needs, up to a third of *stale_after_ms*.

None of this needs a setting.

## Another master on the line

A source that hears another master's request on its serial line reports that,
and stops sending. After one request it waits 1 to 2 seconds. After more, its
transmitters fail until the other master has been silent for 3 seconds, or for
twice its longest pause.

A transparent device server may give each client the replies of all. A reply
that no recent request of ours explains then shows another master, and *status*
names it. If such a reply could pass for one of ours, that module's inputs are
flagged at once, and the source stops sending as above. Until the daemon has
heard a reply too many, it can take the other master's first one for its own. So
do not share such a server.

## The highway plugin

The highway plugin reads MTL831B and MTL832 transmitters through one adapter on
each highway. It gives the transmitters 1 to 4. A transmitter counts as heard on
a highway while all of these are true:

- The adapter of that highway answers.
- The transmitter's scan counter has changed within *stale_after_ms*.
- The transmitter has been recalibrated within the last 8 seconds.

If it is lost on both highways, STATUS shows that at once. Its values stay as
they were for the rest of *stale_after_ms*, and then it counts as failed.

*adapters* (required, unless there is connect)
	A list of one or two serial devices. The first is the adapter of highway 1,
	and the second is the adapter of highway 2.

*connect* (default: none)
	Use this in place of *adapters* if the adapters are behind gateways or device
	servers. It is a list of one or two texts "HOST:PORT", in the order of the
	highways. Each is read as *connect* of the modbus plugin is.

*address* (default: 1)
	The Modbus address of the adapters. Both use the same address.

This example has both highways:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "field"; plugin = "highway";
    adapters = [ "/dev/ttyUSB0", "/dev/ttyUSB1" ]; }
);
```

## The modbus plugin

The modbus plugin reads Modbus devices, such as remote I/O modules, and presents
their values as the channels of transmitters. A source has either *device* or
*connect*, not both.

*device* (required for a serial line)
	The serial device that the modules are wired to.

*connect* (required for TCP)
	The module, gateway or device server to connect to, as "HOST:PORT". HOST is a
	numeric address, or a host name of up to 253 characters.

	The daemon looks up a host name every 5 seconds, and tries its first 8
	addresses in turn. If an address accepts the connection but stays silent, the
	daemon gives it 5 seconds before it tries the next.

	If the lookups start to fail, the daemon logs that. It keeps using the last
	addresses that it found, but only until the source restarts. So a numeric
	address, or a name in _/etc/hosts_, is safer than a name server.
	*mtl838d --check* does not look up names.

*modules* (required)
	The devices to read, as a list of up to 256 groups. See MODULES. The check
	warns if reading all of them takes longer than *stale_after_ms*, counting the
	time on the wire and *request_gap_ms*.

This example reads one module through a Modbus TCP gateway:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "cabinet"; plugin = "modbus"; connect = "192.0.2.7:502";
    modules = ( { address = 247; profile = "acromag-934mb"; } ); }
);
```

## The mtl838b plugin

The mtl838b plugin reads hardware MTL838B units, with whatever settings they
have. It never writes to them. It takes *device* or *connect*, as the modbus
plugin does. *mtl838ctl clone --with-source* writes this source for you.

*modules* (required)
	The units, as a list of up to 247 groups with the next two keys.

*address* (required)
	The unit's Modbus address on this line.

*transmitter* (default: 1)
	The number that the unit's first transmitter has in this source. Its others
	follow, up to four, or up to the number of another unit.

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "field"; plugin = "mtl838b"; device = "/dev/ttyUSB0";
    parity = "odd";
    modules = ( { address = 33; transmitter = 1; } ); }
);
```

While an input has the unit's format, type and scaling, the master gets the
unit's own word. It gets the unit's safety drive and each of its alarms too,
unless that setting differs or the input has a *deadband*. The unit's failed
transmitters, highways, auxiliary input, "configuration rejected" bit and cold
junctions always come through.

Where the settings differ, the daemon undoes the unit's scaling and applies the
receiver's. The value is then only as fine as the unit's output. *mtl838ctl
status* names the difference, because a master that goes back to the unit needs
a *push* first. The input has its open alarm in these cases:

- The unit has it set for another sensor. But an input that the unit reads in
  plain millivolts or ohms serves any type that is converted from those.
- The unit's gain is 0, or its scaling does not decode.
- The unit's output is at the end of its format's range, and the receiver's
  output would not be. Or the receiver has a limit beyond that end, and the
  unit's own alarm does not tell whether it has been passed.

The daemon reads each unit's CHECKSUM with its values. When that changes, it
reads the settings before it uses another value, which takes 1.1 s at 9600 baud.
A transmitter with a new scaling waits for one of the unit's own scans as well,
and so does each transmitter after the unit's CONFIRM gate has been closed.
Meanwhile the last values stand, up to *stale_after_ms*. So a master that
changes a unit's settings every few seconds, or those of many units at once, can
make their transmitters fail. So can a gate that closes for a second or two, where
a round takes a second. They also fail, after the grace time, while the
unit's CONFIRM gate is closed, or while a register from 40016 to 40064 has a
value that the manual does not define. *status* names that register.

At the first start, each receiver is silent until its unit's settings have been
read. The daemon stores them, and after a restart it uses them at once if the
CHECKSUM is the same. It then reads them again, 16 registers in each round, and
does so once an hour. A change that leaves CHECKSUM as it was goes unnoticed
until then.

A unit takes one read in each round. In IEEE it takes two, or three if it has
more than 25 inputs, so that each value is read together with its alarms. Those
three need 1200 baud or more. Keep a round under a third of *stale_after_ms*. A
reading's age does not include the unit's own scan, which takes about 1 s for
each MTL831B.

## The iio plugin

The iio plugin reads temperature and voltage chips on this computer, through the
IIO and hwmon files of Linux. _/usr/share/doc/mtl838d/sensor-boards.md_ lists
the chips that it knows, and says how to set them up.

*channels* (required)
	The sensors, as a list of up to 256 groups, on up to 64 chips.

*scan_interval_ms* (default: 250)
	The time from one round of reads of a chip to the next. It is at most a
	quarter of *stale_after_ms*.

*sysfs_root* (default: "/sys")
	The folder in which to look for the chips.

Each group in *channels* takes these keys:

*channel* (required)
	The channel that gets the reading, from 1 to 16, or "cj" for the cold
	junction. A thermocouple input that is read in millivolts needs a "cj"
	channel. Without either, the cold junction is that of the first thermocouple
	chip that gives one.

*transmitter* (default: 1)
	The number of the transmitter, within this source, that has the channel.

*device* (required)
	The chip: its label in the device tree, its address on the bus, such as
	"spi0.1", "1-0048" or "28-0000075a1b00", or its name if no other chip has the
	same. A number such as "iio:device0" is refused, because it can change at each
	boot.

*attribute* (default: "temp", or "temp1" for hwmon)
	Which of the chip's temperatures or voltages to read. It is the name of the
	file without in\_, \_raw or \_input, such as "temp2" or "voltage0-voltage1".
	A temperature arrives in C, and a voltage in mV.

*reference_ohms* (required for a MAX31865)
	The value of the board's reference resistor. The reading is in ohms.

*thermocouple* (default: not checked)
	The type that the chip must be set for: "B", "E", "J", "K", "N", "R", "S" or
	"T". If its driver gives another type, the channel is open. A MAX31855 whose
	driver gives no type needs this key. An MCP9600 whose driver gives none is
	type K; without this key, it is open on an input of another thermocouple type.

*valid* (default: no limits)
	The lowest and the highest reading, as in [-50, 600], in C, mV or ohms.
	Outside them the channel is open.

*intended* (default: none)
	"shared-registers", if an earlier channel is meant to read the same sensor.

After a failed read, a channel has no data. So have all channels of a chip that
completes no read for half of *stale_after_ms*, while the other chips go on. See
"When readings stay away".

The sensors of one 1-Wire bus are read in turn, and the wait for a turn does not
count as part of a read. With more than five DS18B20s on a bus, raise
*stale_after_ms* as the guide says.

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "board"; plugin = "iio";
    channels = (
      { channel = 1; device = "spi0.0"; thermocouple = "K"; },
      { channel = 2; device = "spi0.1"; reference_ohms = 430; },
      { channel = 3; device = "ltc2983"; attribute = "temp2"; }
    ); }
);
```

# MODULES

Each group in the list *modules* is one Modbus device. The keys below say which
device it is and where its readings go. A _profile_ says which registers hold
those readings. A module can also state any key of a profile itself, and that
replaces the profile's key. See *mtl838d-profile*(5).

*address* (required)
	The Modbus address of the module. Over TCP, this is its unit id.

*profile* (default: none)
	The profile for this kind of device, as a name or as the path of a file. A
	value that contains a slash or a dot is a path. Without a profile, the module
	must list its own *channels*.

	For a name, the daemon first looks for _profiles/NAME.conf_ in the folder of
	the configuration file, and then in _/usr/share/mtl838d_.
	*mtl838d-profile*(5) lists the profiles that come with mtl838d. A reload
	notices when a profile has changed.

*transmitter* (default: 1)
	The number of the transmitter, within this source, that gets the module's
	channels. Several modules can share one transmitter, if they fill different
	channels.

	Each module's values reach the registers as soon as it has been read.

*first_channel* (default: 1)
	The channel of that transmitter that gets the module's channel 1. The
	module's other channels follow it.

*register_offset* (default: 0)
	For a terminal in a rack: the number of registers before its own. It is added
	to every register that the profile names.

In this example, two modules with four channels each fill channels 1 to 8 of
transmitter 1:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "field"; plugin = "modbus"; device = "/dev/ttyUSB0";
    modules = (
      { address = 10; profile = "acromag-934mb"; },
      { address = 11; profile = "acromag-934mb"; first_channel = 5; }
    ); }
);
```

## When a module fails

If a module does not answer, its own channels have no data. See "When readings
stay away". If something else came in place of the reply, such as a frame from
another address or with another transaction id, the log names it.

If a module answers a read with an exception, only the values that need that
read are lost. The log names the function and the register of each such read.

A module is _silent_ if it does not answer, or if its gateway gives exception 0A
or 0B. It costs a timeout to find that out, and another for each later try.

In its grace time, a module is asked in every round, and in between if rounds
are far apart. A module that answers is asked again whenever such tries have
taken a quarter of *stale_after_ms*. After the grace time the silent modules are tried in turn, and a round has
at most one such try that fails:

- Every round has a try if all modules are silent, or if the round with its try
  still fits in *scan_interval_ms*.
- Otherwise the tries take a twelfth of the line's time. They take more if that
  is needed to try each silent module about every 4 seconds.

With eight modules at 9600 baud and the default settings, a module that returns
is read within 5 seconds, while up to half of them are silent. It can take longer
if more are silent, or if a round takes a second or more.

A module's neighbours stay live while one try of each silent module takes less
than half of *stale_after_ms* in all. With the defaults, that is eight modules
that go silent together; four on a line with libmodbus slaves; and two behind a
gateway that takes a second to give up. On those two kinds of line, add
*warm_up_ms* to that time. For more, raise *stale_after_ms*. Raise it too if
modules with a *heartbeat* share a round of half a second or more, since each of
their readings counts as one round older.

Behind a gateway that gives no exception 0B, an outage takes up to 3 seconds more
until the daemon has learnt how long the gateway waits. Seven silent modules can
then make a neighbour stale, or two with *link_grace_ms* = 0, whose first tries
have all their *retries*. Add 3000 to *stale_after_ms* there.

# RECEIVERS

Each group in the list *receivers* is one MTL838B-MBF, as the masters see it.

Many of these keys set holding registers, which a master can also write. THE
DATABASE in *mtl838d*(8) explains when the file's value applies, and when the
master's.

*address* (required)
	The Modbus address of the receiver, from 1 to 247. Each receiver needs a
	different address.

*tag* (default: "MTL ANALOGUE MULTIPLEXER", as from the factory)
	The text that masters read from the TAG registers. It has up to 24
	characters, and is padded with spaces. In the text, \\xNN stands for the byte
	with the hexadecimal value NN, which can be any byte except 0. You can also
	give the tag as a list of bytes.

*data_format* (default: "ieee")
	How values are coded in the registers. It must be the format that the master
	expects. Give the DATAFMT number, or one of these names:

	- Floating point: "ieee", "ieee-swapped"
	- 16 bits: "unsigned16", "offset16", "twos16", "signed16"
	- 12 bits: "unsigned12", "offset12", "twos12", "signed12"
	- BCD with 4 digits: "bcd4", "bcd4-offset", "bcd4-tens"
	- BCD with 3 digits: "bcd3", "bcd3-offset", "bcd3-tens"

*units* (default: "C")
	The unit of the receiver's temperatures: "C", "F" or "K".

*line_frequency* (default: 50)
	The mains frequency in Hz that masters read from the POWER register: 50 or
	60.

*checksum_mode* (default: "auto")
	Who keeps the reference checksum, CSUMREF, up to date. With "auto", the
	receiver keeps it equal to CHECKSUM, and a value that a master writes there
	is acknowledged and has no effect. Use "manual" if the master maintains
	CSUMREF itself. This key sets the CFGTEST register.

*checksum* (default: the daemon's own CRC of the settings)
	The CHECKSUM that a hardware unit reported for the settings in this file.
	*mtl838ctl clone* writes this key. Masters read this value whenever the
	registers 40016-40384 hold the cloned settings, and another value while they
	do not. A master that checks CHECKSUM therefore needs no change. Write an L
	after a number above 0x7FFFFFFF.

	If you change or remove this key while the daemon is stopped, and
	*checksum_mode* is "manual", the stored CSUMREF no longer agrees. The CONFIRM
	gate then closes at the next start. Run *mtl838ctl confirm*.

*cloned_crc* (default: that of the settings in this file)
	The daemon's own CRC of the settings that *checksum* belongs to. *mtl838ctl
	clone* writes it beside *checksum*. If you later edit a setting that has a
	register, masters read another CHECKSUM, as they would from the unit, and
	*mtl838d --check* warns you. Labels and other keys with no register do not
	change it.

	To keep the unit's CHECKSUM in spite of an edit, remove this key. A master
	then cannot tell from CHECKSUM that the file has been edited.

*revisions* (default: ["0.1 ", "0.1 "])
	The registers HCA_REV and IPP_REV, as two texts of up to four characters. For
	example: revisions = ["1.4 ", "1.6 "]; A list of bytes can take the place of
	a text. *mtl838ctl clone* writes this key. The default is the same in every
	release, so a master that checks these registers sees no change after an
	upgrade. *mtl838d --version* gives the release.

*write_protect* (default: false)
	The hardware's write-protect switch. If true, a master that writes to a
	register gets exception 07. Masters can still write coils, and *mtl838ctl*(1)
	can still make changes.

*write_protect_exception* (default: 7)
	The exception code for a write that *write_protect* refuses: 7 or 1. The
	hardware's manual gives both.

*mirror_inputs* (default: false)
	If true, the input registers 30001-30082 can also be read as the holding
	registers 43001-43082. Use it for a master that does not have function 04.

*allow_force* (default: false)
	If true, *mtl838ctl force* and *mtl838ctl loop-check* may replace the
	measurements of this receiver's inputs. A reload that sets it to false ends
	all of the receiver's forces.

*force_flag* (default: false)
	If true, bit 4 of STATUS is set while any input of the receiver is forced.
	Without it, a master cannot tell a forced value from a measured one. The
	hardware never sets this bit, so first check what the master does with it.

*status_register* (default: "both")
	Which register holds STATUS: 30005, 30006 or "both". If you choose one, the
	other reads 0. The hardware's manual gives 30005 in some places and 30006 in
	others.

*numerand_divisor* (default: "pcs83")
	How the scaling and alarm registers are read in the unsigned data formats.
	Each such setting is stored as an exponent and a _numerand_, and the numerand
	is divided by a fixed number. The hardware's manual gives two sets of these
	divisors, for 16 bits, 12 bits, 4 BCD digits and 3 BCD digits:

	- "pcs83" divides by 65536, 4096, 10000 or 1000.
	- "appendix" divides by 65535, 4095, 9999 or 999.

*numerand_order* (default: "auto")
	Which register of a scaling parameter holds the numerand. The hardware's
	manual does not say. *mtl838ctl clone* writes this key if the unit has the
	numerand first.

	- "second" writes and reads the exponent first and the numerand second.
	- "first" writes and reads the numerand first.
	- "auto" writes as "second" does, and reads in whichever order gives an
	  exponent from -9 to 5. If an input's scaling parameters look like IEEE
	  numbers left from before a change of data format, the input has its open
	  alarm.

*transmitters* (default: one MTL831B, if there is only one source)
	The transmitters that feed this receiver. It is a list of up to four groups,
	in the order of the transmitters' addresses. Together they can have at most
	32 inputs. If the file has several sources, this key is required. See
	"Transmitters" below.

*transmitter_register* (default: worked out from transmitters)
	The exact number in N_TY_MPX, the register that holds the count and the types
	of the transmitters. You need it only to copy a hardware unit that has types
	stored for transmitters that it does not use. The number must agree with
	*transmitters*.

*output* (default: none)
	The *output* of each input that has a *signal* and no *output* of its own. For
	example: output = [6400, 32000];

*inputs* (default: none)
	The settings of the inputs, as a list of groups. See INPUTS. An input that is
	not listed has the factory settings.

## Transmitters

Each group in the list *transmitters* takes these keys:

*type* (default: "mtl831b")
	The kind of transmitter that the master sees: "mtl831b", which has 16 inputs,
	or "mtl832", which has 8.

*source* (default: the only source)
	The *name* of the source that gives its readings. If the file has several
	sources, this key is required.

*number* (default: its place in the list, counted from 1)
	The number that this transmitter has within that source.

A master can add a transmitter by writing N_TY_MPX. The new transmitter uses the
same source as the last one in the list, with the next *number*. But if the file
already uses that number for another transmitter, the new one gets no readings.

In this example, inputs 1 to 16 come from transmitter 1 on the highway. Inputs
17 to 24 come from transmitter 1 in a readings file:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "field"; plugin = "highway";
    adapters = [ "/dev/ttyUSB0" ]; },
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
receivers = (
  { address = 5;
    tag = "REACTOR 3";
    units = "F";
    transmitters = (
      { type = "mtl831b"; source = "field"; },
      { type = "mtl832"; source = "bench"; number = 1; }
    ); }
);
```

# INPUTS

Each group in a receiver's list *inputs* sets up one input, or a range of inputs
that have the same settings.

The daemon first turns the source's reading into a _measurement_, such as a
temperature. Then it scales the measurement to the _output_, which is the number
that the master reads.

Write an alarm limit or a deadband as text with a unit: "450 C", "842 F",
"12 mV", "110 ohm", "20 mA", or "75 %" of the input's range. A temperature can be
in C, F or K, whatever the receiver's *units* are, and "°C" and "degC" mean C.
A number without quotes is in the units of the output, and so is "25600 counts".

Alarms test the output. If the output falls as the measurement rises, the high
alarm is therefore the one for low measurements. The limits of such an input
must be in output units.

## Keys that set the hardware's registers

*input* (required)
	The input that this group is for: a number from 1 to 32, or a range such as
	"2-8". Each input can be listed only once.

*type* (default: "mv", or "ma" on an MTL832)
	What the input measures. Give the IPTYPE number, or one of these names:

	- "mv": millivolts.
	- "ohm": a resistance.
	- "rtd": the temperature of an RTD. See *rtd_curve*, and "RTDs and channel
	  16" below.
	- "switch": a contact. It measures 1 when open, and otherwise 0.
	- "ma": a current. All inputs of an MTL832 have this type, and no others.
	- "B", "E", "J", "K", "N", "R", "S" or "T": the temperature of that
	  thermocouple, compensated for the cold junction.
	- A thermocouple with "-nocj", such as "K-nocj": its temperature, not
	  compensated.
	- A thermocouple with "-mv", such as "K-mv": its millivolts, compensated.
	- "Pt100", or another name from *rtd_curve*: an RTD with that curve.

	Letter case, spaces and hyphens do not matter. "Type K", "TC-K" and
	"Thermocouple K" all mean "K".

*signal* (default: none)
	The range of the measurement, as [_zero_, _full scale_]. The check
	warns if the safety drive lies inside this range, because a broken sensor
	would then look like a real value. See *safety*.

*range*, *range_unit* (default: none)
	For an input of an MTL832, in place of *signal*: what 4 mA and 20 mA stand for,
	as in range = [0, 10]; range_unit = "bar"; The unit is any text of up to 23
	bytes. Alarm limits, views and forces are then in that unit, and a *trim* stays
	in mA. Beside *input_zero*, *gain* or *output_zero*, it sets no register.

*output* (default: the receiver's, or else the output is the measurement)
	The outputs at the two ends of *signal*, as [_zero_, _full scale_].
	From the two ranges, the daemon works out the registers IPZERO, GAIN and
	OPZERO. It adds the offset of the unsigned data formats for you. The check
	warns if rounding moves an output by more than 0.1% of the span.

*input_zero* (default: 0, or the offset in an unsigned format)
	The IPZERO register, exactly as the master sees it. Use this key and the next
	two instead of *signal* and *output* when you have the register values of an
	existing unit. The scaling is:

	output = GAIN × (measurement + offset - IPZERO) + OPZERO

	In the unsigned data formats, the offset is 100 for millivolts and 500 for
	temperatures. Otherwise it is 0.

*gain* (default: 1)
	The GAIN register, exactly as the master sees it.

*output_zero* (default: 0)
	The OPZERO register, exactly as the master sees it.

*high_alarm* (default: the highest value that its registers can hold)
	The limit of the high alarm, such as "450 C".

*low_alarm* (default: the lowest value that its registers can hold)
	The limit of the low alarm, such as "10 %".

*safety* (default: "upscale")
	What the output does when the sensor is open or the transmitter has failed.
	With "upscale" or "downscale", a fixed high or low value takes the place of
	the measurement. This value is called the _safety drive_. With "off", the
	input holds its last value.

*words* (default: none)
	The exact contents of a setting's two registers. You can use this in place of
	the number in *input_zero*, *gain*, *output_zero*, *high_alarm* and
	*low_alarm*. For example: gain = { words = [0x0001, 0x199A]; };

## Keys that the hardware does not have

These keys have no register, so a master cannot change them. They stay in force
whatever a master writes, even if it restores the factory settings with a coil.

*label* (default: none)
	The plant tag of the input, of up to 47 bytes. The log and the tools show it.

*description* (default: none)
	What the input measures, in up to 255 bytes, such as "Reactor bed 1, north".

*module*, *terminal* (default: none)
	Where the sensor is wired: the Modbus address of its field module, and that
	module's own channel, counted from 1. They route nothing. The check compares
	them with the sources; see *wrong-terminal*.

*spare* (default: false)
	If true, the input reads 0 and raises no alarm. Mark every unused input as
	spare. Otherwise, a channel for which the source gives no reading counts as
	an open sensor.

*absent* (default: false)
	The check warns about settings for an input that has no transmitter. Set this
	to true to keep such settings for later, without the warning.

*deadband* (default: 0)
	How far the output must come back inside an alarm limit before the high or
	low alarm clears. With a *high_alarm* of "180 C" and a deadband of "2 C", the
	alarm stays on until the temperature falls to 178 C.

	A deadband with a unit stays the same in that unit if a master changes the
	scaling. It does not apply while a master has the input measure another
	quantity. A bare number stays the same in output units.

*rtd_curve* (default: "pt100")
	The kind of sensor on an input of type "rtd": "pt100", "pt200", "pt500" or
	"pt1000" (all IEC 60751), "pt100-3911", "ni120" (alpha 0.00672) or "cu10" (alpha
	0.00427). It converts readings in ohms or millivolts. A reading in degrees has
	been converted by its module already.

	For a calibrated platinum sensor, give the Callendar-Van Dusen coefficients of
	its certificate instead:

	rtd_curve = { r0 = 100.02; a = 3.9083e-3; b = -5.775e-7; c = -4.183e-12; };

	*r0* is the ohms at 0 C, from 10 to 2000. *a* is from 3e-3 to 5e-3, *b*
	from -1e-6 to 0, and *c* from -5e-11 to 5e-11. Those three default to the standard's.

	Every sensor of IEC 60751, or with its own coefficients, has the range and the
	safety drives of a Pt100, in degrees. So the upscale drive of a Pt1000 stands
	for 12000 ohm, and not for 1200.

*trim* (default: none)
	A correction from a calibration at two points. It is a group of two lists
	of two numbers, all in the units of the measurement. *measured* is what the
	input showed without the trim, and *actual* is what it should have shown.

	The trim belongs to the *type* in this file. While a master has set the input
	to another type, the trim is not applied.

In this example, the outputs are in tenths of a degree:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
receivers = (
  { address = 1;
    data_format = "unsigned16";
    inputs = (
      { input = 1; label = "TE-301"; type = "K";
        signal = [0, 400]; output = [0, 4000];
        high_alarm = "300 C"; deadband = "2 C"; },
      { input = 2; label = "TE-302"; type = "rtd";
        signal = [0, 400]; output = [0, 4000]; safety = "downscale";
        trim = { measured = [0.3, 99.6]; actual = [0, 100]; }; },
      { input = "3-16"; spare = true; }
    ); }
);
```

## Keys that guard against a bad sensor

These keys have no register either. All are off by default.
_/usr/share/doc/mtl838d/bad-sensors.md_ recommends settings for each symptom. A
reading passes the keys in this order:

```
reading
   |
conversion and trim
   |
valid             outside these limits, it is a sensor fault
   |
open_delay_ms     a short fault: the last value stands
   |
spike, spike_ms   a short, large step: the last value stands
   |
backup  <-------  the other input's value, as of this point
   |
damping_ms
   |
scaling  ------>  the value's register
   |
alarm_delay_ms -> the high and low alarms
```

Write a quantity as text with its unit, such as "40 C", "72 F" or "2 mV". Unlike
an alarm limit, a bare number is not in output units. It is in the unit of the
measurement: mV, ohm, mA, or the receiver's *units* for a temperature. An input
with a *range* also takes its own unit, as in "0.5 bar". The limit is 1e9.

A quantity does not apply while a master has the input measure something else.
A switch takes no quantity and no damping.

*valid* (default: none)
	The lowest and the highest measurement that the process can have, as in
	valid = ["-50 C", "600 C"]; A measurement outside them is a sensor fault, as
	from a shorted RTD. Write "none" for an end that has no limit.

*open_delay_ms* (default: 0)
	How long a sensor fault must last before the master gets the open alarm and the
	safety drive, up to 60000. Meanwhile the last value stands. Make it at least two
	of the sensor's scans. It also covers the sensor of a thermocouple's cold
	junction. It does not cover a module that gives no data, which has
	*link_grace_ms*.

*spike* (default: none)
	The largest step between two measurements that is believed at once, such as
	"40 C". It is a difference, so "72 F" is the same as "40 C".

*spike_ms* (default: 1000, or two of the sensor's scans if that is longer)
	How long a larger step must last before it is believed, from 1 to 60000.
	Meanwhile the last value stands. It needs *spike*. After this time the latest
	measurement is served, even if it is still climbing.

	The time cannot end while the module gives no data, since nothing shows that the
	step has lasted. So a spike just before a lost frame is held back through the
	grace time.

*damping_ms* (default: 0)
	The time constant of a first-order filter, up to 600000. After this time, the
	value has made 63% of a step.

*alarm_delay_ms* (default: 0)
	How long the high or low limit must be passed before its alarm is raised, up to
	3600000. The time begins again whenever the value is back within the limit, but
	runs on through a fault. The alarm clears with no delay. Two alarms do not wait: that of a safety drive, and
	one that is there with the first value after a start.

*frozen_after_s* (default: 0, for never)
	A reading that has not changed for this long is a problem in *mtl838ctl
	status*. The master still gets it as live. The limit is 604800, which is a week.

*backup* (default: none)
	The input whose measurement serves while this one has none. Give its tag, as in
	backup = "TE-301B"; or its number. It must be another input of the same
	receiver, not spare, and measure the same quantity. A thermocouple can back up
	an RTD. Two 4-20 mA inputs must have the same *range* and *range_unit*.

*drift_limit* (default: none)
	A larger difference from the backup is a problem in *mtl838ctl status*. It is a
	quantity, such as "5 C", and needs *backup*.

Each spike and each fault that is kept from the master is counted, and is an
event. Three in ten minutes are the problem "intermittent sensor".

The waits of *open_delay_ms* and *spike_ms* run at the same time. Once a fault has
been seen, the last value stands for at most *open_delay_ms* from the first
measurement that was not believed. So make *open_delay_ms* no shorter than
*spike_ms*.

The filters start afresh after a start, after a fault that the master has seen,
after a change of the input's type, and when a force begins or ends. The next
measurement is then believed as it is, and the damping begins from it. So a spike
at a start is served, and its end is held back like any step. After a fault, a
return to the former value within *spike_ms* is believed at once. A forced value
passes no filter, and its alarms do not wait.

Behind a hardware unit, the daemon scales an input that has any of these keys. It
does not pass on the unit's own register, so the two can differ by rounding.

If the boxes of a pair differ in one of these keys, the standby names it in its
status, but still answers. Each box filters its own readings.

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "bench"; plugin = "file"; path = "readings.txt"; }
);
receivers = (
  { address = 1;
    inputs = (
      { input = 1; label = "TE-301A"; type = "Pt100";
        valid = ["-50 C", "600 C"]; open_delay_ms = 1000;
        spike = "40 C"; backup = "TE-301B"; drift_limit = "5 C"; },
      { input = 2; label = "TE-301B"; type = "K"; },
      { input = "3-16"; spare = true; }
    ); }
);
```

## When a backup serves

- The backup serves at once when the input's own sensor has a fault or no data.
  It does not wait for *open_delay_ms* or for the end of the grace time, unless
  its own value is only a last one too.
- The input goes back when its own sensor has been good for 10 s. It goes back
  sooner if the backup fails.
- The backup's measurement has passed its own trim, *valid*, *open_delay_ms* and
  *spike*. It then gets this input's damping, which goes on through the change,
  and its scaling and alarms.
- Two inputs can back each other up. A backup's backup is never used. Neither is a
  forced input, or one at the end of a hardware unit's range. At a terminal,
  *mtl838ctl force* asks before it forces a backup that is serving.
- While the backup serves, the input has no open alarm, and *mtl838ctl status*
  has a problem. A failed transmitter keeps its bit in STATUS.
- If both are bad, the input is flagged as usual.

## The scan time, and the worst delay

A source states the scan time of each sensor:

[[ *Plugin*
:[ *Scan time*
|  modbus
:  The longest of *scan_interval_ms*, a round's least time, and the module's *conversion_ms*
|  mtl838b
:  The longest of *scan_interval_ms*, a round's least time, and 2000 ms
|  highway
:  The longer of *scan_interval_ms* and 2000 ms
|  iio
:  *scan_interval_ms*
|  file
:  Unknown

The default of *spike_ms* uses the longest scan time on the input's transmitter,
or the time between readings that the daemon measures, if that is longer.

*mtl838ctl report* gives each input's worst delay from a step in the process. To
the register, it is the sum of:

- two scan times, since the step can just miss a conversion and then a round;
- the longer of *spike_ms* and *open_delay_ms*;
- with damping, three times *damping_ms* for 95% of the step, and 20 ms.

With a backup, the first two are those of the slower input. To the alarm,
*alarm_delay_ms* is added. With damping, 1000 ms then take the place of the 20: if
no reading or request comes, the daemon looks at the limits once a second. A limit
in the last 5% of the step takes longer.

These figures hold while readings come at the stated scan time. A round's least
time counts only the frames on a serial line and *request_gap_ms*, so slow replies
and retries add to it. So do the grace time and the master's own polling.

## RTDs and channel 16

An MTL831B measures only millivolts. To measure RTDs, it drives one current
through them and through a 100 ohm reference resistor on its channel 16. So if
an MTL831B has any RTD, its channel 16 cannot be used for a sensor.

The daemon follows the same rule whenever an input of type "rtd" or "ohm" gets
its reading in millivolts. It works out the resistance from channel 16 of the
same transmitter:

	resistance = 100 ohm × mV of the input / mV of channel 16

Channel 16 then raises no alarm of its own. You can mark its input as *spare*,
and it still serves as the reference.

If channel 16 is open, is not in millivolts, or reads less than 0.1 mV, all
these RTD inputs are open. So if all RTDs of a transmitter fail together, check
the current loop and the reference resistor first.

The rule does not apply when the source gives the reading in ohms or in degrees,
as RTD modules do. Channel 16 is then an ordinary channel.

This example has three RTDs on an MTL831B:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "field"; plugin = "highway";
    adapters = [ "/dev/ttyUSB0" ]; }
);
receivers = (
  { address = 1;
    inputs = (
      { input = "1-3"; type = "rtd"; },
      { input = "4-15"; spare = true; },
      { input = 16; spare = true; }   # the reference resistor
    ); }
);
```

# WARNINGS

The check warns of settings that work, but are usually a mistake. A warning does
not stop the daemon. *mtl838d --check --strict* fails on any warning, so use it
before you sign off a plant.

*intended* (default: none)
	The names of the warnings below that are meant, and are not to be given. For
	example: intended = [ "shared-transmitter" ]; Put the key in the group of the
	input, receiver, source, module or channel that the warning names. In a
	receiver, it also covers all of its inputs.

Other warnings have no name, and say how to change the file.

## Of an input

*limit-outside-range*
	An alarm limit is outside the input's range. Most often it is in degrees, but
	lacks its unit: high_alarm = 450; in place of high_alarm = "450 C";

*wide-deadband*
	The deadband is wider than the range.

*repeated-tag*
	An earlier input has the same *label*, in any letter case. Spare inputs do not
	count.

*reference-channel*
	Channel 16 has a label or a sensor's type, but RTDs on its transmitter need it
	as their reference. There is no warning if the modbus or iio plugin reads those
	RTDs in ohms or degrees. See "RTDs and channel 16".

*rounding*
	The data format moves the output by more than 0.1% of the span.

*weak-drive*
	The safety drive lies inside the range, or does not reach the high alarm.

*no-range*
	A row of the I/O list has a tag but no range, though its receiver has an
	*output*. Its value is served unscaled.

*sensor-range*
	The range goes past the temperatures for which the sensor's type is defined,
	or outside 0 to 25 mA.

*missing-unit*
	A row of the I/O list has no unit, though other rows or a note name one that is
	not the receiver's. Merged cells cause this, since only the first of them is
	saved. Or *valid*, *spike* or *drift_limit* is a bare number, and so in mA, on
	an input with a *range*.

*short-spike*
	*spike_ms* is so short that one bad conversion can outlast it: below 1000, or
	below two of the sensor's scans.

*unused-cell*
	A cell of the I/O list has an error and is not used. See "Columns that are not
	used" in *mtl838d-io-list*(5).

*no-feed*
	The input has a label, but no module or chip of its source gives its channel.

*wrong-sensor*
	The input's module cannot be set for its type, such as type K on a module for
	RTDs. This name also leaves the input out of the comparison in service; see
	*sensor* in *mtl838d-profile*(5).

*wrong-terminal*
	The input's readings do not come from its *module* and *terminal*. Two modules
	may be swapped, or a *first_channel* may be one out.

*differs-from-primary*
	On a standby, *status* names a key without a register that the primary has
	otherwise, such as the *trim* of this box's own module. This name does not cover
	the keys that keep a standby from answering.

## Of a receiver

*shared-transmitter*
	It has a transmitter that is already in use earlier in the file, so it shows
	the same readings. This happens when clones are merged and keep their *number*.

*unlisted-input*
	It has labels, but an input is not listed. That input is live, with the
	factory settings. This is also the warning for an input with no row in an I/O
	list, which is spare.

*cold-junction*
	In its *data_format* and *units*, the cold junction registers cannot hold 45 C.
	The compensation of the thermocouples is not affected.

*unused-column*
	A column of the I/O list is not used, but seems to matter. *io_columns* settles
	that for one column. In any receiver, this name covers the whole list.

*skipped-row*
	A row of the I/O list has a sensor's type, but no input number. In any
	receiver, this name covers the whole list.

## Of a port

*hardware-primary*
	Its *role* is "standby", and the file has no *follow*. That is right where the
	primary is an MTL838B.

## Of a source

*shared-server*
	An earlier source or highway has the same *connect*, and both have a *framing*
	of "rtu" or "ascii". See "Another master on the line".

## Of a module

*shared-registers*
	An earlier module of the same source reads a channel from the same registers
	of the same address. A channel of the iio plugin gets this warning too, if an
	earlier one has the same *device* and *attribute*.

*unused-transmitter*
	No receiver has any of the transmitters that the module gives.

# READINGS FILES

The file plugin and *mtl838-sim*(1) take their values from a readings file. Each
line gives a transmitter number, a channel, a value and its unit:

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

The unit is mV, ohm, C or mA. A value without a unit is a plain number, which
only an input of type "mv" accepts. The value "open" means a broken sensor.

Two words can stand in place of the channel number:

*cj*
	The temperature of the transmitter's cold junction.

*aux*
	The transmitter's auxiliary input: "open" or "closed". If it has no line, it
	is closed.

## Missing and wrong lines

A transmitter that has no line at all counts as failed.

A channel is open if it has no line, if its line cannot be understood, or if two
lines disagree about it. The log names the line that is wrong.

## How to write the file

The file may be in UTF-8, UTF-16 or Windows-1252. Separate the fields with
spaces, tabs or semicolons. Any letter case is accepted, and so are a comma at
the end and the units °C and Ω.

A decimal comma means the same as a decimal point. Do not write thousands
separators: 1,234 is read as 1.234.

## When the file is read

The daemon reads the file again as soon as it is replaced, or is closed after
writing. If the file stays open or keeps changing for 2 seconds, the daemon
takes the complete lines that it has at that moment. So it is best for a script
to write a new file, and then rename it to the name of the readings file.

If the disk that holds the file does not answer for 5 seconds, the file's
transmitters fail.

# LIMITS

[- Size of a configuration or profile
:[ 4 MiB
|  Values in one such file
:  500000
|  Levels of brackets
:  16
|  Keys in one group
:  256
|  Length of a text
:  4096 bytes
|  Length of a name
:  31 bytes
|  Length of a device's path
:  1023 bytes
|  Ports
:  32
|  Sources
:  256
|  Receivers
:  247
|  Transmitter numbers in each source
:  1 to 1000
|  Size of a readings file
:  1 MiB
|  Errors reported in one run
:  200

# SEE ALSO

*mtl838d*(8), *mtl838d-io-list*(5), *mtl838d-profile*(5), *mtl838ctl*(1)

There are complete examples in _/usr/share/doc/mtl838d/examples_.
