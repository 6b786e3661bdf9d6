# Alert rules for Prometheus, for the /metrics of mtl838-web(8). Name this file under rule_files,
# and call the job that scrapes the boxes "mtl838d". The guide web.md has an example.
# These are for maintenance. The alarms of the process belong in the control system.

groups:
  - name: mtl838d
    rules:
      - alert: Mtl838dBoxUnreachable
        expr: up{job="mtl838d"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer Prometheus"
          description: Check the box, the network, and "systemctl status mtl838-web".

      - alert: Mtl838dDown
        expr: mtl838d_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The daemon on {{ $labels.instance }} is not running, or does not answer"
          description: Its masters may be getting no replies. See "systemctl status mtl838d".

      - alert: Mtl838dPortClosed
        expr: mtl838d_port_open == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Port {{ $labels.port }} on {{ $labels.instance }} is closed"
          description: Check that its device is plugged in. "mtl838ctl status" gives the reason.

      - alert: Mtl838dGateClosed
        expr: mtl838d_receiver_gate_open == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Receiver {{ $labels.receiver }} on {{ $labels.instance }} gives no values"
          description: Its CONFIRM gate is closed. Check its settings, then run "mtl838ctl confirm".

      - alert: Mtl838dTransmitterFailed
        expr: mtl838d_transmitter_live == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            Transmitter {{ $labels.transmitter }} of receiver {{ $labels.receiver }}
            on {{ $labels.instance }} is not heard
          description: Its inputs are driven or held. Check its power, its cable and its source.

      - alert: Mtl838dMasterSilent
        expr: mtl838d_port_master_silent == 1
        labels: {severity: warning}
        annotations:
          summary: "No master polls port {{ $labels.port }} on {{ $labels.instance }}"
          description: Check the master and the cable. "mtl838ctl trace" shows what arrives.

      - alert: Mtl838dSensorOpen
        expr: mtl838d_input_alarm{alarm="open"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.label }} ({{ $labels.receiver }}/{{ $labels.input }}) is open"
          description: Check the sensor and its wiring. "mtl838ctl inputs" gives the reason.

      # Such an input has no open alarm, so the master cannot tell.
      - alert: Mtl838dInputOnBackup
        expr: mtl838d_input_on_backup == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.label }} ({{ $labels.receiver }}/{{ $labels.input }}) is on its backup"
          description: No second sensor is left. "mtl838ctl inputs" says what is wrong with its own.

      - alert: Mtl838dSensorInDoubt
        expr: >-
          mtl838d_problem_affected_inputs{kind=~"intermittent-sensor|frozen-sensor|sensor-drift"}
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: >-
            Input {{ $labels.receiver }}/{{ $labels.input }} on {{ $labels.instance }}:
            {{ $labels.kind }}
          description: The master still gets its value as live. Check the sensor and its terminals.

      # A notice leaves the daemon healthy, so the last rule does not cover this one.
      - alert: Mtl838dUnitDiffers
        expr: mtl838d_problem_affected_inputs{kind="unit-differs"}
        for: 1h
        labels: {severity: info}
        annotations:
          summary: >-
            Receiver {{ $labels.receiver }} on {{ $labels.instance }} has other settings than
            the hardware unit that it reads
          description: Run "mtl838ctl push" before a master goes back to that unit.

      - alert: Mtl838dInputForced
        expr: mtl838d_input_forced == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.label }} ({{ $labels.receiver }}/{{ $labels.input }}) is still forced"
          description: The master does not get its real value. "mtl838ctl release" ends the force.

      - alert: Mtl838dNoisyLine
        expr: >-
          rate(mtl838d_port_errors_total[10m])
          > 0.01 * (rate(mtl838d_port_messages_total[10m]) + rate(mtl838d_port_errors_total[10m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of the frames on port {{ $labels.port }} of {{ $labels.instance }} are bad"
          description: Check the line's termination, bias and settings.

      - alert: Mtl838dDiskFailing
        expr: mtl838d_receiver_store_failing == 1 or mtl838d_history_failing == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write to its disk"
          description: Check that the disk has room, and has not become read-only.

      # For all else that "mtl838ctl status" calls a problem, such as one lost highway of two.
      - alert: Mtl838dDegraded
        expr: mtl838d_healthy == 0 and mtl838d_up == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The daemon on {{ $labels.instance }} has had a problem for 30 minutes"
          description: Its page, or "mtl838ctl status", says what is wrong.
