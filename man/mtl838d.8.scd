mtl838d(8)

# NAME

mtl838d - Modbus slave that stands in for MTL838B-MBF multiplexer receivers

# SYNOPSIS

*mtl838d* [_OPTION_]...

# DESCRIPTION

*mtl838d* takes the place of up to 247 Eaton MTL838B-MBF multiplexer receivers.
It answers Modbus RTU, ASCII and TCP masters as those receivers would.

Its plugins get readings from the field. The daemon linearises each reading,
scales it, and checks it against its alarm limits. *mtl838d.conf*(5) explains
how to set this up. *mtl838ctl*(1) shows what a running daemon is doing.

After a start, a receiver does not answer until each of its transmitters has
either reported or failed. So a restart shows no false alarm to the master.

The daemon was written from the vendor's manual. It has not been run against
the hardware.

The daemon stays in the foreground, and is normally started by systemd. The
paths in this page are those of the Debian package.

# OPTIONS

*--config* _FILE_
	The configuration file. The default is _/etc/mtl838d/mtl838d.conf_.

*--state-dir* _DIR_
	The folder in which the receivers' databases are stored. The default is
	*$STATE_DIRECTORY* if that is set, and otherwise _/var/lib/mtl838d_. Each
	daemon needs its own folder. A second daemon on the same folder refuses to
	start.

*--runtime-dir* _DIR_
	The folder for the socket through which *mtl838ctl*(1) reaches the daemon.
	The default is *$RUNTIME_DIRECTORY* if that is set, and otherwise
	_/run/mtl838d_. If the folder cannot be used, the daemon logs that. It still
	answers masters, but *mtl838ctl* cannot reach it.

	A second socket there, _reports_, is for *mtl838-web*(8). It gives the
	status, the inputs and the events, and refuses everything else. It takes
	four clients at once. It belongs to the group _mtl838d-reports_ if the daemon
	is a member of that group, as it is in the Debian package.

*--plugin-dir* _DIR_
	The folder that holds the plugins. The default is where they were installed.

*--data-dir* _DIR_
	The folder that holds the supplied _profiles_ folder. The default is where
	that was installed.

*--check*
	Report all errors and warnings in the configuration, and exit. The check
	opens no port and writes no file, so you can run it while the daemon is in
	service.

*--strict*
	With *--check*, exit with 78 if there is any warning. WARNINGS in
	*mtl838d.conf*(5) lists them, and explains how to say that one is meant.

*--realtime*
	Answer at real-time priority, with the memory locked, so that other work on
	the machine does not delay a reply. The service uses this option. See
	REAL-TIME PRIORITY.

*--verbose*
	Also log every Modbus frame, on the ports and on the lines of the sources. Bad
	frames are included, and so is each request to a field device that gets no
	reply. To watch a daemon that is in service, use *mtl838ctl trace*.

*--version*
	Print the version, and exit.

*--help*
	Print a summary of the options, and exit.

# SIGNALS

*SIGHUP*
	Reload the configuration. See RELOADING.

*SIGTERM*, *SIGINT*
	Stop. If a database is being saved, the daemon finishes that first. The exit
	status is 0.

# RELOADING

A reload applies an edited configuration without a restart:

```
mtl838d --check
systemctl reload mtl838d
```

The daemon checks the whole file first. If the file has an error, nothing
changes, and *systemctl reload* fails. Otherwise the daemon applies what has
changed. Ports, sources and receivers that have not changed are not disturbed.

Ports
	A port is closed and opened again only if its device, line settings, response
	delay or listening address have changed.

Sources
	A source that has changed is restarted. Its last readings stay in use until
	new ones come, or until they are stale, unless their wiring has changed.

Receivers
	A receiver that gets a new transmitter does not answer until that transmitter
	has reported. The same is true if the keys, the profile or the line of one of
	its modules have changed, or if an input gets another label or type, or comes
	into use, while its source is restarted.

The reload is finished when each new port has either opened or failed to open.
The daemon waits up to 2 seconds for that.

# THE DATABASE

A receiver's _database_ is its holding registers, which hold its scaling, alarm
limits and other settings. The hardware keeps them in battery-backed memory. The
daemon keeps them in the state directory, in one file for each receiver.

## Settings from the file, and settings from a master

Both the configuration file and a master can set these registers. The daemon
applies the file's settings for a receiver at two times:

- When the receiver starts for the first time.
- At a start or reload, if the file now gives this receiver other register
  values than it gave when it was last applied.

In the second case, the edit replaces only what it changes. If it changes any
register of an input, it replaces that input's type, scaling and alarm limits.
If it changes the tag, the line frequency or the checksum mode, it replaces that
setting. It also opens the CONFIRM gate.

In three cases an edit replaces all that masters have written to the receiver,
because those writes could no longer be trusted:

- The edit changes the data format, the units or the transmitters.
- A master has changed one of those three, and the edit changes an input.
- The CONFIRM gate is closed.

At all other times, what a master wrote stays in force. It lasts through
restarts and reloads.

The log names each write that is lost. It also has a line for each setting that
a reload changes, with the tag, the old and the new value, and the user id that
asked. For *systemctl reload*, that is the service's own user. After an edit
while the daemon was stopped, the log can name only the settings that have
registers, since only those are stored.

## Whose database it is

The daemon finds a database by the receiver's address. If you give a receiver a
new address, it starts again from the file's settings.

When a receiver leaves the configuration, its database is renamed to
_receiver-NNN.db.removed_, as soon as the disk allows. It serves again only if
that address returns with the same settings, labels and transmitters. Any other
receiver starts from the file, and the log names the writes that it does not get.

An edit that gives a labelled input both another label and another transmitter
makes it another input, which starts from the file too. Either change alone
keeps what masters wrote.

## A state directory that is mounted late

Until its disk is mounted, a receiver has the file's settings. The daemon notices
within 2 seconds when another folder takes the place of the state directory, and
logs which database each receiver has from then on:

- If no master has written to the receiver, it takes the database and the forces
  that are in the new folder.
- If masters have written only to the running receiver, it is stored there.
- If they have written to both, even a CONFIRM, and the settings differ, the one
  in the folder is kept as _receiver-NNN.db.found-N_, and the CONFIRM gate closes.
  To keep the running settings, use *mtl838ctl confirm*. To have the others, stop
  the daemon and rename that file to _receiver-NNN.db_.

## When a master writes

The daemon replies to a write only after the new value is on the disk. Until
then, STATUS bit 1 is set, and reads are still served. At most 64 writes can
wait for one receiver.

If the master has already sent something else when the value reaches the disk,
the write gets no reply. It has still taken effect. If the master begins to send
at the very moment of such a late reply, the two collide and that poll is lost.

If a write cannot be stored, the master gets exception 04 and the old value
stays. STATUS bit 2 is set. That bit clears by itself when the disk works again.

## A damaged database

If a database file is damaged, the daemon keeps it under the name
_receiver-NNN.db.damaged-N_, and uses the configuration's settings instead.

Those may not be the settings that the master expects, so the receiver's CONFIRM
gate closes. While the gate is closed, the receiver refuses to give values:
functions 02 and 04 get exception 04. Check the settings, and then open the gate
with *mtl838ctl confirm*.

## A database from a later release

If a database file has a later format version than this release knows, the
daemon leaves the file untouched and refuses to start.

# REAL-TIME PRIORITY

One thread, the _main loop_, answers the masters and runs the plugins. With
*--realtime* it has the policy SCHED_FIFO and the priority 10. All other threads
keep normal priority, and so do threads that a plugin starts.

The priority needs *LimitRTPRIO=10* or CAP_SYS_NICE. Locked memory needs
*LimitMEMLOCK=infinity* or CAP_IPC_LOCK. Under any lower limit the daemon locks
nothing, because an allocation could fail later. If the system refuses one or
both, the daemon logs one warning and serves as usual.

The daemon's own code is locked from the start, and all other memory from its
first use. The lock is lifted while a reload reads the configuration.

If the whole machine stands still, as a virtual one can, nothing is answered. A
reply that was about to go out is then late, and can collide with the next poll.

## The guard

A real-time thread that never rests would stop all other programs on its core.
So the daemon checks its loop after each 100 ms of processor time. If the loop
has taken more than a third of a core, it drops to normal priority and goes on
serving. It gets its priority back after 3 seconds in which it took at most a
quarter of a core. Both changes are logged. TCP clients and *mtl838ctl* have
smaller shares of their own, so a flood of requests only makes them wait.

The guard does not need the kernel's real-time throttling, and it also works
while a plugin is stuck in a loop. It uses the signal SIGVTALRM. If a plugin
blocks that signal, the daemon is ended by SIGKILL after 2 seconds of processor
time, and systemd starts it again.

In RS-485 mode, the driver of a Raspberry Pi's UART keeps the loop busy while a
frame leaves, and the guard counts that time. The guide wiring.md says when this
costs the priority.

Each daemon has its own guard. If you run three or more daemons for each core,
their shares can add up to the whole machine. Then use *--realtime* for only
some of them.

To run the service without the option, run *systemctl edit mtl838d* and enter:

```
[Service]
ExecStart=
ExecStart=/usr/bin/mtl838d
```

# SYSTEMD

*mtl838d.service* runs one daemon as the user *mtl838d*. Installing the package
does not enable or start it. When the configuration is ready, run:

```
systemctl enable --now mtl838d
```

systemd restarts the daemon after a crash, or when its main loop has been stuck
for 10 seconds. It does not restart a daemon that stopped because of a bad
configuration.

## More than one daemon

*mtl838d@*_NAME_*.service* runs a further daemon, for example one for each bus.
Reach it with *mtl838ctl --instance* _NAME_. It has its own files:

[- Configuration
:[ _/etc/mtl838d/NAME.conf_
|  State directory
:  _/var/lib/mtl838d/NAME_
|  Runtime directory
:  _/run/mtl838d-NAME_

## What the service can reach

The service can open only serial devices that belong to the group *dialout*. To
give the devices names that do not change, see _70-mtl838d.rules_ among the
examples.

The service cannot see _/home_ or _/tmp_. Keep readings files somewhere else.

## Upgrading

Install the new package over the old one. It restarts each daemon that is
running, so masters get no replies for a moment. If dpkg asks about
_mtl838d.conf_, keep your version.

Your configuration, databases and plugins need no change, and masters read the
same registers afterwards. That includes the revisions in 30001-30004, which do
not follow the release's number.

An I/O list may now be read differently. Its receivers then keep their settings
until you run *mtl838ctl apply*. See AFTER AN UPGRADE in *mtl838d-io-list*(5).

If a module is set for another sensor than its input's *type*, the status is now
degraded, and names both. The input stays live.

A module or chip that is lost is flagged after its grace time of 3 seconds, where
it used to be flagged at once. *link_grace_ms* = 0 in its source gives the old
way. See "When readings stay away" in *mtl838d.conf*(5).

The first start stores each database in format version 3, which earlier releases
refuse. Make a backup first if you may want to go back.

Once both boxes of a pair are upgraded, a following standby compares the keys
that have no register. Run *mtl838ctl status* on it: some differences keep it from
answering. See the guide standby.md.

*mtl838ctl push* now listens for 3 seconds first, refuses a line that has a master,
and saves the unit's former settings in a file.

A WAGO 750-458 now has its own profile, "wago-750-458". If you use the example
for keepalived, copy its _mtl838d-health_ again.

If a port has *rs485* = true, and the board's device tree gives the polarity or
the delays but does not switch the mode on at boot, reboot after the upgrade.
Earlier builds erase those settings from the kernel when they stop.

## After an install from source

After *meson install*, create the user and the folder for RS-485 settings, and
load the explanations of the log messages:

```
systemd-sysusers
systemd-tmpfiles --create mtl838d.conf
journalctl --update-catalog
```

# THE LOG

Under systemd, the daemon logs to the journal. Otherwise it logs to standard
error, and each line starts with the local time and a space, as in
"2026-03-14T02:17:36.123+01:00 ". It writes one line for each change of state.
To see a cause and a cure with each line, run:

```
journalctl -x -u mtl838d
```

## Selecting lines

In the journal, each line has those of the following fields that apply to it:

*MESSAGE_ID*
	The kind of message.

*MTL838D_PORT*
	The name of the port.

*MTL838D_SOURCE*
	The name of the source.

*MTL838D_RECEIVER*
	The address of the receiver.

*MTL838D_TRANSMITTER*
	The number of the transmitter.

*MTL838D_INPUT*
	The number of the input.

*MTL838D_LABEL*
	The label of the input.

For example, this shows the history of input 3 of receiver 1:

```
journalctl MTL838D_RECEIVER=1 MTL838D_INPUT=3
```

## Messages that repeat

A fault that comes and goes could fill the log. So the daemon logs only the
first few such messages within 10 seconds, and counts the rest:

[- Changes of one alarm of one input
:[ the first 10 are logged
|  Changes of one transmitter or highway
:  the first 30 are logged
|  Bad frames
:  the first 3 are logged
|  A master's repeated exception
:  the first is logged

The count is logged after 10 seconds. If the messages go on, the time between
counts doubles each time, up to 320 seconds.

If nothing is reading the log, up to 16384 lines wait, and further lines are
only counted. The daemon goes on answering masters.

# THE EVENT LIST

The daemon keeps the latest 10,000 events in memory, for *mtl838ctl events* and
*mtl838-web*(8). A restart empties the list. Each line of the log is an event,
except those that *--verbose* adds. The list also has the changes that the log
only counts, but for bad frames, exceptions and the like, and writes to spare
registers. If the messages average more than 250 bytes, it holds fewer.

A fault that comes and goes cannot push the other events out. When the list is
full, the event that has been repeated most loses its oldest entries first,
until 100 are left. Each alarm of each input counts by itself, and so does each
transmitter, highway, module and port. Only when nothing has more than 100
entries are the oldest events of all dropped.

An event keeps the time that the clock gave it. If the clock is stepped, that is
an event too, and the list stays in the order in which things happened.

# EXIT STATUS

*0*
	The daemon was stopped by a signal, or *--check* found no error.

*64*
	There is a mistake on the command line.

*73*
	The state directory is in use by another daemon, or cannot be created.

*78*
	The configuration has an error, or a database is one that this release must
	not touch.

# FILES

_/etc/mtl838d/mtl838d.conf_
	The configuration.

_/var/lib/mtl838d/receiver-NNN.db_
	The database of the receiver with the address NNN. An upgrade keeps it. It is
	deleted only when you purge the package.

_/var/lib/mtl838d/receiver-NNN.forces_
	That receiver's forces, while it has any. See *force* in *mtl838ctl*(1).

_/var/lib/mtl838d/units.settings_
	What the mtl838b plugin last read from each hardware unit. Without it, the
	daemon reads the settings again, so a backup leaves it out.

_/var/lib/mtl838d/receiver-NNN.shadow_
	What a listening port has found for that receiver. See *shadow* in
	*mtl838ctl*(1).

_/run/mtl838-rs485/_
	The RS-485 settings that each serial device had when it was first opened after
	the boot. All instances and the tools share this folder, and the group
	_dialout_ may write it. *$MTL838D_RS485_DIR* names another folder. A program
	that cannot write the folder still opens the line, but the board's settings
	are then lost until the next boot, if its keys state others.

_/usr/share/doc/mtl838d/_
	The register map, the guides to wiring and migration, and the folder
	_examples_.

# SEE ALSO

*mtl838d.conf*(5), *mtl838d-profile*(5), *mtl838ctl*(1), *mtl838-sim*(1)
