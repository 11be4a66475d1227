format: bowtie/1
code: NH3-CHILLER
name: Ammonia in the chiller plant
top_event: Ammonia escapes in the machine room
events:
  - {code: NH3-SENSOR, name: Ammonia sensor fails, failure_rate: 1.0e-5, test_interval_hours: 8760, equipment: GD-520}
  - {code: FAN, name: Extract fan fails to start, probability: 0.02, equipment: K-521}
  - {code: MANNED, name: A technician is in the room, kind: condition, probability: 0.25}
  - {code: WIND, name: The wind blows toward the village, kind: condition, probability: 0.2}
gates:
  - {code: NO-EXTRACT, name: The room is not extracted, type: or, inputs: [NH3-SENSOR, FAN, SITE-UPS]}
barriers:
  - {code: LEVEL-TRIP, name: Suction drum level trip, type: active_hardware, pfd: 0.02, equipment: LSHH-510}
  - code: OIL-VALVE
    name: Self-closing oil drain valve
    type: active_hardware_human
    pfd: 0.01
    equipment: HV-514
    degradation:
      - {code: WEDGED, name: Handle wedged open, probability: 0.05, controls: [TASK-OBSERVATION]}
  - {code: TASK-OBSERVATION, name: Task observation by the supervisor, type: active_human, pfd: 0.5}
  - {code: VIBRATION, name: Vibration monitoring, type: active_hardware_human, pfd: 0.1, equipment: VT-511}
  - {code: EXTRACT, name: Detection and extraction to the scrubber, type: active_hardware, fails_when: NO-EXTRACT}
  - {code: ESCAPE-SET, name: Escape breathing set, type: active_human, pfd: 0.1}
threats:
  - {code: SLUG, name: Liquid carries over into the compressor, frequency: 0.1, barriers: [LEVEL-TRIP],
     distribution: {type: lognormal, error_factor: 3}}
  - {code: OIL-DRAINING, name: Ammonia blows through while oil is drained, frequency: 0.5, barriers: [OIL-VALVE],
     distribution: {type: uniform, low: 0.2, high: 0.8}}
  - {code: FATIGUE, name: Small-bore pipe cracks from vibration, frequency: 0.02, barriers: [VIBRATION]}
outcomes:
  - {code: GASSED, name: Technician overcome, conditions: [MANNED], barriers: [EXTRACT, ESCAPE-SET],
     severity: {people: catastrophic}, target_frequency: 1.0e-4}
  - {code: PLUME, name: Plume reaches the village, conditions: [WIND], barriers: [EXTRACT, EVACUATION],
     severity: {people: moderate, environment: moderate}}
