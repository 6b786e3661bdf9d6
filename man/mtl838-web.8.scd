mtl838-web(8)

# NAME

mtl838-web - web page, history and Prometheus metrics for mtl838d

# SYNOPSIS

*mtl838-web* [_OPTION_]...

# DESCRIPTION

*mtl838-web* shows a running *mtl838d*(8) as a web page: what is wrong and what
to do, all tags, their trends, the events, and the lines. It keeps the history
of the inputs and the events on the disk. It also serves the daemon's metrics to
Prometheus.

It can change nothing. It reaches the daemon through a socket on which the daemon
gives reports and refuses all else. It asks once a second, however many pages
are open.

It has no password and no TLS, so it listens only on this machine unless you say
otherwise. The guide _/usr/share/doc/mtl838d/web.md_ shows how to reach it from
elsewhere. The page needs no internet, and a browser of 2023 or later.

It stays in the foreground, and is normally started by systemd. SIGTERM makes it
save the history and stop.

# OPTIONS

For the service, put these in _/etc/default/mtl838-web_, as OPTIONS="...".

*--listen* _ADDRESS_:_PORT_
	Where to serve. The default is 127.0.0.1:8838. The address is numeric, as in
	192.0.2.7:8838 or [::1]:8838. A port alone means 127.0.0.1.

*--host* _NAME_
	Also answer requests for this host name. Without it, the address in the
	browser must be numeric, or "localhost". That stops another web site from
	reading the page by pointing a name of its own at this machine. It can be
	given 16 times.

*--runtime-dir* _DIR_
	The daemon's folder for its sockets. The default is _/run/mtl838d_. That of
	_mtl838d@NAME_ is _/run/mtl838d-NAME_.

*--state-dir* _DIR_
	The folder for the history. The default is *$STATE_DIRECTORY* if that is set,
	and otherwise _/var/lib/mtl838-web_. Each *mtl838-web* needs its own.

*--history-mb* _N_
	The most that the history takes on the disk, in millions of bytes. The
	default is 1000, and the least is 20. If you lower it, the oldest history is
	deleted at the next start.

*--page-dir* _DIR_
	The folder with the page's files. The default is where they were installed.

*--version*
	Print the version.

*--help*
	Print a summary of the options.

# HISTORY

For each input and interval, the history has the lowest, the mean and the highest
measurement, and each state that the input had at any moment. The daemon notes
the lowest and highest of every sample, so a spike between two polls is kept
too. The mean is that of one sample a second.

Only real measurements are recorded. While a sensor is open, its transmitter has
failed or the CONFIRM gate is closed, the trend has a gap that says so. While an
input is forced, the trend shows the real sensor, and marks the force.

With filters, the lowest and the highest include what the sensor gave before them,
such as a spike that the master never got. A reading outside *valid* is a fault,
and is left out. While an input is on its backup, the trend shows the backup's
measurement, and marks that time.

[[ *Interval*
:[ *Kept in*
:[ *With 992 tags and 1000 MB*
|  1 second
:  16 MB of memory
:  15 minutes; an hour at most with fewer tags
|  1 minute
:  about 19% of the limit
:  7 days
|  15 minutes, and 4 hours
:  the rest
:  a year

A chart uses the shortest interval that is still kept and needs at most 3,000
points. A CSV file does the same with 40,000 rows, so a year comes in steps of
15 minutes. Where the minutes end, both go on in quarters of an hour.
_performance.md_ gives the measured size, and the bytes written a day.

The events are copied from the daemon twice a second, so they outlast its
restart. There is room for 200 in each MB of the limit. Past that, the input with
the most events loses its oldest. Alarm changes that the daemon's log suppresses
as chatter are not copied, but the event that counts them is.

A trend belongs to an input with one tag and one unit. If you change either, or
move the tag to another input, a new trend begins. The tag's page offers the
earlier one, under its chart. It keeps all that it had, up to the change.

Nothing is recorded while *mtl838-web* is stopped. It then copies the events that
the daemon still has.

## Faults

The history is saved once a minute, in one transaction. When it is at its limit,
the oldest goes first.

A power cut
	loses at most the minute that was not yet saved, if the disk keeps what it has
	confirmed.

A full or failing disk
	loses nothing that was saved. New minutes wait in up to 32 MB of memory, which
	is 30 hours of 992 tags, and so do 20,000 events. The page goes on, shows them,
	and reports the problem. They are saved when that is possible again, and an
	event counts any that did not fit. If *mtl838-web* stops first, they are lost.

A clock that steps
	deletes nothing. Values and events are filed under the time that the clock
	showed. If a time passes twice, its intervals hold both passes. The page lists
	events in the order of recording, unless you choose a day. A step of 5 minutes
	or more is a warning among them. When the history is full, what lies ahead of
	the clock goes first, if it is further from the present than the oldest is.

A damaged part of the file
	is found when it is read or written. A chart or a trend's CSV file marks the
	intervals as unreadable, and a list of events that needs the part is an error.
	The page reports the damage until the next start, and saves what it still can.
	To begin a new history, move the file away.

A file that is deleted, moved or replaced
	while *mtl838-web* runs is noticed within a second. It goes on with the file
	that is there now, or with a new one, and records an error. A file that was
	moved within its file system is left whole.

A file that cannot be opened
	because it is damaged, or from a later release, is left as it is. The page
	goes on, and reports it. CSV files are refused, since they would lack its data.

The file is an SQLite database. It is locked while *mtl838-web* runs, so stop the
service to copy it or to put a copy back. Its schema has version 2. A file of
version 1 is converted when it is opened, which needs a little free space. A
release that writes version 1 cannot read it after that.

# PATHS

_/_
	The page.

_/metrics_
	What *mtl838ctl metrics* prints; see *mtl838ctl*(1). The daemon is asked anew
	for each request. If it leaves a question unanswered for 4 s, *mtl838d_up* is
	0, so the answer comes within the 10 s that Prometheus waits by default. One
	more metric, *mtl838d_history_failing*, is 1 while the history cannot be saved
	or is known to be damaged.

_/api/trend.csv?receiver=N&input=N&label=TAG&unit=UNIT&from=TIME&to=TIME_
	One tag's trend, with the columns time_utc, seconds, tag, unit, lowest, mean,
	highest and states. _TIME_ is in milliseconds since 1970. _UNIT_ is as
	*mtl838ctl inputs* prints it, such as C. The state "no data" means that the
	last value stood in for readings that stayed away. "held back" means that it
	stood in for a step or a short fault. "on backup" means that the input's backup
	was in use.

_/api/events.csv_
	The latest events, oldest first. It takes _from_, _to_, _receiver_, _input_,
	_label_ (a whole tag), _search_ (any part of the text), _limit_ (200 by default)
	and _priority_ (3 for errors, 4 for warnings too). An event that is not about
	an input has its part in the column tag, such as "highway 2". The start and
	the end of a cause have a kind such as "source-failed problem". An alarm that
	a safety drive raised has one such as "driven high alarm".

A CSV file for an input, tag or unit that the history has never had gets status
404. One that cannot be read from the history gets 500.

In a CSV file, text that a spreadsheet would take for a formula has an apostrophe
before it. The other paths under _/api_ are for the page, and may change.

# LIMITS

[[ *What*
:[ *Limit*
:[ *Past it*
|  Connections
:  128
:  a new one waits, or is closed
|  An idle connection
:  10 s
:  it is closed
|  A request, with its headers
:  32 kB
:  status 414 or 431
|  Queries at once
:  16 of history, and 16 of metrics
:  status 503
|  One trend
:  732 days
:  status 400
|  Events in one answer
:  10,000
:  status 400
|  Text in a query
:  200 bytes
:  status 400

Methods other than GET and HEAD get status 405, and an unknown host name 421.

# EXIT STATUS

*0*
	It was stopped.

*64*
	An option is wrong.

*69*
	It cannot listen on the address.

*71*
	The system had no memory, threads or file descriptors for it.

# FILES

_/etc/default/mtl838-web_
	The service's options.

_/var/lib/mtl838-web/history.db_
	The history. Purging the package deletes it.

_/run/mtl838d/reports_
	The daemon's socket. Members of the group _mtl838d-reports_ can use it.

_/usr/share/doc/mtl838d/examples/prometheus-alerts.yml_
	Alert rules for Prometheus.

# SEE ALSO

*mtl838d*(8), *mtl838ctl*(1)
