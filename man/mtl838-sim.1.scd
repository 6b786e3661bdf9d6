mtl838-sim(1)

# NAME

mtl838-sim - field devices for testing mtl838d without hardware

# SYNOPSIS

*mtl838-sim* _MODEL_ *--readings* _FILE_ (*--pty* _LINK_ | *--device* _PATH_)... [_OPTION_]...

# DESCRIPTION

*mtl838-sim* is a Modbus slave that plays one field device, with values from a
readings file (see *mtl838d.conf*(5)) that may change at any time. It has only
the registers that *mtl838d*(8) reads. It prints "ready" once it answers.

# MODELS

*highway*
	One adapter for each line, up to two, and the transmitters 1 to 4 that they
	share. A transmitter with a reading in mA is an MTL832. Readings in ohms are
	RTDs in a loop of 0.25 mA, with channel 16 across the reference. A reading in
	C is open, since a transmitter sees only millivolts. Inputs are recalibrated
	every 4 s.

*acromag-932mb*, *acromag-934mb*
	Two or four channels of transmitter 1, in C or ohms, at address 247.

*krohne-mfc010*
	The channels of transmitter 1 as floats at 3001, 3003 and so on, at 19200
	baud.

# OPTIONS

*--readings* _FILE_
	The values.

*--pty* _LINK_
	Make a pty, and a symbolic link to it. The link is removed at the end.

*--device* _PATH_
	Use a real serial port.

*--address* _N_
	The Modbus address; 1 unless the model has another.

*--scan-ms* _N_
	The time for one scan; 1000 by default.

*--fault* _COMMAND_
	Start with a command in force. It may be given more than once.

*--baud*, *--parity*, *--data-bits*, *--stop-bits*, *--mode*, *--echo*, *--rs485*
	As the keys of *mtl838d.conf*(5).

*--help*, *--version*
	Print that, and exit.

# COMMANDS

Commands are read from a terminal or pipe on standard input, one a line of up to
200 characters, and answered with "ok". Those of the first group apply to all
lines, unless *line* _N_ stands before them.

*silence* on|off
	Answer nothing.

*bad-crc* on|off
	Spoil the check bytes of each reply.

*slow* _MS_
	Answer this much later, whether or not the master still waits.

*freeze* on|off
	Go on answering, with the last scan.

*busy* on|off
	Answer with exception 06.

*cut* on|off
	The highway is cut: its adapter answers, but hears no transmitter.

These apply to the device:

*drift* _PPM_ _UV_
	Each second, the transmitters' gain drifts by so many parts per million and
	their offset by so many microvolts (or microamps).

*range* _N_, *error* adc|flash|off
	The Acromag's configured range, 0 to 9, and its error flags.

*state* _N_
	The MFC010's state; 3 is measuring.

# EXAMPLE

```
mtl838-sim highway --readings plant.txt --pty highway-1 --pty highway-2
line 1 cut on
line 1 cut off
```

# SEE ALSO

*mtl838d*(8), *mtl838d.conf*(5), _/usr/share/doc/mtl838d/highway-adapter.md_
