mtl838ctl(1)

# NAME

mtl838ctl - commission, watch and migrate MTL838B-MBF receivers

# SYNOPSIS

*mtl838ctl* [*--runtime-dir* _DIR_] [*--json*] _COMMAND_ [_OPTION_]...

# DESCRIPTION

*mtl838ctl* does what the vendor's PCS83 does, with the receiver in service. It
works with the running *mtl838d*(8), with a configuration file alone, or with a
hardware MTL838B as its Modbus master.

*--json*
	Report as JSON. Every command but *monitor* takes it. Later releases may add
	fields, and keep those that there are.

*--runtime-dir* _DIR_
	The daemon's. The default is *$RUNTIME_DIRECTORY*, or else _/run/mtl838d_.

*--instance* _NAME_
	Use the socket and the file of *mtl838d@*_NAME_*.service*.

*--help*, *--version*
	Print that, and exit. After a command, *--help* gives its options and an
	example.

# WITH THE RUNNING DAEMON

These need root, or membership of the group *mtl838d*. The daemon logs each
change with the caller's user id. It serves 16 clients; a further one displaces
the one that has been idle longest.

*--address* _N_, or _N_ alone after the command, picks one receiver. Without it,
reports cover all. Where there are several, a change needs it or *--all*.

*status*
	Ports with their counters and reply times, sources, and each receiver's
	status word, gate, highways and transmitters. The daemon is degraded if a
	port is closed, a master silent, a gate closed, a database not stored, a
	highway lost, a field module in trouble or a transmitter not live, or if the
	last reload failed. Alarms on inputs do not count.

*inputs*
	Each input's label, raw reading, engineering value, register, alarms and age.
	A value that is not live is marked "drive" or "held". The age is the time
	since the transmitter was heard.

*monitor* [*--interval* _SECONDS_]
	The same on the full screen, with a trend for each input that is scaled to
	its own recent range. Up and down scroll, left and right change the receiver,
	and q quits.

*trace* [*--port* _NAME_] [*--address* _N_] [*--count* _N_] [*--pcap* _FILE_]
	Each frame, decoded, with its time and the gap since the last on that port.
	Here the address is the one on the wire, and may be a neighbour's. Times are
	the daemon's, so they include an adapter's latency.

	Wireshark needs no setting for the capture file, because all frames are
	written as Modbus TCP: 192.0.2.1 is the master of the first port, 192.0.2.2
	of the second, and so on. Check bytes and bad frames are not in it.

*metrics* [*--output* _FILE_]
	Prometheus text. With *--output* it replaces the file in one step, as
	node_exporter's textfile collector needs. An input has a value only while it
	is live. If the daemon cannot be reached, *mtl838d_up* is 0.

*dump*
	The live databases as a *receivers* section.

*diff* [*--config* _FILE_]
	Where they differ from the daemon's file as it is on the disk, or from
	another. Before a reload, this shows what an edit would change.

*confirm*
	Open the CONFIRM gate, and set CSUMREF to the present checksum.

*apply*
	Put the file's settings back, as the daemon last loaded them, and open the
	gate.

*reset* [*--keep-format*] [*--yes*]
	Give the receiver the factory's settings for its first transmitter's type. It
	asks first.

*reload*
	Have the daemon read its file again, and print any errors.

# FROM A CONFIGURATION FILE

The file is named after the command or with *--config* _FILE_; the default is
_/etc/mtl838d/mtl838d.conf_. A *receivers* section alone will do. *--address*
_N_ picks one receiver.

*report*
	All settings, as the registers hold them.

*scale* [*--input* _N_] [*--example* _X_]
	For each input with a range: its scaling registers with their words, and the
	output for one signal. Without a file, give *--signal* _ZERO_,_FULL_ and
	*--output* _ZERO_,_FULL_, and if need be *--type*, *--format* and *--units*.

*map*
	The registers as CSV, for whoever configures the master: name, label,
	location (30015), wire address (14), type, word order, two register values
	with the measurements that they stand for, and units. A label that a
	spreadsheet would take for a formula gets an apostrophe before it.

# WITH A HARDWARE MTL838B

Use one of the unit's RS-485 ports that has no other master. *--address* _N_ is
the unit's address there, and *--receiver* _N_ is ours if that differs.

*--device* _PATH_, or *--connect* _HOST_:_PORT_
	The serial line, or a Modbus TCP gateway to it. Looking up a name takes as
	long as the system's resolver allows, whatever *--timeout* says.

*--baud*, *--parity*, *--data-bits*, *--stop-bits*, *--mode*, *--echo*, *--rs485*
	As the keys of *mtl838d.conf*(5). The default is 9600 8N1, RTU.

*--timeout* _MS_
	How long to wait for each reply; 1000 by default. Each request gets three
	tries.

*clone*
	Print a *receivers* section that reproduces the unit's registers 40016-40384
	exactly, with its transmitters on a source named "field". It only reads, and
	warns if the unit's gate is closed.

*push* [_FILE_] [*--yes*]
	Show what would change, ask, write the file's receiver to the unit, read it
	back, and confirm only if all matches. The unit gives no readings from the
	first write until it is confirmed: the format is written first, and changed
	and changed back if it is to stay, to close the gate.

*compare* [*--tolerance* _X_] [*--count* _N_] [*--interval* _SECONDS_]
	List where the unit and the daemon differ: in the settings, status and
	alarms exactly, and in values by more than the tolerance. That is in output
	units; the default is 1, or 0.1 in a float format. Revisions and checksums
	are not compared.

# EXIT STATUS

[- 0
:[ done; healthy; no differences
|  1
:  degraded; differences; refused or declined
|  2
:  the daemon or the unit cannot be reached
|  64
:  a mistake on the command line
|  74
:  the output cannot be written
|  78
:  a bad configuration

# SEE ALSO

*mtl838d*(8), *mtl838d.conf*(5), _/usr/share/doc/mtl838d/replacing.md_
