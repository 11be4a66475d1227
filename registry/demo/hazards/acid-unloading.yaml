format: bowtie/1
code: ACID-UNLOADING
name: Sulphuric acid at the water treatment plant
top_event: Acid spills during unloading
events:
  - {code: IN-SPRAY, name: The operator is within reach of the spray, kind: condition, probability: 0.2}
barriers:
  - {code: HOSE-TEST, name: Hose pressure test and renewal, type: active_human, pfd: 0.1}
  - {code: ULLAGE-CHECK, name: Ullage check before unloading, type: active_human, pfd: 0.1}
  - {code: PUMP-TRIP, name: High level pump trip, type: active_hardware, pfd: 0.02, equipment: LSHH-560}
  - {code: KERB, name: Kerbed apron and lined sump, type: passive_hardware, pfd: 0.01}
  - {code: OUTFALL-VALVE, name: Outfall shuts on low pH, type: active_hardware, pfd: 0.1, equipment: AT-590}
  - {code: SUIT, name: Acid suit and visor, type: active_human, pfd: 0.1}
threats:
  - {code: HOSE-BURSTS, name: Hose bursts, frequency: 0.02, barriers: [HOSE-TEST]}
  - {code: TANK-FULL, name: Delivery exceeds the room in the tank, frequency: 0.2, barriers: [ULLAGE-CHECK, PUMP-TRIP]}
outcomes:
  - {code: BURNS, name: Acid burns, conditions: [IN-SPRAY], barriers: [SUIT], severity: {people: moderate}, target_frequency: 1.0e-4}
  - {code: RIVER, name: Acid reaches the river, barriers: [KERB, OUTFALL-VALVE], severity: {environment: high}}
