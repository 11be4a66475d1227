records: [d.results, d, value]
fields:
  external_id: [MaintenanceOrder]
  changed_at: [LastChangeDateTime]
  equipment: [Equipment, FunctionalLocation]
  status: [SystemStatusText, MaintOrdProcessSubPhaseCode, MaintOrdProcessPhaseCode]
  starts_at: [MaintOrdBasicStartDateTime]
  expected_end: [MaintOrdBasicEndDateTime]
  description: [MaintenanceOrderDesc]
status_is_list: true
statuses:
  open: [CRTD, "0035", "0040", "0045", "0050", "0055", "0060", "03", "04", "05", "06"]
  out_of_service: [REL, PCNF, "0065", "0070", "0075", "07"]
  done: [CNF, TECO, CLSD, "0080", "0085", "0095", "09"]
  cancelled: [DLFL, "0092", "0105"]
pull:
  next_page: d.__next
  protocol: odata
  changed_field: LastChangeDateTime
