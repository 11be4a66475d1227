# Defines the plant's shared fire and gas barriers, which later files name by code.
format: bowtie/1
code: LPG-LOADING
name: Propane at the road tanker bay
top_event: Liquid propane escapes during loading
description: Two bays load about 1,500 tankers a year through hard arms.
events:
  - {code: SITE-UPS, name: Instrument power fails on demand, probability: 0.005, equipment: UPS-1, shared: true}
  - {code: FW-PUMP-A, name: Diesel fire pump A fails to start, probability: 0.03, equipment: P-910A, shared: true,
     distribution: {type: lognormal, error_factor: 3}}
  - {code: FW-PUMP-B, name: Diesel fire pump B fails to start, probability: 0.03, equipment: P-910B, shared: true,
     distribution: {type: lognormal, error_factor: 3}}
  - {code: FW-VALVE, name: Deluge valve stays shut, failure_rate: 4.0e-6, test_interval_hours: 4380, equipment: XV-915, shared: true}
  - {code: LPG-DETECTORS, name: Gas detectors miss the cloud, probability: 0.08, equipment: GD-210, shared: true,
     distribution: {type: beta, alpha: 4, beta: 46}}
  - {code: LPG-ESD-VALVE, name: Shut-off valve fails to close, failure_rate: 2.5e-6, test_interval_hours: 8760, equipment: XV-210, shared: true}
  - {code: IGNITES, name: The cloud ignites, kind: condition, probability: 0.3,
     distribution: {type: triangular, low: 0.1, high: 0.5}}
  - {code: DRIVER-NEAR, name: The driver is at the tanker, kind: condition, probability: 0.5}
common_causes:
  - {code: FW-FUEL, name: Both fire pumps draw on one fuel supply, members: [FW-PUMP-A, FW-PUMP-B], model: beta, factors: [0.1], shared: true}
gates:
  - {code: FW-NO-PUMP, name: Neither fire pump starts, type: and, inputs: [FW-PUMP-A, FW-PUMP-B], shared: true}
  - {code: FW-NO-WATER, name: No water at the nozzles, type: or, inputs: [FW-NO-PUMP, FW-VALVE], shared: true}
  - {code: LPG-NOT-ISOLATED, name: The leak is not isolated, type: or, inputs: [LPG-DETECTORS, LPG-ESD-VALVE, SITE-UPS], shared: true}
barriers:
  - code: BRAKE-INTERLOCK
    name: Brake interlock and barrier arm
    type: active_hardware
    pfd: 0.05
    equipment: ZS-221
    degradation:
      - {code: INTERLOCK-BYPASSED, name: Interlock bypassed to clear a queue, probability: 0.1, controls: [BYPASS-PERMIT]}
  - {code: BREAKAWAY, name: Breakaway coupling, type: passive_hardware, pfd: 0.02, equipment: BC-221,
     distribution: {type: lognormal, error_factor: 3}}
  - {code: LEAK-TEST, name: Nitrogen leak test before loading, type: active_human, pfd: 0.1}
  - {code: EXCESS-FLOW, name: Excess flow valve, type: active_hardware, pfd: 0.1, equipment: EFV-221}
  - {code: BYPASS-PERMIT, name: Bypass permit and shift audit, type: active_human, pfd: 0.1, shared: true}
  - {code: LPG-ISOLATION, name: Gas detection and remote isolation, type: active_hardware, fails_when: LPG-NOT-ISOLATED, shared: true}
  - code: DELUGE
    name: Fire water deluge
    type: active_hardware
    fails_when: FW-NO-WATER
    shared: true
    degradation:
      - {code: NOZZLES-BLOCKED, name: Nozzles blocked by scale, probability: 0.1, controls: [WET-TEST]}
  - {code: WET-TEST, name: Yearly wet test, type: active_human, pfd: 0.2, shared: true}
  - {code: EVACUATION, name: Site alarm and evacuation, type: active_hardware_human, pfd: 0.2, equipment: PA-001, shared: true}
threats:
  - {code: DRIVE-AWAY, name: Tanker drives off while connected, frequency: 0.15, barriers: [BRAKE-INTERLOCK, BREAKAWAY],
     distribution: {type: lognormal, error_factor: 3}}
  - {code: BAD-COUPLING, name: Coupling not made up tight, frequency: 0.03, barriers: [LEAK-TEST, EXCESS-FLOW],
     distribution: {type: lognormal, error_factor: 5}}
  - {code: ARM-FAILS, name: Loading arm swivel ruptures, frequency: 0.004, barriers: [EXCESS-FLOW],
     distribution: {type: gamma, shape: 2}}
outcomes:
  - {code: FLASH-FIRE, name: Flash fire at the bay, conditions: [IGNITES, DRIVER-NEAR], barriers: [LPG-ISOLATION, EVACUATION],
     severity: {people: catastrophic, assets: moderate}, target_frequency: 1.0e-5}
  - {code: TANKER-BLEVE, name: Tanker bursts in the fire, conditions: [IGNITES], barriers: [LPG-ISOLATION, DELUGE],
     severity: {people: catastrophic, assets: high}, target_frequency: 1.0e-6}
  - {code: GAS-CLOUD, name: Gas cloud stops the site, barriers: [LPG-ISOLATION], severity: {assets: low, environment: low}}
