# For "promtool test rules". Box a is well, b has each fault, c is unreachable, and d has no daemon.
rule_files: [../../conf/prometheus-alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="mtl838d", instance="a"}', values: 1x90}
      - {series: 'up{job="mtl838d", instance="b"}', values: 1x90}
      - {series: 'up{job="mtl838d", instance="c"}', values: 0x90}
      - {series: 'mtl838d_up{instance="a"}', values: 1x90}
      - {series: 'mtl838d_up{instance="b"}', values: 1x90}
      - {series: 'mtl838d_up{instance="d"}', values: 0x90}
      - {series: 'mtl838d_healthy{instance="a"}', values: 1x90}
      - {series: 'mtl838d_healthy{instance="b"}', values: 0x90}
      - {series: 'mtl838d_healthy{instance="d"}', values: 0x90}
      - {series: 'mtl838d_port_open{instance="a"}', values: 1x90}
      - {series: 'mtl838d_port_open{instance="b"}', values: 0x90}
      - {series: 'mtl838d_receiver_gate_open{instance="a"}', values: 1x90}
      - {series: 'mtl838d_receiver_gate_open{instance="b"}', values: 0x90}
      - {series: 'mtl838d_transmitter_live{instance="a"}', values: 1x90}
      - {series: 'mtl838d_transmitter_live{instance="b"}', values: 0x90}
      - {series: 'mtl838d_port_master_silent{instance="a"}', values: 0x90}
      - {series: 'mtl838d_port_master_silent{instance="b"}', values: 1x90}
      - {series: 'mtl838d_input_alarm{instance="a", alarm="high"}', values: 1x90}
      - {series: 'mtl838d_input_alarm{instance="b", alarm="open"}', values: 1x90}
      - {series: 'mtl838d_input_on_backup{instance="a"}', values: 0x90}
      - {series: 'mtl838d_input_on_backup{instance="b"}', values: 1x90}
      - {series: 'mtl838d_problem_affected_inputs{instance="a", kind="flash-wear"}', values: 0x90}
      - {series: 'mtl838d_problem_affected_inputs{instance="b", kind="unit-differs"}', values: 0x90}
      - {series: 'mtl838d_problem_affected_inputs{instance="b", kind="sensor-drift"}', values: 1x90}
      - {series: 'mtl838d_problem_affected_inputs{instance="b", kind="frozen-sensor"}', values: 1x90}
      - series: 'mtl838d_problem_affected_inputs{instance="b", kind="intermittent-sensor"}'
        values: 1x90
      - {series: 'mtl838d_input_forced{instance="a"}', values: 0x60 1x30}
      - {series: 'mtl838d_input_forced{instance="b"}', values: 1x90}
      - {series: 'mtl838d_port_messages_total{instance="a"}', values: 0+1000x90}
      - {series: 'mtl838d_port_errors_total{instance="a"}', values: 0+5x90}
      - {series: 'mtl838d_port_messages_total{instance="b"}', values: 0+1000x90}
      - {series: 'mtl838d_port_errors_total{instance="b"}', values: 0+20x90}
      - {series: 'mtl838d_history_failing{instance="a"}', values: 0x90}
      - {series: 'mtl838d_history_failing{instance="b"}', values: 1x90}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 80m
        exp_samples:
          - {labels: '{alertname="Mtl838dBoxUnreachable", instance="c"}', value: 1}
          - {labels: '{alertname="Mtl838dDown", instance="d"}', value: 1}
          - {labels: '{alertname="Mtl838dPortClosed", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dGateClosed", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dTransmitterFailed", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dMasterSilent", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dSensorOpen", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dInputOnBackup", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dSensorInDoubt", instance="b"}', value: 3}
          - {labels: '{alertname="Mtl838dUnitDiffers", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dInputForced", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dNoisyLine", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dDiskFailing", instance="b"}', value: 1}
          - {labels: '{alertname="Mtl838dDegraded", instance="b"}', value: 1}
