format: bowtie/1
code: VESSEL-ENTRY
name: Work inside nitrogen-purged vessels
top_event: A person breathes air that is short of oxygen
description: A workshop bow-tie without numbers. The team judged each likelihood.
barriers:
  - code: SPADES
    name: Positive isolation with spades
    type: passive_hardware
    degradation:
      - {code: LINE-MISSED, name: A line is missing from the drawing, controls: [WALK-DOWN]}
  - {code: WALK-DOWN, name: Walk-down of the isolation, type: active_human}
  - code: GAS-TEST
    name: Oxygen test before entry
    type: active_hardware_human
    degradation:
      - {code: METER-DRIFT, name: Meter out of calibration, controls: [BUMP-TEST]}
  - {code: BUMP-TEST, name: Daily bump test, type: active_human}
  - {code: VENTILATION, name: Forced ventilation, type: continuous_hardware}
  - {code: MANWAY-GUARD, name: Locked manway guard, type: passive_hardware}
  - {code: MONITOR, name: Personal oxygen monitor and escape, type: active_hardware_human}
  - {code: RESCUE, name: Attendant with a rescue winch, type: active_human}
threats:
  - {code: NITROGEN-LEAK, name: Nitrogen leaks in through a connected line, barriers: [SPADES, VENTILATION]}
  - {code: POCKET, name: A pocket of purge gas remains, barriers: [VENTILATION, GAS-TEST]}
  - {code: LEANS-IN, name: Someone leans in without a permit, barriers: [MANWAY-GUARD]}
outcomes:
  - {code: ASPHYXIATION, name: Death by asphyxiation, barriers: [MONITOR, RESCUE], severity: {people: catastrophic}, likelihood: remote}
  - {code: COLLAPSE, name: Collapse and recovery, barriers: [MONITOR], severity: {people: moderate}, likelihood: occasional}
