records: [d.results, d, value]
fields:
  external_id: [MaintenanceNotification]
  work_order: [MaintenanceOrder]
  changed_at: [LastChangeDateTime, LastChangeDate+LastChangeTime]
  equipment: [TechnicalObject, TechnicalObjectLabel, FunctionalLocation]
  status: [MaintenanceObjectIsDown]
  starts_at: [MalfunctionStartDate+MalfunctionStartTime]
  expected_end: [RequiredEndDate+RequiredEndTime]
  ended_at: [MalfunctionEndDate+MalfunctionEndTime]
  description: [NotificationText]
statuses:
  open: ["false"]
  out_of_service: ["true", X]
end_means_done: true
pull:
  next_page: d.__next
