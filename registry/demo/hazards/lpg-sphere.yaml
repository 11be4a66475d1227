format: bowtie/1
code: LPG-SPHERE
name: Propane in sphere V-201
top_event: Liquid leaks under the sphere
events:
  - {code: IGNITES, name: The pool ignites, kind: condition, probability: 0.3}
  - {code: FROST, name: The drain valve is iced up, kind: condition, probability: 0.05}
barriers:
  - {code: SPRING-VALVE, name: Spring-closed second drain valve, type: active_hardware_human, pfd: 0.01, equipment: HV-204}
  - code: WALL-SURVEY
    name: Wall thickness survey and repair
    type: active_human
    pfd: 0.1
  - {code: CRASH-RAIL, name: Crash rail, type: passive_hardware, pfd: 0.01}
  - code: FIREPROOFING
    name: Fireproofing on shell and legs
    type: passive_hardware
    pfd: 0.02
    degradation:
      - {code: COATING-CRACKED, name: Coating cracked by weather, probability: 0.2, controls: [COATING-CHECK]}
  - {code: COATING-CHECK, name: Coating inspection, type: active_human, pfd: 0.2}
threats:
  - {code: DRAINING, name: Propane breaks through while water is drained, frequency: 2, conditions: [FROST], barriers: [SPRING-VALVE]}
  - {code: CORROSION, name: Outlet line corrodes under its insulation, frequency: 0.005, barriers: [WALL-SURVEY]}
  - {code: VEHICLE, name: Vehicle strikes the outlet line, frequency: 0.01, barriers: [CRASH-RAIL]}
outcomes:
  - {code: ISOLATED, name: Leak isolated, harmful: false}
  - {code: DISPERSES, name: Cloud disperses, severity: {environment: low, assets: moderate}}
  - {code: POOL-FIRE, name: Pool fire with the sphere intact, severity: {people: moderate, assets: high}}
  - {code: BLEVE, name: Sphere bursts in a fireball, severity: {people: catastrophic, assets: catastrophic}, target_frequency: 1.0e-6}
event_tree:
  barrier: LPG-ISOLATION
  works: {outcome: ISOLATED}
  fails:
    condition: IGNITES
    "yes":
      barrier: DELUGE
      works: {outcome: POOL-FIRE}
      fails: {barrier: FIREPROOFING, works: {outcome: POOL-FIRE}, fails: {outcome: BLEVE}}
    "no": {outcome: DISPERSES}
