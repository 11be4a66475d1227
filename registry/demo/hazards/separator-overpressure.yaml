format: bowtie/1
code: V-310-OVERPRESSURE
name: High pressure gas upstream of separator V-310
top_event: Separator exceeds its test pressure
events:
  - code: TRANSMITTERS
    name: Pressure transmitters fail (2oo3)
    equipment: PT-311
    channels: {voting: 2oo3, undetected_rate: 5.0e-7, detected_rate: 8.0e-7, test_interval_hours: 8760,
               repair_hours: 8, beta: 0.1, beta_detected: 0.1}
  - code: LOGIC
    name: Logic solver fails (1oo2)
    equipment: SIS-3
    channels: {voting: 1oo2, undetected_rate: 4.9e-9, detected_rate: 1.28e-6, test_interval_hours: 8760,
               repair_hours: 8, beta: 0.02, beta_detected: 0.01}
  - code: VALVES
    name: Inlet shut-off valves fail (1oo2)
    equipment: XV-312
    channels: {voting: 1oo2, undetected_rate: 2.1e-6, detected_rate: 4.0e-7, test_interval_hours: 8760,
               repair_hours: 120, beta: 0.1, beta_detected: 0.1}
  - {code: OPERATOR, name: Operator does not act in time, probability: 0.1, human: true}
  - {code: IGNITES, name: The jet ignites, kind: condition, probability: 0.3}
  - {code: OCCUPIED, name: Someone is in the unit, kind: condition, probability: 0.2}
gates:
  - {code: TRIP-FAILS, name: The trip does not close the inlet, type: or, inputs: [TRANSMITTERS, LOGIC, VALVES]}
  - {code: NO-RESPONSE, name: No response to high pressure, type: or, inputs: [OPERATOR, SITE-UPS]}
barriers:
  - {code: PRESSURE-ALARM, name: High pressure alarm and response, type: active_hardware_human, fails_when: NO-RESPONSE, equipment: PAH-310}
  - code: PRESSURE-TRIP
    name: High pressure trip
    type: active_hardware
    fails_when: TRIP-FAILS
    degradation:
      - {code: OVERRIDE-LEFT, name: Start-up override left on, probability: 0.01, controls: [BYPASS-PERMIT]}
  - {code: RELIEF, name: Relief valve to flare, type: active_hardware, pfd: 0.01, equipment: PSV-310,
     distribution: {type: lognormal, error_factor: 3}}
threats:
  - {code: OUTLET-BLOCKED, name: Gas outlet blocked, frequency: 0.2, barriers: [PRESSURE-ALARM, PRESSURE-TRIP, RELIEF],
     distribution: {type: lognormal, error_factor: 3}}
  - {code: LETDOWN-OPEN, name: Let-down valve fails open, frequency: 0.1, barriers: [PRESSURE-TRIP, RELIEF],
     distribution: {type: lognormal, error_factor: 3}}
outcomes:
  - {code: JET-FIRE, name: Jet fire with people present, conditions: [IGNITES, OCCUPIED],
     severity: {people: catastrophic}, target_frequency: 1.0e-6}
  - {code: UNIT-LOST, name: Fire spreads through the unit, conditions: [IGNITES], barriers: [DELUGE], severity: {assets: high}}
