records: [d.results, d, value]
fields:
  external_id: [MaintenanceOrder]
  changed_at: [LastChangeDateTime]
  equipment: [Equipment, FunctionalLocation]
  status: [SystemStatusText]
  starts_at: [MaintOrdBasicStartDateTime]
  expected_end: [MaintOrdBasicEndDateTime]
  description: [MaintenanceOrderDesc]
status_is_list: true
statuses:
  open: [CRTD]
  out_of_service: [REL, PCNF]
  done: [CNF, TECO, CLSD]
  cancelled: [DLFL]
pull:
  next_page: d.__next
