mtl838d-profile(5)

# NAME

mtl838d-profile - how mtl838d reads one kind of Modbus device

# DESCRIPTION

A profile is a file that describes one kind of Modbus device to the modbus
plugin of *mtl838d*(8). It says which registers hold the readings, how they are
coded, and how the device shows a fault. With a profile, you can read a new kind
of device without writing a program.

A profile has the same syntax and the same limits as *mtl838d.conf*(5). This is
a complete profile for a device with eight temperatures. They are in the input
registers 1 to 8, in tenths of a degree, and 32767 means a broken sensor:

```
channels = (
  { channel = "1-8"; register = 1;
    scale = 0.1; unit = "C"; open_values = [32767]; }
);
```

To use it, save it as _/etc/mtl838d/profiles/my-device.conf_, and write
profile = "my-device"; in a module of the configuration. See MODULES in
*mtl838d.conf*(5). *mtl838d --check* checks every profile that the configuration
uses, and a reload notices when one has changed.

A module can also state any key of this page itself. The module's key then
replaces the key at the top level of the profile. A module that lists its own
*channels* needs no profile.

A module cannot change a key that stands inside one of the profile's channels or
cases. And its own *channels* replace those of the profile whole, with their
*open_when*. The check warns of both. To change such a key, copy the profile.

In this page, a channel is _open_ when it has no valid reading. The receiver
treats it like a broken sensor.

# SUPPLIED PROFILES

These profiles are in _/usr/share/mtl838d/profiles_. A file with the same name
in the folder _profiles_ beside the configuration file is used first.

None has been tried with real hardware. _/usr/share/doc/mtl838d/field-modules.md_
gives each device's line settings and fault signal, and the profile's source.

*acromag-932mb*
	The Acromag 932MB, with two RTD or resistance channels.

*acromag-934mb*
	The Acromag 934MB, with four RTD or resistance channels.

*advantech-adam-4118*
	The Advantech ADAM-4118, with eight thermocouple, voltage or current channels.

*advantech-adam-6018*
	The Advantech ADAM-6018, with eight thermocouples. The module must state
	*scale* and *offset*. The top of the profile lists them for each type.

*beckhoff-kl3314*
	The Beckhoff KL3314 terminal, with four thermocouples, behind a Modbus TCP
	coupler. The module must state its place, with *register_offset*.

*exemys-rme2-tc*
	The Exemys RME2-TC, with eight thermocouple or millivolt channels.

*isma-sfar-s-6ti*
	The iSMA SFAR-S-6TI, with six thermocouple, RTD, voltage or resistance
	channels. The module must state *channel_open_when*, because iSMA's manual does
	not say which bit shows that a sensor is connected.

*krohne-mfc010*
	The KROHNE MFC010 mass flow converter. This profile has no channels, so you
	must list *channels* in the module. They are open while the meter is not
	measuring, or has its system error flag set. The meter needs characters of 11
	bits, so give its source a *parity*, or else stop_bits = 2.

*mtl838b*
	A hardware MTL838B-MBF with the factory's scaling, used to read its MTL831B
	transmitters. This profile gives two transmitters. The mtl838b plugin is the
	better way, since it reads a unit with any settings; see *mtl838d.conf*(5).

	The daemon reads all the unit's scaling at the start, and whenever the unit's
	CHECKSUM changes. At 2400 baud or less that can take more than the default
	*stale_after_ms*, so the transmitters count as failed for a moment. To avoid
	that, set *stale_after_ms* to 20000.

*owen-mv110-8a*
	The OWEN MV110-8A, with eight channels. The module must state their *unit*.

*wago-750-458*
	A WAGO 750-458, with eight thermocouples, behind a Modbus TCP coupler. The
	module must state its place, with *register_offset*. It must also state
	*valid*, just inside the range of its thermocouple type, because beyond that
	range the terminal goes on giving the value at the end.

*wago-750-rtd*, *wago-750-tc*
	A WAGO 750 terminal for Pt100s, or a 750-469 for type K thermocouples, behind
	a Modbus TCP coupler. The module must state its place, with *register_offset*.
	If it has more than two channels, list *channels* in the module. For another
	sensor, state *valid*.

*wirenboard-mai6*
	The Wiren Board WB-MAI6, with six type K thermocouples or RTDs.

In this example, the module adds a channel to a supplied profile:

```
ports = ( { name = "A"; device = "/dev/ttyS1"; } );
sources = (
  { name = "flow"; plugin = "modbus"; device = "/dev/ttyUSB0";
    baud = 19200; parity = "even";
    modules = (
      { address = 1; profile = "krohne-mfc010";
        channels = ( { channel = 1; register = 3001; } ); }
    ); }
);
```

# THE DEVICE

These keys stand at the top level of a profile, or in a module.

## Readings and status

*channels* (required, unless there is a cold_junction)
	The readings of the device, as a list of groups. Each group has a *channel*
	and the keys in VALUES.

*cold_junction* (default: none)
	The temperature of the cold junction, in degrees C, or in F if *unit* says
	so. It is one group with the keys in VALUES. A compensated thermocouple input
	needs it if the device gives millivolts.

*open_when* (default: never)
	The conditions under which all channels of the device are open. See
	CONDITIONS.

*channel_open_when* (default: never)
	The *open_when* of each channel that has none of its own. In its conditions,
	*stride* and *mask_moves* count from the device's channel 1.

*fail_when* (default: never)
	The conditions under which the device counts as dead, as if it did not
	answer. Its channels are then open. Its transmitter fails, unless another
	module of that transmitter can still be read.

*auxiliary_open_when* (default: never)
	The conditions under which the receiver's STATUS shows that the auxiliary
	input is open.

*highway_1_when* (default: see below)
	The conditions under which STATUS shows that highway 1 is OK. If neither this
	key nor the next is given, the device counts as being on highway 1.

*highway_2_when* (default: never)
	The conditions under which STATUS shows that highway 2 is OK.

*more_transmitters* (default: none)
	Further transmitters, for a device that has more than 16 channels. It is a
	list of up to three groups, and each group takes the keys above. The groups
	get the transmitter numbers that follow the module's *transmitter*.

*must_state* (default: none; only in a profile)
	The keys that each module must state itself, because the device has no
	register that tells them. It is a list of "scale", "offset", "unit", "valid",
	"register_offset" or "channel_open_when". The check fails if the module lacks one.

This example is a device with 32 channels in millivolts and two cold junctions.
It becomes two transmitters:

```
channels = (
  { channel = "1-16"; register = 1; scale = 0.01; unit = "mV"; }
);
cold_junction = { register = 33; scale = 0.1; };
more_transmitters = (
  { channels = (
      { channel = "1-16"; register = 17; scale = 0.01; unit = "mV"; }
    );
    cold_junction = { register = 34; scale = 0.1; }; }
);
```

## How the registers are read

The daemon works out which registers it needs. It reads neighbouring registers
with one request.

*register_offset* (default: 0)
	A number that is added to every *register* of the device, in values and in
	conditions. Use it for a terminal in a rack, whose registers follow those of
	the terminals before it.

*max_registers* (default: 60)
	The most registers that one request reads, from 1 to 125. Lower it if the
	device refuses long reads, or fills in only the first register of a reply. A
	value is never split between two reads, so its type must fit.

*heartbeat* (default: none)
	A value that keeps changing while the device measures, written as a channel
	is: { register = 6; }. Use it for a device that can go on answering with old
	values. Its readings are as old as the last change that the daemon saw, so
	they are flagged if it stays the same for *stale_after_ms*. With a list of up to
	16 values, a change of their sum counts. A module can turn off its profile's
	with heartbeat = ();

	After a start or a reload of the source, new readings are used once it has
	changed. So they are if the device has been away and its count has fallen.
	That can take two of its periods, so make *stale_after_ms* longer than that.

*conversion_ms* (default: 0)
	The time from one measurement of a channel to the next, up to 30000, for a
	device that converts more slowly than it is polled. It does not change the
	polling. The default of an input's *spike_ms* allows for it, and so do the
	delays in *mtl838ctl report*.

*warm_up_ms* (default: 0)
	How long the device's readings are not believed, up to 600000, for one that
	gives zeros after power-up. It counts from the first reply after a start of
	the daemon, and after each scan that got no reply. Meanwhile the last values
	stand, for up to *stale_after_ms*. After a start, the receiver stays silent.

	Make *stale_after_ms* more than twice as long. Otherwise one failed scan can
	flag the device's inputs, and the check warns. Each further one starts the
	warm-up again.

	A device can also restart between two good scans. So the warm-up also starts
	when all of its readings turn to exactly 0. And a single reading waits
	for the warm-up if it has jumped by more than 5 %, after a pause that is
	400 ms longer than usual. It waits only while the last value easily lasts,
	which is sure if the pause and the warm-up take less than half of
	*stale_after_ms*. After such a pause, a jump to exactly 0 always waits, and can be flagged,
	if the warm-up alone takes less than that half. Nothing waits after a pause
	if the warm-up outlasts *stale_after_ms*.

*max_gap* (default: 0)
	The most unused registers that a request may read between two needed ones. A
	larger gap means fewer requests, but some devices refuse to read a register
	that they do not have.

*settings_function* (default: 0, none)
	The Modbus function, such as 3, that reads only settings of the device.
	Settings seldom change, so the daemon saves time on them. In the first round
	of polling it makes all the reads that use this function. In each later round
	it repeats only one of them, in turn.

*settings_checksum* (default: none)
	A value that changes whenever the device's settings do, written as a channel
	is: { register = 7; type = "uint32"; }. Every round reads it. When it has
	changed, the daemon reads all the settings again before it uses the readings.
	Without it, a new setting can go unnoticed for several rounds.

	The last readings stand meanwhile. They go stale if the value keeps changing,
	or if a round and all those reads take longer than *stale_after_ms*.

In this example, registers 1 to 7 are read with one request, although only every
second one is needed:

```
max_gap = 1;
channels = ( { channel = "1-4"; register = 1; stride = 2; } );
```

# VALUES

These keys describe one entry of *channels*, or the *cold_junction*.

## Where the value is

*channel* (required in channels)
	The channel that gets the value: a number from 1 to 16, or a range such as
	"1-4".

*register* (required)
	The first register of the value. For a range of channels, it is that of the
	first channel.

	Registers are counted from 1 within their table. So register 3001 has the
	address 3000 on the wire. If the device's manual says 30003, meaning the
	third input register, write 3.

*stride* (default: the number of registers in one value)
	In a range of channels, the distance in registers from one channel's value to
	the next.

## How the value is coded

The keys of this part can also stand at the top level of a profile, or in a
module. There they set the defaults for all its values, the cold junction too.

*function* (default: 4)
	The Modbus function that reads the value: 4 for input registers, or 3 for
	holding registers.

*type* (default: "int16")
	The kind of number. "int16" and "uint16" take one register. "int32", "uint32"
	and "float32" take two. "int64", "uint64" and "float64" take four. If a float
	is infinite or not a number (NaN), the channel is open.

*word_order* (default: "high-first")
	The order of the registers in a value that has several: "high-first" or
	"low-first".

*byte_order* (default: "high-first")
	The order of the two bytes in each register: "high-first" or "low-first".

*mask* (default: all bits)
	The bits that hold the number, for an integer of 16 or 32 bits. The other bits
	count as 0, and nothing is shifted. So for eighths of a degree above three
	status bits, write mask = 0xFFF8; and scale = 0.015625;. A signed number keeps
	its sign only if the mask has the top bit. Write a mask above 0x7FFFFFFF with
	an L after it.

*scale* (default: 1)
	The factor by which the device's number is multiplied.

*offset* (default: 0)
	What is added after that: reading = number × *scale* + *offset*.

*unit* (default: "none")
	The unit of the reading: "mV", "ohm", "C", "F", "mA", or "none" for a plain
	number. Only an input of type "mv" accepts a plain number. A reading in F is
	converted to C.

*sensor* (default: not known)
	For a reading in C or F: the sensor that the device converts for. It is a
	thermocouple's letter, "Pt100", "Pt200", "Pt500", "Pt1000", "Pt100-3911", "Ni120"
	or "Cu10". If that is not
	known exactly, give a list of them, or "thermocouple" or "rtd" for any.

	The check warns of an input whose type the device cannot be set for. In
	service, *mtl838ctl status* has a problem while the device is set for another
	sensor than the input's. The input stays live, so correct it at once: a module
	set for Ni120 reads about 25 C from a Pt100 at 100 C.

*valid* (default: no limits)
	The lowest and the highest good reading, as in [-50, 600]. They are in *unit*,
	after *scale* and *offset*. Outside them the channel is open.

	A 4-20 mA transmitter that follows NAMUR NE43 signals its failure with 3.6 mA
	or less, or with 21 mA or more. For it, write valid = [3.61, 20.99];.

*open_values* (default: none)
	Up to 8 numbers by which the device shows an open sensor. They are compared
	with the device's number before *scale* and *offset* are applied, both with
	and without *mask*. For a signed type you can also give the bits, such as
	0x8000 for -32768. The check
	warns of a number that the *type* can never equal, such as -3276.8 for
	"int16" or -1 for "uint16".

In this example, all values are floats in holding registers, with the low word
first:

```
function = 3;
type = "float32";
word_order = "low-first";
channels = (
  { channel = "1-4"; register = 101; unit = "C"; },
  { channel = 5; register = 201; unit = "mA"; }
);
```

## Values that depend on other registers

*open_when* (default: never)
	The conditions under which this one channel is open. See CONDITIONS.

	If one request cannot read both the value and the condition, the sensor may
	break or be connected between the two. A broken sensor's value then passes for
	one round. To prevent that, also give *open_values* or *valid*, or raise
	*max_gap* so that one request reads both.

*cases* (default: none)
	Different scalings for a value whose meaning depends on a setting of the
	device, such as its range. It is a list of up to 32 groups. Each group has
	*when*, which is one condition or a list of them. It can have its own *scale*,
	*offset*, *unit*, *sensor* and *valid*.

	The first case whose conditions are all true applies. If there is none, the
	channel is open.

	The device may change its range between two requests. So if one request
	cannot read both the value and the register of a case, the daemon uses the
	value only if the same case applied before and after it was read. If the case
	has changed, the daemon reads the device again at once. If it changes again,
	the channel has no data for that round.

In this example, register 2 holds the range of the device. Ranges 0 and 1 give
tenths of a degree, and range 4 gives ohms:

```
channels = (
  { channel = 1; register = 3;
    cases = (
      { when = { register = 2; is = [0, 1]; };
        scale = 0.1; unit = "C"; },
      { when = { register = 2; is = 4; };
        scale = 0.025; unit = "ohm"; }
    ); }
);
```

# CONDITIONS

A condition is a group that tests one register or one bit of the device. A key
that takes conditions takes one such group, or a list of up to 8. With a list,
it is enough that any one condition is true. The exception is the *when* of a
case, where all must be true.

If the register of a condition cannot be read, the daemon does not guess:

- For *open_when*, *cases* and *fail_when*, the channels have no data. See "When
  readings stay away" in *mtl838d.conf*(5).
- The auxiliary input and the highways stay as they were for *link_grace_ms*.
  After that the auxiliary input is open, and the condition does not show the
  highway as OK.

A condition takes these keys:

*register* (required)
	The register or bit to test. It is counted from 1, as for a value.

*function* (default: that of the value, or else of the profile or module)
	The Modbus function that reads it: 3 or 4 for a register, 1 for a coil, or 2
	for a discrete input.

*mask* (default: 0xFFFF, all bits)
	The bits of the register to look at. The other bits count as 0.

*is* (default: none)
	One number, or a list of up to 16. The condition is true if the masked
	register equals one of them.

*is_not* (default: 0)
	One number, or a list of up to 16. The condition is true if the masked
	register equals none of them. A condition cannot have both *is* and *is_not*.
	With neither, it is true when any bit of the mask is set.

*stride* (default: 0)
	In a range of channels, how far *register* moves on for each further channel.
	With 0, all channels test the same register.

*mask_moves* (default: the mask does not move)
	In a range of channels, moves the mask by one bit for each further channel:
	"left" or "right". Use it when one register has a fault bit for each channel.
	For coils and discrete inputs, use *stride* instead.

The check warns of *stride* or *mask_moves* in a condition of the whole module,
where they have no effect.

In this example, register 20 has a fault bit for each channel, with channel 1 in
the lowest bit. The device counts as dead unless register 21 holds 3:

```
channels = (
  { channel = "1-8"; register = 1; scale = 0.1; unit = "C";
    open_when = { register = 20; mask = 1; mask_moves = "left"; }; }
);
fail_when = { register = 21; is_not = 3; };
```

# SEE ALSO

*mtl838d.conf*(5), *mtl838d*(8), *mtl838-sim*(1)
