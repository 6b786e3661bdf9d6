mtl838d(8)

# NAME

mtl838d - Modbus slave that stands in for MTL838B-MBF multiplexer receivers

# SYNOPSIS

*mtl838d* [_OPTION_]...

# DESCRIPTION

*mtl838d* answers Modbus RTU, ASCII and TCP masters as up to 247 Eaton
MTL838B-MBF receivers. Plugins give it readings, which it linearises, scales and
alarms. It stays in the foreground. It was written from the vendor's manual and
has not been run against the hardware.

A receiver is silent until each of its transmitters has reported or failed, so a
restart shows no false alarm. The paths below are the Debian package's.

# OPTIONS

*--config* _FILE_
	The configuration; see *mtl838d.conf*(5). The default is
	_/etc/mtl838d/mtl838d.conf_.

*--state-dir* _DIR_
	The receivers' databases. The default is *$STATE_DIRECTORY*, or else
	_/var/lib/mtl838d_. A second daemon on the same folder is refused.

*--runtime-dir* _DIR_
	The socket for *mtl838ctl*(1). The default is *$RUNTIME_DIRECTORY*, or else
	_/run/mtl838d_. If it cannot be used, the daemon logs that and serves
	without it.

*--plugin-dir* _DIR_, *--data-dir* _DIR_
	Where to find plugins, and the shipped _profiles_ folder, if not where they
	were installed.

*--check*
	Report all errors and warnings in the configuration, and exit. It opens no
	port and writes nothing.

*--verbose*
	Also log every frame.

*--version*, *--help*
	Print that, and exit.

# SIGNALS

*SIGHUP*
	Reload. The whole file is checked first, and a bad one changes nothing.
	Ports, sources and receivers that have not changed are not disturbed. A port
	is reopened only if its device, line settings, delay or listening address
	change. A source that changes is restarted, and its last readings serve until
	they are stale. A receiver that gets a new transmitter, or a new input from a
	restarted source, is silent until that has reported. The reload is over once
	each new port has opened or failed to, which it is given 2 s for.

*SIGTERM*, *SIGINT*
	Finish any save, and exit with 0.

# THE DATABASE

Each receiver's holding registers are kept in the state directory, as the
hardware keeps them in battery-backed memory.

The file's settings for a receiver are applied at its first start, and again
whenever they give other registers than when they were last applied. The log
then names each write of a master's that is lost. Otherwise what a master wrote
stays, through restarts, reloads and other edits. A receiver is known by its
address, so one that moves to a new address starts afresh.

A write is acknowledged once it is on the disk. Meanwhile status bit 1 is set
and reads are served. If the master has sent something else by then, the write
stands but gets no reply. A write that cannot be stored gets exception 04 and
sets status bit 2; the old value stays, and the bit clears by itself once the
disk works. At most 64 writes wait for one receiver.

A damaged file is kept as _receiver-NNN.db.damaged-N_, the configuration's
settings take its place, and the receiver's CONFIRM gate closes. A file of a
later format version is left untouched, and the daemon refuses to start.

# SYSTEMD

*mtl838d.service* runs one daemon as the user *mtl838d*. Installing the package
neither enables nor starts it. *systemctl reload* fails if the file is bad. The
unit restarts the daemon after a crash, or when its loop has stood still for
10 s, but not after a bad configuration.

*mtl838d@*_NAME_*.service* runs a further daemon, for example one for each bus,
with _/etc/mtl838d/NAME.conf_, _/var/lib/mtl838d/NAME_ and _/run/mtl838d-NAME_.
Reach it with *mtl838ctl --instance* _NAME_.

The units can open serial devices of the group *dialout* and no others. They
cannot see _/home_ or _/tmp_, so keep readings files elsewhere. For stable device
names, see _70-mtl838d.rules_ among the examples.

After *meson install*, create the user with *systemd-sysusers* and load the
catalog with *journalctl --update-catalog*.

# THE LOG

The daemon logs to the journal under systemd, and otherwise to standard error:
one line for each change of state. *journalctl -x* adds a cause and a cure.
Lines carry those of these fields that apply:

	*MESSAGE_ID*, *MTL838D_PORT*, *MTL838D_SOURCE*, *MTL838D_RECEIVER*,
	*MTL838D_TRANSMITTER*, *MTL838D_INPUT*, *MTL838D_LABEL*

For example: *journalctl MTL838D_RECEIVER=1 MTL838D_INPUT=3*.

After a burst, whatever chatters is only counted: an input after 10 lines in
10 s, bad frames after 3, a master's repeated exception after 1. The count is
logged after 10 s, and then at doubling intervals of up to 320 s. If the log is
not read, up to 16384 lines wait and the rest are counted; replies go on.

# EXIT STATUS

[- 0
:[ stopped by a signal, or the check passed
|  64
:  a mistake on the command line
|  73
:  the state directory is in use or cannot be made
|  78
:  a bad configuration, or a database that this release must not touch

# FILES

_/var/lib/mtl838d/receiver-NNN.db_
	A database. Upgrades keep it; only purging the package deletes it.

_/usr/share/doc/mtl838d/_
	The register map, wiring and migration guides, and _examples_.

# SEE ALSO

*mtl838d.conf*(5), *mtl838ctl*(1), *mtl838-sim*(1)
